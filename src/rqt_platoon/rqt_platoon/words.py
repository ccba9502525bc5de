"""Quantities as the view writes them."""

from pyqtgraph import siFormat


def rate_text(rate: float) -> str:
    return str(siFormat(rate, precision=3, suffix="bit/s"))


def time_text(seconds: float) -> str:
    return str(siFormat(seconds, precision=3, suffix="s"))


def pace_text(slot_duration: float, real_time_factor: float) -> str:
    text = f"A slot is {time_text(slot_duration)} of simulated time." if slot_duration else ""
    if 0 < real_time_factor < 1:
        text += f" Slow motion: {round(1 / real_time_factor, 1):g} times slower than real time."
    return text
