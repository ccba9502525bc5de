"""The one list of a run's warnings, which is filled from what the core logs."""

import contextlib
import contextvars
import logging
from collections.abc import Iterable, Iterator

_MOST_WARNINGS = 50
_CUT_SHORT = "further warnings are only in the log"

_core_log = logging.getLogger("platoon_core")
_listener = contextvars.ContextVar["WarningLog | None"]("listener", default=None)


class WarningLog:
    """A list of warnings without repeats. In its `with` block it takes those that the core logs."""

    def __init__(self, earlier: Iterable[str] = ()) -> None:
        self._texts = dict.fromkeys(earlier)

    def add(self, text: str) -> None:
        if text not in self._texts:
            self._texts[text if len(self._texts) < _MOST_WARNINGS else _CUT_SHORT] = None

    def __iter__(self) -> Iterator[str]:
        return iter(self._texts)

    def __enter__(self) -> "WarningLog":
        self._token = _listener.set(self)
        return self

    def __exit__(self, *_: object) -> None:
        _listener.reset(self._token)
        del self._token  # which cannot be copied


_UNHEARD = WarningLog()


def note_warning(text: str) -> None:
    """Add a warning to the list that is open, without logging it."""
    if (listener := _listener.get()) is not None:
        listener.add(text)


@contextlib.contextmanager
def silenced() -> Iterator[None]:
    """Within this block, and in this thread alone, the core logs and notes nothing."""
    for name in list(logging.root.manager.loggerDict):
        if name.startswith(_core_log.name):
            logging.getLogger(name).addFilter(_is_heard)
    token = _listener.set(_UNHEARD)
    try:
        yield
    finally:
        _listener.reset(token)


def _is_heard(_: logging.LogRecord) -> bool:
    return _listener.get() is not _UNHEARD


class _Collector(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        if record.levelno == logging.WARNING:
            note_warning(record.getMessage())
        # Python prints a record that finds no handler, and we must not count as one.
        if _core_log.handlers == [self] and not logging.root.handlers and logging.lastResort:
            logging.lastResort.handle(record)


_core_log.addHandler(_Collector(logging.WARNING))
