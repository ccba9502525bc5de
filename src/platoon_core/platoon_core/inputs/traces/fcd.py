"""SUMO's floating car data, `<timestep time=…><vehicle id=… x=… y=…/>`, as a long table."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO
from xml.parsers import expat

from platoon_core.inputs.faults import Fault, first_of
from platoon_core.inputs.tables.columns import listed
from platoon_core.inputs.tables.headings import WAYS_TO_PLACE
from platoon_core.inputs.tables.layout import Layout
from platoon_core.inputs.tables.naming import Naming, parse_naming, split_unit
from platoon_core.inputs.tables.rows import Row
from platoon_core.inputs.tables.table import Table
from platoon_core.inputs.text import file_error, head, text_blocks

# With geo output x and y are degrees, and only the configuration that SUMO echoes says so.
_GEO = re.compile(rb'<fcd-output\.geo\s+value="(true|1|on|yes)"', re.IGNORECASE)


def read_fcd(path: Path, file: BinaryIO, naming: Naming) -> Table:
    if not naming.sources:
        in_degrees = _GEO.search(head(file).replace(b"\0", b""))
        naming = parse_naming(naming.setting, "lon=x,lat=y" if in_degrees else "x=x,y=y")
    if set(naming.sources) not in [{(role, None) for role in way} for way in WAYS_TO_PLACE]:
        cause = "for FCD, trace_columns names the attributes of x and y, lon and lat, or position"
        raise file_error(path, None, cause)
    wanted = ["id", *(split_unit(source)[0] for source in naming.sources.values())]
    faults: list[Fault] = []
    table = Table(path, (_rows(path, file, wanted, faults), Layout(0, "")), naming)
    table.faults += faults
    return table


def _rows(path: Path, file: BinaryIO, wanted: list[str], faults: list[Fault]) -> Iterator[Row]:
    parser, now, found = expat.ParserCreate(), None, False
    rows = [(1, ["time (s)", *wanted, "z"])]

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal now, found
        if tag == "timestep":
            now = _in_seconds(attributes.get("time", ""))
        elif tag == "vehicle" and now is not None:
            if missing := [name for name in wanted if name not in attributes]:
                raise file_error(path, parser.CurrentLineNumber, _without(missing, attributes))
            cells = [now, *(attributes[name] for name in wanted), attributes.get("z", "")]
            rows.append((parser.CurrentLineNumber, cells))
            found = True

    def refuse_entity(*_: object) -> None:
        raise file_error(path, parser.CurrentLineNumber, "XML entities are not accepted")

    parser.StartElementHandler, parser.EntityDeclHandler = start, refuse_entity
    try:
        for text in text_blocks(path, file):
            # The text is decoded already, so its declaration is blanked, keeping the line numbers.
            parser.Parse(re.sub(r"<\?xml[^>\n]{0,200}\?>", "", text, count=1))
            yield from rows
            rows.clear()
        parser.Parse("", True)
    except expat.ExpatError as error:  # as when SUMO was stopped; the steps before are whole
        faults.append(Fault(error.lineno, f"bad XML: {expat.ErrorString(error.code)}"))
    if not found:
        raise first_of(path, faults or [Fault(1, "no positions; XML must be SUMO's --fcd-output")])
    yield from rows


def _in_seconds(time: str) -> str:
    if not (parts := re.fullmatch(r"(?:(?:(\d{1,9}):)?(\d\d?):)?(\d\d?):(\d\d?(?:\.\d+)?)", time)):
        return time
    days, hours, minutes, seconds = map(float, parts.groups("0"))
    return str(86400 * days + 3600 * hours + 60 * minutes + seconds)


def _without(missing: list[str], attributes: dict[str, str]) -> str:
    cause = f"a vehicle without {listed(missing)}; it has {listed(list(attributes))}"
    if not {"x", "y"} & set(missing):
        return cause
    cause += ". Run SUMO again with x and y among its --fcd-output.attributes"
    if "distance" in attributes:
        cause += ', or give trace_columns:="position=distance"'
    return cause
