"""Scenarios in YAML."""

import dataclasses

import pytest

from platoon_core.inputs.scenarios.mapping import MAX_ALIASES, MAX_BYTES, MAX_DEPTH
from platoon_core.loading import load_scenario
from platoon_core.settings.scenario import Scenario
from platoon_core.support.errors import InputError
from saved_forms import ENCODINGS, PROFILE, text, write

CLEAN = "# Köln\nvehicles: 2\nspeed: 12.5\nlyapunov_weight: 1e-7\ncycles_per_bit: [40, 50]\n"
EXPECTED = Scenario(vehicles=2, speed=12.5, lyapunov_weight=1e-7, cycles_per_bit=(40, 50))
FORMS = {
    **{name: save(CLEAN) for name, save in ENCODINGS.items()},
    "tabs": CLEAN.replace(": ", ":\t"),
    "spacing": CLEAN.replace(": ", "  :\N{NO-BREAK SPACE} "),
    "upper case": CLEAN.upper(),
    "words apart": CLEAN.replace("lyapunov_weight", "Lyapunov Weight").replace("_", "-"),
    "another order": "\n".join(reversed(CLEAN.split("\n"))),
    "a decimal comma, in format 1": "format_version: 1\n"
    + CLEAN.replace("12.5", "12,5").replace("[40, 50]", "40,0; 50,0"),
    "a unit in the value": CLEAN.replace("12.5", "45 Km/h"),
    "a unit in the key": CLEAN.replace("speed: 12.5", "speed (km/h): 45"),
    "trailing separators": CLEAN.replace("2\n", "2,\n").replace("12.5", "12.5;"),
    "a block list": CLEAN.replace(" [40, 50]", "\n- 40\n- 50"),
    "empty values": f"---\n{CLEAN}seed:\ntrace: null\nformat_version: 1\n",
    "JSON": '{"vehicles":2,"speed":12.5,"lyapunov_weight":1e-7,"cycles_per_bit":[40,50]}',
}


@pytest.mark.parametrize("form", FORMS)
def test_saved_form(tmp_path, form):
    start = "empty" if "format_version: 1" in str(FORMS[form]) else "settled"  # as it ran then
    expected = dataclasses.replace(EXPECTED, energy_start=start)
    assert load_scenario(write(tmp_path / "run.yaml", FORMS[form])) == expected


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("seed: 1\nslots: 5\nSeed: 2\n", "line 3: 'seed' is given twice; see line 1"),
        ("seed: 1\nvehicels: 2\n", "line 2: unknown setting 'vehicels'; did you mean 'vehicles'"),
        ("\nvehicles: 65\n", "line 2: vehicles: '65' is out of range"),
        ("seed: 1\nspeed: 60\n", "line 2: speed: 60 m/s is not below max_speed"),
        ("slots: 1,500\n", "line 1: slots: .* no thousands separator"),
        ("speed: 16,5\n", "line 1: speed: .* write decimals with a point"),
        ("radio:\n  bandwidth: 1\n", "line 1: .* not nested"),
        ("\n", "line 1: the file is empty"),
        ("seed:=1\n", "line 1: expected lines of `name: value`"),
        ("seed: 1\nnodes: [a\n", "line 3: bad YAML"),
        ("seed: 1\nslots: \x07\n", "line 2: bad YAML"),
        ('trace: "\\ud800"\n', "line 1: trace: .* is not text"),
        ("format_version: 3\n", "line 1: .* needs a newer Platoon"),
        ("nodes: &a [*a]\n", "line 1: .* not nested"),
        ("nodes: " + "[" * MAX_DEPTH + "]" * MAX_DEPTH, "line 1: over 8 levels"),
        ("seed: &a 1\nnodes: [" + "*a, " * (MAX_ALIASES + 1) + "]", "line 2: .* 100 aliases"),
    ],
    ids=lambda value: value[:24],
)
def test_wrong_scenario(tmp_path, content, message):
    with pytest.raises(InputError, match=f"run.yaml, {message}"):
        load_scenario(write(tmp_path / "run.yaml", content))


def test_the_size_limit(tmp_path):
    with pytest.raises(InputError, match="limit of 128 KiB"):
        load_scenario(write(tmp_path / "run.yaml", "#" * (MAX_BYTES + 1)))


def test_arguments_win_over_the_file(tmp_path):
    path = write(tmp_path / "run.yaml", "seed: &same 5\nslots: *same\nspeed: 10\n")
    assert load_scenario(path, seed="7") == Scenario(seed=7, slots=5, speed=10)
    with pytest.raises(InputError, match=r"^speed: 60"):
        load_scenario(path, speed=60)


@pytest.mark.parametrize("name", ["drives/a.csv", "drives\\a.csv"])
def test_paths_start_from_the_file(tmp_path, name):
    (tmp_path / "drives").mkdir()
    trace = write(tmp_path / "drives" / "a.csv", text(PROFILE))
    assert load_scenario(write(tmp_path / "run.yaml", f"trace: {name}")).trace == str(trace)


def test_names_that_look_like_numbers_stay_text(tmp_path):
    scenario = load_scenario(write(tmp_path / "run.yaml", "vehicle_ids: [007, 1e5, no]"))
    assert scenario.vehicle_ids == ("007", "1e5", "no")
