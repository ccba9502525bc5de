"""SUMO in a child process.

libsumo holds one simulation for a whole process, prints on standard output, and brings native
libraries that clash with pyarrow's. In a child it can do none of that to us, and its crash is an
error message. The child ends when its input closes, so it does not outlive a parent that is killed.
"""

import contextlib
import logging
import os
import pickle
import subprocess
import sys
import tempfile
from typing import Any

from platoon_core.mobility.sumo.simulation import SumoError
from platoon_core.support.errors import InputError, PlatoonError

_log = logging.getLogger(__name__)
_MOST_WARNINGS = 10
_SECONDS_TO_FINISH = 10  # for SUMO to complete its own output files


class SumoProcess:
    """A child process that holds SUMO and answers our requests."""

    def __init__(self, relay_warnings: bool) -> None:
        self._warnings_left = _MOST_WARNINGS if relay_warnings else 0
        self._busy = False
        self._messages = tempfile.TemporaryFile("a+b")  # noqa: SIM115 (closed in close)
        self._messages_read = 0
        self._child = subprocess.Popen(
            [sys.executable, "-m", "platoon_core.mobility.sumo.worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._messages,
            env={**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)},
        )

    def ask(self, request: object) -> Any:
        """Send the worker a request, and return its answer; see `worker.serve`."""
        assert self._child.stdin
        assert self._child.stdout
        self._busy = True
        try:
            pickle.dump(request, self._child.stdin)
            self._child.stdin.flush()
            answer = pickle.load(self._child.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            status = f"SUMO ended unexpectedly, with status {self._child.wait()}"
            raise PlatoonError("\n".join([status, *self._new_messages()[-20:]])) from None
        self._busy = False
        messages = self._new_messages()
        if isinstance(answer, SumoError):
            raise InputError("\n".join([f"SUMO: {answer}", *_errors_among(messages)]))
        if isinstance(answer, PlatoonError):
            raise answer
        self._relay([line for line in messages if line.startswith("Warning")])
        return answer

    def close(self) -> None:
        with contextlib.suppress(subprocess.TimeoutExpired), contextlib.closing(self._messages):
            if not self._busy and self._child.returncode is None:
                self._child.communicate(timeout=_SECONDS_TO_FINISH)
        with contextlib.suppress(BrokenPipeError), self._child:
            self._child.kill()

    def _new_messages(self) -> list[str]:
        self._messages.seek(self._messages_read)
        written = self._messages.read()
        self._messages_read += len(written)
        return written.decode(errors="replace").splitlines()

    def _relay(self, warnings: list[str]) -> None:
        for warning in warnings[: self._warnings_left]:
            self._warnings_left -= 1
            last = "" if self._warnings_left else " (Further ones are not shown.)"
            _log.warning("SUMO: %s%s", warning, last)


def _errors_among(messages: list[str]) -> list[str]:
    """SUMO's messages from the first error on, as one error may take several lines."""
    first = next((i for i, line in enumerate(messages) if line.startswith("Error")), len(messages))
    return [line for line in messages[first:] if line.strip()][:20]
