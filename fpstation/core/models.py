"""Each model, declared once. Everything else finds what it needs of a model here.

To add a model, write its parts and declare it below. Those parts belong to other layers, and are
slow to import, so each is named as "module:attribute" and loaded when it is first used.
"""

import pkgutil
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import Any


@dataclass(frozen=True, kw_only=True)
class Model:
    """Its shipped parameters and calibration, if any, are `resources/*/NAME.json`."""

    name: str
    #: A subclass of `Parameters`.
    parameters: str
    #: Makes the `inference.engine.Engine` of one print and one mark.
    engine: str
    #: The stages of a comparison: `Computation`, or a subclass that weighs more than the engine.
    computation: str = "fpstation.inference.run:Computation"
    #: The groups in `inference.exercises` that compile its figure's kernels, and its chains'.
    kernels: tuple[str, ...] = ()
    chain_kernels: tuple[str, ...] = ()
    #: If it needs images: the model that it extends, which weighs the minutiae alone.
    extends: "Model | None" = None
    #: The module behind `fpstation fit`, with `configure(parser)` and `run(arguments)`.
    fit: str = ""
    #: It completes the sentence "The NAME model …".
    summary: str
    #: What its chains trace, in words.
    traces: str = ""
    #: The parameters that a report varies, with their captions.
    varied: Mapping[str, str] = field(default_factory=dict)

    @property
    def title(self) -> str:
        return f"{self.name.capitalize()} model"

    @property
    def needs_images(self) -> bool:
        return self.extends is not None

    @property
    def on_minutiae(self) -> "Model":
        """The model for prints that may have no image. Its chains are this model's, too."""
        return self.extends or self


ELASTIC = Model(
    name="elastic",
    parameters="fpstation.models.elastic.parameters:ElasticParameters",
    engine="fpstation.inference.engines:elastic",
    kernels=("elastic_particles", "elastic_closed_form"),
    chain_kernels=("elastic_chain",),
    fit="fpstation.cli.fit_elastic",
    summary="lets the skin stretch",
    traces="Log posterior, pairs, rotation and the stretch of the skin",
    varied={
        "error": "position error",
        "amplitude": "size of the stretch",
        "length": "reach of the stretch",
        "kappa": "precision of directions",
    },
)
PUBLISHED = Model(
    name="published",
    parameters="fpstation.models.published.parameters:PublishedParameters",
    engine="fpstation.inference.engines:published",
    kernels=("published_particles",),
    chain_kernels=("published_chain",),
    fit="fpstation.cli.fit_published",
    summary="holds the skin rigid, and on real fingers it often favours the same finger wrongly",
    traces="Log posterior, pairs and rotation; δA and δB, the shares of the finger’s minutiae that "
    "are seen in the print and in the mark; and σ, the scale",
    varied={
        "rho0": "minutiae on a finger",
        "chi": "share of bifurcations",
        "omega": "position error",
        "kappa": "precision of directions",
    },
)
RIDGES = Model(
    name="ridges",
    parameters="fpstation.models.ridges.parameters:RidgeParameters",
    engine=ELASTIC.engine,
    computation="fpstation.inference.ridges.run:RidgeComputation",
    kernels=(*ELASTIC.kernels, "ridges"),
    chain_kernels=ELASTIC.chain_kernels,
    extends=ELASTIC,
    fit="fpstation.cli.fit_ridges",
    summary="lets the skin stretch, and also weighs how well the ridges of the two images agree",
    varied={
        **{name: ELASTIC.varied[name] for name in ("error", "amplitude", "kappa")},
        "ridge_quirks": "shared bends of ridges",
        "ridge_clear_area": "chance fit of ridges",
    },
)
MODELS = {model.name: model for model in (ELASTIC, PUBLISHED, RIDGES)}


def model_named(name: str) -> Model:
    """A case may hold a result by a later release's model. It can be shown, though not computed."""
    unknown = "is not one that this release knows"
    return MODELS.get(name) or Model(name=name, parameters="", engine="", summary=unknown)


@cache
def part(reference: str) -> Any:
    """The class, function or module that a declaration names."""
    return pkgutil.resolve_name(reference)
