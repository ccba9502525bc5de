"""Three of highway-env's cars as the platoon, in lock-step. It needs the extra `highway`.

platoon up mobility:=odometry vehicles:=3 slots:=0 arrival_rate:=0 composed:=true
python examples/highway_bridge.py    # in another terminal
"""

import os
from typing import Any

import gymnasium
import highway_env
import rclpy
from nav_msgs.msg import Odometry
from platoon_msgs.msg import Progress, Task, TaskDone
from rclpy.node import Node
from rclpy.time import Time
from rosgraph_msgs.msg import Clock

CARS, STEPS_A_SECOND, SECONDS = 3, 20, 3
KEEP_LANE = 1


class Bridge(Node):
    def __init__(self, **options: Any) -> None:
        super().__init__("highway_bridge", **options)
        self.tasks = self.create_publisher(Task, "vehicle_0/task", 100)
        self.done: list[TaskDone] = []
        self._reached = -1
        self._sim_clock = self.create_publisher(Clock, "/clock", 10)
        self._odometry = [
            self.create_publisher(Odometry, f"vehicle_{k}/odom", 10) for k in range(CARS)
        ]
        self._results = self.create_subscription(TaskDone, "task_done", self.done.append, 100)
        self.create_subscription(Progress, "progress", self._on_progress, 10)

    def wait_for_platoon(self) -> None:
        """A task that is sent before DDS has matched its topic would be lost."""
        while not (self.tasks.get_subscription_count() and self._results.get_publisher_count()):
            rclpy.spin_once(self, timeout_sec=0.1)

    def hand_over(self, now: Time, cars: list) -> None:
        """Publish one step, and again now and then, until Platoon has caught up with it."""
        self._publish(now, cars)
        reminder = self.create_timer(0.2, lambda: self._publish(now, cars))
        while self._reached < now.nanoseconds:
            rclpy.spin_once(self)
        self.destroy_timer(reminder)

    def _publish(self, now: Time, cars: list) -> None:
        self._sim_clock.publish(Clock(clock=now.to_msg()))
        for publisher, car in zip(self._odometry, cars, strict=True):
            odometry = Odometry()
            odometry.header.stamp, odometry.header.frame_id = now.to_msg(), "map"
            place = odometry.pose.pose.position
            place.x, place.y = float(car.position[0]), -float(car.position[1])  # its y points down
            publisher.publish(odometry)

    def _on_progress(self, progress: Progress) -> None:
        self._reached = Time.from_msg(progress.reached).nanoseconds


def main() -> None:
    gymnasium.register_envs(highway_env)
    config = {
        "controlled_vehicles": CARS,
        "vehicles_count": 0,
        "action": {"type": "MultiAgentAction", "action_config": {"type": "DiscreteMetaAction"}},
        "simulation_frequency": STEPS_A_SECOND,
        "policy_frequency": STEPS_A_SECOND,
    }
    highway = gymnasium.make("highway-v0", config=config)
    highway.reset(seed=0)
    cars = sorted(highway.unwrapped.controlled_vehicles, key=lambda car: -car.position[0])

    os.environ.setdefault("ROS_AUTOMATIC_DISCOVERY_RANGE", "LOCALHOST")
    rclpy.init()
    bridge, sent = Bridge(), 0
    bridge.wait_for_platoon()
    step = 0
    while step < SECONDS * STEPS_A_SECOND or len(bridge.done) < sent:
        now = Time(nanoseconds=step * 10**9 // STEPS_A_SECOND)
        if step < SECONDS * STEPS_A_SECOND and step % (STEPS_A_SECOND // 2) == 0:
            sent += 1
            bridge.tasks.publish(Task(id=sent, bits=500_000, stamp=now.to_msg()))
        bridge.hand_over(now, cars)
        highway.step((KEEP_LANE,) * CARS)
        step += 1
    for task in bridge.done:
        print(f"task {task.id} joined at slot {task.arrival_slot}, and took {task.latency:g} s")
    rclpy.shutdown()


if __name__ == "__main__":
    main()
