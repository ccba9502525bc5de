"""What the gateway needs of a user's program, however that program talks to ROS."""

from collections.abc import Callable
from typing import Protocol

Respond = Callable[[bytes], None]
Receive = Callable[[bytes, Respond], None]  # takes a request, and where its response is to go


class Program(Protocol):
    """The user's program on this host, as a function from bytes to bytes."""

    name: str

    def is_there(self) -> bool: ...

    def is_coming(self) -> bool:
        """Whether DDS has just found it, or has not yet had the time to."""

    def call(self, request: bytes, on_response: Callable[[bytes, float], None]) -> None:
        """Start a call; `on_response` also gets the seconds that it took. Raises `ValueError` for
        bytes that are no request of its type."""

    def hang_up(self) -> None:
        """Take no response to the last call."""


class Adapter(Protocol):
    """One offloaded program's two ends on this host: its callers, and the program itself."""

    number: int  # by which the table of pieces names it
    name: str  # as in the settings
    entry: str  # the ROS name to which callers send their requests

    @property
    def program(self) -> Program: ...

    def accept(self, receive: Receive) -> None:
        """Begin to hand callers' requests to `receive`. A roadside server has no callers."""

    def tick(self) -> None:
        """Do whatever cannot wait for a message. It is called every few milliseconds."""

    def describe_absence(self) -> str:
        """What was looked for and what there is, for a user whose call has found no program."""
