import pkgutil
import sys

from platoon_ros.process import run_nodes


def main() -> int:
    return run_nodes(lambda: [pkgutil.resolve_name("channel_sim_node.node:ChannelNode")()])


if __name__ == "__main__":
    sys.exit(main())
