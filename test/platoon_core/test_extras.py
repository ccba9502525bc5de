"""What a user who lacks an extra is told to type."""

import re
import shlex
import sys
from importlib.metadata import requires

import numpy as np
import pytest

from platoon import load_scenario, simulate
from platoon_core.support.errors import InputError
from platoon_core.support.extras import EXTRAS, qt_binding, require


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


@pytest.fixture
def workspace_python(tmp_path, monkeypatch):
    """That of a sourced workspace, laid out as `run colcon` leaves it."""
    python, script = tmp_path / ".venv/bin/python", tmp_path / "platoon/lib/platoon/platoon"
    for file in (python, tmp_path / ".venv/.platoon", script):
        file.parent.mkdir(parents=True, exist_ok=True)
        file.touch()
    script.write_text(f"#!{python}\n")
    monkeypatch.setenv("AMENT_PREFIX_PATH", f"{tmp_path}/platoon_core:{tmp_path}/platoon")
    return python


@pytest.mark.parametrize(("solver", "library"), [("fast", "numba"), ("conic", "cvxpy")])
def test_a_python_without_the_solvers_names_the_workspace_s(
    workspace_python, solver, library, monkeypatch
):
    monkeypatch.setitem(sys.modules, library, None)
    with pytest.raises(InputError, match=f"lacks {library}.*own Python: {workspace_python}$"):
        simulate(load_scenario(solver=solver))
    (workspace_python.parents[1] / ".platoon").unlink()  # as after a bare `colcon build`
    with pytest.raises(InputError, match="type src/platoon/run colcon"):
        simulate(load_scenario(solver=solver))


def test_so_does_one_without_an_extra(workspace_python, monkeypatch):
    monkeypatch.setitem(sys.modules, "gymnasium", None)
    with pytest.raises(InputError, match=f"{workspace_python} -m pip install gymnasium"):
        require("gym")


def test_qt_6_will_do_for_the_view(tmp_path, monkeypatch):
    pytest.importorskip("pyqtgraph")
    monkeypatch.setitem(sys.modules, "PyQt5", None)
    (tmp_path / "PyQt6").mkdir()
    monkeypatch.syspath_prepend(tmp_path)
    require("view")
    assert qt_binding() == "PyQt6"
