"""The environment in which nodes start. Needs no ROS itself."""

import ctypes
import os
import signal
import sys
from collections.abc import Sequence
from pathlib import Path

from platoon_core.support.distribution import INSTALLED, NEWER_PROFILE, OLDER_PROFILE
from platoon_core.support.errors import InputError
from platoon_ros import cyclone, shared_memory
from platoon_ros.shared_memory import LOOPBACK_PROFILE, PROFILE, large_profile, profile_in_force

_CHOSEN = "PLATOON_DISCOVERY_RANGE"  # a starter's choice, which its nodes do not question
_RANGE = "ROS_AUTOMATIC_DISCOVERY_RANGE"
_PROFILES_IN_THE_FOLDER = "DEFAULT_FASTRTPS_PROFILES.xml", "DEFAULT_FASTDDS_PROFILES.xml"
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
    reach, on_loopback = _range(discovery), not way_beyond_loopback(discovery)
    # Our matrices are small, and a pool of BLAS threads in every process only costs memory.
    threads = os.environ.get("OPENBLAS_NUM_THREADS", "1")
    variables = {**INSTALLED.discovery_variables(reach), _CHOSEN: reach}
    variables["OPENBLAS_NUM_THREADS"] = threads
    variables[cyclone.VARIABLE] = cyclone.configuration(on_loopback)
    if on_loopback:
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
    return variables


def way_beyond_loopback(discovery: str = "auto") -> str:
    """What lets DDS listen beyond loopback; empty if nothing does.

    Raises `InputError` if something does, though `discovery` is localhost.
    """
    if (reach := _range(discovery)) != "LOCALHOST":
        return "discovery:=subnet" if discovery == "subnet" else f"{_RANGE}={reach}"
    if (own := users_network()) and discovery == "localhost":
        raise InputError(
            f"discovery: localhost cannot hold, since {own} may let DDS listen beyond loopback; "
            "remove one of the two"
        )
    return own


def _range(discovery: str) -> str:
    if discovery != "auto":
        return discovery.upper()
    reach = os.environ.get(_RANGE) or "LOCALHOST"
    # Sourcing ROS sets SUBNET, so that was not the user's choice.
    by_ros = reach == "SUBNET" and "ROS_DISTRO" in os.environ and _CHOSEN not in os.environ
    return "LOCALHOST" if by_ros else reach


def users_network() -> str:
    """The variable or file by which the user has set up the network, if there is one."""
    middleware = os.getenv("RMW_IMPLEMENTATION", "")
    if "zenoh" in middleware:  # which ignores the range, and is as open as its router
        return f"RMW_IMPLEMENTATION={middleware}"
    if os.getenv("ROS_STATIC_PEERS"):
        return "ROS_STATIC_PEERS"
    if "cyclonedds" in middleware:
        return cyclone.VARIABLE if cyclone.has_users_network() else ""
    return "ROS_DISCOVERY_SERVER" if os.getenv("ROS_DISCOVERY_SERVER") else _users_profile()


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
