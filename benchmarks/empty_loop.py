"""The floor under any lock-step graph: the loop's topics and executor, with one number in each
message and nothing computed. Its arguments are the number of slots and the nodes to hold."""

import sys
import time
from collections.abc import Callable

import rclpy
from rclpy.node import Node
from std_msgs.msg import UInt64

from platoon_ros import topics
from platoon_ros.process import make_executor

VEHICLES = 8
REPORTS = ["estimate", *(f"vehicle_{k}/state" for k in range(VEHICLES))]
WARM_UP_SLOTS = 50


def relay(node: Node, source: str, targets: dict[str, int]) -> None:
    """Answer each slot's number on `source` with that number, plus an offset, on each target."""
    publishers = [
        (node.create_publisher(UInt64, t, topics.PUBLISHED), n) for t, n in targets.items()
    ]

    def answer(message: UInt64) -> None:
        for publisher, offset in publishers:
            publisher.publish(UInt64(data=message.data + offset))

    node.create_subscription(UInt64, source, answer, topics.HEARD)


class Scheduler:
    def __init__(self, node: Node, slots: int) -> None:
        self._slots, self._slot, self._started = slots, 0, 0.0
        self._missing = set(REPORTS)
        self._command = node.create_publisher(UInt64, "command", topics.PUBLISHED)
        for topic in REPORTS:
            node.create_subscription(UInt64, topic, self._listener(topic), topics.HEARD)
        node.create_timer(0.5, self._send)  # repeats a command that discovery lost

    def _send(self) -> None:
        self._command.publish(UInt64(data=self._slot))

    def _listener(self, topic: str) -> Callable[[UInt64], None]:
        def hear(message: UInt64) -> None:
            if message.data == self._slot + 1:
                self._missing.discard(topic)
            if not self._missing:
                self._slot, self._missing = self._slot + 1, set(REPORTS)
                if self._slot == WARM_UP_SLOTS:
                    self._started = time.perf_counter()
                if self._slot == WARM_UP_SLOTS + self._slots:
                    print(self._slots / (time.perf_counter() - self._started), flush=True)
                self._send()

        return hear


def main(slots: str, *roles: str) -> None:
    rclpy.init()
    executor = make_executor()
    nodes = [Node(role) for role in roles]
    for node, role in zip(nodes, roles, strict=True):
        if role == "scheduler":
            Scheduler(node, int(slots))
        elif role == "channel":
            relay(node, "command", {"outcome": 0, "estimate": 1})
        else:
            relay(node, "outcome", {f"{role}/state": 1})
        executor.add_node(node)
    while rclpy.ok():
        executor.spin_once(timeout_sec=0.1)


if __name__ == "__main__":
    main(*sys.argv[1:])
