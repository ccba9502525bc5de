"""Servers that hang, die, come and go; and calls that cannot be served."""

import re

import pytest
from platoon_msgs import msg
from std_srvs.srv import Trigger

from graph import assert_ledger_is_exact
from platoon_core.messages import Stage
from platoon_core.results.summary import Summary
from platoon_core.settings.groups.services import MAX_OPEN_CALLS, MAX_PAYLOAD_BYTES
from real_servers import SERVICES, TYPES, request_for, response_to

RUN = {"services": SERVICES, "vehicles": 3, "arrival_rate": 0, "service_cycles": 2e6}
RUN |= {"composed": True, "real_time_factor": 0.3}
FOR_EVER = 1000


def offload(probe, service="load_map", size=5000, seed=0):
    """The future of a call at vehicle_0, and the right response."""
    request = request_for(service, size, seed)
    future = probe.call_async(TYPES[service], f"/vehicle_0/offload/{service}", request)
    return future, response_to(service, request)


def assert_answered(probe, *calls):
    probe.wait_until(lambda: all(future.done() for future, _ in calls), "the responses")
    assert all(future.result() == right for future, right in calls)


def figures_of(run, service="load_map"):
    run.interrupt()
    summary = run.wait(130)
    assert_ledger_is_exact(summary)
    return tuple(summary["calls"][service][key] for key in ("answered", "abandoned", "retries"))


def ended_tasks(probe):
    done = probe.collect(msg.TaskDone, "/task_done", reliable=True)
    probe.wait_until(lambda: probe.node.count_publishers("/task_done"), "the monitor")
    return done


@pytest.mark.parametrize("fate", ["its server dies", "its vehicle dies", "it never answers"])
def test_a_host_that_fails_in_mid_call_costs_a_retry_elsewhere(up, probe, serve, fate):
    stuck = serve("vehicle_1", hang_at=1)
    timeout = 5 if fate == "it never answers" else FOR_EVER
    run = up(**RUN | {"composed": fate != "its vehicle dies"}, service_timeout=timeout)
    probe.wait_for_offers("vehicle_1")
    calls = [offload(probe, seed=seed) for seed in range(3)]
    probe.wait_until(lambda: stuck.arrivals, "the call to arrive")
    spare = serve("vehicle_2")
    probe.wait_for_offers("vehicle_2")
    if fate == "its server dies":
        stuck.process.kill()
    elif fate == "its vehicle dies":
        stuck.process.kill()
        run.node("vehicle_1").kill()
    assert_answered(probe, *calls)
    answered, abandoned, retries = figures_of(run)
    assert (answered, abandoned, len(spare.arrivals)) == (3, 0, 3)
    assert retries >= 1


def test_a_late_answer_is_not_taken_for_the_next_call_s(up, probe, serve):
    tardy = serve("vehicle_1", seconds=1.5)
    run = up(**RUN, service_timeout=1)
    done = ended_tasks(probe)
    probe.wait_for_offers("vehicle_1")
    future, _ = offload(probe)
    probe.wait_for_log(run, "/vehicle_1/load_map: the server has not answered in 1 s")
    probe.wait_for_log(
        run, "offload/load_map: call 1 is abandoned: .*no usable answer from vehicle_1"
    )
    assert probe.wait_until(lambda: done, "the verdict")[0].abandoned
    assert figures_of(run) == (0, 1, 1)
    assert tardy.arrivals
    assert not future.done()


def test_a_call_crosses_a_wire_and_one_that_cannot_be_in_time_is_dropped_at_once(up, probe, serve):
    serve("server_0")
    cloud = {"server_x": 0, "speed": 1, "server_delay": 0.01, "control_delay": 0.002}
    rules = {"deadline": 0.05, "triage": True, "drop_late": True, "max_spectral_efficiency": 2}
    run = up(**RUN | cloud | rules)
    done = ended_tasks(probe)
    probe.wait_for_offers("server_0")
    assert_answered(probe, offload(probe))
    offload(probe, "calibrate", size=400_000)  # a request that takes 80 ms to send
    probe.wait_for_log(run, "call 2 is abandoned: it can no longer meet its deadline")
    probe.wait_until(lambda: len(done) == 2, "both ends")
    assert done[0].latency >= 2 * (0.01 + 0.002)
    assert done[1].latency == pytest.approx(0.001)


def test_a_call_waits_for_a_server_that_appears_and_a_roadside_one_will_do(up, probe, serve):
    run = up(**RUN, server_x=0, speed=1, service_timeout=FOR_EVER)
    call = offload(probe)
    probe.wait_until(lambda: probe.count_calls("vehicle_0").received, "the call")
    first = serve("server_0")
    assert_answered(probe, call)
    first.process.terminate()
    probe.wait_for_offers("server_0", 0)
    own = serve("vehicle_0")
    assert_answered(probe, offload(probe, seed=1))
    assert figures_of(run) == (2, 0, 0)
    assert len(first.arrivals) == len(own.arrivals) == 1


def test_the_time_in_which_dds_settles_on_a_new_server_is_no_part_of_a_latency(up, probe, serve):
    run = up(**RUN, service_timeout=FOR_EVER)
    done, beats = ended_tasks(probe), probe.collect(msg.Heartbeat, "/heartbeat")
    call = offload(probe)
    probe.wait_for_log(run, "call 1 waits for a server, which counts in its latency")
    serve("vehicle_1")
    assert_answered(probe, call)
    # Once the call is placed, a host may wait again, for the server's answer.
    unplaced = [beat for beat in beats if list(beat.last_pieces.stage) == [Stage.UNPLACED]]
    found = next(beat for beat in reversed(unplaced) if "load_map" in beat.waiting_for)
    assert probe.wait_until(lambda: done, "its end")[0].end_slot < found.last_outcome[0].slot + 20


def test_a_call_that_nobody_offers_is_abandoned_and_near_misses_are_named(up, probe):
    for kind, name in ("load_map", "/vehicle1/load_map"), ("ping", "/vehicle_2/load_map"):
        probe.node.create_service(TYPES[kind], name, lambda _, response: response)
    run = up(**RUN, service_timeout=0.5)
    done = ended_tasks(probe)
    offload(probe)
    probe.wait_for_log(
        run,
        "call 1 is abandoned: .*load_map:nav_msgs/srv/LoadMap in its namespace; ours would be "
        r"/vehicle_0/load_map, .* /vehicle1/load_map, /vehicle_2/load_map \(a std_srvs/srv/\w+\)"
        r"\. To use .* start /probe with -r /vehicle1/load_map:=/vehicle_0/load_map\n",
    )
    task = probe.wait_until(lambda: done, "the verdict")[0]
    assert (task.vehicle, task.id, task.abandoned) == (0, 1, True)


def test_the_remapping_is_for_the_user_s_server_and_not_for_one_of_ours(up, probe):
    probe.node.create_service(Trigger, "/wrong/detect", lambda _, response: response)
    run = up(**RUN | {"services": "detect:std_srvs/srv/Trigger"}, service_timeout=0.5)
    probe.call_async(Trigger, "/vehicle_2/offload/detect", Trigger.Request())
    probe.wait_for_log(run, "has /wrong/detect. .* with -r /wrong/detect:=/vehicle_2/detect")


def test_a_call_that_is_open_at_the_end_is_counted(up, probe):
    run = up(**RUN, service_timeout=FOR_EVER)
    beats = probe.collect(msg.Heartbeat, "/heartbeat")
    offload(probe)
    probe.wait_until(lambda: any(beat.last_pieces.id for beat in beats), "the call to join")
    run.interrupt()
    calls = run.wait(130)["calls"]
    assert [figures["open"] for figures in calls.values()] == [0, 0, 1]
    assert "call 1 is still open at the run's end" in run.log


def test_a_run_whose_calls_could_not_stay_local_is_not_taken_for_local(up, probe, serve):
    serve("vehicle_1")
    run = up(**RUN, placement="local")
    probe.wait_for_offers("vehicle_1")
    assert_answered(probe, offload(probe))
    run.interrupt()
    assert "not the results of local" in run.wait(130)["error"]


def test_an_oversized_request_and_a_flood_are_refused_by_name(up, probe, serve):
    serve("vehicle_1")
    run = up(**RUN, paused=True)
    done = ended_tasks(probe)
    probe.wait_for_offers("vehicle_1")
    huge, _ = offload(probe, "calibrate", MAX_PAYLOAD_BYTES)
    probe.wait_for_log(run, "/vehicle_0/offload/calibrate: call 1 is refused: .* limit is 32 MiB")
    calls = [offload(probe, seed=seed) for seed in range(MAX_OPEN_CALLS + 100)]
    probe.wait_for_log(run, "/vehicle_0/offload/load_map: call 130 is refused: 128 calls")
    probe.wait_until(lambda: probe.count_calls("vehicle_0").abandoned == 101, "the refusals")
    probe.trigger("resume")
    assert_answered(probe, *calls[:MAX_OPEN_CALLS])
    probe.wait_until(lambda: len(done) == len(calls) + 1, "every verdict")
    assert sorted(task.id for task in done if task.abandoned) == [1, *range(130, 230)]
    assert figures_of(run) == (128, 100, 0)
    assert not huge.done()
    said = re.findall(r"load_map: .*is refused.*?(?:\((\d+) more like it\))?$", run.log, re.M)
    assert len(said) < 5
    assert sum(1 + int(more or 0) for more in said) == 100


@pytest.mark.parametrize("role", ["channel", "scheduler"])
def test_calls_survive_a_restart(up, probe, serve, role):
    servers = serve("vehicle_1", seconds=0.1)
    run = up(**RUN | {"composed": False})
    done = ended_tasks(probe)
    probe.wait_for_offers("vehicle_1")
    calls = [offload(probe, size=200_000, seed=seed) for seed in range(10)]
    probe.wait_until(lambda: len(servers.arrivals) >= 3, "some calls to arrive")
    run.node(role).kill()
    assert_answered(probe, *calls)
    probe.wait_until(lambda: len(done) == 10, "the monitor, which may lag after a restart")
    assert figures_of(run) == (10, 0, 0)
    assert len(servers.arrivals) == 10


@pytest.mark.parametrize(
    ("kind", "said"),
    [
        ("nosuch_msgs/srv/Detect", "nosuch_msgs/srv/Detect is not installed"),
        ("std_srvs/srv/Triger", "no service type Triger.*Trigger"),
    ],
)
def test_a_type_that_is_not_installed_is_refused_before_any_node_starts(up, kind, said):
    run = up(services=f"detect:{kind}")
    run.wait(2)
    assert re.search(said, run.log)
    assert "started" not in run.log


def test_a_request_that_brings_down_its_server_is_given_to_two_and_then_fails_the_run(
    up, probe, serve
):
    servers = [serve(f"vehicle_{k}", hang_at=1) for k in range(3)]
    run = up(**RUN, service_timeout=1, slots=300, paused=True)
    for k in range(3):
        probe.wait_for_offers(f"vehicle_{k}")
    offload(probe)
    probe.wait_until(lambda: probe.count_calls("vehicle_0").received, "the call")
    probe.trigger("resume")
    assert "no call of load_map was answered" in run.wait(3)["error"]
    assert sorted(len(each.arrivals) for each in servers) == [0, 1, 1]


def test_a_client_whose_remapping_was_forgotten_is_named(up, probe):
    probe.node.create_client(TYPES["load_map"], "/load_map")
    run = up(**RUN)
    probe.wait_for_log(
        run, r"no client calls .* /probe with -r /load_map:=/vehicle_0/offload/load_map"
    )
    run.interrupt()
    summary = str(Summary.from_dict(run.wait(130)))
    assert "no call of load_map came" in summary
    assert "platoon profile" in summary  # as large requests may never arrive on a busy computer
