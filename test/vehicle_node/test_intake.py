"""When a stream's inputs join, what travels with them, and what a slot waits for."""

import math
import struct
import tracemalloc
from collections import Counter

import pytest

from platoon import load_scenario
from platoon_core.settings.groups.services import MAX_OPEN_BYTES
from vehicle_node.offload.streams.intake import Intake
from vehicle_node.offload.streams.payload import Payload, with_stamp

MS = 10**6
WALL_CLOCK = 1_800_000_000 * 10**9


class Bench:
    def __init__(self, origin=0, further=False, **settings):
        topics = {"inputs": "a:p/msg/A" + ",b:p/msg/B" * further, "outputs": "c:p/msg/C"}
        scenario = load_scenario(**{f"stream.s.{k}": v for k, v in (topics | settings).items()})
        self.origin, self.counts, self.complaints = origin, Counter(), []
        shared = lambda: self.origin, self.counts, lambda _, text: self.complaints.append(text)
        self.intake = Intake(scenario.streams[0], scenario, *shared)

    def put(self, *stamps, data=b"frame"):
        for stamp in stamps:
            self.intake.put(Payload(data, stamp))

    def joined(self, slots):
        """By slot, the id of the input that joins it."""
        return {slot: new.id for slot in slots if (new := self.intake.take(slot))}


@pytest.mark.parametrize(("mark", "order"), [(1, "<"), (0, ">")])
def test_a_stamp_is_read_in_either_byte_order(mark, order):
    data = bytes([0, mark, 0, 0]) + struct.pack(f"{order}iI", 12, 345) + b"rest"
    assert with_stamp(data).stamp == 12_000_000_345


def test_an_input_joins_at_the_slot_of_its_stamp_counted_from_the_origin():
    bench = Bench(origin=None)
    bench.put(WALL_CLOCK + 7 * MS + 1000, WALL_CLOCK)
    bench.origin = WALL_CLOCK
    assert bench.intake.awaited(0) is None
    assert bench.joined(range(20)) == {0: 2, 8: 1}
    assert not +bench.counts


@pytest.mark.parametrize("stamp", [None, 0, WALL_CLOCK, 500_000 * MS])
def test_without_a_stamp_of_our_clock_it_joins_on_arrival(stamp):
    bench = Bench()
    bench.joined(range(5))
    bench.put(stamp)
    assert bench.joined(range(5, 9)) == {5: 1}
    assert +bench.counts == {"unstamped": 1}


def test_late_inputs_are_counted_the_newest_wins_and_an_older_one_never_follows():
    bench = Bench()
    bench.joined(range(50))
    bench.put(10 * MS, 30 * MS, 20 * MS)
    assert bench.joined([50]) == {50: 2}
    bench.put(25 * MS)
    assert not bench.joined(range(51, 60))
    assert +bench.counts == {"late": 1, "late_slots": 20, "skipped": 3}


@pytest.mark.parametrize("rate", [10, 30, 7])
def test_with_a_rate_the_run_soon_waits_in_just_the_slots_in_which_a_timer_fires(rate):
    bench = Bench(rate=rate)
    fires = [math.ceil(round(k * 1000 / rate, 6)) for k in range(1, 40)]
    bench.put(*(slot * MS for slot in fires[:3]))
    waits = []
    for slot in range(fires[-1] + 1):
        if bench.intake.awaited(slot) == 0:
            bench.put(fires[3 + len(waits)] * MS)
            waits.append(slot)
        bench.intake.take(slot)
    assert {wait - fire for wait, fire in zip(waits, fires[3:], strict=True)} <= {0, 1}
    assert waits[4:] == fires[7:]
    assert not +bench.counts


def test_nor_does_it_wait_for_a_camera_that_has_gone():
    bench = Bench(rate=10)
    bench.put(100 * MS)
    assert bench.intake.awaited(200) == 0
    bench.intake.note_sender(is_there=False)
    assert bench.intake.awaited(200) is None


def test_a_further_input_is_that_of_equal_stamp_whether_it_comes_before_or_after():
    bench = Bench(further=True)
    bench.intake.companions[0].live = True
    for stamp in (10, 20):
        bench.intake.put_further(0, Payload(b"info %d" % stamp, stamp * MS))
    bench.put(10 * MS, 30 * MS)
    assert bench.intake.take(10).further[0].data == b"info 10"
    assert bench.intake.awaited(30) == 1
    bench.intake.put_further(0, Payload(b"info 30", 30 * MS))
    assert bench.intake.awaited(30) is None
    new = bench.intake.take(30)
    assert (new.further[0].data, new.size) == (b"info 30", len(b"frame" + b"info 30"))


def test_one_with_a_rate_of_its_own_gives_its_latest_and_is_not_waited_for_again():
    bench = Bench(further=True)
    bench.intake.companions[0].live = True
    bench.intake.put_further(0, Payload(b"odometry", 13 * MS))
    bench.put(10 * MS, 30 * MS)
    for slot in (10, 30):
        assert bench.intake.awaited(slot) is None
        assert bench.intake.take(slot).further[0].data == b"odometry"


@pytest.mark.parametrize(("stamped", "most"), [(False, 2**27), (True, MAX_OPEN_BYTES + 2**27)])
def test_memory_is_bounded_however_many_inputs_come_while_the_run_stands(stamped, most):
    bench = Bench(further=True)
    bench.joined(range(2))
    tracemalloc.start()
    for k in range(2, 1002):
        bench.intake.put_further(0, Payload(bytes(2**20), k * MS))
        bench.put(k * MS * stamped, data=bytes(2**20))
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < most
    joined = bench.joined(range(2, 1002))
    assert len(joined) + bench.counts["skipped"] + bench.counts["lost"] == 1000
    assert not stamped or "is dropped: it is stamped" in bench.complaints[0]
