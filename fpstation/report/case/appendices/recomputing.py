"""Appendix H: what is needed to compute a result again."""

from collections import Counter
from collections.abc import Iterator, Sequence

from fpstation.case import Run
from fpstation.core import Settings
from fpstation.core.version import __version__
from fpstation.report.case.words import ranges, when


def recomputing(runs: Sequence[tuple[str | None, Run]]) -> list[tuple[str, str]]:
    """Captions and values, for runs with their titles. What runs have in common is given once."""
    users: dict[tuple[str, str], list[int]] = {}
    for _, run in runs:
        for row in _setup(run):
            users.setdefault(row, []).append(run.number)
    values = Counter(caption for caption, _ in users)
    return [
        *((f"Run {run.number}", _run(title, run)) for title, run in runs),
        *(
            (caption + (f" (run {ranges(numbers)})" if values[caption] > 1 else ""), value)
            for (caption, value), numbers in users.items()
        ),
    ]


def command(settings: Settings) -> str:
    images = " --print-image IMAGE --mark-image IMAGE" * (settings.model == "ridges")
    return (
        f"fpstation compare PRINT MARK{images} --model {settings.model} --method {settings.method} "
        f"--seed {settings.seed} --tolerance {settings.tolerance!r} --budget {settings.budget}"
    )


def _run(title: str | None, run: Run) -> str:
    settings = run.result.settings
    return (f"{title}. " if title else "") + (
        f"Completed on {when(run.time)}. Seed {settings.seed}; tolerance {settings.tolerance:g}; "
        f"at most {settings.budget:,} particles. Revision {settings.revision} of the computation."
    )


def _setup(run: Run) -> Iterator[tuple[str, str]]:
    versions = ", ".join(f"{name} {version}" for name, version in run.versions.items())
    later = run.versions.get("fpstation") != __version__
    yield "Versions", versions + f"; this report by fpstation {__version__}" * later
    for result in run.results:
        values = (f"{name}\u00a0{value:.6g}" for name, value in result.parameters.items())
        yield f"Parameters, {result.model}", ", ".join(values)
    if run.result.calibrated:
        yield "Calibration SHA-256", run.result.calibrated.digest
