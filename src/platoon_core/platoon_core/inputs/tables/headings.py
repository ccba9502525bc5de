"""What a column's heading means: `Speed (km/h)`, `time_ms`, `E3`, `car2_lat`."""

import functools
import re
import unicodedata
from typing import NamedTuple

from platoon_core.settings.units import FACTORS

Key = tuple[str, int | None]  # a column's role, and its car in a wide table

WAYS_TO_PLACE = (("x", "y"), ("longitude", "latitude"), ("position",))  # the first found wins
PLACES = tuple(role for way in WAYS_TO_PLACE for role in way)
HEIGHTS = ("z", "altitude")  # which go with any of those ways
DETAILS = ("deadline", "cycles", "cycles_per_bit", "result_size")  # that a task may have

_NAMES = {
    "time": "time t timestamp secs seconds cycsecs elapsed elapsedtime datetime timesteptime "
    "arrival arrivaltime",
    "date": "date",
    "vehicle": "vehicle vehicleid veh vehid car carid id trackid",
    "speed": "speed v velocity vehiclespeed cycmps",
    "x": "x e east easting posx positionx xpos xposition vehiclex",
    "y": "y n north northing posy positiony ypos yposition vehicley",
    "z": "z up posz positionz zpos zposition vehiclez",
    "altitude": "altitude alt elevation",
    "position": "position pos",
    "latitude": "latitude lat",
    "longitude": "longitude lon long lng",
    "size": "size tasksize taskbits",
    "deadline": "deadline",
    "cycles": "cycles cpucycles",
    "cycles_per_bit": "cyclesperbit cpucyclesperbit cyclesbit",
    "result_size": "resultsize",
}
_ROLES = {name: role for role, names in _NAMES.items() for name in names.split()}
# These may mean something else, so they give way to a column with a plainer name.
_VAGUE = {"t", "id", "v", "e", "n", "pos", "long", "arrival"}
# A heading that is only a unit says both things at once.
_ROLE_OF_UNIT = dict.fromkeys(("mph", "kmh", "km/h", "kph", "mps", "m/s"), "speed")
_ROLE_OF_UNIT |= dict.fromkeys(("bits", "bytes"), "size")

_LENGTH = {"m": 1, "metres": 1, "meters": 1, "feet": 0.3048, **FACTORS["m"]}
_ANGLE = {"deg": 1, "degrees": 1, "°": 1, "rad": 57.29577951308232}
_UNITS: dict[str, dict[str, float]] = {
    "time": {"s": 1, "secs": 1, "seconds": 1, "utc": 1, "days": 86400, **FACTORS["s"]},
    "speed": {"m/s": 1, "kmph": 1 / 3.6, "ft/s": 0.3048, **FACTORS["m/s"]},
    "x": _LENGTH,
    "y": _LENGTH,
    **dict.fromkeys((*HEIGHTS, "position"), _LENGTH),
    "latitude": _ANGLE,
    "longitude": _ANGLE,
    # No kb or mb, which people write for both bits and bytes.
    "size": {
        prefix + name: scale * bits
        for prefix, scale in (("", 1), ("k", 1e3), ("m", 1e6), ("ki", 2**10), ("mi", 2**20))
        for name, bits in (("bit", 1), ("bits", 1), ("byte", 8), ("bytes", 8))
    },
}
_UNITS["deadline"] = {"s": 1, "secs": 1, "seconds": 1, **FACTORS["s"]}
_UNITS["cycles"] = {"cycles": 1, "kcycles": 1e3, "mcycles": 1e6, "gcycles": 1e9}
_UNITS["cycles_per_bit"] = {"cycles/bit": 1, "cycles/byte": 1 / 8}
_UNITS["result_size"] = _UNITS["size"]
_BRACKETED = re.compile(r"(.*?)\s*[(\[](.*)[)\]]")
_NUMBERED = re.compile(r"([a-z]+)(\d{1,9})|(?:car|vehicle|veh|v)(\d{1,9})([a-z]+)")
_GAP = re.compile(r"\s+in\s+|[\s_/,]+")
_MULTIPLE = re.compile(r"(\d{1,12}(?:\.\d+)?(?:e[-+]?\d\d?)?)\s*(\D.*)")
_LONGEST = 80


class Heading(NamedTuple):
    """What a column's heading means: its role, its car and its unit."""

    role: str
    car: int | None  # in a wide table, whose column it is
    unit: str
    vague: bool = False


def understand(cell: str) -> Heading | None:
    """What a heading means, or None for a column that means nothing to us."""
    return _understand(cell) if len(cell) <= _LONGEST else None


@functools.lru_cache(maxsize=1024)
def _understand(cell: str) -> Heading | None:
    text = _plain(cell).lstrip("# ")
    if text in _ROLE_OF_UNIT:
        return Heading(_ROLE_OF_UNIT[text], None, text)
    if bracketed := _BRACKETED.fullmatch(text):
        return _named(bracketed[1], bracketed[2].strip())
    if heading := _named(text, ""):
        return heading
    for gap in _GAP.finditer(text):
        heading = _named(text[: gap.start()], text[gap.end() :].replace("_", "/"))
        if heading and heading.unit in known_units(heading.role):
            return heading
    return None


def known_units(role: str) -> dict[str, float]:
    """Each unit that a column may be in, and its factor to SI."""
    return _UNITS.get(role, {})


def factor_to_si(role: str, unit: str) -> float | None:
    """The factor from a role's unit to SI, or None if the unit is unknown.

    The unit may be a multiple, `0.1 s`, or for frames their rate, `25 Hz`.
    """
    units = known_units(role)
    if not (multiple := _MULTIPLE.fullmatch(unit)):
        return units.get(unit) if unit else 1.0
    count, base = float(multiple[1]), multiple[2]
    if count and role == "time" and base in ("hz", "fps"):
        return 1 / count
    return count * units[base] if count and base in units else None


def unit_of(title: str, role: str) -> str:
    """The unit that any heading states, once its column is known to play this role."""
    text = _plain(title[-_LONGEST:])
    if bracketed := re.search(r"[(\[]([^(\[]*)[)\]]$", text):
        return bracketed[1].strip()
    if role in PLACES and re.search(r"\b(px|pixels?)$", words(title)):
        return "px"
    if known_units(role) is _ANGLE and (power := re.search(r"e ([5-9])$", words(title))):
        return f"1e-{power[1]} deg"
    endings = [text, *(text[gap.end() :].replace("_", "/") for gap in _GAP.finditer(text))]
    return next((ending for ending in endings if ending in known_units(role)), "")


def way_of(role: str) -> tuple[str, ...]:
    """The roles that place a vehicle together with this one."""
    return next((way for way in WAYS_TO_PLACE if role in way), (role,))


def is_unit(cell: str) -> bool:
    return any(unit_in(cell) in units for units in _UNITS.values())


def words(title: str) -> str:
    """A title as words in lower case: `posX_m` becomes `pos x m`."""
    parted = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=\D)(?=\d)", " ", title[:_LONGEST])
    return " ".join(re.split(r"[\W_]+", parted.lower())).strip()


def squashed(title: str) -> str:
    """A title without what people vary: case, spaces and punctuation."""
    return re.sub(r"[\W_]", "", title).casefold()


def unit_in(cell: str) -> str:
    """The unit that a cell such as `[km/h]` states, in a row of units."""
    return _plain(cell).strip("()[] ")


def _plain(cell: str) -> str:
    """A cell in lower case, once case has had its say: kB is bytes, and timeMs is two words."""
    text = unicodedata.normalize("NFKC", cell).strip()
    text = re.sub(r"(?<![A-Za-z])([kKM]i?|)B(?![A-Za-z])", r"\1byte", text)
    return re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text).lower()


def _named(text: str, unit: str) -> Heading | None:
    name = re.sub(r"[\W_]", "", text)
    if name in _ROLES:
        return Heading(_ROLES[name], None, unit, name in _VAGUE)
    if (match := _NUMBERED.fullmatch(name)) and (role := _ROLES.get(match[1] or match[4])):
        return Heading(role, int(match[2] or match[3]), unit)
    return None
