"""The fixed parameters of the elastic model. docs/elastic-model.md gives the formulas."""

from dataclasses import dataclass
from typing import ClassVar, NamedTuple

from fpstation.core import InputError, Parameters
from fpstation.core.models import ELASTIC


class Regime(NamedTuple):
    """One quality of mark: how exact its minutiae are, and how many have a partner."""

    share: float
    error: float
    amplitude: float
    length: float
    strain: float
    kappa: float
    alpha: float
    beta: float
    tail: float
    type_doubt: float
    unmarked: float


_REGIME_RANGES = {
    "error": (0.5, 30.0),
    "amplitude": (0.0, 100.0),
    "length": (10.0, 1_000.0),
    "strain": (0.0, 0.5),
    "kappa": (1.0, 1_000.0),
    "alpha": (0.05, 100.0),
    "beta": (0.05, 100.0),
    "tail": (0.0, 1.0),
    "type_doubt": (0.0, 1.0),
    "unmarked": (0.0, 10.0),
}
REGIME_PREFIXES = ("", "fine_", "rough_", "hand_")


@dataclass(frozen=True, kw_only=True)
class ElasticParameters(Parameters):
    """Lengths are pixels at 500 ppi. The defaults are the plain form of the model."""

    model: ClassVar[str] = ELASTIC.name

    error: float = 3.5  # e: the error of a position
    amplitude: float = 10.0  # of the stretch of the skin
    length: float = 100.0  # ℓ: the distance over which the stretch changes
    strain: float = 0.0  # of a stretch or shear of the whole mark
    kappa: float = 60.0  # concentration of the error of a direction
    alpha: float = 4.0  # Beta prior of the share of the mark's minutiae with a partner
    beta: float = 1.3
    tail: float = 0.0  # τ: the error of a direction is like Student's t with 2/τ degrees of freedom
    type_doubt: float = 0.0  # how far this regime's q falls from `type_agreement` towards a half
    unmarked: float = 0.0  # the most that print minutiae cost which the mark should show too

    gamma: float = 1.2  # the cost of a pair, for the ridge flow that fingers share
    type_agreement: float = 0.75  # q
    bandwidth: float = 35.0  # b: of the density of the print's minutiae

    # Three more regimes: for exact marks, for distorted ones, and for those marked by hand. The
    # regime above has the remaining share.
    fine_share: float = 0.0
    fine_error: float = 2.0
    fine_amplitude: float = 5.0
    fine_length: float = 100.0
    fine_strain: float = 0.02
    fine_kappa: float = 200.0
    fine_alpha: float = 4.0
    fine_beta: float = 1.3
    fine_tail: float = 0.0
    fine_type_doubt: float = 0.0
    fine_unmarked: float = 0.0
    rough_share: float = 0.0
    rough_error: float = 5.0
    rough_amplitude: float = 15.0
    rough_length: float = 100.0
    rough_strain: float = 0.1
    rough_kappa: float = 50.0
    rough_alpha: float = 4.0
    rough_beta: float = 1.3
    rough_tail: float = 0.0
    rough_type_doubt: float = 0.0
    rough_unmarked: float = 0.0
    hand_share: float = 0.0
    hand_error: float = 4.0
    hand_amplitude: float = 8.0
    hand_length: float = 100.0
    hand_strain: float = 0.05
    hand_kappa: float = 115.0
    hand_alpha: float = 4.0
    hand_beta: float = 1.5
    hand_tail: float = 0.55
    hand_type_doubt: float = 0.4
    hand_unmarked: float = 0.0

    turning: float = 0.0  # how far directions turn with the stretch
    print_crowding: float = 0.0  # how much look-alike neighbours in the print discount a pair
    mark_crowding: float = 0.0  # the same, in the mark
    shared_crowding: float = 0.0  # the further discount where both sides have look-alikes
    type_rarity: float = 0.0  # how far a type is judged by its share in the mark, and not by a half
    ending_cost: float = 0.0  # of a pair of endings, the commoner type; bifurcations gain as much
    edge_cost: float = 0.0  # of a pair on the print's outline, where minutiae are often false
    breadth: float = 0.0  # the credit for pairs that lie far apart, and so share more of the flow
    overlap: float = 0.0  # how far an unpaired minutia is excused for lying off the print
    twin_excuse: float = 0.0  # how far it is excused for lying right beside another
    crowded_miss: float = 0.0  # how much more it counts among look-alikes
    apart: float = 0.0  # the chance that a mark of ten minutiae shows nothing of the print
    pose_cost: float = 0.0  # the cost, once, of any matching that has a pair

    ranges: ClassVar[dict[str, tuple[float, float]]] = {
        **{p + name: limits for p in REGIME_PREFIXES for name, limits in _REGIME_RANGES.items()},
        "gamma": (0.0, 10.0),
        "type_agreement": (0.5, 0.999),
        "bandwidth": (5.0, 500.0),
        "fine_share": (0.0, 0.98),
        "rough_share": (0.0, 0.98),
        "hand_share": (0.0, 0.98),
        "turning": (0.0, 1.0),
        "print_crowding": (0.0, 2.0),
        "mark_crowding": (0.0, 2.0),
        "shared_crowding": (0.0, 2.0),
        "type_rarity": (0.0, 1.0),
        "ending_cost": (0.0, 1.0),
        "edge_cost": (0.0, 2.0),
        "breadth": (0.0, 2.0),
        "overlap": (0.0, 1.0),
        "twin_excuse": (0.0, 1.0),
        "crowded_miss": (0.0, 2.0),
        "apart": (0.0, 0.2),
        "pose_cost": (0.0, 10.0),
    }

    added_in_format_2: ClassVar[tuple[str, ...]] = tuple(
        name
        for name in ranges
        if name.startswith(("hand_", "shared_", "ending_", "edge_", "breadth", "twin_", "crowded_"))
        or name.endswith(("tail", "type_doubt", "unmarked"))
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.fine_share + self.rough_share + self.hand_share >= 1:
            raise InputError("fine_share, rough_share and hand_share must sum to less than 1.")

    def regimes(self) -> tuple[Regime, ...]:
        """Those with a share."""
        named = self.fine_share, self.rough_share, self.hand_share
        shares = (1 - sum(named), *named)
        return tuple(
            Regime(share, *(getattr(self, prefix + name) for name in Regime._fields[1:]))
            for prefix, share in zip(REGIME_PREFIXES, shares, strict=True)
            if share > 0
        )
