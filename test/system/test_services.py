"""Calls of real servers, through the emulated radio."""

import csv
import re
import time
from pathlib import Path

import pytest
from platoon_msgs import msg
from rclpy.serialization import serialize_message

from graph import assert_ledger_is_exact
from platoon_core.results.summary import Summary
from platoon_lab.report.page import write_report
from real_servers import FULL_HD, SERVICES, TYPES, bytes_of, request_for, response_to

RUN = {"services": SERVICES, "vehicles": 3, "arrival_rate": 0, "service_cycles": 2e6}
CALLS = [
    ("ping", 0),
    *((service, size) for service in ("calibrate", "load_map") for size in (0, 70_001, FULL_HD)),
]


def rows_of(table):
    with Path("run", table).open() as file:
        return list(csv.DictReader(file))


def slot_of_last_bit(task, sender, receiver, bits):
    """By the links' own record, and not by the table of pieces that the nodes follow."""
    for link in rows_of("links.csv"):
        ours = (link["sender"], link["receiver"], link["delivered"]) == (sender, receiver, "True")
        if ours and int(link["slot"]) >= int(task["arrival_slot"]):
            bits -= int(link["bits"])
            if bits <= 0:
                return int(link["slot"])
    pytest.fail(f"the link never delivered {task}")


@pytest.mark.parametrize("composed", [True, False])
def test_responses_equal_direct_ones_and_nothing_outruns_the_link(up, probe, serve, composed):
    servers, decoded = serve("vehicle_1"), []

    def note(record, info):
        decoded.append((info["source_timestamp"], record.command.slot))

    probe.node.create_subscription(msg.SlotRecord, "/record", note, 1000)
    run = up(**RUN, composed=composed, real_time_factor=0.3, output="run")
    probe.wait_for_offers("vehicle_1")
    probe.wait_until(lambda: decoded, "the first slots")
    seen = []

    def a_second_has_passed():  # calls that come closer together are given no pace
        return len(decoded) > 1000 and decoded[-1001][0] > seen[0][1]

    for service, size in CALLS:
        if len(seen) == 1:
            probe.wait_until(a_second_has_passed, "1,000 slots after the first call")
        kind, request = TYPES[service], request_for(service, size)
        response = probe.call(kind, f"/vehicle_2/offload/{service}", request)
        times = servers.arrivals[-1], time.time_ns()
        direct = probe.call(kind, f"/vehicle_1/{service}", request)
        assert bytes_of(response) == bytes_of(direct) == bytes_of(response_to(service, request))
        seen.append((*times, *(8 * len(serialize_message(each)) for each in (request, direct))))
    probe.wait_until(lambda: decoded[-1][0] > times[1], "a later slot")
    run.interrupt()
    summary = run.wait(130)

    def slot_after(wall_time):
        return next(slot for stamp, slot in decoded if stamp > wall_time)

    for task, (called, answered, there, back) in zip(rows_of("tasks.csv"), seen, strict=True):
        assert (int(task["bits"]), int(task["result_bits"])) == (there, back)
        assert slot_after(called) > slot_of_last_bit(task, "2", "1", there)
        assert slot_after(answered) > slot_of_last_bit(task, "1", "2", back)
    assert len(servers.arrivals) == 2 * len(CALLS)
    assert [calls["answered"] for calls in summary["calls"].values()] == [1, 3, 3]
    assert_ledger_is_exact(summary)
    assert "WARN" not in run.log
    assert "found the server /vehicle_1/load_map" in run.log
    assert summary["pace_during_calls"] < 0.9
    assert "use_sim_time:=true" in str(Summary.from_dict(summary))
    write_report([Path("run")], Path("page.html"))
    assert re.search(
        r"Calls of load_map: answered</\w+>\s*<td[^>]*>3<", Path("page.html").read_text()
    )


def test_a_slow_server_slows_the_run_and_does_not_change_it(up, probe, serve):
    def summary_of(namespace, seconds):
        caller = f"{namespace}/vehicle_1"
        beats = probe.collect(msg.Heartbeat, f"/{namespace}/heartbeat")  # repeated, unlike a state
        serve(f"{namespace}/vehicle_0", seconds=seconds)
        settings = RUN | {
            "arrival_rate": 20,
            "vehicle_timeout": 1,
            "services": "load_map:nav_msgs/srv/LoadMap",
        }
        run = up(**settings, namespace=namespace, slots=60, paused=True)
        probe.wait_for_offers(f"{namespace}/vehicle_0", count=1)
        probe.trigger("step", namespace)
        probe.wait_until(
            lambda: any(b.last_outcome for b in beats if b.node == "vehicle_1"), "slot 1"
        )
        request = request_for("load_map", 20_000)
        future = probe.call_async(TYPES["load_map"], f"/{caller}/offload/load_map", request)
        probe.wait_until(lambda: probe.count_calls(caller).received, "the call")
        probe.trigger("resume", namespace)
        probe.wait_until(future.done, "the response")
        return run.wait()

    summaries = summary_of("quick", 0), summary_of("slow", 1.5)
    quick, slow = (summary["calls"]["load_map"] for summary in summaries)
    assert summaries[0]["digest"] == summaries[1]["digest"]
    assert quick["mean_latency_seconds"] == slow["mean_latency_seconds"]
    assert quick["mean_server_seconds"] < 1.5 <= slow["mean_server_seconds"]
