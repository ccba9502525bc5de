"""Small SUMO scenarios, and what SUMO alone makes of them."""

import subprocess
from pathlib import Path
from xml.etree import ElementTree

import pytest

SUMO_HOME = Path(pytest.importorskip("sumo").SUMO_HOME)

NET = """<net version="1.20">
<location netOffset="0,0" convBoundary="0,0,600,0" origBoundary="0,0,600,0" projParameter="!"/>
<edge id="a" from="0" to="1">
  <lane id="a_0" index="0" speed="30" length="300" shape="0,0 300,0"/>
  <lane id="a_1" index="1" speed="30" length="300" shape="0,3.2 300,3.2"/>
</edge>
<edge id="b" from="1" to="2">
  <lane id="b_0" index="0" speed="30" length="300" shape="300,0 600,0"/>
</edge>
<junction id="0" type="dead_end" x="0" y="0" incLanes="" intLanes=""/>
<junction id="1" type="unregulated" x="300" y="0" incLanes="a_0 a_1" intLanes=""/>
<junction id="2" type="dead_end" x="600" y="0" incLanes="b_0" intLanes=""/>
<connection from="a" to="b" fromLane="0" toLane="0" dir="s" state="M"/>
</net>"""
TYPES = """<vType id="slow" maxSpeed="8"/>
<vType id="cacc" carFollowModel="CACC" tau="0.6"/>
<route id="r" edges="a b"/>"""


def vehicle(name, position, depart=0, speed=8, inside="", **more):
    attributes = " ".join(f'{key}="{value}"' for key, value in more.items())
    return (
        f'<vehicle id="{name}" route="r" depart="{depart}" departPos="{position}" '
        f'departSpeed="{speed}" {attributes}>{inside}</vehicle>'
    )


# The car overtakes the lorry, and a third departs late.
TRAFFIC = [
    vehicle("lorry", 60, type="slow"),
    vehicle("car", 40, departLane=1),
    vehicle("late", 10, depart=2),
]


def configure(folder, vehicles, **options):
    (folder / "road.net.xml").write_text(NET)
    (folder / "road.rou.xml").write_text("\n".join(["<routes>", TYPES, *vehicles, "</routes>"]))
    options = {
        "net_file": "road.net.xml",
        "route_files": "road.rou.xml",
        "step_length": 0.1,
    } | options
    lines = [f'<{name.replace("_", "-")} value="{value}"/>' for name, value in options.items()]
    config = folder / "road.sumocfg"
    config.write_text("\n".join(["<configuration>", *lines, "</configuration>"]))
    return config


def run_sumo(config, name, *options):
    """SUMO's FCD file of the first 20 s, in the format that its name implies."""
    fcd = config.with_name(name)
    command = [SUMO_HOME / "bin" / "sumo", "-c", config, "--end", "20", "--precision", "6"]
    subprocess.run([*command, "--fcd-output", fcd, *options], check=True, capture_output=True)
    return fcd


def run_alone(config, *options):
    """SUMO's FCD file, and the same as {time: {vehicle: [x, y]}}."""
    fcd = run_sumo(config, "fcd.xml", *options)
    return fcd, {
        float(step.get("time")): {
            car.get("id"): [float(car.get("x")), float(car.get("y"))] for car in step
        }
        for step in ElementTree.parse(fcd).getroot()
    }
