"""Bags hold these messages, so their fields never change."""

from pathlib import Path

import pytest
from mcap.reader import make_reader

ROOT = Path(__file__).parents[2]
BAGS = sorted(ROOT.glob("test/releases/*/run/bag/bag.mcap"))


def fields(definition):
    """The type and name of each, without comments and constants."""
    lines = (line.partition("#")[0].replace("<=", "≤").split() for line in definition.splitlines())
    return [(w[0].rpartition("/")[2], w[1]) for w in lines if w and "=" not in "".join(w)]


def test_the_released_bags_are_found():
    assert BAGS  # or pytest would skip the test below, and fail nothing


@pytest.mark.parametrize("bag", BAGS, ids=lambda path: path.parents[2].name)
def test_the_fields_are_those_in_a_released_bag(bag):
    with bag.open("rb") as file:
        schemas = make_reader(file).get_summary().schemas.values()
    stored = {}
    for schema in schemas:
        for part in f"MSG: {schema.name}\n{schema.data.decode()}".split("MSG: ")[1:]:
            name, _, definition = part.partition("\n")
            if name.startswith("platoon_msgs/"):
                stored[name.rpartition("/")[2]] = fields(definition)
    assert {"SlotRecord", "Command", "Outcome", "Telemetry", "TaskDone"} <= stored.keys()
    assert ("uint64", "run") in stored["Command"]
    for name, expected in stored.items():
        assert fields((ROOT / f"src/platoon_msgs/msg/{name}.msg").read_text()) == expected, name
