"""What can go wrong with a case file, where the caller has more to offer than a message."""

from fpstation.core import FpstationError, InputError


class Unwritable(InputError):
    """The case is open elsewhere, or read-only. A copy of it can be opened."""

    def __init__(self, message: str, why: str = "") -> None:
        super().__init__(message)
        self.why = why


class Damaged(InputError):
    """The file fails its own checks. What is intact may be salvaged into a copy."""


class NotSaved(FpstationError):
    """Edits are made, but exist only in memory until the case can be written."""


class Busy(NotSaved):
    """Another program is reading the case just now. Writing again in a moment will do."""
