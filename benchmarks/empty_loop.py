"""A lock-step loop that computes nothing: states and an estimate, a command, an outcome.

    empty_loop.py SLOTS NODE

It sends one real slot's messages again and again, changing only their number. It has no monitor and
no mobility node.
"""

import sys
import time
from collections.abc import Callable
from typing import Any

import rclpy
from rclpy.node import Node

from platoon_core.engine import Engine
from platoon_core.messages import ChannelEstimate
from platoon_core.settings.scenario import Scenario
from platoon_ros import qualities, wire
from platoon_ros.process import make_executor

STATES = [f"vehicle_{k}/state" for k in range(8)]
REPORTS = ["estimate", *STATES]
WARM_UP_SLOTS = 50


class Messages:
    def __init__(self) -> None:
        with Engine(Scenario(policy="local")) as engine:
            estimate = ChannelEstimate(0, [True] * 8, engine.observe().gain)
            values = [*engine.step(), estimate, *(vehicle.state for vehicle in engine.vehicles)]
        messages = map(wire.Codec(Scenario(), 0).write, values)
        self._samples = dict(zip(["command", "outcome", *REPORTS], messages, strict=True))

    def sender(self, node: Node, topic: str) -> Callable[[int], None]:
        message = self._samples[topic]
        publisher = node.create_publisher(type(message), topic, qualities.PUBLISHED)

        def send(slot: int) -> None:
            message.slot = slot
            publisher.publish(message)

        return send

    def listen(self, node: Node, topic: str, handle: Callable[[str, int], None]) -> None:
        def hear(message: Any) -> None:
            handle(topic, message.slot)

        node.create_subscription(type(self._samples[topic]), topic, hear, qualities.HEARD)


def relay(node: Node, messages: Messages, source: str, targets: dict[str, int]) -> None:
    """Answer each slot's number on `source` with that number, plus an offset, on each target."""
    senders = [(messages.sender(node, topic), offset) for topic, offset in targets.items()]

    def answer(_: str, slot: int) -> None:
        for send, offset in senders:
            send(slot + offset)

    messages.listen(node, source, answer)


class Scheduler:
    def __init__(self, node: Node, messages: Messages, slots: int) -> None:
        self._slots, self._slot, self._started = slots, 0, 0.0
        self._missing = set(REPORTS)
        self._command = messages.sender(node, "command")
        for topic in REPORTS:
            messages.listen(node, topic, self._hear)
        node.create_timer(0.5, lambda: self._command(self._slot))  # in case discovery lost it

    def _hear(self, topic: str, slot: int) -> None:
        if slot == self._slot + 1:
            self._missing.discard(topic)
        if not self._missing:
            self._slot, self._missing = self._slot + 1, set(REPORTS)
            if self._slot == WARM_UP_SLOTS:
                self._started = time.perf_counter()
            if self._slot == WARM_UP_SLOTS + self._slots:
                print(self._slots / (time.perf_counter() - self._started), flush=True)
            self._command(self._slot)


def main(slots: str, role: str) -> None:
    rclpy.init()
    executor, messages, node = make_executor(), Messages(), Node(role)
    if role == "scheduler":
        Scheduler(node, messages, int(slots))
    elif role == "channel":
        relay(node, messages, "command", {"outcome": 0, "estimate": 1})
    else:
        relay(node, messages, "outcome", {f"{role}/state": 1})
    executor.add_node(node)
    while rclpy.ok():
        executor.spin_once(timeout_sec=0.1)


if __name__ == "__main__":
    main(*sys.argv[1:])
