"""Quantities as the view writes them."""

from collections.abc import Sequence

from pyqtgraph import siFormat

_MOST_NAMES = 3  # more would wrap the line, and shift the charts above it


def names_text(names: Sequence[str]) -> str:
    more = len(names) - _MOST_NAMES
    return ", ".join(names[:_MOST_NAMES]) + (f" and {more} more" if more > 0 else "")


def rate_text(rate: float) -> str:
    return str(siFormat(rate, precision=3, suffix="bit/s"))


def time_text(seconds: float) -> str:
    return str(siFormat(seconds, precision=3, suffix="s"))


def pace_text(slot_duration: float, real_time_factor: float) -> str:
    text = f"A slot is {time_text(slot_duration)} of simulated time." if slot_duration else ""
    if real_time_factor > 0 and (slower := float(f"{1 / real_time_factor:.2g}")) > 1:
        text += f" Slow motion: {slower:,g} times slower than real time."
    return text
