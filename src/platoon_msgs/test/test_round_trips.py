"""Every interface is built, and the middleware can carry it."""

import importlib
from pathlib import Path

import pytest

serialization = pytest.importorskip("rclpy.serialization")

PACKAGE = Path(__file__).parents[1]
DEFINITIONS = sorted([*PACKAGE.glob("msg/*.msg"), *PACKAGE.glob("srv/*.srv")])


def round_trip(message):
    return serialization.deserialize_message(
        serialization.serialize_message(message), type(message)
    )


@pytest.mark.parametrize("file", DEFINITIONS, ids=lambda file: file.name)
def test_each_definition_is_built(file):
    kind = getattr(importlib.import_module(f"platoon_msgs.{file.parent.name}"), file.stem)
    for each in (kind.Request, kind.Response) if file.suffix == ".srv" else (kind,):
        assert round_trip(each()) == each()


def test_a_run_s_fingerprint_keeps_all_of_its_64_bits():
    from platoon_msgs.msg import Command

    back = round_trip(Command(run=2**64 - 1, policy="noma"))
    assert (back.run, back.policy) == (2**64 - 1, "noma")
