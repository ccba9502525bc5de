"""Keeps runs that share a computer, as a sweep's do, from hearing each other's Gazebo topics."""

import contextlib
import hashlib
import os
import tempfile
import uuid
from collections.abc import Iterator
from pathlib import Path


@contextlib.contextmanager
def claim_partition() -> Iterator[str | None]:
    """None if the user's GZ_PARTITION is free, which is then ours; or else one that nobody has."""
    import fcntl  # here, since Windows lacks it and can run all else

    key = hashlib.sha256(os.fsencode(os.environ.get("GZ_PARTITION", ""))).hexdigest()[:12]
    with Path(tempfile.gettempdir(), f"platoon-gazebo-{os.getuid()}-{key}").open("a") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            own = None
        except BlockingIOError:
            own = private_partition()
        yield own


def private_partition() -> str:
    return f"platoon_{uuid.uuid4().hex[:8]}"
