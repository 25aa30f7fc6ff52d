"""The window as a process of its own."""

import os
import subprocess
import sys
import textwrap

import pytest

from fpstation.cli.main import main
from fpstation.gui import display

linux = pytest.mark.skipif(sys.platform != "linux", reason="they rely on X11 and XDG variables")


def python(script, tmp_path, **variables):
    private = {f"XDG_{kind}_HOME": str(tmp_path / kind) for kind in ("CONFIG", "DATA")}
    environment = os.environ | private | {"QT_QPA_PLATFORM": "offscreen"} | variables
    command = [sys.executable, "-c", textwrap.dedent(script)]
    return subprocess.run(command, env=environment, capture_output=True, text=True, timeout=600)


@linux
@pytest.mark.parametrize("words", [[], ["demo"]])
def test_without_a_display_it_names_the_command_that_works(monkeypatch, capsys, words):
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"):
        monkeypatch.delenv(name, raising=False)
    assert main(words) == 2
    said = capsys.readouterr().err
    assert "no display" in said and "fpstation compare" in said


@linux
def test_a_missing_library_is_named_with_the_command_that_installs_it(monkeypatch, capsys):
    def missing(_):
        raise OSError("libxcb-cursor.so.0: cannot open shared object file: No such file")

    monkeypatch.setenv("QT_QPA_PLATFORM", "xcb")
    monkeypatch.setenv("DISPLAY", "unused")
    monkeypatch.setattr(display.ctypes, "CDLL", missing)
    assert main(["demo"]) == 2
    said = capsys.readouterr().err
    assert "libxcb-cursor.so.0" in said and "apt-get install" in said and "libxcb-cursor0" in said


def test_a_missing_case_opens_no_window(capsys, tmp_path):
    assert main(["open", str(tmp_path / "gone.fpcase")]) == 2
    assert "gone.fpcase: there is no such case file" in capsys.readouterr().err


@linux
def test_the_window_shows_before_the_heavy_libraries_are_imported(tmp_path):
    done = python(
        """
        import sys
        import fpstation.cli.open
        from fpstation.gui.application import create_application, open_window
        application = create_application()
        window = open_window()
        assert window.isVisible()
        print(sorted({"numba", "scipy", "matplotlib", "pyqtgraph", "typst"} & set(sys.modules)))
        window.close()
        """,
        tmp_path,
    )
    assert (done.returncode, done.stdout.strip()) == (0, "[]"), done.stderr


@linux
def test_closing_while_the_kernels_compile_ends_the_compiler_and_exits_cleanly(tmp_path):
    done = python(
        """
        import subprocess, sys
        from PySide6.QtCore import QTimer
        from fpstation.cli.main import main
        from fpstation.core.cores import cores
        from fpstation.gui.controls.window import Window

        children, start, prepare = [], subprocess.Popen, Window.prepare

        class Watched(start):
            def __init__(self, words, **options):
                super().__init__(words, **options)
                if words[-1] == "--serve-kernel-compiler":
                    children.append(self)

        def close_when_compiling(window):
            def look():
                if len(children) == cores(7) and window.state.session.both():
                    print(window.status.stage.text())
                    window.commands["compare"].trigger()
                    window.close()

            prepare(window)
            QTimer(window, interval=20, timeout=look).start()

        subprocess.Popen, Window.prepare = Watched, close_when_compiling
        status = main(["demo"])
        print({child.poll() not in (None, 0) for child in children})
        sys.exit(status)
        """,
        tmp_path,
        NUMBA_CACHE_DIR=str(tmp_path / "cold"),
    )
    assert done.returncode == 0 and "Traceback" not in done.stderr, done.stderr
    assert "Compiling" in done.stdout and done.stdout.endswith("{True}\n")
    assert list((tmp_path / "DATA").rglob("*.fpcase")) == []
