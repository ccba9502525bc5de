"""Files that users have and that we do not read, each with its way out."""

import os
import re
from pathlib import Path

from platoon_core.inputs.text import file_error, head, opened, unzipped

_TO_TABLE = "save it as a CSV table of time, vehicle, x and y (or lat and lon)"
_FROM_GPS = (
    "convert it with `gpsbabel -t -i {} -f FILE -o unicsv -F FILE.csv`, and join the vehicles' "
    "logs in one table with a vehicle column"
)
_BAG = (
    "a ROS bag; play its odometry with `ros2 bag play --clock`, and follow that with "
    "`platoon up mobility:=odometry odometry_topic:=…`"
)
_BY_SIGNATURE = {
    rb"\APAR1": "a Parquet file; convert it with `pandas.read_parquet(FILE).to_csv('FILE.csv')`",
    rb"\A\x89MCAP|\Arosbag2_bagfile_information:": _BAG,
    rb"\ASQLite format 3\0": f"an SQLite database, perhaps {_BAG}",
    rb"\A#ROSBAG V": f"a ROS 1 bag; convert it with `rosbags-convert`, which makes {_BAG}",
    rb"\A\xd0\xcf\x11\xe0": "an old .xls workbook; save it as .xlsx or CSV",
    rb"\AMATLAB \d.\d MAT": "a MATLAB file; save its table as CSV with `writetable`",
    rb"\A\x89HDF": "an HDF5 file; save its table as CSV",
    rb"\A\x93NUMPY": "a NumPy array; save it as text with `numpy.savetxt`",
    rb"\Aversion https://git-lfs": "a Git LFS pointer; fetch the file itself with `git lfs pull`",
    rb'\A\s*(\[\s*)?\{\s*"': "JSON; convert it with `pandas.read_json(FILE).to_csv('FILE.csv')`",
    rb"(?m)^\$G[A-Z](GGA|RMC|GLL|GSA|GSV|VTG),": f"an NMEA log; {_FROM_GPS.format('nmea')}",
    rb"(?m)^\$(node_\(\d+\) set|ns_ at) ": (
        f"an ns-2 mobility file; give the SUMO --fcd-output that it was made from, or {_TO_TABLE}"
    ),
}
_IN_A_CONFIGURATION = (
    "give sumo_config:= a configuration that names it, as "
    "`sumo -n NET.net.xml -r ROUTES.rou.xml --save-configuration my.sumocfg` writes"
)
_CONFIGURATIONS = ("configuration", "sumoConfiguration")
_BY_XML_ROOT = {
    "gpx": f"a GPX track; {_FROM_GPS.format('gpx')}",
    "kml": f"a KML file; {_FROM_GPS.format('kml')}",
    "net": f"a SUMO network, which has no vehicles; {_IN_A_CONFIGURATION}",
    "routes": f"SUMO's routes, neither a configuration nor its --fcd-output; {_IN_A_CONFIGURATION}",
    "additional": f"a SUMO additional file; {_IN_A_CONFIGURATION}",
    "osm": "an OpenStreetMap extract; make a SUMO network of it with `netconvert --osm-files`",
    "fcd-export": "SUMO's --fcd-output; give it as trace:=FILE",
    **dict.fromkeys(_CONFIGURATIONS, "a SUMO configuration; give it as sumo_config:=FILE"),
}


def refuse_bag_folder(path: Path) -> None:
    if os.path.isfile(path / "metadata.yaml"):
        raise file_error(path, None, _BAG)


def refuse_other_formats(path: Path, start: bytes) -> None:
    """Raise an `InputError` if a trace or a task list starts as a format that we cannot read."""
    for signature, cause in _BY_SIGNATURE.items():
        if re.search(signature, start.removeprefix(b"\xef\xbb\xbf")):
            raise file_error(path, None, cause)
    _refuse_xml(path, start, but=("fcd-export",))


def refuse_all_but_configurations(path: Path) -> None:
    """Raise an `InputError` for other XML of SUMO's, which it would take for unknown options."""
    with opened(path) as file:
        _refuse_xml(path, head(unzipped(path, file)), but=_CONFIGURATIONS)


def is_xml(data: bytes) -> bool:
    return data[:200].lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"<")


def _refuse_xml(path: Path, start: bytes, but: tuple[str, ...]) -> None:
    markup = re.sub(r"(?s)<!--.*?(-->|\Z)", "", start.replace(b"\0", b"").decode("latin-1"))
    root = re.search(r"<([A-Za-z][-\w]*)", markup) if is_xml(start) else None
    if root and root[1] in _BY_XML_ROOT and root[1] not in but:
        raise file_error(path, 1, _BY_XML_ROOT[root[1]])
