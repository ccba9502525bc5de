"""SUMO's floating car data: `<timestep time=…><vehicle id=… x=… y=…/>`."""

import math
import re
from pathlib import Path
from xml.parsers import expat

import numpy as np

from platoon_core.errors import InputError, quoted
from platoon_core.files.samples import Samples
from platoon_core.files.text import file_error

# With geo output x and y are degrees, and only the configuration that SUMO echoes says so.
_GEO = re.compile(r'<fcd-output\.geo\s+value="(true|1|on|yes)"', re.IGNORECASE)


def read_fcd(path: Path, text: str) -> Samples:
    parser = expat.ParserCreate()
    lines: list[int] = []
    names: list[str] = []
    values: list[tuple[float, float, float]] = []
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
            values.append((now, number(attributes, "x"), number(attributes, "y")))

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
    return Samples(lines, names, table[:, 0], table[:, 1:], bool(_GEO.search(text[:100_000])))
