"""The user's cache folder, which holds compiled kernels and servers' replies."""

import os
import warnings
from contextlib import suppress
from pathlib import Path

import platformdirs

from uasdelivery.model.errors import InputWarning


def cache_folder(name: str) -> Path | None:
    """Return a writable folder in the cache, or warn and return None."""
    root = os.environ.get("UASDELIVERY_CACHE") or platformdirs.user_cache_dir("uasdelivery")
    folder = Path(root).expanduser() / name
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        if os.access(folder, os.W_OK):
            return folder
    message = f"Cannot write to {folder}, so the work is not cached. Set UASDELIVERY_CACHE."
    warnings.warn(message, InputWarning, stacklevel=2)
    return None
