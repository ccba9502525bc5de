"""One emergency stop, in lock-step with Platoon. The leader brakes when the answer comes."""

import array
from typing import Any, NamedTuple

import numpy as np
import rclpy
from braking.world import PIXELS_PER_METRE, World
from detector_msgs.srv import Detect
from highway_bridge import Bridge
from platoon_msgs.srv import CountCalls
from rclpy.time import Time
from sensor_msgs.msg import Image

STEPS_A_SECOND = 100
_STEPS_OF_CLEAR_ROAD = 50


class Stop(NamedTuple):
    distance_left: float  # metres, at standstill
    reaction: float  # seconds from the frame to the brakes
    frame: np.ndarray


class Leader(Bridge):
    def __init__(self, namespace: str) -> None:
        super().__init__(namespace=namespace, cli_args=["--ros-args", "-r", "/clock:=clock"])
        self._detect = self.create_client(Detect, "vehicle_0/offload/detect")
        self._calls = self.create_client(CountCalls, "vehicle_0/calls")
        self._sent, self._pending = 0, None

    @property
    def is_waiting(self) -> bool:
        return self._pending is not None

    def wait_for_detector(self, host: str) -> None:
        calls = self.create_client(CountCalls, f"{host}/calls")
        while not (self._ask(calls).offered and self._detect.service_is_ready()):
            rclpy.spin_once(self, timeout_sec=0.1)

    def send(self, pixels: np.ndarray) -> None:
        """Returns once Platoon has the call, so that it joins at this very step."""
        height, width, _ = pixels.shape
        frame = Image(height=height, width=width, step=3 * width, encoding="rgb8")
        frame.data = array.array("B", pixels.tobytes())
        request = Detect.Request(frame=frame, pixels_per_metre=PIXELS_PER_METRE)
        self._sent, self._pending = self._sent + 1, self._detect.call_async(request)
        while self._ask(self._calls).received < self._sent:
            pass

    def sees_obstacle(self) -> bool:
        """Whether an answer that has come by this step says so."""
        if not self._pending:
            return False
        counts = self._ask(self._calls)
        if counts.abandoned:
            raise SystemExit("a frame got no answer; Platoon's warning above says why")
        if counts.answered < self._sent:
            return False
        answer, self._pending = self._pending, None
        rclpy.spin_until_future_complete(self, answer)
        return bool(answer.result().distances)

    def _ask(self, calls: Any) -> CountCalls.Response:
        """Again and again, since DDS may lose a call while nodes discover each other."""
        while True:
            future = calls.call_async(CountCalls.Request())
            rclpy.spin_until_future_complete(self, future, timeout_sec=0.5)
            if future.done():
                return future.result()


def drive(leader: Leader) -> Stop:
    """The camera takes a frame whenever the last has been answered. The obstacle falls just before
    one, which is the best case wherever the detector runs."""
    world, braking = World(), False
    step = fell_at = braked_at = 0
    while world.moving:
        leader.hand_over(Time(nanoseconds=step * 10**9 // STEPS_A_SECOND), world.cars)
        if leader.sees_obstacle():
            braking, braked_at = True, step
        if step and not (braking or leader.is_waiting):
            if step >= _STEPS_OF_CLEAR_ROAD and not world.obstacle:
                world.drop_obstacle()
                fell_at = step
            frame = world.photograph()
            leader.send(frame)
        world.step(1 / STEPS_A_SECOND, braking)
        step += 1
    return Stop(world.distance_left, (braked_at - fell_at) / STEPS_A_SECOND, frame)
