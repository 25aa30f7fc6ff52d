"""Installs fpstation afresh, and uses it from outside the checkout as an examiner would.

    python3 packaging/check.py wheel   build the wheel and install it, with no compiler
    python3 packaging/check.py git     install the last commit from its git URL

It runs the demo through to a report, then the commands that load a library of their own. It fails
if anything is written into the installation, or if a second start compiles the kernels again.
"""

import argparse
import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import environments
import system_packages
from demo_run import expect, run_demo
from environments import CONSTRAINTS, ROOT, pip
from system_packages import SetupError, say

_SAMPLES = Path(__file__).with_name("check_samples.py")
_HEIC = ROOT / "tests" / "formats" / "phone.heic"
#: One file for each decoder that is a library of its own, or is loaded by name.
_IMAGES = "deep.jp2 deep.tif real.tif deep.png deep.avif phone.avif phone.webp phone.heic card.pdf"
_PASSPHRASE = "only for this check"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("source", choices=("wheel", "git"))
    source = parser.parse_args().source
    with tempfile.TemporaryDirectory(prefix="fpstation-") as scratch:
        folder = Path(scratch, "environment")
        python = environments.create(folder)
        install = "install", "--quiet", "--constraint", CONSTRAINTS
        if source == "wheel":
            pip(python, "wheel", "--quiet", "--no-deps", "--wheel-dir", scratch, ROOT)
            pip(python, *install, "--only-binary=:all:", *Path(scratch).glob("*.whl"))
        else:
            pip(python, *install, "--prefer-binary", f"git+{ROOT.as_uri()}")
        system_packages.provide_qt_libraries(folder, on_x11=True)
        check(environments.program(folder, "fpstation"), folder, python)
    return 0


def check(program: Path, installation: Path, python: Path) -> None:
    """`python` has fpstation installed, and only writes the samples."""
    with tempfile.TemporaryDirectory(prefix="fpstation-") as scratch:
        home = Path(scratch, "an examiner’s home")
        home.mkdir()
        user = _new_user(home) | {"FPSTATION_PASSPHRASE": _PASSPHRASE}
        subprocess.run([python, "-B", _SAMPLES], cwd=home, env=user, check=True)
        shutil.copy(_HEIC, home)
        before = _listing(installation)

        def run(words: str) -> str:
            say(f"fpstation {words}")
            command = [program, *words.split()]
            done = subprocess.run(command, cwd=home, env=user, capture_output=True)
            errors = done.stderr.decode(errors="replace")
            expect(done.returncode == 0, f"it ended with status {done.returncode}:\n{errors}")
            return done.stdout.decode(errors="replace")

        if sys.platform == "linux":
            run_demo(program, home, user)
            _expect_pdf(home / "demo.pdf")
            run("report demo.fpcase --out again.pdf --sign laboratory.p12")
            run("verify demo.fpcase --report again.pdf --certificate laboratory.pem")
            _expect_pdf(home / "again.pdf")
        else:
            say("the window is driven only on Linux. Try `fpstation demo` yourself.")
        for name in _IMAGES.split():
            first = json.loads(run(f"inspect {name} --json"))["impressions"][0]
            expect(first["width"], f"{name} gave no image.")
        run("extract print.png --out print.an2")
        run("extract mark --ppi 500 --out mark.csv")
        run("extract mark --ppi 500 --enhance --out enhanced.csv")
        with_ridges = "--mark-image mark --ppi 500 --model ridges"
        run(f"compare print.an2 mark.csv {with_ridges} --report compared.pdf")
        _expect_pdf(home / "compared.pdf")
        result = json.loads(run("compare print.an2 mark.csv --json"))
        expect(result["log10_lr"] > 5, f"the demo's images gave log10 LR = {result['log10_lr']}.")
        kernels = _kernel_files(home)
        run("compare print.an2 mark.csv")
        expect(bool(kernels) and _kernel_files(home) == kernels, "the kernels were not cached.")
        (home / "pairs.csv").write_text(
            "print,mark\n" + "print.an2,mark.csv\n" * 400
        )  # enough for processes
        run("batch pairs.csv --out scores.csv")
        expect(len((home / "scores.csv").read_text().splitlines()) == 401, "batch lost rows.")
        found = json.loads(run("search mark.csv print.an2 --json"))
        expect(found["candidates"][0]["log10_lr"] > 5, "the search missed the demo's print.")
        changed = sorted(str(path) for path, _ in _listing(installation) ^ before)
        expect(not changed, f"it wrote into its installation: {changed[:5]}")
        expect(result["calibrated_log10_lr"] is not None, "no calibration fits its parameters.")
    say("the installation passed every check.")


def _new_user(home: Path) -> dict[str, str]:
    """An environment with no settings, no caches, no display and no way back to the checkout."""
    dropped = ("PYTHON", "XDG_", "QT_", "NUMBA_", "DISPLAY", "WAYLAND_", "DBUS_")
    kept = {name: value for name, value in os.environ.items() if not name.startswith(dropped)}
    if sys.platform == "win32":  # There the caches do not follow HOME.
        kept |= dict.fromkeys(("NUMBA_CACHE_DIR", "FPSTATION_CACHE_DIR"), str(home / "cache"))
    return kept | {"HOME": str(home)}


def _listing(folder: Path) -> set[tuple[Path, int]]:
    return {(path, path.lstat().st_mtime_ns) for path in folder.rglob("*")}


def _kernel_files(home: Path) -> set[tuple[Path, int]]:
    """A kernel that is compiled again is written again, which changes its file's time."""
    return {(path, time) for path, time in _listing(home) if path.suffix == ".nbc"}


def _expect_pdf(path: Path) -> None:
    data = path.read_bytes()
    expect(data.startswith(b"%PDF") and b"%%EOF" in data[-16:], f"{path.name} is not a whole PDF.")


if __name__ == "__main__":
    try:
        sys.exit(main())
    except SetupError as error:
        sys.exit(f"FAILED: {error}")
