"""What a user who lacks an extra is told to type."""

import re
import shlex
import sys
from importlib.metadata import requires

import numpy as np
import pytest

from platoon_core.support.errors import InputError
from platoon_core.support.extras import EXTRAS, require


@pytest.mark.parametrize("extra", EXTRAS)
def test_the_hint_gives_this_python_the_extras_packages_and_keeps_its_numpy(extra, monkeypatch):
    monkeypatch.setitem(sys.modules, EXTRAS[extra].modules[0], None)
    with pytest.raises(InputError) as error:
        require(extra)
    command = shlex.split(str(error.value).partition(": ")[2])

    lines = [line for line in requires("platoon") if line.endswith(f"extra == '{extra}'")]
    expected = {re.match(r"[\w-]+", line)[0] for line in lines}
    if np.__version__.startswith("1."):
        expected.add("numpy<2")
    assert command[:4] == [sys.executable, "-m", "pip", "install"]
    assert {package.lower() for package in command[4:]} == expected
