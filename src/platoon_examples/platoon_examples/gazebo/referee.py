"""Measures the stop on Gazebo's own odometry, and holds it against Platoon's latency."""

import itertools

import numpy as np
from geometry_msgs.msg import PoseArray
from nav_msgs.msg import Odometry
from platoon_msgs.msg import TaskDone, WithPieces
from rclpy.node import Node

from platoon_examples.gazebo.controller import calls_for_brakes
from platoon_examples.spinning import spin
from platoon_ros.qualities import HEARD_IN_BULK
from platoon_ros.wire import from_time

CONES, BUMPER = 100.0, 2.15  # metres along the road, and ahead of the car's centre; see world.sdf
STANDSTILL, SLOWING = 0.01, 0.005  # m/s; and m/s lost from one sample to the next
VEHICLES = {0: "leader", 1: "neighbour", 2: "third car"}
SLOT = 0.001  # seconds
MOST_LEAD = 0.025  # seconds by which Gazebo may be ahead of the run when a command arrives


class Referee(Node):
    """Prints how the leader stopped, and exits: with 3 if the figures do not hold together."""

    def __init__(self) -> None:
        super().__init__("referee")
        self._track: list[tuple[float, float, float]] = []  # time, distance left and speed
        self._tasks: list[TaskDone] = []
        self._hosts: dict[int, str] = {}  # by a frame's slot; other settings can move the detector
        self._seen_at: float | None = None  # the stamp of the frame that called for the brakes
        self.create_subscription(Odometry, "ground_truth", self._follow, 1000)
        self.create_subscription(PoseArray, "detections", self._note_detections, 10)
        self.create_subscription(TaskDone, "/task_done", self._tasks.append, 100)
        self._outcomes = self.create_subscription(
            WithPieces, "/outcome_with_pieces", self._note_hosts, HEARD_IN_BULK
        )

    def _note_hosts(self, outcome: WithPieces) -> None:
        pieces = outcome.pieces
        for row, slot in enumerate(pieces.arrival_slot):
            if pieces.service[row] and pieces.stage[row] != pieces.UNPLACED:
                self._hosts[slot] = VEHICLES.get(pieces.host[row], "server")
        if self._seen_at is not None and round(self._seen_at / SLOT) in self._hosts:
            self.destroy_subscription(self._outcomes)  # a message for each slot slows the run

    def _note_detections(self, found: PoseArray) -> None:
        if self._seen_at is None and calls_for_brakes(found):
            self._seen_at = from_time(found.header.stamp) / 1e9

    def _follow(self, odometry: Odometry) -> None:
        left, speed = CONES - BUMPER - odometry.pose.pose.position.x, odometry.twist.twist.linear.x
        self._track.append((from_time(odometry.header.stamp) / 1e9, left, speed))
        if self._seen_at is not None and abs(speed) < STANDSTILL:
            raise SystemExit(self._judge(self._seen_at, left))

    def _judge(self, seen_at: float, left: float) -> int:
        times, distances, _ = np.transpose(self._track)
        samples = itertools.pairwise(self._track)
        braked_at = next(now[0] for now, then in samples if now[2] - then[2] > SLOWING)
        frames = (each for each in self._tasks if each.id)  # a Poisson task has none
        task = min(frames, key=lambda each: abs(each.arrival_slot * SLOT - seen_at))
        outcome = f"{left:.2f} m left" if left >= 0 else f"ran {-left:.2f} m into the road works"
        reaction = braked_at - seen_at
        host = self._hosts.get(task.arrival_slot, "unknown host")
        print(
            f"detector on the {host}: "
            f"cones seen at {np.interp(seen_at, times, distances):.1f} m, latency "
            f"{task.latency * 1e3:.0f} ms, brakes after {reaction * 1e3:.0f} ms, {outcome}",
            flush=True,
        )
        if 0 <= reaction - task.latency <= MOST_LEAD:
            return 0
        self.get_logger().error(
            "the brakes came later than the latency explains, so the machine has set this "
            "distance. If it is busy, raise stream.detect.settle"
        )
        return 3


def main() -> None:
    spin(Referee)


if __name__ == "__main__":
    main()
