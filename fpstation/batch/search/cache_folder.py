"""Where prepared collections and proposals are kept: the user's cache, never their own folders."""

import os
from pathlib import Path

import platformdirs


def cache_folder(name: str) -> Path:
    """It holds people's minutiae, so only its owner may enter it. Raises OSError."""
    root = os.environ.get("FPSTATION_CACHE_DIR") or platformdirs.user_cache_dir("fpstation")
    folder = Path(root, name)
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    return folder
