"""Cyclone DDS's configuration: a list of XML fragments and files, of which the last wins."""

import os
import re
from pathlib import Path

from platoon_core.support.distribution import INSTALLED

VARIABLE = "CYCLONEDDS_URI"
# Humble's ROS leaves room for 10 processes, and Jazzy's for 33.
_MORE_PARTICIPANTS = "<Discovery><MaxAutoParticipantIndex>100</MaxAutoParticipantIndex></Discovery>"
_LOOPBACK = '<General><Interfaces><NetworkInterface address="127.0.0.1"/></Interfaces></General>'
_OURS = [
    f"<CycloneDDS><Domain><!-- Platoon -->{part}</Domain></CycloneDDS>"
    for part in (_MORE_PARTICIPANTS, _MORE_PARTICIPANTS + _LOOPBACK)
]


def configuration(on_loopback: bool) -> str:
    """Our settings, followed by the user's own."""
    # Humble's ROS chooses loopback itself, and Cyclone refuses an interface that is chosen twice.
    ours = _OURS[on_loopback and not INSTALLED.has_localhost_only and not has_users_network()]
    return ",".join([ours, *_users_parts()])


def has_users_network() -> bool:
    """Whether the user's configuration chooses interfaces or peers."""
    files = [each.strip().removeprefix("file://") for each in _users_parts()]
    texts = [Path(each).read_text("latin-1") if os.path.isfile(each) else each for each in files]
    return bool(re.search(r"<(NetworkInterface|Peer)", "".join(texts), re.IGNORECASE))


def _users_parts() -> list[str]:
    return [each for each in os.getenv(VARIABLE, "").split(",") if each and each not in _OURS]
