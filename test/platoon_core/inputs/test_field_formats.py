"""The field's own formats run as they come, and those that we do not read are named."""

import gzip
import io
import random
import zipfile
from pathlib import Path

import numpy as np
import pytest

from platoon_core.inputs.traces.trace import read_trace
from platoon_core.loading import load_scenario
from platoon_core.support.errors import InputError
from reading import AT_ONE_SECOND, load, offered, positions, refusal
from saved_forms import LONG, WIDE, fcd, text, write

NGSIM_HEADER = "Vehicle_ID,Frame_ID,Total_Frames,Global_Time,Local_X,Local_Y,Global_X,Global_Y"
NGSIM = [
    [car, round(4 * t), 9, 1_110_000_000_000 + round(1e3 * t), x / 0.3048, y / 0.3048, 6e6, 2e6]
    for t, car, x, y in LONG[1:]
]
SUMO_HEADER = ["timestep_time", "vehicle_id", "vehicle_x", "vehicle_y"]


def shuffled(rows):
    return random.Random(1).sample(rows, len(rows))


def names_in(content):
    return list(read_trace(write(Path("drive"), content), 2).by_name)


@pytest.mark.parametrize(
    "header",
    [
        '"Test Time, secs","Target Speed, mph"',
        "DEMO.TXT\tA schedule\nTest Time, secs Target Speed, mph",
        "DEMO.TXT\tA schedule\nTest Time, secs\tTarget Speed, mph",
        "A schedule\nTest Time, secs   Vehicle Speed, mph",
        "Time (s) Speed (mph)",
        'DEMO.TXT\tA schedule\n"Test Time, secs Target Speed, mph"\t',
    ],
)
def test_epa_cycles(header):
    rows = text([[0, 0], [1, 2.5], [2, 10]], "," if '","' in header else "\t")
    profile = read_trace(write(Path("cycle"), f"{header}\n{rows}"), 2)
    assert (profile.times.tolist(), profile.speeds.tolist()) == ([0, 1, 2], [0, 1.1176, 4.4704])


@pytest.mark.parametrize(
    "content",
    [
        f"{NGSIM_HEADER}\n{text(NGSIM)}",
        f"{NGSIM_HEADER.lower()}\n{text(shuffled(NGSIM + NGSIM[:5]))}",
        f"{NGSIM_HEADER}\n" + text(NGSIM, ",", '"{:,}"'.format),
        text([row + [0] * 10 for row in NGSIM], " ", "{:>20}".format),
        text([row + [0] * 16 for row in shuffled(NGSIM)]),
    ],
    ids=["header", "shuffled and repeated", "thousands", "motorway text", "street text"],
)
def test_ngsim(content, caplog):
    assert positions(content) == pytest.approx(AT_ONE_SECOND)
    assert caplog.text.count("read as NGSIM, in feet and milliseconds") == 1


def test_ngsim_whose_times_were_made_seconds():
    content = f"{NGSIM_HEADER}\n" + text([[*row[:3], row[3] / 1e3, *row[4:]] for row in NGSIM])
    found = positions(content, **offered(refusal(content), "trace_columns"))
    assert found == pytest.approx(AT_ONE_SECOND)


@pytest.mark.parametrize("header", [f"{NGSIM_HEADER}{',other' * 16}\n", ""], ids=["csv", "text"])
def test_ngsim_at_peachtree_has_milliseconds_of_ten_digits(header):
    rows = [[*row[:3], row[3] - 1_108_840_000_000, *row[4:], *[0] * 16] for row in NGSIM]
    content = header + text(rows, "," if header else " ")
    assert (load(content).slots, positions(content)) == (2000, pytest.approx(AT_ONE_SECOND))


BAG_HEADER = "rosbagTimestamp,secs,nsecs,frame_id,child_frame_id,position,x,y,z,linear,x,y,z"
BAG_ROWS = [
    [int((7 + t) * 1e9), 7 + int(t), int(t % 1 * 1e9), "odom", car, "", x, y, 0, "", 9, 0, 0]
    for t, car, x, y in LONG[1:]
]


@pytest.mark.parametrize("named", ["", "vehicle=5", "vehicle=5,y=8", "x=7"])
def test_repeated_headings_take_one_message(named):
    content = f"{BAG_HEADER}\n{text(BAG_ROWS)}"
    settings = offered(refusal(content, trace_columns=named), "trace_columns")
    assert {"x=7", "y=8"} <= set(settings["trace_columns"].split(","))
    assert positions(content, 1.25, **settings) == pytest.approx(positions(text(LONG), 1.25))


@pytest.mark.parametrize("between", "/_-")
def test_odometry_whose_date_runs_on_into_its_time(between):
    rows = [[f"1970/01/01{between}02:00:{t:09.6f}", *rest] for t, *rest in LONG[1:]]
    content = f"time,.child_frame_id,.pose.pose.position.x,.pose.pose.position.y\n{text(rows)}"
    found = positions(content, **offered(refusal(content), "trace_columns"))
    assert found == pytest.approx(AT_ONE_SECOND)


@pytest.mark.parametrize("other", ["Zoë\xa0B", "Zoë  B", "Zoe\u0308 B", "Zoë B\u200b"])
def test_a_name_that_looks_the_same_is_the_same_vehicle(other):
    content = f"time,car,x,y\n0,{other},0,0\n1,Zoë B,20,0\n2,Zoë B,40,0\n"
    assert names_in(content) == ["Zoë B"]
    assert positions(content, 0.5, vehicle_ids=other).tolist() == [[10, 0]]


def test_fcd_keeps_names_that_differ_in_case_and_reads_clock_times():
    content = fcd([[], *([t, name, t, 0] for t in (0, 2) for name in "aA")])
    content = content.replace('time="0"', 'time="23:59:59.00"')
    tracks = read_trace(write(Path("drive"), content.replace('time="2"', 'time="1:00:00:01"')), 2)
    assert (list(tracks.by_name), tracks.duration) == (["a", "A"], 2)


def test_a_named_column_of_ngsim_keeps_its_feet():
    found = positions(f"{NGSIM_HEADER}\n{text(NGSIM)}", trace_columns="position=Local_X")
    assert found == pytest.approx(AT_ONE_SECOND * (1, 0))


@pytest.mark.parametrize("rows", [shuffled(LONG[1:]), LONG[:0:-1]], ids=["shuffled", "reversed"])
def test_rows_in_any_order(rows):
    assert positions(text([LONG[0], *rows])) == pytest.approx(AT_ONE_SECOND)


def test_a_clock_that_jumps_back_is_refused():
    rows = [[t - 0.9 * (t > 1), *rest] for t, *rest in LONG[1:]]
    assert "time runs backwards for vehicle '1'" in refusal(text([LONG[0], *rows]))
    ngsim = [[*row[:3], row[3] - 900 * (row[1] > 4), *row[4:]] for row in NGSIM]
    assert "time runs backwards" in refusal(f"{NGSIM_HEADER}\n{text(shuffled(ngsim))}")


def test_sumos_csv_with_empty_steps_and_pedestrians_in_columns_of_their_own():
    rows = [[*SUMO_HEADER, "person_id", "person_x"], [-1, "", "", "", "", ""]]
    rows += [*([*row, "", ""] for row in LONG[1:]), [2, "", "", "", "walker", 5]]
    assert positions(text(rows, ";")) == pytest.approx(AT_ONE_SECOND)


@pytest.mark.parametrize("walks_from", [0, 3])
@pytest.mark.parametrize("header", ["tag", "plain"])
def test_the_csv_that_sumo_writes_is_its_xml(tmp_path, walks_from, header):
    from sumo_roads import configure, run_sumo, vehicle

    walker = f'<person id="p" type="child" depart="{walks_from}"><walk edges="a"/></person>'
    cars = [vehicle("lead", 60, depart=2), vehicle("next", 20, depart=2)]
    traffic = [walker, *cars] if walks_from < 2 else [*cars, walker]
    config = configure(tmp_path, ['<vType id="child" vClass="pedestrian"/>', *traffic])
    xml, csv = (
        read_trace(run_sumo(config, name, "--output.column-header", header), 2).by_name
        for name in ("fcd.xml", "fcd.csv")
    )
    assert list(csv) == list(xml) == ["lead", "next"]
    assert all(np.array_equal(*pair) for n in xml for pair in zip(xml[n], csv[n], strict=True))


def test_a_flow_goes_in_the_order_of_its_numbers(caplog):
    caplog.set_level("INFO", "platoon_core")
    names = sorted(f"f_0.{number}" for number in range(12))
    rows = [[t, name, 20 * t - 30 * int(name[4:]), 0] for t in (0, 1) for name in names]
    assert positions(fcd([[], *rows]), vehicles=4)[:, 0].tolist() == [20, -10, -40, -70]
    assert "first 4 of its 12 vehicles: 'f_0.0', 'f_0.1', 'f_0.2', 'f_0.3'" in caplog.text


@pytest.mark.parametrize(
    ("listed", "ordered"),
    [
        ("a.10 a.9 b.10 b.9 a.11", "a.9 a.10 b.9 b.10 a.11"),
        ("lead p1 p10 p2", "lead p1 p2 p10"),
        ("ego car2 car1", "ego car2 car1"),
    ],
)
def test_families_of_names(listed, ordered):
    assert names_in(text([LONG[0], *([0, n, 0, 0] for n in listed.split())])) == ordered.split()


def test_x_alone_is_along_the_road():
    wide = text([row[:1] + row[1::2] for row in WIDE])
    for content in (wide, text([row[:3] for row in LONG])):
        assert positions(content) == pytest.approx(AT_ONE_SECOND * (1, 0))


def test_fcd_without_x_and_y():
    content = fcd(LONG).replace(" x=", " distance=").replace(" y=", " slope=")
    message = refusal(content)
    assert "it has 'id', 'distance', 'slope'. Run SUMO again with x and y among its" in message
    found = positions(content, **offered(message, "trace_columns"))
    assert found == pytest.approx(AT_ONE_SECOND * (1, 0))


def test_one_gps_log():
    content = "time,lat,lon\n0,45,7\n1,45.0002,7\n"
    assert "the positions of one vehicle" in (message := refusal(content))
    assert load(content, **offered(message, "trace_columns")).vehicles == 1


def _zipped():
    with zipfile.ZipFile(archive := io.BytesIO(), "w") as writing:
        writing.writestr("drive.csv", text(LONG))
    return archive.getvalue()


OTHER_FORMATS = {
    "GPX track.*gpsbabel": '<?xml version="1.0"?>\n<!-- <net> -->\n<gpx><trk/></gpx>',
    "KML file.*gpsbabel": "<kml/>".encode("utf-16"),
    "NMEA log.*gpsbabel": "0.0,E*6A\r\n$GNRMC,101500,A,4500.0,N,00700.0,E,20.0,0.0*00\r\n",
    "ns-2 mobility file.*--fcd-output": "# made by us\n$node_(0) set X_ 10.0\n",
    "Parquet file.*read_parquet": b"PAR1\x15\0",
    "ROS bag.*mobility:=odometry": b"\x89MCAP0\r\n\0",
    "SQLite.*ROS bag": b"SQLite format 3\0",
    "ROS 1 bag.*rosbags-convert": b"#ROSBAG V2.0\n\0",
    "MATLAB file.*writetable": b"MATLAB 5.0 MAT-file\0",
    "JSON.*read_json": '[{"time": 0}]',
    "Git LFS pointer.*git lfs pull": "version https://git-lfs.github.com/spec/v1\n",
    "zip archive.*unpack": _zipped(),
    "SUMO network.*--save-configuration": gzip.compress(b"<net/>"),
    "SUMO configuration.*sumo_config:=": "<configuration/>",
}


@pytest.mark.parametrize("setting", ["trace", "tasks"])
@pytest.mark.parametrize("said", OTHER_FORMATS)
def test_another_format_is_named_with_its_way_out(said, setting):
    with pytest.raises(InputError, match=said):
        load_scenario(**{setting: write(Path("drive"), OTHER_FORMATS[said])})


def test_the_folder_of_a_bag(tmp_path):
    write(tmp_path / "metadata.yaml", "rosbag2_bagfile_information:\n")
    with pytest.raises(InputError, match=r"a ROS bag.*ros2 bag play"):
        load_scenario(trace=tmp_path)


@pytest.mark.parametrize(
    ("root", "said"),
    [("net", "network.*--save-configuration"), ("routes", "routes"), ("fcd-export", "trace:=")],
)
def test_another_file_of_sumos_as_its_configuration(root, said):
    content = f"<!-- <configuration/> -->\n<{root}/>"
    with pytest.raises(InputError, match=said):
        load_scenario(sumo_config=write(Path("road.xml"), content))
