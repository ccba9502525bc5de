"""The mark by which a report says that it is ours, and of which folders."""

import re
from pathlib import Path

_HEAD_BYTES = 1000


def subject_of(page: Path) -> str:
    """The hash of the folders that a report shows; empty for any other file."""
    if not page.is_file():
        return ""
    with page.open("rb") as file:
        mark = re.search(rb'<meta name="platoon-runs" content="(\w+)">', file.read(_HEAD_BYTES))
    return mark[1].decode() if mark else ""
