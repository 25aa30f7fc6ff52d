"""The examiner's choice of model, seed, tolerance, parameters and calibration."""

from dataclasses import dataclass, replace
from typing import Any

from fpstation.core import Impression, InputError, Settings
from fpstation.core.models import ELASTIC, MODELS, RIDGES
from fpstation.gui.state.late_imports import IMPORTING


@dataclass(frozen=True)
class Options:
    """`parameters` and `calibration` are files; empty stands for the shipped ones.

    With `add_ridges`, the shipped elastic model gives way to `ridges` where there are two images.
    """

    model: str = Settings.model
    seed: int = Settings.seed
    tolerance: float = Settings.tolerance
    budget: int = Settings.budget
    parameters: str = ""
    calibration: str = ""
    add_ridges: bool = True

    def __post_init__(self) -> None:
        Settings(**self._settings())

    def _settings(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("model", "seed", "tolerance", "budget")}

    def for_pair(self, print: Impression, mark: Impression) -> "Options":
        usual = self.model == ELASTIC.name and not (self.parameters or self.calibration)
        pictured = print.image is not None and mark.image is not None
        return replace(self, model=RIDGES.name) if usual and self.add_ridges and pictured else self

    def for_minutiae(self) -> "Options":
        """For going through many prints, which may have no images."""
        if (plain := MODELS[self.model].extends) is None:
            return self
        return replace(self, model=plain.name, parameters="", calibration="")

    def calibrated_by(self, path: str) -> "Options":
        """These options with a calibration, and its model. Call this off the GUI thread."""
        with IMPORTING:
            from fpstation.calibration.calibration import load_calibration

        model = load_calibration(path).model
        parameters = self.parameters if model == self.model else ""
        options = replace(self, model=model, parameters=parameters, calibration=path)
        options.keywords()
        return options

    def keywords(self) -> dict[str, Any]:
        """Those of `examine`, with the files read and checked. Call this off the GUI thread."""
        with IMPORTING:
            from fpstation.calibration.calibration import load_calibration, parameters_for
            from fpstation.models.parameter_file import load_parameters

        keywords = self._settings()
        parameters = load_parameters(self.parameters) if self.parameters else None
        Settings.implied(parameters, **keywords)
        keywords["parameters"] = parameters
        if self.calibration:
            keywords["calibration"] = calibration = load_calibration(self.calibration)
            try:
                calibration.check(parameters or parameters_for(self.model, calibration))
            except InputError as error:
                raise InputError(f"{self.calibration}: {error}") from error
        return keywords
