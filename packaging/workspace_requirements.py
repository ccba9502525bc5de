"""Print what pip must add to a Python that has a ROS of its own, a requirement to a line."""

import importlib.metadata
import re
from pathlib import Path

PROJECT = Path(__file__).resolve().parents[1] / "pyproject.toml"


def requirements(numpy_version: str) -> list[str]:
    """Our libraries, without the ROS wheels, beside a ROS that was built against this numpy."""
    # Python 3.10 has no reader for TOML.
    lists = re.findall(r"^dependencies = .*?^]|^record = .*?$", PROJECT.read_text(), re.M | re.S)
    ours = re.findall(r'"([\w-]+>=[\d.]+)"', "".join(lists))
    same_abi = ["numpy<2"] if numpy_version.startswith("1.") else []
    return [*ours, *same_abi, "coverage>=7.6.1"]  # numba does not import beside an older one


if __name__ == "__main__":
    try:
        found = importlib.metadata.version("numpy")
    except importlib.metadata.PackageNotFoundError:
        found = ""
    print("\n".join(requirements(found)))
