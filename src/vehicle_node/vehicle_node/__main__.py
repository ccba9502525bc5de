import pkgutil
import sys

from platoon_ros.process import run_nodes


def main() -> int:
    return run_nodes(lambda: [pkgutil.resolve_name("vehicle_node.node:VehicleNode")()])


if __name__ == "__main__":
    sys.exit(main())
