"""Which of two nodes of one name the scheduler follows, and when it may lead a run itself."""

import logging

import pytest

from platoon_core.loading import load_scenario
from platoon_core.messages import Outcome
from scheduler_node.lockstep import LockStep
from scheduler_node.watchdog import STALE_SECONDS, TICK

FIRST, SECOND = 11, 22


@pytest.fixture
def step():
    return LockStep(load_scenario(vehicles=2), logging.getLogger(__name__))


def beat(step, node, incarnation):
    return step.hear(node, incarnation, leaving=False, waiting_for="")


def pass_time(step, seconds):
    for _ in range(round(seconds / TICK)):
        step.watchdog.tick()


def outcome_of(slot):
    return Outcome(slot, [5, 6], *[[0, 0]] * 5, [], 0, 0, 0)


@pytest.mark.parametrize("node", ["channel", "mobility", "monitor"])
def test_a_second_node_is_followed_only_once_the_first_is_silent(step, node):
    for _ in range(5):
        assert beat(step, node, FIRST)
        pass_time(step, 0.6 * STALE_SECONDS)
        assert not beat(step, node, SECOND)
    pass_time(step, 0.6 * STALE_SECONDS)
    assert beat(step, node, SECOND)
    assert not beat(step, node, FIRST)


def test_a_restarted_vehicle_is_heard_at_once(step):
    assert beat(step, "vehicle_1", FIRST)
    assert beat(step, "vehicle_1", SECOND)


def test_a_new_run_admits_its_first_channel_at_once(step):
    assert step.admitted_channel is None
    beat(step, "channel", FIRST)
    beat(step, "channel", SECOND)
    assert (step.admitted_channel, step.may_have_rival) == (FIRST, False)


def test_a_run_that_is_taken_up_is_led_only_once_it_stands_still(step):
    for slot in range(500, 505):
        step.take_outcome(outcome_of(slot))
        pass_time(step, 0.6 * STALE_SECONDS)
        beat(step, "channel", SECOND)
        assert (step.admitted_channel, step.may_have_rival) == (None, True)
    pass_time(step, 0.6 * STALE_SECONDS)
    assert (step.admitted_channel, step.may_have_rival) == (SECOND, False)
