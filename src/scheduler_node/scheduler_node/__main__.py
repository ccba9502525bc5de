import sys

from platoon_ros.process import run_node


def main() -> int:
    return run_node("scheduler_node.node:SchedulerNode")


if __name__ == "__main__":
    sys.exit(main())
