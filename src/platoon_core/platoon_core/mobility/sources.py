"""The source of positions that a scenario asks for."""

from pathlib import Path

from platoon_core.inputs.traces.trace import Profile, check_rows, read_trace
from platoon_core.mobility.motion import Source
from platoon_core.mobility.recorded import Recorded
from platoon_core.mobility.spacing import Cruise, SpeedProfile
from platoon_core.settings.scenario import Scenario
from platoon_core.support.errors import InputError


def open_source(scenario: Scenario) -> Source:
    if scenario.mobility == "spacing":
        return Cruise(scenario)
    if scenario.mobility == "trace":
        trace = read_trace(Path(scenario.trace), scenario.max_gap, scenario.trace_columns)
        check_rows(trace, scenario, scenario.vehicle_ids, scenario.vehicles)
        if isinstance(trace, Profile):
            return SpeedProfile(scenario, trace.times, trace.speeds)
        return Recorded(scenario, trace)
    if scenario.mobility == "sumo":
        from platoon_core.mobility.sumo import Sumo

        return Sumo(scenario)
    if scenario.mobility == "gazebo":
        from platoon_core.mobility.gazebo import Gazebo

        return Gazebo(scenario)
    raise InputError("mobility: odometry comes over ROS, so it needs `up` or `ros2 launch`")
