"""Remakes demo.png, the synthetic demo after a comparison: `python docs/images/make_demo.py`."""

import os
import tempfile
import time
from pathlib import Path

from PIL import Image

from fpstation.gui.application import create_application, open_window


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        os.environ.update(XDG_CONFIG_HOME=folder, XDG_DATA_HOME=folder)
        os.environ.update(QT_QPA_PLATFORM="offscreen", QT_SCALE_FACTOR="1.5")
        application = create_application()
        window = open_window(demo=True)
        window.commands["appearance:light"].trigger()
        window.showNormal()
        window.resize(1366, 800)

        def rest() -> None:
            """Until there has been no work for a second."""
            calm = time.monotonic()
            while time.monotonic() < calm + 1:
                application.processEvents()
                time.sleep(0.005)
                if not window.state.jobs.idle:
                    calm = time.monotonic()

        rest()
        window.commands["compare"].trigger()
        rest()
        window.commands["link_views"].trigger()
        rest()
        window.grab().save(shot := str(Path(folder, "shot.png")))
        window.leave_at_once(discard=True)
        picture = (
            Image.open(shot).convert("RGB").quantize(method=Image.Quantize.MAXCOVERAGE, kmeans=50)
        )
        picture.save(Path(__file__).with_name("demo.png"), optimize=True)


if __name__ == "__main__":
    main()
