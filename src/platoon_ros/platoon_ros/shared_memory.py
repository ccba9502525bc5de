"""Fast DDS profiles with room for large messages. Needs no ROS.

A process sends through one segment of shared memory, of 512 KiB. A larger message overwrites its
own beginning unless the receiver keeps up. It is then lost, or if it is reliable, repaired slowly.
Only a profile enlarges the segment, which takes its room in /dev/shm as the process starts.

Shared memory does not survive a killed receiver. What was sent to it stays in the sender's segment,
until the sender has no room left and falls silent to everybody. Senders may also go on writing to
its queue, and never reach its successor. So our nodes hear each other by UDP, and use shared memory
only with the user's nodes.
"""

import os
import re
import shutil
import tempfile
import zlib
from collections.abc import Sequence
from pathlib import Path

from platoon_core.settings.groups.services import LARGE_MESSAGE_BYTES
from platoon_core.support.cache import cache_folder
from platoon_core.support.distribution import INSTALLED, NEWER_PROFILE, OLDER_PROFILE
from platoon_core.support.errors import InputError

PROFILE = INSTALLED.profile_variable
LOOPBACK_PROFILE = str(Path(__file__).with_name("fastdds_loopback.xml"))
USERS_MEBIBYTES = 8  # holds a 1080p frame, and fits Docker's 64 MB several times

_MEBIBYTES_FOR_A_HOST, _MOST_MEBIBYTES = 16, 128
_OUR_SHARE = 1 / 3  # of /dev/shm; the user's cameras and nodes need theirs
_OVERHEAD = 1.15  # of a segment
_BYTES_OF_ANY_PROCESS = 2**20
_NAME = re.compile(r"fastdds_(\d+)_MiB(_[0-9a-f]{8})?(_loopback)?\.xml")
_TRANSPORT = """\
    <transport_descriptor>
      <transport_id>large</transport_id>
      <type>SHM</type>
      <segment_size>{}</segment_size>
    </transport_descriptor>
  </transport_descriptors>"""
_UDP_ALONE = re.compile(r" *<defaultUnicastLocatorList>.*\n")
# ROS gives a subscription the profile that has its topic's name.
_READER = """\
  <data_reader profile_name="{}"><unicastLocatorList>
    <locator><udpv4><address>127.0.0.1</address></udpv4></locator>
  </unicastLocatorList></data_reader>
"""


def large_profile(mebibytes: int, loopback: bool, udp_topics: Sequence[str] = ()) -> str:
    """The path of a profile with a segment of this size, which is written if need be.

    On loopback, the topics with the absolute names `udp_topics` are received by UDP.
    """
    text = Path(LOOPBACK_PROFILE).read_text(encoding="utf-8")
    text = _UDP_ALONE.sub("", re.sub(r"<!--.*?-->\n", "", text, flags=re.DOTALL))
    readers = "".join(map(_READER.format, udp_topics))
    text = text.replace("</profiles>", f"{readers}</profiles>")
    text = text.replace("  </transport_descriptors>", _TRANSPORT.format(mebibytes * 2**20))
    text = text.replace("<userTransports>", "<userTransports><transport_id>large</transport_id>")
    if not loopback:
        text = re.sub(r" *<interfaceWhiteList>.*\n", "", text).replace(">loopback<", ">network<")
    if not (folder := cache_folder()):
        raise InputError("no folder for a DDS profile; set XDG_CACHE_HOME to one of your own")
    variant = f"_{zlib.crc32(readers.encode()):08x}" if readers else ""
    path = folder / f"fastdds_{mebibytes}_MiB{variant}{'_loopback' if loopback else ''}.xml"
    if not (path.is_file() and path.read_text(encoding="utf-8") == text):
        with tempfile.NamedTemporaryFile("w", encoding="utf-8", dir=folder, delete=False) as file:
            file.write(text)
        os.replace(file.name, path)
    return str(path)


def is_ours(profile: str) -> bool:
    return profile == LOOPBACK_PROFILE or bool(_NAME.fullmatch(os.path.basename(profile)))


def variable_in_force() -> str:
    """The variable that names a profile here. We honour either, whichever this ROS prefers."""
    return next(filter(os.getenv, (PROFILE, OLDER_PROFILE, NEWER_PROFILE)), PROFILE)


def profile_in_force() -> str:
    return os.getenv(variable_in_force(), "")


def mebibytes_in_force() -> int:
    """The size of the segment if this process has one of our large profiles, and else 0."""
    match = _NAME.fullmatch(os.path.basename(profile_in_force()))
    return int(match[1]) if match else 0


def segment_bytes() -> int:
    """The size of this process's segment; 0 if it is unknown, under the user's own profile."""
    return mebibytes_in_force() * 2**20 or LARGE_MESSAGE_BYTES * is_ours(profile_in_force())


def affordable_mebibytes(hosts_in_each: int, senders: int, processes: int) -> int:
    """The segment for each of our `senders` of large messages, among all our `processes`."""
    wanted = min(_MEBIBYTES_FOR_A_HOST * hosts_in_each, _MOST_MEBIBYTES)
    try:
        total, _, free = shutil.disk_usage("/dev/shm")
    except OSError:
        return 0
    room = min(total * _OUR_SHARE, (free - processes * _BYTES_OF_ANY_PROCESS) / _OVERHEAD)
    return max(min(max(wanted, mebibytes_in_force()), int(room / senders) >> 20), 0)
