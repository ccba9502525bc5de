"""SUMO's floating car data: `<timestep time=…><vehicle id=… x=… y=…/>`."""

import math
import re
from pathlib import Path
from xml.parsers import expat

import numpy as np

from platoon_core.inputs.tables.columns import listed, shared_units
from platoon_core.inputs.tables.headings import WAYS_TO_PLACE, Key, factor_to_si, unit_in
from platoon_core.inputs.tables.naming import Naming, split_unit
from platoon_core.inputs.text import file_error
from platoon_core.inputs.traces.samples import Samples
from platoon_core.support.errors import InputError, quoted

# With geo output x and y are degrees, and only the configuration that SUMO echoes says so.
_GEO = re.compile(r'<fcd-output\.geo\s+value="(true|1|on|yes)"', re.IGNORECASE)


def read_fcd(path: Path, text: str, naming: Naming) -> Samples:
    sources, factors = _place_attributes(path, text, naming)
    parser = expat.ParserCreate()
    lines: list[int] = []
    names: list[str] = []
    values: list[tuple[float, ...]] = []
    now = math.nan

    def fault(cause: str) -> InputError:
        return file_error(path, parser.CurrentLineNumber, cause)

    def number(attributes: dict[str, str], name: str) -> float:
        given = attributes.get(name, "")
        try:
            parts = [float(part) for part in reversed(given.split(":"))]  # or [d:]h:m:s
            value = sum(
                part * unit for part, unit in zip(parts, (1, 60, 3600, 86400), strict=False)
            )
        except ValueError:
            value = math.nan
        if not abs(value) < 1e15:
            raise fault(f"{name} is {quoted(given)}, not a number")
        return value

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal now
        if tag == "timestep":
            now = number(attributes, "time")
        elif tag == "vehicle" and not math.isnan(now):
            if "id" not in attributes:
                raise fault("a vehicle without an id")
            lines.append(parser.CurrentLineNumber)
            names.append(attributes["id"])
            if missing := [name for name in sources.values() if name not in attributes]:
                raise fault(_without(missing, attributes))
            values.append((now, *(number(attributes, name) for name in sources.values())))

    def refuse_entity(*_: object) -> None:
        raise fault("XML entities are not accepted")

    parser.StartElementHandler, parser.EntityDeclHandler = start, refuse_entity
    try:
        # The text is decoded already, so its declaration is blanked, keeping the line numbers.
        parser.Parse(re.sub(r"<\?xml[^>\n]{0,200}\?>", "", text, count=1), True)
    except expat.ExpatError as error:
        raise file_error(path, error.lineno, f"bad XML: {expat.ErrorString(error.code)}") from None
    if not values:
        raise file_error(path, 1, "no positions; XML must be SUMO's --fcd-output")
    table = np.array(values)
    places = np.zeros((len(table), 2))
    places[:, : len(factors)] = table[:, 1:] * factors
    return Samples(lines, names, table[:, 0], places, sources)


def _place_attributes(path: Path, text: str, naming: Naming) -> tuple[dict[Key, str], list[float]]:
    """The attributes that place a vehicle, and their factors to SI."""
    if not naming.sources:
        first, second = ("longitude", "latitude") if _GEO.search(text[:100_000]) else ("x", "y")
        return {(first, None): "x", (second, None): "y"}, [1.0, 1.0]
    ways = (way for way in WAYS_TO_PLACE if set(naming.sources) == {(role, None) for role in way})
    if not (way := next(ways, ())):
        cause = "for FCD, trace_columns names the attributes of x and y, lon and lat, or position"
        raise file_error(path, None, cause)
    sources: dict[Key, str] = {}
    units: dict[Key, str] = {}
    for role in way:
        sources[role, None], unit = split_unit(naming.sources[role, None])
        units[role, None] = unit_in(unit)
    factors = []
    for (role, _), unit in (units | shared_units(path, naming, sources, units)).items():
        if (factor := factor_to_si(role, unit)) is None:
            raise file_error(path, None, f"trace_columns: {quoted(unit)} is no unit of {role}")
        factors.append(factor)
    return sources, factors


def _without(missing: list[str], attributes: dict[str, str]) -> str:
    cause = f"a vehicle without {listed(missing)}; it has {listed(list(attributes))}"
    if not {"x", "y"} & set(missing):
        return cause
    cause += ". Run SUMO again with x and y among its --fcd-output.attributes"
    if "distance" in attributes:
        cause += ', or give trace_columns:="position=distance"'
    return cause
