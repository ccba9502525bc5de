"""How a command's warnings and errors reach the user."""

import contextlib
import errno
import logging
import os
import signal
import sys
from collections import deque
from collections.abc import Callable, Iterator

from platoon_core.support.errors import PlatoonError


def reported(command: Callable[[], int]) -> int:
    """Run a command, and return its exit status. A mistake gets a line, and no traceback."""
    handler = logging.StreamHandler()
    handler.setFormatter(logging.Formatter("platoon: %(message)s"))
    handler.addFilter(_SaidOnce())
    for package in ("platoon", "platoon_core", "platoon_lab"):
        logging.getLogger(package).addHandler(handler)
        logging.getLogger(package).setLevel(logging.INFO)
    try:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        return command()
    except PlatoonError as error:
        print(f"platoon: {error}", file=sys.stderr)
        return error.exit_code
    except KeyboardInterrupt:
        print("platoon: interrupted", file=sys.stderr)
        return 130
    except OSError as error:
        if error.errno not in (errno.EPIPE, errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            raise
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if error.errno == errno.EPIPE:  # as into `head`
            return 141
        print(f"platoon: cannot write: {error}", file=sys.stderr)
        return PlatoonError.exit_code
    finally:
        signal.signal(signal.SIGINT, signal.SIG_IGN)


class _SaidOnce(logging.Filter):
    """A log filter that drops repeated messages.

    A sweep loads a scenario for every run, and would repeat each warning about its settings.
    """

    def __init__(self) -> None:
        self._said: deque[str] = deque(maxlen=100)

    def filter(self, record: logging.LogRecord) -> bool:
        new = record.getMessage() not in self._said
        self._said.append(record.getMessage())
        return new


@contextlib.contextmanager
def stdout_kept_clean() -> Iterator[None]:
    """Send whatever a policy or a library prints to standard error."""
    sys.stdout.flush()
    original = os.dup(1)
    os.dup2(2, 1)
    try:
        yield
    finally:
        sys.stdout.flush()
        os.dup2(original, 1)
        os.close(original)
