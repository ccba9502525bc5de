"""Tasks that can no longer be in time, and the placements that triage is measured against."""

import pytest

import platoon
from lone_task import STEADY, one_task
from platoon import load_scenario, simulate
from platoon_core.support.errors import InputError

HEADER = "time,vehicle,size,deadline"
AT_110_PERCENT = {
    **{"vehicles": 1, "pieces": 1, "min_task_bits": 5e5, "max_task_bits": 5e5, "energy_budget": 1},
    **{"arrival_rate": 55, "arrivals": "periodic", "deadline": 0.04},
}


@pytest.mark.parametrize("drop_late", [False, True])
def test_a_processor_at_110_percent_misses_only_what_it_must(drop_late):
    plain, sorted_out = (
        simulate(load_scenario(drop_late=drop_late, triage=triage, **AT_110_PERCENT))
        for triage in (False, True)
    )
    assert plain.deadline_miss_rate > 0.9
    assert "need 110% of what its processors can do" in str(plain)
    assert "growing" not in str(plain)
    assert sorted_out.deadline_miss_rate == pytest.approx(1 - 1 / 1.1, abs=0.015)


@pytest.mark.parametrize("pieces", [1, 4])
@pytest.mark.parametrize(("deadline", "dropped"), [(0.020, False), (0.019, True)])
def test_a_task_is_dropped_at_once_and_only_if_it_cannot_be_in_time(pieces, deadline, dropped):
    rules = {"pieces": pieces, "placement": "local", "triage": True, "drop_late": True}
    # Each piece alone would be in time, so a task in four is found out only as it goes.
    _, tasks = one_task(f"0,0,500000,{deadline}", HEADER, **rules)
    assert (tasks.abandoned[0], tasks.missed[0]) == (dropped, dropped)
    assert tasks.end_slot[0] == (19 if not dropped else 0 if pieces == 1 else 15)


@pytest.mark.parametrize("placement", ["local", "server"])
def test_a_hopeless_piece_delays_nobody_and_is_still_finished(placement):
    rules = {"pieces": 1, "placement": placement, "server_x": 30, "triage": True, **STEADY}
    hopeful, hopeless = "0,0,500000,0.1", f"0,{int(placement == 'server')},800000,0.005"
    alone = one_task(hopeful, HEADER, **rules)[1]
    both = one_task(f"{hopeless}\n{hopeful}", HEADER, **rules)[1].set_index("bits")
    assert both.latency[500_000] == alone.latency[0]
    assert (both.missed[800_000], both.abandoned[800_000]) == (1, 0)
    unsorted = one_task(f"{hopeless}\n{hopeful}", HEADER, **rules | {"triage": False})[1]
    assert unsorted.set_index("bits").latency[500_000] > alone.latency[0]


def test_hopeless_pieces_that_get_no_band_go_home_whenever_the_processor_there_is_idle():
    rules = {"pieces": 1, "placement": "server", "server_x": 30, "triage": True, **STEADY}
    rows = "0,1,500000,0.005\n" * 3 + "0,0,2400000,1"  # the last holds the band for 60 ms
    summary, tasks = one_task(rows, HEADER, **rules)
    late = tasks[tasks.missed]
    assert late.hosts.tolist() == ["vehicle_1", "vehicle_1", "server_0"]
    assert late.latency.tolist()[:2] == pytest.approx([0.031 + 0.02, 0.031 + 0.04])
    assert not summary.pieces_taken_back


def test_hopeless_tasks_give_way_when_a_vehicle_has_too_many():
    flood = AT_110_PERCENT | {"arrival_rate": 500, "slots": 1500}
    summary = simulate(load_scenario(triage=True, **flood))
    assert summary.abandoned_tasks > 400
    assert summary.deadline_miss_rate == pytest.approx(0.9, abs=0.01)


@pytest.mark.parametrize("rate", [30, 45])
def test_triage_misses_no_more_than_keeping_late_pieces_at_home(rate):
    def missed(**settings):
        scenario = load_scenario("roadside", deadline=0.025, arrival_rate=rate, slots=1500)
        return simulate(load_scenario(scenario, **settings)).deadline_miss_rate

    rule = missed(placement="soonest", placement_parameters={"late_at_home": True}, triage=False)
    assert missed(placement="thrifty") <= rule < missed(placement="soonest", triage=False)


class Soonest(platoon.Placement):
    def __init__(self, scenario, margin=0.0):
        super().__init__(scenario)
        self.margin = margin

    def place(self, piece, situation):
        finish = situation.finish_time(piece)
        finish[piece.owner] -= self.margin
        return int(finish.argmin())


def test_soonest_is_the_one_line_rule_and_a_placement_takes_parameters():
    scenario = load_scenario("roadside", slots=300)

    def run(**settings):
        return simulate(load_scenario(scenario, **settings))

    assert run(placement="soonest").digest == simulate(scenario, Soonest(scenario)).digest
    named = run(placement=f"{__name__}:Soonest", **{"placement.margin": 9})
    made = simulate(scenario, Soonest(scenario, margin=9))
    assert (named.transmissions, named.digest) == (0, made.digest)
    assert made.settings["placement_parameters"] == "margin=9"
    assert run(**{"placement.band_weight": 1}).digest == run().digest
    assert run(placement="thrifty", **{"placement.band_weight": 1e3}).transmissions == 0


@pytest.mark.parametrize(
    ("name", "value", "cause"),
    [
        ("placement.band_wieght", 1, "did you mean 'band_weight'"),
        ("placement.band_weight", -1, "out of range"),
        ("placement.safety", 2, "at most 1"),
        ("placement.safety", "high", "not a number"),
    ],
)
def test_a_bad_parameter_is_named(name, value, cause):
    with pytest.raises(InputError, match=f"^{name}: .*{cause}"):
        simulate(load_scenario("roadside", **{name: value}))
