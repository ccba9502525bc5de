"""Compares a stream's `rate` with what its camera does, and says how they differ."""

import itertools
import statistics
from collections import deque
from collections.abc import Callable

from platoon_core.settings.groups.services import LARGE_MESSAGE_ADVICE, LARGE_MESSAGE_BYTES
from platoon_core.settings.groups.streams import Stream

_GAPS = 5
_TOLERANCE = 0.1  # of a period; a stamp may be a slot off
_MOST_VAIN_WAITS = 3  # among the last inputs, while the camera goes on sending


class RateCheck:
    """Finds a camera that does not keep to its `rate`. Waiting for it would make the run crawl."""

    def __init__(self, stream: Stream, complain: Callable[[str, str], None]) -> None:
        self._rate, self._complain = stream.rate, complain
        self._setting = f"stream.{stream.name}.rate"
        self._stamps: deque[float] = deque(maxlen=_GAPS + 1)
        self._vain_waits: deque[bool] = deque(maxlen=_GAPS)
        self._named_its_rate = False

    @property
    def is_hopeless(self) -> bool:
        return sum(self._vain_waits) >= _MOST_VAIN_WAITS

    def note(self, stamp: float, size: int, waited_in_vain: bool) -> None:
        """Take an input's time in seconds, its bytes, and whether a wait ran out before it."""
        self._stamps.append(stamp)
        if self.is_hopeless or len(self._stamps) < 2:
            return
        self._vain_waits.append(waited_in_vain)
        gaps = [after - before for before, after in itertools.pairwise(self._stamps)]
        if self.is_hopeless:
            cause = self._cause(statistics.fmean(gaps), size)
            self._complain("no more waits", f"the run waits for its inputs no more, since {cause}")
        elif waited_in_vain:
            cause = self._cause(gaps[-1], size)
            self._complain("missed", f"the run waited in vain before {stamp:.3f} s, since {cause}")
        elif len(gaps) == _GAPS and not self._named_its_rate:
            gap = statistics.median(gaps)
            if gap > 0 and abs(gap * self._rate - 1) > _TOLERANCE:
                self._named_its_rate = True
                self._complain("rate", self._mismatch(gap))

    def _mismatch(self, gap: float) -> str:
        return f"inputs come at {1 / gap:.3g} Hz, but {self._setting} is {self._rate:g} Hz"

    def _cause(self, gap: float, size: int) -> str:
        if gap * self._rate <= 1 + _TOLERANCE:
            return (
                "an input comes only when the clock has passed its stamp. Either its sender "
                f"backdates it or takes too long, or {self._setting} is a little too high"
            )
        advice = f". {LARGE_MESSAGE_ADVICE}" if size > LARGE_MESSAGE_BYTES else ""
        return f"{self._mismatch(gap)}. Either that is too high, or inputs were lost{advice}"
