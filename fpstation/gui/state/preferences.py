"""What the window remembers between starts."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import platformdirs

from fpstation.core import FpstationError
from fpstation.core.files import read_document, write_document
from fpstation.core.plain import to_plain
from fpstation.gui.state.options import Options

_KIND, _VERSION = "preferences", 1
_MOST_RECENT = 8


@dataclass
class Preferences:
    """`layout` holds Qt's own records, and `logo` a PNG, in base 64."""

    appearance: str = "system"
    layout: dict[str, str] = field(default_factory=dict)
    switches: dict[str, bool] = field(default_factory=dict)
    recent: list[str] = field(default_factory=list)
    folder: str = ""
    collection: str = ""
    paper: str = ""
    laboratory: str = ""
    logo: str = ""
    #: The path of the file that signs reports. Its passphrase is never stored.
    certificate: str = ""
    options: Options = field(default_factory=Options)
    #: Why the stored preferences were set aside, if they were. It is not a field, nor stored.
    fault = ""

    @staticmethod
    def path() -> Path:
        return platformdirs.user_config_path("fpstation", appauthor=False) / "preferences.json"

    @classmethod
    def load(cls) -> "Preferences":
        """Whatever is missing or damaged takes its default: this must never stop a start."""
        try:
            stored = read_document(cls.path(), _KIND, _VERSION)
        except FpstationError as error:
            defaults = cls()
            if not isinstance(error.__cause__, FileNotFoundError):
                defaults.fault = f"{error} The usual settings and calibration apply."
            return defaults
        loaded = _like(cls(), stored)
        loaded.options = Options()
        with suppress(FpstationError):
            loaded.options = _like(Options(), stored.get("options"))
        loaded.recent = [path for path in loaded.recent if isinstance(path, str)]
        return loaded

    def save(self) -> None:
        """A folder that cannot be written costs only the convenience."""
        with suppress(OSError, UnicodeError, FpstationError):
            self.path().parent.mkdir(parents=True, exist_ok=True)
            write_document(self.path(), _KIND, _VERSION, to_plain(self))

    def remember(self, case: Path) -> None:
        self.recent = list(dict.fromkeys([str(case), *self.recent]))[:_MOST_RECENT]
        self.save()


def _like(defaults: Any, stored: Any) -> Any:
    """`defaults`, with each stored value that has the right type."""
    values = stored if isinstance(stored, dict) else {}
    usual = vars(defaults)
    return replace(
        defaults, **{k: v for k, v in values.items() if type(v) is type(usual.get(k, ...))}
    )
