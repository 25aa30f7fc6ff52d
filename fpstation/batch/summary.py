"""What there is to say about a run besides its scores."""

from dataclasses import dataclass, field

from fpstation.batch.scoring import ScoredRow

_LISTED_ERRORS = 5


@dataclass
class Summary:
    """Counts of rows, the first few different errors, and the warnings."""

    tolerance: float
    rows: int = 0
    failed: int = 0
    resumed: int = 0
    imprecise: int = 0
    read_otherwise: int = 0
    errors: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def count(self, scored_rows: list[ScoredRow]) -> None:
        self.rows += len(scored_rows)
        for scored in scored_rows:
            if scored.score is not None:
                self.imprecise += scored.score.mc_error > self.tolerance
                self.read_otherwise += scored.score.other_reading is not None
                continue
            self.failed += 1
            listed = any(error.endswith(scored.error) for error in self.errors)
            if not listed and len(self.errors) < _LISTED_ERRORS:
                self.errors.append(f"{scored.row.place}: {scored.error}")

    def remarks(self) -> list[str]:
        remarks = list(self.warnings)
        if self.imprecise:
            remarks.append(
                f"{self.imprecise:,} of {self.rows:,} scores missed the Monte Carlo tolerance of "
                f"{self.tolerance:g} within the budget: see the column mc_error."
            )
        if self.read_otherwise:
            remarks.append(
                f"In {self.read_otherwise:,} of {self.rows:,} rows the mark would match if read "
                "otherwise: see the column other_reading."
            )
        if self.failed:
            remarks.append(
                f"{self.failed:,} of {self.rows:,} rows could not be scored: see the column error."
            )
        return remarks + self.errors
