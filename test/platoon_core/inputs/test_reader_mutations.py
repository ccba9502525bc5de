"""However a file is damaged, its reader gives finite values or an error that names the file."""

import json
import random

import numpy as np
import pytest

from platoon_core.inputs.task_lists.task_list import listed_tasks
from platoon_core.loading import load_scenario
from platoon_core.mobility.sources import open_source
from platoon_core.scheduling.slot_file import read_slots
from platoon_core.support.errors import InputError
from saved_forms import LONG, PROFILE, SLOT, TABLE_FORMS, TASKS, WIDE, fcd, text, write

SPLINTERS = [
    *(bytes([byte]) for byte in b"\0\xff\n\r\t ,;:.-\"'#[]{}<>&*!\\e09"),
    *(word.encode() for word in ("nan", "1e308", "1e-320", "9" * 30, "²", "٣", "(ms)", "time")),
]


def check_trace(path):
    scenario = load_scenario(trace=path)
    source = open_source(scenario)
    for time in (0, scenario.slots * scenario.slot_duration):
        assert not np.isinf(source.at(time).position).any()


def check_tasks(path):
    schedules = listed_tasks(load_scenario(tasks=path))
    assert any(schedules)
    for schedule in schedules:
        assert all(slot >= 0 and min(tasks)[0] >= 1 for slot, tasks in schedule.items())


def check_scenario(path):
    assert 1 <= load_scenario(path).vehicles <= 64


def check_slots(path):
    slots = read_slots(path)
    assert slots
    assert all(np.isfinite(slot.gain).all() for slot in slots)


IN_DEGREES = [[time, car, 7 + x / 1e5, 45 + y / 1e5] for time, car, x, y in LONG[1:]]
SAMPLES = {
    "profile": (check_trace, TABLE_FORMS["American dates"](PROFILE)),
    "wide": (check_trace, TABLE_FORMS["semicolons and decimal commas"](WIDE)),
    "long": (check_trace, text([["time", "car", "lon", "lat"], *IN_DEGREES])),
    "FCD": (check_trace, fcd(LONG)),
    "workbook": (check_trace, TABLE_FORMS["workbook"](PROFILE)),
    "tasks": (check_tasks, text(TASKS)),
    "scenario": (check_scenario, 'vehicles: &n 2\nspeed (km/h): "45"\nvehicle_ids: [a, *n]\n'),
    "slots": (check_slots, json.dumps(SLOT)),
}


def mutated(data: bytes, generator: random.Random) -> bytes:
    for _ in range(generator.randint(1, 3)):
        start, other = (generator.randrange(len(data) + 1) for _ in range(2))
        insert = generator.choice([b"", generator.choice(SPLINTERS), data[other : other + 20]])
        data = data[:start] + insert + data[start + generator.choice([0, 1, 1, 8, 200]) :]
    return data


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("kind", SAMPLES)
def test_damaged_file(tmp_path, kind):
    check, sample = SAMPLES[kind]
    path = write(tmp_path / "damaged", sample)
    check(path)
    clean, generator, refusals = path.read_bytes(), random.Random(kind), []
    for _ in range(300):
        try:
            check(write(path, mutated(clean, generator)))
        except InputError as error:
            refusals.append(str(error))
    assert 0 < len(refusals) < 300  # some damage is refused, and some is read and checked
    assert [refusal for refusal in refusals if str(path) not in refusal] == []
