"""A user's program that keeps Gazebo in lock-step, as docs/simulators.md says to.

It takes one call of a method of `Stepper` on each line, as JSON, and prints its result.
"""

import json
import subprocess
import sys

import rclpy
from nav_msgs.msg import Odometry
from platoon_msgs import msg
from rclpy.time import Time
from rosgraph_msgs.msg import Clock

from graph import wait_until
from platoon_core.mobility.gazebo.installation import find_gazebo

MS = 10**6
# `gz service` takes half a second for each request.
CONTROL = """
import importlib.util, sys
new = importlib.util.find_spec("gz.transport")
transport, msgs = ("gz.transport", "gz.msgs") if new else ("gz.transport13", "gz.msgs10")
node = importlib.import_module(transport).Node()
Control = importlib.import_module(f"{msgs}.world_control_pb2").WorldControl
Boolean = importlib.import_module(f"{msgs}.boolean_pb2").Boolean
for line in sys.stdin:
    steps = int(line)
    control = Control(pause=True, **{"multi_step": steps} if steps else {"reset": {"all": True}})
    print(node.request("/world/test/control", control, Control, Boolean, 60_000)[0], flush=True)
"""


def milliseconds(time):
    return Time.from_msg(time).nanoseconds // MS  # which refuses a negative time


class Stepper:
    def __init__(self):
        self._node = node = rclpy.create_node("stepper")
        self._now, self._heard = 0, {}
        topics = {"clock": Clock, "origin": Clock, "progress": msg.Progress, "motion": msg.Motion}
        topics |= {"task_done": msg.TaskDone, "car1/odom": Odometry}
        self._subscriptions = [
            node.create_subscription(kind, topic, self._heard.setdefault(topic, []).append, 1000)
            for topic, kind in topics.items()
        ]
        self._tasks = node.create_publisher(msg.Task, "vehicle_0/task", 10)
        gazebo, pipes = find_gazebo(), {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        command = [gazebo.python, "-c", CONTROL]
        self._gazebo = subprocess.Popen(command, env=gazebo.environment, text=True, **pipes)
        self._wait(lambda: all(each.get_publisher_count() for each in self._subscriptions))
        self._wait(lambda: self._tasks.get_subscription_count() and self._heard["progress"])

    def step(self, length, count):
        for _ in range(count):
            self._control(length // 2)
            self._now += length
            self._wait(lambda: self._latest("progress", "reached") >= self._now)

    def reset(self):
        self._control(0)
        self._now = 0
        self._wait(lambda: self._latest("clock", "clock") == 0)
        self._wait(lambda: self._latest("progress", "reached") == 0)

    def send_task(self, stamp):
        self._tasks.publish(msg.Task(id=1, bits=1000, stamp=Time(nanoseconds=stamp * MS).to_msg()))

    def task_slot(self):
        return self._wait(lambda: self._heard["task_done"])[0].arrival_slot

    def origin(self):
        """A slot, and Gazebo's time at it."""
        self._heard["origin"].clear()
        self._wait(lambda: self._heard["origin"])
        return self._heard["progress"][-1].origin_slot, self._latest("origin", "clock")

    def leader(self):
        """Its x by slot, as the run had it; and by time, as Gazebo told it."""
        ours = {each.first_slot: each.start[0] for each in self._heard["motion"]}
        told = [
            (milliseconds(o.header.stamp), o.pose.pose.position.x) for o in self._heard["car1/odom"]
        ]
        return sorted(ours.items()), told

    def _control(self, steps):
        print(steps, file=self._gazebo.stdin, flush=True)
        assert self._gazebo.stdout.readline() == "True\n"

    def _latest(self, topic, field):
        return milliseconds(getattr(self._heard[topic][-1], field)) if self._heard[topic] else -1

    def _wait(self, condition):
        spin = lambda: rclpy.spin_once(self._node, timeout_sec=0.05)  # noqa: E731
        return wait_until(condition, f"Platoon, at {self._now} ms", spin)


if __name__ == "__main__":
    rclpy.init()
    stepper = Stepper()
    for line in sys.stdin:
        method, *arguments = json.loads(line)
        print(json.dumps(getattr(stepper, method)(*arguments)), flush=True)
