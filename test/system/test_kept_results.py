"""What a graph prints and stores is what happened, also when the run goes wrong."""

import json
import logging
import os
import subprocess
from pathlib import Path

import pandas as pd
import pytest

from graph import wait_until
from own_policies import FAILING, WITH_A_NOTE, contents, write_module
from platoon import load_scenario, simulate

SMALL = {"vehicles": 2, "slots": 150, "arrival_rate": 50}


def stored(folder):
    return json.loads(Path(folder, "summary.json").read_text())


@pytest.mark.parametrize("composed", [False, True])
def test_a_failed_policy_gives_its_cause_and_spares_the_earlier_run(up, composed, monkeypatch):
    write_module(monkeypatch)
    simulate(load_scenario(output="keep", policy="local", **SMALL))
    earlier = contents("keep")
    settings = {**SMALL, "policy": FAILING, "output": "keep", "overwrite": True}
    if composed:
        assert up(composed=True, **settings, **{"policy.at": -1}).wait(2) is None
        assert contents("keep") == earlier
    summary = up(composed=composed, **settings).wait(3)
    assert (summary["slots"], summary) == (100, stored("keep/unfinished_run"))
    assert "out of ideas" in summary["error"]
    assert contents("keep").items() > earlier.items()


def test_the_warnings_of_another_computer_and_odd_text_arrive_as_in_simulate(up, monkeypatch):
    """Loading warns of the third car, the mobility node of the gap, and the policy of its note."""
    write_module(monkeypatch)
    trace, folder = os.fsdecode(b"drive\xff.csv"), os.fsdecode(b"run\xff")
    Path(trace).write_text("time,x1,y1,x2,y2,x3,y3\n0,50,0,49.9,0,5,0\n1,70,0,69.9,0,25,0\n")
    settings = {**SMALL, "trace": trace, "policy": WITH_A_NOTE, "policy.note": 'say "hi"'}
    # pytest's workers cannot pass on a captured log that is not UTF-8.
    monkeypatch.setattr(logging.getLogger("platoon_core"), "propagate", False)
    expected = simulate(load_scenario(**settings)).warnings
    assert 'told to say "hi"' in expected
    settings |= {"composed": True, "log_level": "error"}
    up(nodes="scheduler,channel,mobility,vehicles", **settings)
    summary = up(nodes="monitor", output=folder, **settings).wait()
    assert summary["warnings"] == stored(folder)["warnings"] == expected


@pytest.mark.parametrize("victim", ["composed", "starter"])
def test_a_kill_prints_what_was_stored_and_leaves_nothing_else(up, victim):
    Path("temporary").mkdir()
    settings = {**SMALL, "slots": 10**6, "policy": "local", "output": "run", "composed": True}
    run = up({"TMPDIR": os.path.abspath("temporary")}, **settings)
    node = run.node("composed")
    wait_until(lambda: Path("run/summary.json").exists() and stored("run")["slots"] > 1, "slots")
    if victim == "composed":
        node.kill()
        summary = run.wait(3)
        assert summary["digest"] == stored("run")["digest"]
        assert summary["error"] == "composed exited with status -9"
    else:
        run.process.kill()
        wait_until(lambda: not run.children(), "the nodes to end")
        assert f"Stopped after {stored('run')['slots']:,} slots" in run.log
    assert not os.listdir("temporary")


def test_a_full_disk_keeps_the_true_count_and_the_error(up):
    if subprocess.run(["unshare", "-rm", "true"]).returncode:
        pytest.skip("needs a mount namespace")
    Path("disk").mkdir()
    script = 'mount -t tmpfs -o size=128k none disk; "$@"; status=$?; cp -r disk copy; exit $status'
    settings = {**SMALL, "slots": 2000, "policy": "local", "output": "disk/run", "composed": True}
    prefix = ["unshare", "-rm", "sh", "-c", script, "sh"]
    summary = up({"TMPDIR": os.path.abspath("disk")}, prefix, **settings).wait(3)
    assert (summary["slots"], summary) == (2000, stored("copy/run"))
    rows = len(pd.read_csv("copy/run/slots.csv"))
    assert f"on device; the tables end after {rows:,} slots" in summary["output_error"]
