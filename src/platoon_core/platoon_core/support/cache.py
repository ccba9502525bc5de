"""Where compiled code is kept, for every installation of this user's to share."""

import contextlib
import os
import tempfile
from pathlib import Path


def cache_folder(home: str | None = None) -> Path | None:
    """In `home`, by default the user's cache, or failing that in the temporary folder."""
    user = os.getuid() if hasattr(os, "getuid") else 0
    home = home or os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    for folder in (Path(home, "platoon"), Path(tempfile.gettempdir(), f"platoon-{user}")):
        with contextlib.suppress(OSError):
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            # The cache holds code, so never one that another user could have filled.
            if folder.stat().st_uid == user and os.access(folder, os.W_OK):
                return folder
    return None
