"""Numbers with units, such as `60 km/h`, turned into SI."""

import math
import re
import unicodedata
from collections.abc import Callable
from fractions import Fraction

from platoon_core.support.errors import quoted

# SI unit -> other spellings and their factors.
FACTORS: dict[str, dict[str, float]] = {
    "s": {"ms": 1e-3, "us": 1e-6, "μs": 1e-6, "ns": 1e-9, "sec": 1, "min": 60, "h": 3600},
    "m": {"km": 1e3, "cm": 1e-2, "mm": 1e-3, "ft": 0.3048},
    "m/s": {"mps": 1, "km/h": 1 / 3.6, "kmh": 1 / 3.6, "kph": 1 / 3.6, "mph": 0.44704},
    "Hz": {"kHz": 1e3, "MHz": 1e6, "GHz": 1e9},
    "W": {"mW": 1e-3, "kW": 1e3},
    "J": {"mJ": 1e-3, "uJ": 1e-6, "μJ": 1e-6},
    "bit": {"bits": 1, "kbit": 1e3, "Mbit": 1e6, "B": 8, "bytes": 8, "kB": 8e3, "MB": 8e6},
    "dB": {"dBi": 1},
    "rad": {"deg": math.pi / 180, "°": math.pi / 180},
    "1/s": {"Hz": 1, "/s": 1},
}
_DECIBELS: dict[tuple[str, str], Callable[[float], float]] = {
    ("ratio", "dB"): lambda level: 10 ** (level / 10),
    ("W", "dBW"): lambda level: 10 ** (level / 10),
    ("W", "dBm"): lambda level: 10 ** ((level - 30) / 10),
    ("W/Hz", "dBm/Hz"): lambda level: 10 ** ((level - 30) / 10),
}
# Letter case is ignored, except where it makes another unit: a megawatt, or bits for bytes.
_OTHER_UNITS = {"MW", "MJ", "mHz", "b", "kb", "Kb", "mb", "Mb"}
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


def from_si(value: float, unit: str, wanted: str) -> float:
    if (unit, wanted) in _DECIBELS:
        return 10 * math.log10(value / _DECIBELS[unit, wanted](0))
    return value / FACTORS.get(unit, {}).get(wanted, 1)


def _parse(text: str, unit: str) -> float:
    if not (match := _QUANTITY.fullmatch(text.strip().replace("\N{MINUS SIGN}", "-"))):
        raise ValueError(f"{quoted(text)} is not a number")
    number = float(match[1])
    if not match[2] or math.isinf(number):
        return number
    known = [unit, *FACTORS.get(unit, {}), *(name for base, name in _DECIBELS if base == unit)]
    spelling = unicodedata.normalize("NFKC", match[2]).replace(" ", "")
    given = next((name for name in known if name.lower() == spelling.lower()), None)
    if given is None or spelling in _OTHER_UNITS:
        advice = f"use {', '.join(known)}" if unit else "give a bare number"
        raise ValueError(f"{quoted(text)} has a unit that does not fit; {advice}")
    if (unit, given) in _DECIBELS:
        return _DECIBELS[unit, given](number)
    # In fractions, so that 1.1 kbit is 1100 and not 1100.0000000000002.
    factor = Fraction(FACTORS.get(unit, {}).get(given, 1)).limit_denominator(10**9)
    return float(Fraction(repr(number)) * factor)


def nanoseconds(seconds: float) -> int:
    return round(seconds * 1e9)


def from_decibels(level: float) -> float:
    return float(10 ** (level / 10))


def in_milliseconds(seconds: float) -> str:
    """A time as text in milliseconds, to three digits: 1990 rather than 1.99e+03."""
    return f"{float(f'{seconds * 1e3:.3g}'):g} ms"
