"""Appendix H: what is needed to compute a result again."""

from typing import Any

from fpstation.case import Run
from fpstation.core.version import __version__
from fpstation.report.case.words import when


def recomputing(run: Run) -> dict[str, str]:
    """What is a run's own."""
    settings = run.result.settings
    return {
        "run": (
            f"Run {run.number}, completed on {when(run.time)}; tolerance {settings.tolerance:g}; "
            f"at most {settings.budget:,} particles"
        ),
        "seed": str(settings.seed),
        "revision": str(settings.revision),
        "command": (
            f"fpstation compare PRINT MARK --model {settings.model} --method {settings.method} "
            f"--seed {settings.seed} --tolerance {settings.tolerance!r} --budget {settings.budget}"
        ),
    }


def setup(run: Run) -> dict[str, Any]:
    """What many runs of a case have in common."""
    return {
        "versions": ", ".join(f"{name} {version}" for name, version in run.versions.items()),
        "written_by": None if run.versions.get("fpstation") == __version__ else __version__,
        "parameters": [
            (r.model, ", ".join(f"{name}\u00a0{value:.6g}" for name, value in r.parameters.items()))
            for r in run.results
        ],
        "calibration": run.result.calibrated.digest if run.result.calibrated else None,
    }
