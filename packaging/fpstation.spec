"""PyInstaller's recipe. bundle.py runs it where fpstation is installed from its wheel."""

import sys
from importlib.metadata import files
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files, copy_metadata
from PySide6.QtCore import QSize
from PySide6.QtGui import QImageReader

import fpstation

sys.path.append(SPECPATH)
from licences import collect_licences
from pruning import pruned

package, work = Path(fpstation.__file__).parent, Path(workpath)
# Commands and formats are imported by name, which the analysis cannot see.
modules = {
    ".".join(path.relative_to(package.parent).with_suffix("").parts).removesuffix(".__init__"): path
    for path in package.rglob("*.py")
}
# The kernels' cache is keyed by the kernels' sources, so those stay files. So does wsq, whose
# licence lets the user change it.
as_source = ["fpstation.inference", "wsq"] + [
    name for name, path in modules.items() if b"fpstation.inference.jit" in path.read_bytes()
]

# Only pyfing's weights are used. Its code would bring Keras along.
weights = [(str(file.locate()), "pyfing/models") for file in files("pyfing") if file.suffix == ".h5"]
# imagecodecs loads each codec by name, and most of its size is codecs that no fingerprint file uses.
used = {"_shared", "_shared_cython", "_imcd", "_png", "_zlib", "_deflate", "_jpeg8", "_lzma", "_zstd", "_avif"}
codecs = {file.name.partition(".")[0] for file in files("imagecodecs") if file.suffix in (".so", ".pyd")}
unused_codecs = [f"imagecodecs.{name}" for name in codecs - used]

icon = QImageReader(str(package / "resources" / "icons" / "fpstation.svg"))
icon.setScaledSize(QSize(512, 512))
if not icon.read().save(str(work / "fpstation.png")):
    raise SystemExit(f"The icon could not be drawn: {icon.errorString()}")

analysis = Analysis(
    [str(Path(SPECPATH, "launcher.py"))],
    datas=[
        (str(package / "resources"), "fpstation/resources"),
        *collect_data_files("manimgx_fonts"),
        *collect_data_files("manimgx_fonts_cjk"),
        *weights,
        *copy_metadata("pyfing"),
        *copy_metadata("pylibjpeg-openjpeg"),  # it reads its own version as it loads
    ],
    hiddenimports=[*modules, *(f"imagecodecs.{name}" for name in used)],
    hooksconfig={"matplotlib": {"backends": ["Agg", "SVG"]}},
    # readline is under the GPL, and nothing here uses it.
    excludes=["distributed", "readline", "tkinter", "PySide6.QtNetwork", "PySide6.QtTest"]
    + unused_codecs,
    module_collection_mode=dict.fromkeys(as_source, "py"),
)
if sys.platform == "linux":
    analysis.binaries, analysis.datas = pruned(analysis.binaries + analysis.datas), []
collect_licences(analysis.pure + analysis.binaries + analysis.datas, work / "licences")

program = EXE(
    PYZ(analysis.pure),
    analysis.scripts,
    exclude_binaries=True,
    name="fpstation",
    icon=None if sys.platform == "linux" else str(work / "fpstation.png"),
    # One program is both the window and the command line. Windows hides a console made for it.
    console=True,
    hide_console="hide-early" if sys.platform == "win32" else None,
)
folder = COLLECT(program, analysis.binaries, analysis.datas, name="fpstation")
if sys.platform == "darwin":
    BUNDLE(
        folder,
        name="fpstation.app",
        icon=str(work / "fpstation.png"),
        version=fpstation.__version__,
        info_plist={"LSBackgroundOnly": False, "NSHighResolutionCapable": True},
    )
