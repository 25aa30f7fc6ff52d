"""Asks where an export goes. Every export asks here, so that none can destroy evidence."""

from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QWidget

from fpstation.core import Cancelled, InputError
from fpstation.core.output_guard import check_output
from fpstation.gui.state.window_state import WindowState
from fpstation.gui.widgets.messages import file_to_write, show_error
from fpstation.gui.widgets.waiting import wait_for


def ask_output(
    parent: QWidget, state: WindowState, title: str, kind: str, stem: str, *suffixes: str
) -> Path | None:
    """A path that holds no case and no file of this case; None if there is to be no export."""
    path = file_to_write(parent, state.preferences, title, kind, stem, *suffixes)
    if path is None:
        return None
    options = state.comparisons.options
    inputs = (
        ("the parameter file in use", options.parameters or None),
        ("the calibration in use", options.calibration or None),
        ("the signing certificate", state.preferences.certificate or None),
    )
    # The case keeps each imported file under its SHA-256, also after the item has been removed.
    check = partial(check_output, path, inputs, frozenset(state.session.case.contents))
    try:
        wait_for(parent, state.jobs, f"Checking {path.name}…", check)
    except Cancelled:
        return None
    except InputError as error:
        show_error(parent, error)
        return None
    return path
