"""Logs what goes wrong with calls, so that a flood of calls does not become one of lines."""

from collections.abc import Callable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from platoon_ros.node import RunNode

# Takes the ROS name that it is about, the kind of trouble, and the sentence to log.
Complain = Callable[[str, str, str], None]


class Complaints:
    """Logs what goes wrong with calls, and folds repeats into one line with a count."""

    def __init__(self, node: "RunNode") -> None:
        self._node = node
        self._unsaid: dict[str, tuple[str, int]] = {}  # by subject: the first, and how many more

    def add(self, name: str, kind: str, text: str) -> None:
        subject = f"{name} {kind}"
        first, more = self._unsaid.get(subject, (f"{name}: {text}", -1))
        self._unsaid[subject] = first, more + 1
        self.say()

    def say(self, everything: bool = False) -> None:
        for subject in list(self._unsaid):
            if everything or self._node.is_due(subject):
                text, more = self._unsaid.pop(subject)
                self._node.complain(subject, f"{text} ({more:,} more like it)" if more else text)
