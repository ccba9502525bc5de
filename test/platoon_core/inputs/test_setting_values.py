"""Values of settings: units, kinds, bounds and suggestions."""

import pytest

from platoon_core.loading import load_scenario, parse_assignments
from platoon_core.settings.scenario import SETTINGS, Scenario
from platoon_core.support.errors import InputError


@pytest.mark.parametrize(
    ("name", "given", "expected"),
    [
        ("speed", "60 km/h", 50 / 3),
        ("speed", "50MPH", 22.352),
        ("speed", " 16.5 ", 16.5),
        ("speed", 16, 16.0),
        ("bandwidth", "20 Mhz", 2e7),
        ("bandwidth", "20e6", 2e7),
        ("max_power", "30 dBm", 1.0),
        ("max_power", "200 mW", 0.2),
        ("noise_density", "\N{MINUS SIGN}170 dBm/Hz", 1e-20),
        ("path_loss_factor", "-30 dB", 1e-3),
        ("energy_budget", "100 \N{MICRO SIGN}J", 1e-4),
        ("slot_duration", "500 \N{GREEK SMALL LETTER MU}s", 5e-4),
        ("min_task_bits", "1.1 kbit", 1100),
        ("min_task_bits", "2 kB", 16000),
        ("slots", "1e4", 10000),
        ("solver", "SCA", "sca"),
        ("composed", "Yes", True),
        ("composed", 0, False),
        ("cycles_per_bit", 30, (30.0,)),
        ("vehicle_ids", "['a', \"b\"]", ("a", "b")),
    ],
)
def test_value(name, given, expected):
    value = getattr(load_scenario(**{name: given}), name)
    assert (value, type(value)) == (expected, type(expected))


@pytest.mark.parametrize(
    ("name", "given", "cause"),
    [
        ("vehicles", "0", "out of range; it takes 1 to 64"),
        ("vehicles", "2.5", "not a whole number"),
        ("vehicles", True, "not a number"),
        ("speed", "20 MHz", "unit that does not fit; use m/s"),
        ("speed", "nan", "not a number"),
        ("speed", "1e999 km/h", "not a finite number"),
        ("speed", "", "not a number"),
        ("max_power", "1 MW", "unit that does not fit"),
        ("max_power", "1e9 dBm", "not a finite number"),
        ("min_task_bits", "5 kb", "unit that does not fit"),
        ("slots", "1,500", "no thousands separator"),
        ("solver", "conik", "did you mean 'conic'"),
        ("composed", "maybe", "neither true nor false"),
        ("cycles_per_bit", "40, 50", "2 values for 8 vehicles"),
        ("arrival_rate", "10001", "out of range"),
        ("trace", "a\0b", "not text"),
        ("sumo_config", "missing.sumocfg", "is not a file"),
    ],
)
def test_wrong_value(name, given, cause):
    with pytest.raises(InputError, match=f"^{name}: .*{cause}"):
        load_scenario(**{name: given})


@pytest.mark.parametrize(
    ("typed", "meant"), [("polcy", "policy"), ("Seed", "seed"), ("V", "lyapunov_weight")]
)
def test_the_nearest_name_is_offered(typed, meant):
    with pytest.raises(InputError, match=f"unknown setting '{typed}'; did you mean '{meant}'"):
        load_scenario(**{typed: 1})


def test_defaults_read_the_same_as_shown_and_as_stored():
    shown = {name: setting.default_text for name, setting in SETTINGS.items()}
    assert load_scenario(**shown) == load_scenario(**Scenario().as_parameters()) == Scenario()


def test_assignments():
    assert parse_assignments(["seed:=1", "output:=a:=b", "seed:=2"]) == {
        "seed": "2",
        "output": "a:=b",
    }
    with pytest.raises(InputError, match="expected name:=value, not 'seed=1'"):
        parse_assignments(["seed=1"])
