"""What a stream adds to a 1080p frame's way, against one direct DDS hop; and memory over many."""

import contextlib
import json
import os
import subprocess
import sys
from collections.abc import Iterator

import numpy as np
import rclpy
from rclpy.serialization import serialize_message
from sensor_msgs.msg import Image
from std_msgs.msg import Empty

from graph import Probe, Run
from layouts import DOMAIN, ROUNDS, running
from platoon_ros.shared_memory import PROFILE, USERS_MEBIBYTES, large_profile
from services import idle_slot_seconds, mean_seconds
from topic_nodes import FULL_HD, stream

SLOTS = 2  # that a frame takes at home: one for its work, and one in which its output is reported
RUN = {"vehicles": 2, "placement": "local"}
RUN |= stream(outputs="seen:std_msgs/msg/Empty", cycles=1e5)


def watch() -> None:
    """A node that does no work, not even to deserialise, which would flatter the ratio.

    It has the same topics twice: as a stream's node, and wired straight to the camera.
    """
    rclpy.init()
    node = rclpy.create_node("watcher")

    def answer_in(namespace: str) -> None:
        seen = node.create_publisher(Empty, f"{namespace}/seen", 1)
        node.create_subscription(
            Image, f"{namespace}/image", lambda _: seen.publish(Empty()), 1, raw=True
        )

    answer_in("vehicle_0/detect")
    answer_in("direct")
    with contextlib.suppress(rclpy.executors.ExternalShutdownException):
        while rclpy.ok():
            rclpy.spin_once(node, timeout_sec=1)


class Camera:
    """Sends a frame in a namespace, and waits for its answer."""

    def __init__(self, probe: Probe, namespace: str) -> None:
        frame = Image()
        frame.data.frombytes(np.random.default_rng(0).bytes(FULL_HD))
        self._probe, self._frame = probe, serialize_message(frame)
        self._images = probe.node.create_publisher(Image, f"{namespace}/image", 1)
        self._seen = probe.collect(Empty, f"{namespace}/seen", reliable=True)
        probe.wait_until(self._images.get_subscription_count, "a subscriber")

    def __call__(self) -> None:
        self._seen.clear()
        self._images.publish(self._frame)
        self._probe.wait_until(lambda: self._seen, "the answer")


@contextlib.contextmanager
def graph(composed: bool) -> Iterator[tuple[Run, Probe, Camera]]:
    with (
        running(
            [sys.executable, "-c", "import streams; streams.watch()"],
            PYTHONPATH=":".join(sys.path),
        ),
        contextlib.closing(Run(DOMAIN, RUN | {"composed": composed})) as run,
        contextlib.closing(Probe(DOMAIN)) as probe,
    ):
        camera = Camera(probe, "/vehicle_0")
        probe.wait_for_offers("vehicle_0", 1)
        yield run, probe, camera


def costs(composed: bool) -> dict[str, float]:
    """Medians over the rounds."""
    rounds = []
    with graph(composed) as (_, probe, offloaded):
        straight = Camera(probe, "/direct")
        for _ in range(ROUNDS):
            probe.trigger("pause")
            (undisturbed,) = mean_seconds(straight)
            probe.trigger("resume")
            slot = idle_slot_seconds(probe)
            hop, whole = mean_seconds(straight, offloaded)
            added = whole - hop - SLOTS * slot
            rounds.append(
                {
                    "direct hop, ms": 1e3 * hop,
                    "added beyond its slots, ms": 1e3 * added,
                    "added / direct hop": added / hop,
                    "added / direct hop with the run paused": added / undisturbed,
                }
            )
    return {figure: float(np.median([each[figure] for each in rounds])) for figure in rounds[0]}


def memory_growth(composed: bool) -> float:
    """The largest ratio, over the processes, of resident memory."""
    with graph(composed) as (run, _, camera):

        def resident_after(count: int) -> dict[int, int]:
            samples = []
            for _ in range(count):
                camera()
                samples.append({child.pid: child.memory_info().rss for child in children})
            # A frame more or less at one moment is 3% of a process.
            return {pid: min(each[pid] for each in samples[-100:]) for pid in samples[0]}

        children = run.children()
        before, after = resident_after(500), resident_after(10_000)
    return max(after[pid] / before[pid] for pid in before)


def print_figures() -> None:
    figures = {}
    for layout, composed in (("composed", True), ("separate", False)):
        for figure, value in costs(composed).items():
            figures[f"{layout}, 1080p stream: {figure}"] = value
        figures[f"{layout}: memory's growth over 10,000 frames"] = memory_growth(composed)
    print(json.dumps(figures))


def measure() -> dict[str, float]:
    """In a new process, since Fast DDS reads a profile once. It makes the direct hop quicker."""
    own = {PROFILE: large_profile(USERS_MEBIBYTES, loopback=True), "PYTHONPATH": ":".join(sys.path)}
    command = [sys.executable, "-c", "import streams; streams.print_figures()"]
    return dict(json.loads(subprocess.check_output(command, env=os.environ | own)))
