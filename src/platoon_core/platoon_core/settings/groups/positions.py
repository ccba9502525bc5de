"""Where the vehicles are."""

from dataclasses import KW_ONLY, dataclass

from platoon_core.settings.declaration import setting
from platoon_core.settings.groups.run import Run
from platoon_core.settings.names import is_ros_name
from platoon_core.settings.units import nanoseconds
from platoon_core.support.errors import InputError, quoted

SPAWN = ("spawn_x", "spawn_y", "spawn_yaw")
_CHOSEN_BY = {
    "trace": "trace",
    "sumo_config": "sumo",
    "sumo_port": "sumo",
    "gazebo_world": "gazebo",
}


@dataclass(frozen=True)
class Positions(Run):
    """Positions"""

    # fmt: off
    mobility: str = setting(
        "text", "spacing", "Where the vehicles are. Giving trace, sumo_config, sumo_port or "
        "gazebo_world chooses it.", choices=("spacing", "trace", "sumo", "gazebo", "odometry"))
    speed: float = setting(
        "number", "60 km/h", "Cruising speed under the spacing law, and on our road in Gazebo.",
        unit="m/s", bounds=(0, 200))
    min_spacing: float = setting(
        "number", "3 m", "Spacing at standstill, d₀.", unit="m", bounds=(0.1, 1e4))
    time_headway: float = setting("number", "1.5 s", "Time headway t₀.", unit="s", bounds=(0, 60))
    max_speed: float = setting(
        "number", "120 km/h", "Speed at which the spacing law diverges.",
        unit="m/s", bounds=(0.1, 200))
    trace: str = setting("path", "", "Recording to drive from: CSV, .xlsx or SUMO FCD.")
    start_time: float = setting(
        "number", 0, "Where to start, from the beginning of the trace or the simulation.",
        unit="s", bounds=(0, 1e9))
    max_gap: float = setting(
        "number", "2 s", "Longest gap in a vehicle's positions that is bridged.",
        unit="s", bounds=(0, 3600))
    vehicle_ids: tuple[str, ...] = setting(
        "names", "", "The platoon's vehicles in a trace, in SUMO or in Gazebo, leader first.")
    sumo_config: str = setting("path", "", "Your own .sumocfg, in place of our motorway.")
    sumo_port: int = setting(
        "integer", 0, "TraCI port of a SUMO that you started on this computer; 0 to start one.",
        bounds=(0, 65535), local=True)
    odometry_topic: str = setting(
        "text", "vehicle_{index}/odom", "Each vehicle's nav_msgs/Odometry. {index} counts from 0, "
        "{number} from 1, and {id} comes from vehicle_ids.", local=True)
    clock_topic: str = setting(
        "text", "/clock", "The simulator's clock, followed under mobility:=odometry.", local=True)
    _: KW_ONLY
    trace_columns: str = setting(
        "text", "", "The trace's columns, by heading or number, where they are not recognised: "
        "time=Stamp (ms),vehicle=2,x=East (ft),y=North (ft).")
    spawn_x: tuple[float, ...] = setting(
        "numbers", 0, "Where each vehicle's odometry has its zero: one value, or one for each.",
        unit="m", bounds=(-1e8, 1e8))
    spawn_y: tuple[float, ...] = setting(
        "numbers", 0, "The y that goes with spawn_x.", unit="m", bounds=(-1e8, 1e8))
    spawn_yaw: tuple[float, ...] = setting(
        "numbers", 0, "The heading that goes with spawn_x, anticlockwise from x.",
        unit="rad", bounds=(-6.3, 6.3))
    world_frame: str = setting(
        "text", "map", "The tf frame of all positions, and of the markers.", local=True)
    gazebo_world: str = setting("path", "", "Your own SDF world, in place of our road in Gazebo.")
    gazebo_gui: bool = setting("flag", False, "Open Gazebo's window beside the run.", local=True)
    heights: bool = setting(
        "flag", True, "Count the vehicles' heights in their distances; false makes the road flat.")
    # fmt: on

    @property
    def spawned(self) -> bool:
        """Whether odometry is placed by the settings."""
        return any(value for name in SPAWN for value in getattr(self, name))

    @property
    def cruises(self) -> bool:
        """Whether `speed` and the spacing law place the vehicles."""
        return self.mobility == "spacing" or (self.mobility == "gazebo" and not self.gazebo_world)

    @property
    def origin(self) -> int | None:
        """The stamp of slot 0 in nanoseconds, unless a simulator that we follow decides it."""
        if self.mobility == "odometry":
            return None
        return nanoseconds(self.start_time) if self.mobility == "gazebo" else 0

    def odometry_topic_of(self, vehicle: int) -> str:
        topic = self.odometry_topic.replace("{index}", str(vehicle))
        topic = topic.replace("{number}", str(vehicle + 1))
        return topic.replace("{id}", self.vehicle_ids[vehicle]) if self.vehicle_ids else topic

    def _check(self) -> None:
        super()._check()
        self._choose_mobility()
        self._check_one_or_each(*SPAWN)
        if self.vehicle_ids and len(self.vehicle_ids) != self.vehicles:
            raise InputError(f"vehicle_ids: {len(self.vehicle_ids)} for {self.vehicles} vehicles")
        if len(set(self.vehicle_ids)) < len(self.vehicle_ids):
            raise InputError("vehicle_ids: a vehicle is named twice")
        self._check_topics()
        if self.cruises and self.speed >= self.max_speed:
            raise InputError(
                f"speed: {self.speed:.4g} m/s is not below max_speed ({self.max_speed:.4g} m/s), "
                "so the spacing law has no value; a bare number is in m/s"
            )

    def _choose_mobility(self) -> None:
        for name, source in _CHOSEN_BY.items():
            if getattr(self, name):
                if self.mobility not in ("spacing", source):
                    raise InputError(f"{name}: it does not go with mobility:={self.mobility}")
                object.__setattr__(self, "mobility", source)
        if self.mobility == "trace" and not self.trace:
            raise InputError("mobility: trace needs trace:=FILE")

    def _check_topics(self) -> None:
        if not is_ros_name(self.clock_topic):
            raise InputError(f"clock_topic: {quoted(self.clock_topic)} is not a valid ROS name")
        topics = [self.odometry_topic_of(vehicle) for vehicle in range(self.vehicles)]
        if len(set(topics)) < self.vehicles or not all(map(is_ros_name, topics)):
            raise InputError(
                f"odometry_topic: {quoted(self.odometry_topic)} must give each vehicle a valid "
                "topic of its own, through {index}, {number} or {id}"
            )
