"""The cars and servers, their queues and the active links, for RViz or Foxglove."""

import math
from collections.abc import Sequence

from geometry_msgs.msg import Point, Vector3
from platoon_msgs import msg
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker, MarkerArray

from platoon_core.radio.blockage import TRUCK
from platoon_core.settings.scenario import Scenario

_BITS_PER_METRE = 5e4  # of a queue's column
_TALLEST = 40.0
_ROOF = 1.5
_MAST = 6.0
_SERVER_COLOUR = (0.6, 0.6, 0.65)


def draw(telemetry: msg.Telemetry, scenario: Scenario, ground: Sequence[float] = ()) -> MarkerArray:
    """Markers that replace those before them: a few lists, and a mast and a name for a server.

    `ground` is the height on which each host stands.
    """
    count = len(telemetry.x)
    placed = [k for k in range(count) if not math.isnan(telemetry.x[k])]

    def above(vehicle: int, height: float) -> Point:
        z = height + ground[vehicle] if ground else height
        return Point(x=telemetry.x[vehicle], y=telemetry.y[vehicle], z=z)

    trucks = scenario.truck_indices()
    cars = [above(k, _ROOF / 2) for k in placed if k < scenario.vehicles and k not in trucks]
    queues, links = [], []
    for k in placed:
        height = min(telemetry.queue_bits[k] / _BITS_PER_METRE, _TALLEST)
        queues += [above(k, _ROOF), above(k, _ROOF + height)]
        for n in placed:
            if telemetry.delivered_bits[k * count + n]:
                # From high over the sender down to the receiver, which shows the direction.
                links += [above(k, _ROOF + 6.0), above(n, _ROOF)]
    markers = [
        _marker("cars", Marker.CUBE_LIST, cars, (4.5, 1.8, _ROOF), (0.2, 0.45, 0.8)),
        _marker("queues", Marker.LINE_LIST, queues, (1.0, 0.0, 0.0), (0.9, 0.6, 0.1)),
        _marker("links", Marker.LINE_LIST, links, (0.15, 0.0, 0.0), (0.1, 0.7, 0.5)),
    ]
    if trucks:
        centres = [above(k, TRUCK.height / 2) for k in placed if k in trucks]
        markers.append(_marker("trucks", Marker.CUBE_LIST, centres, TRUCK, (0.2, 0.45, 0.8)))
    for k in (k for k in placed if k >= scenario.vehicles):
        mast = _marker("servers", Marker.CYLINDER, [], (0.8, 0.8, _MAST), _SERVER_COLOUR)
        name = _marker("names", Marker.TEXT_VIEW_FACING, [], (0.0, 0.0, 2.0), _SERVER_COLOUR)
        name.text = scenario.host_name(k)
        for marker, height in ((mast, _MAST / 2), (name, _MAST + 1.5)):
            marker.id, marker.action, marker.pose.position = k, Marker.ADD, above(k, height)
        markers += [mast, name]
    for marker in markers:
        marker.header.frame_id = scenario.world_frame
    return MarkerArray(markers=markers)


def _marker(
    name: str, kind: int, points: list[Point], size: tuple[float, ...], colour: tuple[float, ...]
) -> Marker:
    marker = Marker(ns=name, type=kind, points=points)
    marker.action = Marker.ADD if points else Marker.DELETE
    marker.scale = Vector3(x=size[0], y=size[1], z=size[2])
    marker.color = ColorRGBA(r=colour[0], g=colour[1], b=colour[2], a=1.0)
    return marker
