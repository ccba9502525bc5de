"""What is known of a task once it has ended, and who finds that out, whatever its kind."""

import abc
import enum
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from platoon_core.messages import NEVER, Command, Outcome

STAGES = ("waiting", "sending", "computing", "returning")  # into which a whole task's time falls


class Fate(enum.Enum):
    """How a call, or an input of a stream, has ended."""

    ANSWERED = "answered"
    SKIPPED = "skipped"  # a newer input took its place
    SILENT = "silent"  # the node gave no output for it
    OVERTAKEN = "overtaken"  # its output was older than one already published
    ABANDONED = "abandoned"


class Call(NamedTuple):
    """What a task adds to its record if it was a call or an input of a user's program."""

    service: str  # or stream
    attempts: int
    # Of the response; both are 0 if the caller got none.
    result_bits: int
    server_time: float  # seconds of wall time
    fate: str  # the value of a `Fate`


class EndedTask(NamedTuple):
    """A task that has been finished or abandoned."""

    vehicle: int  # where it arrived
    id: int
    bits: int
    arrival_slot: int
    end_slot: int
    latency: float  # seconds, from the start of the first slot to the end of the last
    abandoned: bool  # some of its bits were lost with a vehicle, or it was dropped or refused
    due_slot: int = NEVER  # the first in which it is late
    hosts: Sequence[int] = ()  # who computed it
    # Slots in which the piece that came home last was sent, computed and returned; if it was whole.
    stages: tuple[int, int, int] | None = None
    call: Call | None = None

    @property
    def missed(self) -> bool:
        return self.due_slot != NEVER and (self.abandoned or self.end_slot >= self.due_slot)


class Tracker(abc.ABC):
    """An observer that follows a run's tasks through its records, until each has ended."""

    untracked = 0  # tasks that it has lost sight of

    @abc.abstractmethod
    def follow(self, command: Command, outcome: Outcome) -> Sequence[EndedTask]:
        """Take one slot, and return the tasks that ended in it."""

    def end_warm_up(self) -> None:  # noqa: B027 - not every tracker keeps means
        """Begin its means anew. Its counts go on."""

    @abc.abstractmethod
    def open_tasks(self) -> list[tuple[int, int]]:
        """For each unfinished task, its arrival's slot, and the first in which it is late."""

    @abc.abstractmethod
    def figures(self) -> dict[str, Any]:
        """The fields of the summary that depend on the kind of task."""


def due_slot(arrival_slot: int, deadline: float, slot_duration: float) -> int:
    """The first slot in which a task is late."""
    return arrival_slot + math.floor(round(deadline / slot_duration, 6)) if deadline else NEVER
