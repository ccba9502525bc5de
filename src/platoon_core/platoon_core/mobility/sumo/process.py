"""SUMO in a child process.

libsumo holds one simulation for a whole process, prints on standard output, and brings native
libraries that clash with pyarrow's.
"""

import os
import sys
import tempfile
from typing import Any

from platoon_core.mobility.child import Child
from platoon_core.mobility.sumo.simulation import SumoError
from platoon_core.support.errors import InputError, PlatoonError


class SumoProcess(Child):
    """A child process that holds SUMO and answers our requests."""

    def __init__(self, relay_warnings: bool) -> None:
        # A run is a part of the user's simulation, and must not replace the outputs of the whole.
        self._outputs = tempfile.TemporaryDirectory(prefix="platoon-sumo-")
        command = [sys.executable, "-m", "platoon_core.mobility.sumo.worker", self._outputs.name]
        environment = {**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)}
        super().__init__("SUMO", command, quiet=not relay_warnings, env=environment)

    def ask(self, request: object) -> Any:
        """Send the worker a request, and return its answer; see `worker.serve`."""
        answer, messages = self.exchange(request)
        if isinstance(answer, SumoError):
            raise InputError("\n".join([f"SUMO: {answer}", *_errors_among(messages)]))
        if isinstance(answer, PlatoonError):
            raise answer
        self.relay([line for line in messages if line.startswith("Warning")])
        return answer

    def close(self) -> None:
        with self._outputs:
            super().close()


def _errors_among(messages: list[str]) -> list[str]:
    """SUMO's messages from the first error on, as one error may take several lines."""
    first = next((i for i, line in enumerate(messages) if line.startswith("Error")), len(messages))
    return [line for line in messages[first:] if line.strip()][:20]
