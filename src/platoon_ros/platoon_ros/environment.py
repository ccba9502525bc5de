"""The environment in which nodes start. Needs no ROS itself."""

import ctypes
import os
import signal
import sys
from collections.abc import Sequence
from pathlib import Path

from platoon_core.support.distribution import INSTALLED, NEWER_PROFILE, OLDER_PROFILE
from platoon_ros import shared_memory
from platoon_ros.shared_memory import LOOPBACK_PROFILE, PROFILE, large_profile, profile_in_force

_CHOSEN = "PLATOON_DISCOVERY_RANGE"  # a starter's choice, which its nodes do not question
_RANGE = "ROS_AUTOMATIC_DISCOVERY_RANGE"
_PROFILES_IN_THE_FOLDER = "DEFAULT_FASTRTPS_PROFILES.xml", "DEFAULT_FASTDDS_PROFILES.xml"
# Cyclone reads a list of settings, so the user's own can follow ours.
_CYCLONE = "CYCLONEDDS_URI"
_MORE_PARTICIPANTS = (
    "<CycloneDDS><Domain><Discovery><MaxAutoParticipantIndex>100</MaxAutoParticipantIndex>"
    "</Discovery></Domain></CycloneDDS>"
)
_STARTER = "PLATOON_STARTER"
_PR_SET_PDEATHSIG = 1


def node_environment(
    discovery: str = "auto",
    mebibytes: int | None = None,
    udp_topics: Sequence[str] = (),
) -> dict[str, str]:
    """The variables to set, so that DDS stays on loopback unless the user chose otherwise.

    `mebibytes` is the shared memory for large messages; by default, as much as is in force.
    `udp_topics` are kept out of that memory.
    """
    keep_profile = mebibytes is None and uses_our_profile()
    mebibytes = shared_memory.mebibytes_in_force() if mebibytes is None else mebibytes
    reach = discovery.upper()
    if discovery == "auto":
        reach = os.environ.get(_RANGE) or "LOCALHOST"
        if reach == "SUBNET" and "ROS_DISTRO" in os.environ and _CHOSEN not in os.environ:
            reach = "LOCALHOST"  # sourcing ROS sets SUBNET, so it was not the user's choice
    # Our matrices are small, and a pool of BLAS threads in every process only costs memory.
    threads = os.environ.get("OPENBLAS_NUM_THREADS", "1")
    variables = {**INSTALLED.discovery_variables(reach), _CHOSEN: reach}
    variables["OPENBLAS_NUM_THREADS"] = threads
    if reach == "LOCALHOST" and not users_network():
        if keep_profile:
            variables[PROFILE] = profile_in_force()
        elif mebibytes:
            variables[PROFILE] = large_profile(mebibytes, loopback=True, udp_topics=udp_topics)
        else:
            variables[PROFILE] = LOOPBACK_PROFILE
    elif mebibytes and not _users_profile():
        variables[PROFILE] = large_profile(mebibytes, loopback=False)
    elif profile_in_force():
        variables[PROFILE] = profile_in_force()
    older = os.getenv(OLDER_PROFILE, "")
    superseded = older == variables.get(PROFILE) or shared_memory.is_ours(older)
    if PROFILE == NEWER_PROFILE and superseded:
        variables[OLDER_PROFILE] = ""  # or ROS would warn, and load both
    if "ParticipantIndex" not in os.getenv(_CYCLONE, ""):
        variables[_CYCLONE] = ",".join(filter(None, [_MORE_PARTICIPANTS, os.getenv(_CYCLONE)]))
    return variables


def users_network() -> str:
    """The variable or file by which the user has set up DDS's network, if there is one."""
    peers = filter(os.getenv, ("ROS_STATIC_PEERS", "ROS_DISCOVERY_SERVER"))
    return _users_profile() or next(peers, "")


def _users_profile() -> str:
    given = filter(os.getenv, (OLDER_PROFILE, NEWER_PROFILE))
    found = [name for name in given if not shared_memory.is_ours(os.environ[name])]
    return next(iter([*found, *filter(os.path.exists, _PROFILES_IN_THE_FOLDER)]), "")


def uses_our_profile() -> bool:
    """Whether one of our profiles for loopback is in force."""
    profile = profile_in_force()
    return shared_memory.is_ours(profile) and profile.endswith("_loopback.xml")


def starter_environment() -> dict[str, str]:
    """The variable that tells a child of this process who started it."""
    return {_STARTER: str(os.getpid())}


def end_with_starter() -> None:
    """Get SIGTERM when the starter dies. `ros2 launch`, for one, leaves its children running."""
    starter = os.environ.pop(_STARTER, None)
    if starter and sys.platform == "linux":
        end_with_parent()
        # Under a launch prefix, such as gdb, our parent was never the starter.
        if os.getppid() != int(starter) and not _is_running(starter):
            signal.raise_signal(signal.SIGTERM)


def end_with_parent() -> None:
    """Get SIGTERM when the parent process dies. Only Linux can do that."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGTERM)


def _is_running(pid: str) -> bool:
    """Whether a process is running. Unlike a zombie, a running process has a command line."""
    try:
        return bool(Path("/proc", pid, "cmdline").read_bytes())
    except OSError:
        return False
