"""The fewest settings give the right answer, or are refused with the cause."""

import math
from pathlib import Path

import pytest

from platoon import load_scenario, simulate
from platoon_core.support.errors import InputError

STREAM = {
    "stream.s.inputs": "image:sensor_msgs/msg/Image",
    "stream.s.outputs": "found:std_msgs/msg/Bool",
}
SERVICE = {"services": "detect:std_srvs/srv/Trigger"}
FRAMES = {"vehicles": 1, "pieces": 1, "arrivals": "periodic", "arrival_rate": 5}
FRAMES |= {"min_task_bits": "590kbit", "max_task_bits": "590kbit", "cycles_per_bit": 1525}


def written(name, text):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_text(text)
    return name


def test_a_task_list_is_run_to_its_end_without_other_tasks():
    tasks = written("tasks.csv", "time,vehicle,size (kbit)\n5,0,500\n9,1,5000\n")
    summary = simulate(load_scenario(tasks=tasks, policy="local"))
    assert (summary.finished_tasks, summary.open_tasks, summary.generated_bits) == (2, 0, 5_500_000)
    assert (summary.latency_p50_seconds, summary.slots) == (0.02, 10_000)
    mixed = load_scenario(tasks=tasks, arrival_rate=5, slots=100)
    assert (mixed.arrival_rate, mixed.slots) == (5, 100)


def test_a_shipped_scenario_s_load_gives_way_but_the_user_s_own_stays():
    tasks = written("tasks.csv", "time,vehicle,size\n0,0,8\n")
    assert load_scenario("roadside", tasks=tasks).arrival_rate == 0
    assert load_scenario("roadside", **STREAM).energy_budget == math.inf
    assert load_scenario(written("mine.yaml", "arrival_rate: 3"), tasks=tasks).arrival_rate == 3


def test_listed_tasks_that_were_not_done_are_counted():
    rows = [f"{t},{k},{20 * t - 30 * k},0" for t in range(6) for k in range(2) if t <= 1 or not k]
    trace = written("drive.csv", "\n".join(["time,vehicle,x,y", *rows]))
    tasks = written("tasks.csv", "time,vehicle,size\n0,0,8\n2,1,8\n3,1,8\n4.99,0,5e6\n")
    summary = simulate(load_scenario(trace=trace, tasks=tasks, policy="local"))
    assert (summary.finished_tasks, summary.open_tasks) == (1, 1)
    assert "2 listed tasks never arose" in str(summary.warnings)
    assert "before 1 tasks had finished" in str(summary.warnings)


def test_a_trace_is_run_to_its_end():
    trace = written("drive.csv", "time,speed\n0,10\n30,10\n")
    assert load_scenario(trace=trace).slots == 30_000
    assert load_scenario(trace=trace, start_time=5, warm_up=4).slots == 25_000
    assert load_scenario(trace=trace, slots=100).slots == 100


def test_a_scenario_that_is_loaded_again_follows_its_new_file():
    short = written("short.csv", "time,vehicle,size\n0,0,8\n")
    long = written("long.csv", "time,vehicle,size\n20,0,8\n")
    assert load_scenario(load_scenario(), tasks=short) == load_scenario(tasks=short)
    assert load_scenario(load_scenario(tasks=short), tasks=long).slots > 20_000
    mixed = load_scenario(tasks=short, arrival_rate=1000 / 120, slots=3000)
    assert load_scenario(mixed) == mixed


@pytest.mark.parametrize("program", [STREAM, SERVICE], ids=["stream", "service"])
def test_a_users_program_comes_without_the_papers_load_and_budget(program):
    scenario = load_scenario("highway", **program)
    assert (scenario.arrival_rate, scenario.energy_budget, scenario.slots) == (0, math.inf, 0)
    given = load_scenario(arrival_rate=2, energy_budget="1 W", **program)
    assert (given.arrival_rate, given.energy_budget) == (2, 1e-3)


def test_without_a_budget_a_processor_runs_at_full_speed_and_with_one_the_run_says_so():
    free = simulate(load_scenario(max_frequency=24e9, energy_budget="none", output="run", **FRAMES))
    assert free.latency_p99_seconds == math.ceil(590e3 * 1525 / 24e9 * 1e3) / 1e3 == 0.038
    assert (free.frequency_share, free.warnings) == (1, [])
    assert simulate(load_scenario("run/scenario.yaml")).digest == free.digest
    held = simulate(load_scenario(max_frequency=24e9, energy_budget=1, **FRAMES))
    assert "the energy budget held busy processors" in str(held.warnings)


def test_the_papers_own_run_has_no_warning():
    assert simulate(load_scenario()).warnings == []


def test_a_processor_can_be_described_in_watts():
    chip = {"max_frequency": "9 GHz", "processor_power": "30 W", "energy_budget": "none"}
    scenario = load_scenario(output="run", **chip, **FRAMES)
    summary = simulate(scenario)
    assert summary.total_energy_joules == pytest.approx(30 * 3 * summary.utilisation[0], rel=0.01)
    overridden = load_scenario("run/scenario.yaml", energy_coefficient=1e-28)
    assert overridden.by_host("energy_coefficient") == (1e-28,)


def test_a_comma_separates_values():
    scenario = load_scenario(vehicles=2, arrival_rate="70,0", max_power="1,2")
    assert (scenario.arrival_rate, scenario.max_power) == ((70, 0), (1, 2))


def test_a_quote_at_the_end_of_a_parameter_stays():
    assert load_scenario(**{"policy.note": 'say "hi"'}).policy_parameters == ('note=say "hi"',)


def test_a_scenario_file_extends_another():
    written("lab/base.yaml", "scenario: highway\nvehicles: 4\nseed: 1")
    mine = written("lab/mine.yaml", "scenario: base.yaml\nseed: 2")
    assert load_scenario(mine) == load_scenario("highway", vehicles=4, seed=2)
    written("lab/base.yaml", "scenario: mine.yaml")
    with pytest.raises(InputError, match=r"mine\.yaml extends itself"):
        load_scenario(mine)


@pytest.mark.parametrize(("name", "value"), [("overwrite", True), ("discovery", "subnet")])
def test_a_scenario_file_can_neither_overwrite_nor_open_the_network(name, value):
    with pytest.raises(InputError, match=f"line 1: {name}:=.* only from an argument"):
        load_scenario(written("new.yaml", f"{name}: {value}"))
    stored = load_scenario(written("old.yaml", f"format_version: 1\n{name}: {value}"))
    assert getattr(stored, name) != value
    assert name in stored.warnings[0]
    parameters = written("p.yaml", f"/**: {{ros__parameters: {{{name}: {value}}}}}")
    assert getattr(load_scenario(params_file=parameters), name) == value


def test_a_file_s_setting_may_be_made_idle_by_an_argument_but_not_by_the_file():
    assert load_scenario(written("a.yaml", "sic_residual: 0.1"), policy="oma").policy == "oma"
    with pytest.raises(InputError, match="line 2: sic_residual: it has no effect"):
        load_scenario(written("b.yaml", "policy: oma\nsic_residual: 0.1"))


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ("deadline=5", "Type 5ms, or 5s"),
        ("deadline=4", "outlasts the run of 3 s.* deadline:=4ms"),
        ("control_delay=5", "Type 5ms"),
        ("vehicles=2 energy_budget=0,5W", "none for no limit"),
        ("max_frequency=2", "such as '1 GHz'"),
        ("slots=10s", "slots:=10000"),
        ("max_power=23", "Type 23dBm"),
        ("vehicles=2 max_frequency=1,2GHz", "as in 1GHz"),
        ("speed=16,5", "write decimals with a point"),
        ("slot_duration=20ms control_delay=1ms", "1 ms would become 20 ms"),
        ("slot_duration=10ms deadline=15ms", "15 ms would become 10 ms"),
        ("server_x=0 pieces=1 server_delay=0.1ms", "0.1 ms would become 0 ms"),
        ("server_x=0 server_delay=0.1", "add pieces:=1"),
        ("slot_duration=0.1ms cycles_per_bit=6e4", "lose 40% .* pieces:=1"),
        ("slot_duration=0.1ms cycles_per_bit=2e5", "lose 100% .* pieces:=1"),
        ("channel=highway vehicles=4 speed=80km/h time_headway=0.3 trucks=0,1,2,3", "13 m long"),
        ("trucks=2", "no effect under channel:=paper"),
        ("channel=highway path_loss_exponent=3", "no effect under channel:=highway"),
        ("server_y=3", "without server_x"),
        ("task_columns=time", "without tasks:=FILE"),
        ("arrival_rate=0 arrivals=periodic", "without an arrival_rate"),
        ("processor_power=5 energy_coefficient=1e-28", "beside processor_power"),
        ("energy_budget=none lyapunov_weight=1e-6", "without an energy_budget"),
        ("sca_iterations=3", "without solver:=sca"),
        ("mobility=odometry speed=10", "under mobility:=odometry"),
        ("gazebo_gui=true", "without mobility:=gazebo"),
        ("policy=local control_delay=5ms", "sends nothing"),
        ("vehicles=2 sic_residual=0.1", "one receiver"),
        ("pieces=1 triage=false", "without a deadline"),
        ("pieces=1 placement.safety=1", "without a deadline"),
        ("pieces=1 placement=server", "needs server_x"),
    ],
)
def test_the_last_setting_is_refused(typed, message):
    settings = dict(word.split("=") for word in typed.split())
    with pytest.raises(InputError, match=f"^{list(settings)[-1]}: .*{message}"):
        load_scenario(**settings)


@pytest.mark.parametrize(("cycles_per_bit", "seconds"), [(6e4, 0.06), (2e5, 0.2)])
def test_whole_tasks_lose_no_fraction_of_a_bit(cycles_per_bit, seconds):
    tasks = written("tasks.csv", "time,vehicle,size\n0,0,1000\n")
    settings = {"slot_duration": "0.1ms", "vehicles": 1, "pieces": 1, "energy_budget": "none"}
    summary = simulate(load_scenario(tasks=tasks, cycles_per_bit=cycles_per_bit, **settings))
    assert summary.mean_latency_seconds == seconds
