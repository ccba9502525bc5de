"""`rqt:=true`, with real nodes and the real view. Only rqt's own process has a stand-in."""

import pytest

from graph import wait_until
from platoon import load_scenario, simulate
from without_rqt import WITHOUT_RQT, close_window

QtTest = pytest.importorskip("PyQt5.QtTest")
pytest.importorskip("pyqtgraph")

SMALL = {"vehicles": 2, "arrival_rate": 30, "policy": "local"}


def watch_until(condition, what):
    return wait_until(condition, what, lambda: QtTest.QTest.qWait(20))


@pytest.mark.parametrize("composed", [True, False])
def test_a_short_run_waits_for_the_view_which_sees_all_of_it(view, up, probe, composed):
    view.hide()
    run = up(**WITHOUT_RQT, **SMALL, slots=200, composed=composed)

    def waits_only_for_the_view():
        return any(each.waiting_for == ["view", "channel"] for each in probe.statuses)

    probe.wait_until(waits_only_for_the_view, "the other nodes")
    if not composed:
        first = probe.statuses[-1].incarnation
        run.node("scheduler").kill()
        probe.wait_until(lambda: probe.statuses[-1].incarnation != first, "a new scheduler")
        probe.statuses.clear()
        probe.wait_until(waits_only_for_the_view, "the other nodes")
    assert probe.statuses[-1].slot == 0

    watch_until(lambda: "waiting for view" in view.state.text(), "the hidden view to hear of it")
    assert view.connection.history.latest is None

    view.show()
    history = view.connection.history
    watch_until(lambda: "close rqt" in run.log, "the end of the run")
    digest = simulate(load_scenario(**SMALL, slots=200)).digest
    assert digest in run.output  # while the window is open
    watch_until(lambda: history.latest and history.latest.slot == 199, "the last slot")
    assert history.series().start == pytest.approx(0)
    watch_until(lambda: view.state.text() == "Finished after 200 slots", "the last word")
    close_window()
    assert run.wait()["complete"]


def test_a_run_goes_on_slowly_until_the_window_is_closed(view, up):
    run = up(**WITHOUT_RQT, **SMALL, composed=True)
    watch_until(lambda: view.connection.history.latest, "the run")
    assert view.connection.status.controls.real_time_factor == pytest.approx(0.05)
    assert "at 0.05 times real time until you close the window" in run.log
    close_window()
    summary = run.wait()
    assert "rqt was closed, so the run ends" in run.log
    assert summary["digest"] == simulate(load_scenario(**SMALL, slots=summary["slots"])).digest


@pytest.mark.parametrize(
    ("of_rqt", "of_platoon", "line"), [(0, 0, "rqt was closed"), (1, 3, "rqt has failed")]
)
def test_a_window_that_ends_before_its_view_opens_ends_the_run(up, of_rqt, of_platoon, line):
    close_window(of_rqt)
    run = up(**WITHOUT_RQT, **SMALL, composed=True)
    assert run.wait(of_platoon)["slots"] == 0
    assert line in run.log
