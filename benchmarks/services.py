"""What carrying a real call costs, against a direct one; and memory over many calls."""

import array
import contextlib
import functools
import sys
import time
from collections import deque
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import rclpy
from nav_msgs.srv import GetMap, SetMap
from platoon_msgs.msg import TaskDone

from graph import Probe, Run
from layouts import DOMAIN, ROUNDS, running

MEGABYTE = array.array("b", np.random.default_rng(0).bytes(10**6))
CALLS_IN_A_ROUND = 30
# On so wide a band a call takes a few slots, and little has to be taken off for them.
RUN = {"services": "set:nav_msgs/srv/SetMap,get:nav_msgs/srv/GetMap", "service_cycles": 1e5}
RUN |= {"vehicles": 2, "bandwidth": "1 GHz"}


def serve() -> None:
    """Servers that do no work, which would flatter the ratio."""
    rclpy.init()
    node, response = rclpy.create_node("maps", namespace="vehicle_1"), GetMap.Response()
    response.map.data = MEGABYTE
    node.create_service(SetMap, "set", lambda *_: SetMap.Response(success=True))
    node.create_service(GetMap, "get", lambda *_: response)
    with contextlib.suppress(rclpy.executors.ExternalShutdownException):
        while rclpy.ok():
            rclpy.spin_once(node, timeout_sec=1)


@contextlib.contextmanager
def graph(composed: bool) -> Iterator[tuple[Run, Probe]]:
    with (
        running(
            [sys.executable, "-c", "import services; services.serve()"],
            PYTHONPATH=":".join(sys.path),
        ),
        contextlib.closing(Run(DOMAIN, RUN | {"composed": composed})) as run,
        contextlib.closing(Probe(DOMAIN)) as probe,
    ):
        probe.wait_for_offers("vehicle_1", 2)
        yield run, probe


def mean_seconds(*calls: Callable[[], Any]) -> np.ndarray:
    """Of each, called in turn. A median would jump, as a megabyte takes DDS one of two times."""
    seconds = np.zeros(len(calls))
    for _ in range(CALLS_IN_A_ROUND):
        for k, call in enumerate(calls):
            started = time.perf_counter()
            call()
            seconds[k] += time.perf_counter() - started
    return seconds / CALLS_IN_A_ROUND


def idle_slot_seconds(probe: Probe) -> float:
    """A slot with a call in it takes longer, and that counts against us."""
    probe.wait_for_slot(probe.wait_for_slot(1) + 100)
    first = probe.statuses[-1]
    probe.wait_until(lambda: probe.statuses[-1].uptime > first.uptime + 1, "a second of slots")
    last = probe.statuses[-1]
    return float((last.uptime - first.uptime) / (last.slot - first.slot))


def costs(composed: bool, kind: Any, name: str, request: Any) -> dict[str, float]:
    """Medians over the rounds."""
    rounds = []
    with graph(composed) as (_, probe):
        done = probe.collect(TaskDone, "/task_done", reliable=True)
        direct_call, our_call = (
            functools.partial(probe.call, kind, f"{where}/{name}", request)
            for where in ("/vehicle_1", "/vehicle_0/offload")
        )
        for _ in range(ROUNDS):
            probe.trigger("pause")
            (undisturbed,) = mean_seconds(direct_call)
            probe.trigger("resume")
            slot = idle_slot_seconds(probe)
            direct, whole = mean_seconds(direct_call, our_call)
            ours = whole - slot * np.mean([each.end_slot + 1 - each.arrival_slot for each in done])
            rounds.append(
                {
                    "direct, ms": 1e3 * direct,
                    "beyond its slots, ms": 1e3 * ours,
                    "beyond its slots / direct": ours / direct,
                    "beyond its slots / direct with the run paused": ours / undisturbed,
                }
            )
    return {figure: float(np.median([each[figure] for each in rounds])) for figure in rounds[0]}


def memory_growth(composed: bool) -> float:
    """The largest ratio, over the processes, of resident memory. Eight calls are open at a time."""
    request = SetMap.Request()
    request.map.data = MEGABYTE[:100_000]
    with graph(composed) as (run, probe):

        def resident_after(count: int) -> dict[int, int]:
            pending: deque[Any] = deque()
            for left in reversed(range(count)):
                pending.append(probe.call_async(SetMap, "/vehicle_0/offload/set", request))
                while len(pending) > min(left, 7):
                    probe.wait_until(pending.popleft().done, "a response")
            return {child.pid: child.memory_info().rss for child in run.children()}

        before, after = resident_after(1000), resident_after(10_000)
    return max(after[pid] / before[pid] for pid in before)


def measure() -> dict[str, float]:
    upload, figures = SetMap.Request(), {}
    upload.map.data = MEGABYTE
    calls = {"request": (SetMap, "set", upload), "response": (GetMap, "get", GetMap.Request())}
    for layout, composed in (("composed", True), ("separate", False)):
        for part, call in calls.items():
            for figure, value in costs(composed, *call).items():
                figures[f"{layout}, 1 MB {part}: {figure}"] = value
        figures[f"{layout}: memory's growth over 10,000 calls"] = memory_growth(composed)
    return figures
