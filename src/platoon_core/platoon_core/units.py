"""Numbers with units, such as `60 km/h`, turned into SI."""

import math
import re
from collections.abc import Callable

from platoon_core.errors import quoted

# SI unit -> other spellings and their factors. Case counts: mW is not MW.
FACTORS: dict[str, dict[str, float]] = {
    "s": {"ms": 1e-3, "us": 1e-6, "µs": 1e-6, "ns": 1e-9, "sec": 1, "min": 60, "h": 3600},
    "m": {"km": 1e3, "cm": 1e-2, "mm": 1e-3, "ft": 0.3048},
    "m/s": {"mps": 1, "km/h": 1 / 3.6, "kmh": 1 / 3.6, "kph": 1 / 3.6, "mph": 0.44704},
    "Hz": {"kHz": 1e3, "MHz": 1e6, "GHz": 1e9},
    "W": {"mW": 1e-3},
    "J": {"mJ": 1e-3, "uJ": 1e-6, "µJ": 1e-6},
    "bit": {"bits": 1, "kbit": 1e3, "Mbit": 1e6, "B": 8, "bytes": 8, "kB": 8e3, "MB": 8e6},
    "1/s": {"Hz": 1, "/s": 1},
}
_DECIBELS: dict[tuple[str, str], Callable[[float], float]] = {
    ("ratio", "dB"): lambda level: 10 ** (level / 10),
    ("W", "dBW"): lambda level: 10 ** (level / 10),
    ("W", "dBm"): lambda level: 10 ** ((level - 30) / 10),
    ("W/Hz", "dBm/Hz"): lambda level: 10 ** ((level - 30) / 10),
}
_QUANTITY = re.compile(r"([-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?)\s*([^\d\s.,].*)?")


def to_si(value: object, unit: str) -> float:
    """A finite number in `unit`, from a bare number or from text with a unit of that kind."""
    try:
        if isinstance(value, str):
            number = _parse(value, unit)
        elif isinstance(value, bool) or not hasattr(value, "__float__"):
            raise ValueError(f"{quoted(value)} is not a number")
        else:
            number = float(value)
    except OverflowError:
        number = math.inf
    if not math.isfinite(number):
        raise ValueError(f"{quoted(value)} is not a finite number")
    return number


def _parse(text: str, unit: str) -> float:
    plain = text.strip().replace("\N{MINUS SIGN}", "-")
    if not re.match(r"[-+]?[1-9]\d{0,2},\d{3}(?!\d)", plain):  # 1,500 could be either
        plain = plain.replace(",", ".", 1)
    match = _QUANTITY.fullmatch(plain)
    if not match:
        hint = "; write decimals with a point, and no thousands separator" if "," in text else ""
        raise ValueError(f"{quoted(text)} is not a number{hint}")
    number, given = float(match[1]), match[2]
    if given in (None, unit):
        return number
    if (unit, given) in _DECIBELS:
        return _DECIBELS[unit, given](number)
    if given in FACTORS.get(unit, {}):
        return number * FACTORS[unit][given]
    known = [unit, *FACTORS.get(unit, {}), *(name for base, name in _DECIBELS if base == unit)]
    advice = f"use {', '.join(known)}" if unit else "give a bare number"
    raise ValueError(f"{quoted(text)} has a unit that does not fit; {advice}")
