"""Slot 0 waits for the live view."""

import logging

from platoon import load_scenario
from platoon_core.messages import Outcome
from scheduler_node.audience import LEAST_PATIENCE, Audience
from scheduler_node.lockstep import LockStep
from scheduler_node.watchdog import TICK

LOG = logging.getLogger(__name__)


def lock_step(**settings):
    return LockStep(load_scenario(vehicles=2, **settings), LOG)


def test_the_view_and_the_monitor_must_have_found_each_other():
    step = lock_step(rqt=True)
    assert "view" in step.awaited()
    step.hear("monitor", 7, leaving=False, waiting_for="view")
    step.hear("view", 0, leaving=False, waiting_for="")
    assert {"view", "monitor"}.intersection(step.awaited()) == {"view"}
    step.hear("monitor", 7, leaving=True, waiting_for="")
    assert "view" not in step.awaited()
    assert step.watchdog.all_left()  # the view stays, and the run's end does not wait for it


def test_a_view_on_the_monitors_host_is_waited_for_too():
    step = lock_step()
    assert "view" not in step.awaited()
    for waiting_for in ("view", ""):
        step.hear("monitor", 7, leaving=False, waiting_for=waiting_for)
        assert "view" in step.awaited()


def test_a_restarted_scheduler_does_not_hold_up_a_run_under_way():
    step = lock_step(rqt=True)
    step.take_outcome(Outcome(40, [5, 6], *[[0, 0]] * 5, [], 0, 0, 0))
    assert "view" not in step.awaited()


def test_the_wait_for_other_nodes_is_not_held_against_the_view():
    step = lock_step(rqt=True)
    for _ in range(round(2 * LEAST_PATIENCE / TICK)):
        step.enforce_timeouts()
    assert "view" in step.awaited()


def test_a_view_that_never_opens_is_given_up_in_words(caplog):
    caplog.set_level(logging.INFO)
    audience, ticks = Audience(load_scenario(rqt=True, give_up_after=1), LOG), 0
    while audience.missing:
        audience.wait()
        ticks += 1
    assert round(ticks * TICK) == LEAST_PATIENCE
    assert caplog.messages == ["no view has opened in 60 s; starting without it"]
