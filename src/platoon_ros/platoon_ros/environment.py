"""The environment in which nodes start. Needs no ROS itself."""

import os
from pathlib import Path

_CHOSEN = "PLATOON_DISCOVERY_RANGE"  # a starter's choice, which its nodes do not question
_RANGE, _PROFILES = "ROS_AUTOMATIC_DISCOVERY_RANGE", "FASTRTPS_DEFAULT_PROFILES_FILE"
_PARTICIPANTS_WITHOUT_PROFILE = 24  # of DDS's 32, which leaves room for the user's own tools


def node_environment(discovery: str = "auto", processes: int = 1) -> dict[str, str]:
    """The variables to set, so that DDS stays on loopback unless the user chose otherwise."""
    reach = discovery.upper()
    if discovery == "auto":
        reach = os.environ.get(_RANGE) or "LOCALHOST"
        if reach == "SUBNET" and "ROS_DISTRO" in os.environ and _CHOSEN not in os.environ:
            reach = "LOCALHOST"  # sourcing ROS sets SUBNET, so it was not the user's choice
    # Our matrices are small, and a pool of BLAS threads in every process only costs memory.
    threads = os.environ.get("OPENBLAS_NUM_THREADS", "1")
    variables = {_RANGE: reach, _CHOSEN: reach, "OPENBLAS_NUM_THREADS": threads}
    own_network = _PROFILES in os.environ or "ROS_STATIC_PEERS" in os.environ
    if reach == "LOCALHOST" and processes > _PARTICIPANTS_WITHOUT_PROFILE and not own_network:
        variables[_PROFILES] = str(Path(__file__).with_name("fastdds_loopback.xml"))
    return variables
