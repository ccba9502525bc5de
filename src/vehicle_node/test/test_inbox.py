"""Tasks from a topic, and the slots in which they join."""

import math

import pytest

from platoon_core.messages import BadMessageError
from platoon_core.settings.scenario import Scenario
from platoon_core.vehicles.arrivals import Task
from vehicle_node.inbox import MOST_WAITING, Inbox

MS = 10**6
ODOMETRY = Scenario(mobility="odometry", vehicles=2, slots=0)


def test_a_task_joins_at_the_first_slot_from_its_stamp():
    inbox, origin = Inbox(ODOMETRY), 1_800_000_000_123_456_789
    for label, after in ((1, 500 * MS), (2, 2 * MS + 1000), (3, 0)):
        inbox.put(Task(8, label), origin + after)
    inbox.put(Task(8, 4), 0)
    inbox.set_origin(origin)
    joined = {task.id: slot for slot in range(600) for task in inbox.take(slot, 100)}
    assert (joined, inbox.complaints) == ({1: 500, 2: 3, 3: 0, 4: 0}, [])


def test_a_task_that_comes_before_the_news_of_a_reset_keeps_its_stamp():
    inbox = Inbox(ODOMETRY)
    inbox.set_origin(20 * MS)
    inbox.take(980, 100)
    inbox.put(Task(8, 1), 500 * MS)
    inbox.set_origin(None)
    inbox.put(Task(8, 2), 600 * MS)
    assert not inbox.take(981, 100)
    inbox.set_origin(-970 * MS)
    joined = {task.id: slot for slot in range(982, 2000) for task in inbox.take(slot, 100)}
    assert (joined, inbox.complaints) == ({1: 1470, 2: 1570}, [])


@pytest.mark.parametrize(
    ("seconds", "joins", "complaint"),
    [
        (0.005, True, "stamped for slot 5, and joins late, at slot 20"),
        (1.8e9, True, "another clock"),
        (4, False, "the run ends before task 1"),
    ],
)
def test_a_stamp_that_cannot_be_kept_is_named(seconds, joins, complaint):
    inbox = Inbox(Scenario())
    inbox.put(Task(8, 1), math.floor(seconds * 1e9))
    assert bool(inbox.take(20, 100)) == joins
    assert complaint in inbox.complaints[0]


def test_a_stamp_just_before_slot_0_casts_no_doubt_on_its_clock():
    inbox = Inbox(Scenario(mobility="odometry"))
    inbox.set_origin(20_000_000)
    inbox.put(Task(8, 1), 2_000_000)
    assert inbox.take(0, 100)
    assert inbox.complaints == [
        "task 1 is stamped -0.018 s from the start of the run, so it joins at once"
    ]


def test_a_stamped_task_may_be_sent_again_but_its_id_not_used_again():
    inbox = Inbox(Scenario())
    for _ in range(2):
        inbox.put(Task(8, 1), MS)
    with pytest.raises(BadMessageError, match="has come before"):
        inbox.put(Task(8, 1), 2 * MS)
    assert inbox.take(5, 100) == [Task(8, 1)]


def test_the_inbox_is_bounded():
    inbox = Inbox(ODOMETRY)
    for _ in range(MOST_WAITING):
        inbox.put(Task(8), MS)
    with pytest.raises(BadMessageError, match="are waiting"):
        inbox.put(Task(8), 0)
