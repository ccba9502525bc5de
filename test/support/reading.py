"""Loading a trace as a user does, and doing what a refusal says."""

import re
import shlex
from pathlib import Path

import numpy as np
import pytest

from platoon_core.loading import load_scenario, parse_assignments
from platoon_core.mobility.sources import open_source
from platoon_core.support.errors import InputError
from saved_forms import place, write

AT_ONE_SECOND = np.array([place(car, 1) for car in (1, 2, 3)])


def load(content, **settings):
    return load_scenario(trace=write(Path("drive"), content), policy="local", **settings)


def positions(content, time=1, **settings):
    return open_source(load(content, **settings)).at(time).position[:, :2]


def refusal(content, **settings):
    with pytest.raises(InputError) as raised:
        load(content, **settings)
    return str(raised.value)


def offered(message, *names):
    """The first argument that a message gives for each of these settings, as a shell reads it."""
    words = (re.search(rf'{name}:=("[^"]*"|[^\s;]*[^\s;,])', message)[0] for name in names)
    return parse_assignments(shlex.split(" ".join(words)))
