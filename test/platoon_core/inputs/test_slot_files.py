"""Slots to solve, as JSON lines."""

import json

import pytest

from platoon_core.scheduling.slot_file import read_slots
from platoon_core.support.errors import InputError
from saved_forms import ENCODINGS, SLOT, write

LINE = json.dumps(SLOT, ensure_ascii=False) + "\n"
FORMS = {
    **{name: save(LINE * 2) for name, save in ENCODINGS.items()},
    "upper case": LINE.upper() * 2,
    "another order": (json.dumps(SLOT, sort_keys=True, separators=(" ,\t", " : ")) + "\n") * 2,
    "a title and a comment": f"Slots of Monday\n{LINE}# busy\n{LINE}",
    "trailing separators": LINE.replace("\n", ",\n") * 2,
    "two files joined": LINE.encode("utf-8-sig") * 2,
    "units": LINE.replace("20000000.0", '"20 MHz"') * 2,
}


def changed(**fields):
    return json.dumps(SLOT | fields)


@pytest.mark.parametrize("form", FORMS)
def test_saved_form(tmp_path, form):
    _, slot = read_slots(write(tmp_path / "slots.jsonl", FORMS[form]))
    for name in ("queue", "energy_queue", "gain"):
        assert getattr(slot, name).tolist() == SLOT[name]
    for name, value in SLOT["parameters"].items():
        assert getattr(slot.parameters, name) == pytest.approx(value, rel=0, abs=0)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (LINE[:90], "is it cut"),
        ("the end", "not one whole JSON object"),
        ('{"Queue": [1], ' + LINE[1:], "'queue' is given twice"),
        (changed(parameters={}), "slot_duration is missing"),
        (changed(parameters=SLOT["parameters"] | {"bandwidth": -1}), "bandwidth: -1 is out of"),
        (changed(queue=[1, -1]), "queue: values must be"),
        (changed(queue=[1, float("nan")]), "queue: values must be"),
        (changed(queue=[1, 10**400]), "queue: not a regular array"),
        (changed(queue=[1] * 65), "1 to 64 vehicles"),
        (changed(gain=[[0, 1], [0]]), "gain: not a regular array"),
        (changed(energy_queue=[0]), "but queue has 2 vehicles"),
        ("[" * 100_000, "nested too deeply"),
    ],
    ids=lambda value: value[:24],
)
def test_wrong_slot(tmp_path, line, cause):
    with pytest.raises(InputError, match=f"slots.jsonl, line 2: .*{cause}"):
        read_slots(write(tmp_path / "slots.jsonl", LINE + line))


def test_no_slots(tmp_path):
    with pytest.raises(InputError, match="line 1: no slots"):
        read_slots(write(tmp_path / "slots.jsonl", "time,speed\n"))
