"""One line of a verification."""

from dataclasses import dataclass

from fpstation.core import FpstationError


@dataclass(frozen=True)
class Finding:
    """It is `about_record`, or else about reproducing. One that is `ok` may not be `exact`."""

    ok: bool
    text: str
    about_record: bool = False
    exact: bool = True


def failure_words(error: Exception) -> str:
    if isinstance(error, MemoryError):
        return "there is not enough memory."
    return str(error) if isinstance(error, FpstationError) else f"{type(error).__name__}: {error}"
