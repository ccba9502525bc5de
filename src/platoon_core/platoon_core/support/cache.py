"""The folder for compiled code, which all of a user's installations share."""

import contextlib
import functools
import logging
import os
import stat
import sys
import tempfile
from pathlib import Path

_log = logging.getLogger(__name__)


def cache_folder(home: str | None = None) -> Path | None:
    """A folder that only this user can enter: in `home`, by default the user's cache, or failing
    that in the temporary folder. It holds code, so one that others could have filled is not used.
    """
    user = os.getuid() if hasattr(os, "getuid") else 0
    home = home or os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    for folder in (Path(home, "platoon"), Path(tempfile.gettempdir(), f"platoon-{user}")):
        with contextlib.suppress(OSError):
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            if not _is_private(folder, user):
                _warn_of(folder)
            elif os.access(folder, os.W_OK):
                return folder
    return None


def _is_private(folder: Path, user: int) -> bool:
    if sys.platform == "win32":  # which has neither owners nor modes here
        return True
    # If it is a link, whoever owns that could point it elsewhere.
    ours = folder.lstat().st_uid == folder.stat().st_uid == user
    return ours and not folder.stat().st_mode & (stat.S_IRWXG | stat.S_IRWXO)


@functools.cache
def _warn_of(folder: Path) -> None:
    _log.warning(
        "not using the cache %s, since other users have access to it. Delete it, and a private "
        "one will be made",
        folder,
    )
