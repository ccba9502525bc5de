"""The `platoon` command, as a script outside the project would call it."""

import json
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from graph import PATIENCE, PLATOON, wait_until
from own_policies import FAILING, write_module
from paper_equations import assert_feasible, is_optimal
from platoon import Decision, Scenario, simulate
from platoon.reference import settings_page
from platoon_core.scheduling.slot_file import parse_slot
from platoon_core.settings.scenario import SETTINGS

ROOT = Path(__file__).parents[2]
SLOTS = (ROOT / "test/platoon_core/reference_slots.jsonl").read_text().splitlines()
PROMISED = """vehicles slots mean_max_queue_bits mean_max_outstanding_bits mean_energy_joules
outage_rate generated_bits computed_bits queued_bits abandoned_bits latency_p50_seconds
latency_p99_seconds solver_fallbacks slots_per_second digest"""


def platoon(*words):
    return subprocess.run([*PLATOON, *words], capture_output=True, text=True)


def test_json_is_one_object_with_the_promised_keys():
    example = ROOT / "src/platoon/scenarios/mixed_fleet.yaml"
    summary = json.loads(platoon("simulate", f"scenario:={example}", "--json", "slots:=50").stdout)
    assert summary.keys() >= set(PROMISED.split())
    assert (summary["vehicles"], summary["slots"]) == (4, 50)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("up vehicels:=4", "did you mean 'vehicles'?"),
        ("up outage_probability:=2", "outage_probability: '2' is out of range"),
        ("up speed:=120km/h", "speed: 33.33 m/s is not below max_speed"),
        ("up trace:=nowhere.csv", "nowhere.csv: cannot be read"),
        ("up policy:=nomo", "did you mean 'noma'?"),
        ("up policy:=no_such:Thing", "policy: cannot load"),
        ("up policy:=mine.py:Thing", "name the module without .py"),
        ("up noise_density:=-174", "or a value such as '-174 dBm/Hz'"),
        ("up nodes:=vehicle_8", "nodes: 'vehicle_8' is not a node"),
        ("up namespace:=1st", "namespace: '1st' is not a valid ROS name"),
        ("up record:=true", "record: it needs output:=DIR"),
        ("up output:=.", "is not empty"),
        ("simulate slots=5", "expected name:=value"),
        ("simulate mobility:=odometry policy:=local", "needs `up`"),
        ("solve cut.jsonl", "cut.jsonl, line 2"),
    ],
)
def test_a_mistake_exits_2_before_anything_starts(words, message):
    Path("cut.jsonl").write_text(SLOTS[0] + "\n" + SLOTS[1][:500])
    done = platoon(*words.split())
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr
    assert len(done.stderr.splitlines()) == 1


def test_ctrl_c_sums_up_whole_slots():
    command = [*PLATOON, "simulate", "--json", "slots:=1e8", "output:=run"]
    table = Path("run/slots.csv")
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        try:
            wait_until(lambda: table.exists() and table.stat().st_size > 10**5, "rows")
            process.send_signal(signal.SIGINT)
            summary = json.loads(process.communicate(timeout=PATIENCE)[0])
        finally:
            process.kill()
    assert process.returncode == 130
    assert summary["digest"] == simulate(Scenario(slots=summary["slots"])).digest


@pytest.mark.parametrize("solver", ["fast", "conic", "sca"])
def test_solve_answers_each_line(solver):
    records = [json.loads(SLOTS[index]) for index in (0, 3)]
    Path("slots.jsonl").write_text("\n".join(map(json.dumps, records)))
    answers = platoon("solve", "slots.jsonl", "--solver", solver).stdout.splitlines()
    for record, answer in zip(records, map(json.loads, answers), strict=True):
        arrays = (np.array(answer[name]) for name in ("power", "rate", "bandwidth", "frequency"))
        slot, decision = parse_slot(record), Decision(*arrays)
        assert_feasible(slot, decision)
        assert solver == "sca" or is_optimal(slot, decision, record["best_known"])
        assert answer["solve_time"] > 0


def test_a_policy_that_raises_exits_3(monkeypatch):
    write_module(monkeypatch)
    done = platoon("simulate", f"policy:={FAILING}", "--json")
    assert done.returncode == 3
    assert "out of ideas" in json.loads(done.stdout)["error"]
    Path("slots.jsonl").write_text(SLOTS[0])
    Path("broken.py").write_text(
        "import platoon\nclass P(platoon.Policy):\n    def decide(self, slot): return 1 / 0"
    )
    done = platoon("solve", "slots.jsonl", "--policy", "broken:P")
    assert (done.returncode, done.stdout) == (3, "")
    assert "slot 1: broken:P raised ZeroDivisionError" in done.stderr


def test_without_ros_up_says_what_is_missing_and_simulate_works():
    code = "import sys; sys.modules['rclpy'] = None; import platoon.__main__ as m; exit(m.main())"
    run = [sys.executable, "-c", code]
    refused = subprocess.run([*run, "up"], capture_output=True, text=True)
    assert refused.returncode == 2
    assert "rclpy cannot be found" in refused.stderr
    assert subprocess.run([*run, "simulate", "slots:=5", "policy:=local"]).returncode == 0


def test_help_and_the_reference_page_come_from_the_settings():
    text = platoon("up", "--help").stdout
    assert all(f"  {name}:=" in text for name in SETTINGS)
    assert (ROOT / "docs/settings.md").read_text(encoding="utf-8") == settings_page()
