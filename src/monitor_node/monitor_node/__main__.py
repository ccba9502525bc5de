import sys

from platoon_ros.process import run_node


def main() -> int:
    return run_node("monitor_node.node:MonitorNode")


if __name__ == "__main__":
    sys.exit(main())
