"""A user's module with policies that misbehave, in the test's folder."""

from pathlib import Path

FAILING, WITH_A_NOTE = "misbehaving:Failing", "misbehaving:WithANote"
_SOURCE = """
import logging

from platoon import Decision, Policy

class Failing(Policy):
    def __init__(self, scenario, at=100):
        super().__init__(scenario)
        self.at = at
        if at < 0:
            raise RuntimeError("no weights")

    def decide(self, slot):
        if slot.index >= self.at:
            raise RuntimeError("out of ideas")
        return Decision.without_offloading(0 * slot.queue)

class WithANote(Failing):
    def __init__(self, scenario, note=""):
        super().__init__(scenario, at=10**9)
        logging.getLogger("platoon_core").warning("told to %s", note)
"""


def write_module(monkeypatch):
    Path("misbehaving.py").write_text(_SOURCE)
    monkeypatch.syspath_prepend(Path.cwd())


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in Path(folder).rglob("*")}
