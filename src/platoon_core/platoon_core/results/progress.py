"""A progress bar on a terminal, and a line now and then anywhere else."""

import sys
import time

from tqdm import tqdm

_SECONDS_BETWEEN_LINES = 5.0


class Progress:
    """A progress bar on a terminal, and a line now and then anywhere else."""

    def __init__(self, total: int, unit: str, done: int = 0) -> None:
        """Start counting at `done`. A `total` of zero means that there is no end."""
        self._total, self._unit = total, unit
        self._bar = tqdm(total=total or None, initial=done, unit=unit, leave=False, disable=None)
        self._started = self._printed = time.monotonic()
        self._initial = done

    def show(self, done: int) -> None:
        if not self._bar.disable:
            self._bar.update(done - self._bar.n)
        elif (now := time.monotonic()) - self._printed > _SECONDS_BETWEEN_LINES:
            self._printed = now
            meter = tqdm.format_meter(
                done, self._total, now - self._started, unit=self._unit, initial=self._initial
            )
            print(meter, file=sys.stderr, flush=True)

    def close(self) -> None:
        self._bar.close()
