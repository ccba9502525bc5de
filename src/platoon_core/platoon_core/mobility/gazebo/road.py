"""Our own world: a queue of cars that pulls away, and settles at `speed` and its spacing."""

from collections.abc import Sequence
from pathlib import Path
from xml.sax.saxutils import escape

from platoon_core.mobility.spacing import platoon_spacing
from platoon_core.settings.scenario import Scenario

# As in models/platoon/car.sdf. The mass includes what the wheels' inertia adds to it.
_WHEEL_RADIUS, _MASS, _WHEELS = (
    0.33,
    1420.4,
    ("front_left", "front_right", "rear_left", "rear_right"),
)
_QUEUEING_SPACING = 7.0  # metres between the cars' centres
_LEADERS_ACCELERATION, _BRAKING = 4.0, 6.0  # m/s²
_STRETCH, _STRETCHES = 60, 10  # of roadside.sdf: its length in metres, and how many we lay
_PAINTS = ("0.75 0.08 0.08", "0.1 0.3 0.75", "0.92 0.92 0.92", "0.1 0.5 0.45")

_CAR = """
<include>
  <uri>model://platoon/car.sdf</uri><name>{name}</name><pose>{x} 0 0 0 0 0</pose>
  <experimental:params>
    <visual element_id="body::paint" action="modify">
      <material><ambient>{paint} 1</ambient><diffuse>{paint} 1</diffuse></material>
    </visual>
  </experimental:params>
  <plugin filename="gz-sim-joint-controller-system" name="gz::sim::systems::JointController">
    {joints}<sub_topic>wheel_speed</sub_topic><initial_velocity>{wheel_speed}</initial_velocity>
    <use_force_commands>true</use_force_commands><p_gain>500</p_gain>
    <cmd_max>{drive}</cmd_max><cmd_min>-{brake}</cmd_min>
  </plugin>
</include>"""
_ROADSIDE = """
<include>
  <uri>model://platoon/roadside.sdf</uri><name>roadside_{index}</name><pose>{x} 0 0 0 0 0</pose>
</include>"""


def car_names(scenario: Scenario) -> Sequence[str]:
    return scenario.vehicle_ids or [f"vehicle_{index}" for index in range(scenario.vehicles)]


def world(scenario: Scenario) -> str:
    """The world as SDF."""
    names = [escape(name) for name in car_names(scenario)]
    cars = [
        _CAR.format(
            name=name,
            x=-_QUEUEING_SPACING * rank,
            paint=_PAINTS[rank % len(_PAINTS)],
            joints="".join(f"<joint_name>{wheel}_axle</joint_name>" for wheel in _WHEELS),
            wheel_speed=scenario.speed / _WHEEL_RADIUS,
            drive=_torque(_acceleration(rank, scenario)),
            brake=_torque(_BRAKING),
        )
        for rank, name in enumerate(names)
    ]
    roadside = [_ROADSIDE.format(index=k, x=_STRETCH * (k - 2)) for k in range(_STRETCHES)]
    template = Path(__file__).with_name("road.sdf.in").read_text(encoding="utf-8")
    return template.format(models="".join(cars + roadside))


def _acceleration(rank: int, scenario: Scenario) -> float:
    """A car that reaches the speed v at the rate a falls v² / 2a behind one that has it at once.
    So each car is just gentle enough to open its gap to the spacing law's."""
    to_open = max(platoon_spacing(scenario.speed, scenario) - _QUEUEING_SPACING, 0)
    return 1 / (1 / _LEADERS_ACCELERATION + 2 * rank * to_open / max(scenario.speed, 0.1) ** 2)


def _torque(acceleration: float) -> float:
    """Newton metres at each wheel."""
    return _MASS * acceleration * _WHEEL_RADIUS / len(_WHEELS)
