import sys

from platoon_ros.process import run_node


def main() -> int:
    return run_node("channel_sim_node.node:ChannelNode")


if __name__ == "__main__":
    sys.exit(main())
