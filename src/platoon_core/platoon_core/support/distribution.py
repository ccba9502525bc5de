"""What differs between ROS distributions, as far as it must be known before ROS is imported."""

import importlib.metadata
from typing import NamedTuple

OLDER_PROFILE, NEWER_PROFILE = "FASTRTPS_DEFAULT_PROFILES_FILE", "FASTDDS_DEFAULT_PROFILES_FILE"
# The major versions of rclpy.
_IRON, _JAZZY, _KILTED = 4, 7, 9


class Distribution(NamedTuple):
    """A ROS distribution, known by its rclpy. `ROS_DISTRO` may name one that is not in use."""

    rclpy_major: int

    @property
    def profile_variable(self) -> str:
        """The variable that names Fast DDS's profile. Kilted deprecates the older one."""
        return NEWER_PROFILE if self.rclpy_major >= _KILTED else OLDER_PROFILE

    @property
    def has_localhost_only(self) -> bool:
        """Whether it reads ROS_LOCALHOST_ONLY in place of a range. Later ones warn of that."""
        return self.rclpy_major < _IRON

    def discovery_variables(self, reach: str) -> dict[str, str]:
        """The variables that give DDS a discovery range, such as LOCALHOST or SUBNET."""
        variables = {"ROS_AUTOMATIC_DISCOVERY_RANGE": reach}
        if self.has_localhost_only:
            variables["ROS_LOCALHOST_ONLY"] = "1" if reach in ("LOCALHOST", "OFF") else "0"
        return variables


def _installed() -> Distribution:
    try:
        return Distribution(int(importlib.metadata.version("rclpy").partition(".")[0]))
    except importlib.metadata.PackageNotFoundError:
        return Distribution(_JAZZY)


INSTALLED = _installed()
