"""A simulator in a child process, where its libraries, its output and its crash cannot reach us."""

import contextlib
import logging
import pickle
import subprocess
import tempfile
from collections.abc import Sequence
from typing import IO, Any

from platoon_core.support.errors import PlatoonError

_log = logging.getLogger(__name__)
_MOST_WARNINGS = 10
_SECONDS_TO_FINISH = 10  # for the simulator to complete its own output files
_PROTOCOL = 4  # the child's Python may be older than ours


class Child:
    """A child process that answers pickled requests, and whose messages we keep.

    It must end when its input closes, so that it does not outlive a parent that is killed.
    """

    def __init__(self, name: str, command: Sequence[str], quiet: bool, **options: Any) -> None:
        """`options` are those of `subprocess.Popen`."""
        self._name, self._warnings_left = name, 0 if quiet else _MOST_WARNINGS
        self._busy = False
        self._messages = tempfile.TemporaryFile("a+b")  # noqa: SIM115 (closed in close)
        self._messages_read = 0
        self._process = subprocess.Popen(
            command,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._messages,
            **options,
        )

    def exchange(self, request: object) -> tuple[Any, list[str]]:
        """Send a request. Returns the answer, and the lines that the child has printed since the
        last one."""
        assert self._process.stdin
        assert self._process.stdout
        self._busy = True
        try:
            pickle.dump(request, self._process.stdin, _PROTOCOL)
            self._process.stdin.flush()
            answer = self._read(self._process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            status = f"{self._name} ended unexpectedly, with status {self._process.wait()}"
            raise PlatoonError("\n".join([status, *self._new_messages()[-20:]])) from None
        self._busy = False
        return answer, self._new_messages()

    def relay(self, warnings: Sequence[str]) -> None:
        """Log the simulator's first few warnings."""
        for warning in warnings[: self._warnings_left]:
            self._warnings_left -= 1
            last = "" if self._warnings_left else " (Further ones are not shown.)"
            _log.warning("%s: %s%s", self._name, warning, last)

    def close(self) -> None:
        if self._messages.closed:
            return
        try:
            with contextlib.suppress(subprocess.TimeoutExpired), contextlib.closing(self._messages):
                if not self._busy and self._process.returncode is None:
                    self._process.communicate(timeout=_SECONDS_TO_FINISH)
        finally:
            with contextlib.suppress(OSError), self._process:
                self._kill()

    def _read(self, answers: IO[bytes]) -> Any:
        return pickle.load(answers)

    def _kill(self) -> None:
        self._process.kill()

    def _new_messages(self) -> list[str]:
        self._messages.seek(self._messages_read)
        written = self._messages.read()
        self._messages_read += len(written)
        return written.decode(errors="replace").splitlines()
