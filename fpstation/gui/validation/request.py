"""What the examiner asked to validate, and carrying it out off the GUI thread."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from fpstation.core import Settings
from fpstation.formats import ReadOptions

if TYPE_CHECKING:
    from fpstation.report.validation.folder import Validation


@dataclass(frozen=True, kw_only=True)
class Request:
    """With `prints`, `pairs` is a list of marks, and each is compared with every print."""

    pairs: Path
    prints: Path | None = None
    folder: Path
    label: str
    settings: Settings
    parameters: Path | None
    scale: Path | None
    reading: ReadOptions
    paper: str

    def carry_out(
        self, progress: Callable[[str, int, int], object], cancelled: Callable[[], bool]
    ) -> "Validation":
        # Imported here, since SciPy and Matplotlib would stall the window for a second.
        from fpstation.batch.pair_list import Reading
        from fpstation.batch.recipe import ScoringRecipe
        from fpstation.batch.scoring import BatchPlan, Watch
        from fpstation.calibration.verbal_scale import default_scale, load_scale
        from fpstation.models.parameter_file import default_parameters, load_parameters
        from fpstation.report.validation.folder import validate_into
        from fpstation.validation.study import Study
        from fpstation.validation.two_lists import TwoLists

        own = load_parameters(self.parameters) if self.parameters else None
        job = ScoringRecipe(own or default_parameters(self.settings.model), self.settings)
        study = Study(
            lists=() if self.prints else (self.pairs,),
            two_lists=TwoLists(self.pairs, self.prints) if self.prints else None,
            plan=BatchPlan(recipe=job, reading=Reading(self.reading, self.reading)),
            label=self.label,
            scale=load_scale(self.scale) if self.scale else default_scale(),
        )
        return validate_into(self.folder, study, Watch(progress, cancelled), self.paper)
