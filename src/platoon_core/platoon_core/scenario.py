"""Every setting of a run, each declared once. The defaults are the paper's Table II."""

import dataclasses
import re
from dataclasses import dataclass

from platoon_core.errors import InputError, quoted, suggestion
from platoon_core.settings import Setting, setting

MAX_VEHICLES = 64
MAX_TASK_BITS = 10**10
MAX_TASKS_PER_SLOT = 100
SOLVERS = ("fast", "conic", "sca")
POLICY_PREFIX = "policy."  # before the name of one of a policy's own parameters
SPAWN = ("spawn_x", "spawn_y", "spawn_yaw")
_ENDLESS = 2**62


@dataclass(frozen=True)
class Scenario:
    """A checked set of settings, in SI units. `load_scenario` also reads the files it names."""

    # fmt: off
    vehicles: int = setting(
        "integer", 8, "Number of vehicles. Unless given, a trace with positions sets it.",
        bounds=(1, MAX_VEHICLES))
    slots: int = setting(
        "integer", 3000, "Length of the run, in slots. 0 runs until it is stopped, or to the end "
        "of a trace.", bounds=(0, 1e9))
    slot_duration: float = setting(
        "number", "1 ms", "Length of a slot, τ.", unit="s", bounds=(1e-6, 1))
    seed: int = setting("integer", 0, "Seed of the tasks and the fading.", bounds=(0, 1e15))

    policy: str = setting(
        "text", "noma", "noma, oma, local, adaptive, module:Class or an installed policy's name.")
    policy_parameters: tuple[str, ...] = setting(
        "pairs", "", "The policy's own parameters, as name=value. policy.NAME:=value sets one.")
    solver: str = setting("text", "fast", "Solver of each slot's problem.", choices=SOLVERS)
    lyapunov_weight: float = setting(
        "number", 1e-8, "V: the weight of the longest queue against energy.", bounds=(0, 1))
    energy_budget: float = setting(
        "number", "0.1 mJ", "Mean energy that a vehicle may spend in a slot, E₀.",
        unit="J", bounds=(0, 1e3))
    time_budget: float = setting(
        "number", 0, "Time after which fast returns its best decision so far; 0 for no limit. "
        "With a limit, runs are not reproducible.", unit="s", bounds=(0, 60))
    sca_tolerance: float = setting(
        "number", 1e-6, "Relative change at which sca stops, δ₀.", bounds=(1e-12, 0.1))
    sca_iterations: int = setting(
        "integer", 100, "Most iterations of sca in a slot.", bounds=(1, 1e5))

    arrival_rate: float = setting(
        "number", 1000 / 120, "Poisson tasks per vehicle and second, λ/τ; 0 for none.",
        unit="1/s", bounds=(0, 1e4))
    min_task_bits: int = setting(
        "integer", "500 kbit", "Smallest Poisson task.", unit="bit", bounds=(1, MAX_TASK_BITS))
    max_task_bits: int = setting(
        "integer", "600 kbit", "Largest Poisson task.", unit="bit", bounds=(1, MAX_TASK_BITS))
    tasks: str = setting("path", "", "Table of further tasks: time, vehicle, size.")
    task_columns: str = setting(
        "text", "", "The table's columns, by heading or number, where they are not recognised: "
        "time=Start (ms),size=3 (kB),vehicle=always 0.")
    tasks_origin: str = setting(
        "text", "auto", "Whether the table's times count from zero or from its first task. "
        "auto takes first for dates, and when its first task is outside the run.",
        choices=("auto", "zero", "first"))

    cycles_per_bit: tuple[float, ...] = setting(
        "numbers", 40, "Workload ε: one value, or one for each vehicle.", bounds=(1e-2, 1e6))
    energy_coefficient: tuple[float, ...] = setting(
        "numbers", 1e-27, "ξ, in J s²/cycle³: one value, or one for each vehicle.",
        bounds=(1e-35, 1e-18))
    max_frequency: float = setting(
        "number", "1 GHz", "Highest processor clock.", unit="Hz", bounds=(1e3, 1e12))

    bandwidth: float = setting(
        "number", "20 MHz", "Band that all vehicles share, W₀.", unit="Hz", bounds=(1e3, 1e11))
    max_power: float = setting(
        "number", "35 dBm", "Highest transmit power of a vehicle, P₀.",
        unit="W", bounds=(1e-9, 1e4))
    noise_density: float = setting(
        "number", "-174 dBm/Hz", "Noise density N₀.", unit="W/Hz", bounds=(1e-25, 1e-9))
    path_loss_factor: float = setting(
        "number", "-31.5 dB", "Gain at one metre, G.", unit="ratio", bounds=(1e-20, 1))
    path_loss_exponent: float = setting("number", 2, "Path-loss exponent φ.", bounds=(0, 8))
    csi_error_variance: float = setting(
        "number", 1e-16, "Variance of the channel estimation error, σ².", bounds=(0, 1))
    outage_probability: float = setting(
        "number", 0.1, "Outage target η₀.", bounds=(1e-12, 0.99))

    mobility: str = setting(
        "text", "spacing", "Where the vehicles are. Giving trace, sumo_config or sumo_port "
        "chooses it.", choices=("spacing", "trace", "sumo", "odometry"))
    speed: float = setting(
        "number", "60 km/h", "Cruising speed under the spacing law.", unit="m/s", bounds=(0, 200))
    min_spacing: float = setting(
        "number", "3 m", "Spacing at standstill, d₀.", unit="m", bounds=(0.1, 1e4))
    time_headway: float = setting("number", "1.5 s", "Time headway t₀.", unit="s", bounds=(0, 60))
    max_speed: float = setting(
        "number", "120 km/h", "Speed at which the spacing law diverges.",
        unit="m/s", bounds=(0.1, 200))
    trace: str = setting("path", "", "Recording to drive from: CSV, .xlsx or SUMO FCD.")
    trace_columns: str = setting(
        "text", "", "The trace's columns, by heading or number, where they are not recognised: "
        "time=Stamp (ms),vehicle=2,x=East (ft),y=North (ft).")
    start_time: float = setting(
        "number", 0, "Where to start, from the beginning of the trace or the SUMO simulation.",
        unit="s", bounds=(0, 1e9))
    max_gap: float = setting(
        "number", "2 s", "Longest gap in a vehicle's positions that is bridged.",
        unit="s", bounds=(0, 3600))
    vehicle_ids: tuple[str, ...] = setting(
        "names", "", "The platoon's vehicles in a trace or in SUMO, leader first.")
    sumo_config: str = setting("path", "", "Your own .sumocfg, in place of our motorway.")
    sumo_port: int = setting(
        "integer", 0, "TraCI port of a SUMO that you started on this host; 0 to start one.",
        bounds=(0, 65535), local=True)
    odometry_topic: str = setting(
        "text", "vehicle_{index}/odom", "Each vehicle's nav_msgs/Odometry. {index} counts from 0, "
        "{number} from 1, and {id} comes from vehicle_ids.", local=True)
    clock_topic: str = setting(
        "text", "/clock", "The simulator's clock, followed under mobility:=odometry.", local=True)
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

    output: str = setting("path", "", "Run folder to write.", local=True)
    overwrite: bool = setting("flag", False, "Replace an earlier run in output.", local=True)
    record: bool = setting("flag", False, "Add a rosbag2 MCAP to the run folder.", local=True)

    composed: bool = setting("flag", False, "Run the nodes in one process.", local=True)
    nodes: tuple[str, ...] = setting(
        "names", "all", "Nodes to start here: all, scheduler, channel, mobility, monitor, "
        "vehicles, vehicle_3 or vehicle_0-3.", local=True)
    namespace: str = setting("text", "", "ROS namespace of the run.", local=True)
    discovery: str = setting(
        "text", "auto", "How far DDS looks for nodes. auto stays on loopback unless you set "
        "ROS_AUTOMATIC_DISCOVERY_RANGE.", choices=("auto", "localhost", "subnet"), local=True)
    real_time_factor: float = setting(
        "number", 0, "Most simulated seconds in a second; 0 for no limit.",
        bounds=(0, 1e6), local=True)
    paused: bool = setting("flag", False, "Wait before slot 0 for step or resume.", local=True)
    vehicle_timeout: float = setting(
        "number", "3 s", "Silence after which the rest go on without a vehicle.",
        unit="s", bounds=(0.1, 3600), local=True)
    give_up_after: float = setting(
        "number", "60 s", "Silence of a node that the run cannot do without, after which it ends.",
        unit="s", bounds=(1, 1e6), local=True)
    telemetry_rate: float = setting(
        "number", "20 Hz", "Most telemetry, marker and odometry messages in a second.",
        unit="Hz", bounds=(0.1, 200), local=True)
    rqt: bool = setting("flag", False, "Open rqt with our perspective.", local=True)
    log_level: str = setting(
        "text", "info", "ROS log level.", choices=("debug", "info", "warn", "error"), local=True)
    use_sim_time: bool = setting(
        "flag", False, "ROS's own parameter. It changes nothing, since slots keep their own time "
        "and timeouts a steady one; mobility:=odometry follows a simulator.", local=True)
    # fmt: on

    def __post_init__(self) -> None:
        for name, declared in SETTINGS.items():
            object.__setattr__(self, name, declared.parse(name, getattr(self, name)))
        self._choose_mobility()
        self._check_vehicles()
        self._check_names()
        if self.mobility == "spacing" and self.speed >= self.max_speed:
            raise InputError(
                f"speed: {self.speed:.4g} m/s is not below max_speed ({self.max_speed:.4g} m/s), "
                "so the spacing law has no value; a bare number is in m/s"
            )
        if self.min_task_bits > self.max_task_bits:
            raise InputError(f"min_task_bits: it is above max_task_bits ({self.max_task_bits})")
        if self.arrival_rate * self.slot_duration > MAX_TASKS_PER_SLOT / 10:
            raise InputError(f"arrival_rate: over {MAX_TASKS_PER_SLOT // 10} tasks in a slot")

    def _choose_mobility(self) -> None:
        for name, source in (("trace", "trace"), ("sumo_config", "sumo"), ("sumo_port", "sumo")):
            if getattr(self, name):
                if self.mobility not in ("spacing", source):
                    raise InputError(f"{name}: it does not go with mobility:={self.mobility}")
                object.__setattr__(self, "mobility", source)
        if self.mobility == "trace" and not self.trace:
            raise InputError("mobility: trace needs trace:=FILE")

    def _check_vehicles(self) -> None:
        for name in ("cycles_per_bit", "energy_coefficient", *SPAWN):
            if (count := len(getattr(self, name))) not in (1, self.vehicles):
                raise InputError(f"{name}: {count} values for {self.vehicles} vehicles")
        if self.vehicle_ids and len(self.vehicle_ids) != self.vehicles:
            raise InputError(f"vehicle_ids: {len(self.vehicle_ids)} for {self.vehicles} vehicles")
        if len(set(self.vehicle_ids)) < len(self.vehicle_ids):
            raise InputError("vehicle_ids: a vehicle is named twice")

    def _check_names(self) -> None:
        if self.namespace.strip("/") and not is_ros_name(self.namespace):
            raise InputError(f"namespace: {quoted(self.namespace)} is not a valid ROS name")
        if not is_ros_name(self.clock_topic):
            raise InputError(f"clock_topic: {quoted(self.clock_topic)} is not a valid ROS name")
        topics = [self.odometry_topic_of(vehicle) for vehicle in range(self.vehicles)]
        if len(set(topics)) < self.vehicles or not all(map(is_ros_name, topics)):
            raise InputError(
                f"odometry_topic: {quoted(self.odometry_topic)} must give each vehicle a valid "
                "topic of its own, through {index}, {number} or {id}"
            )

    @property
    def end_slot(self) -> int:
        """The first slot that is not part of the run. Under `slots:=0` no run gets there."""
        return self.slots or _ENDLESS

    @property
    def spawned(self) -> bool:
        """Whether odometry is placed by the settings."""
        return any(value for name in SPAWN for value in getattr(self, name))

    def odometry_topic_of(self, vehicle: int) -> str:
        topic = self.odometry_topic.replace("{index}", str(vehicle))
        topic = topic.replace("{number}", str(vehicle + 1))
        return topic.replace("{id}", self.vehicle_ids[vehicle]) if self.vehicle_ids else topic

    def as_parameters(self) -> dict[str, object]:
        """Every setting as a ROS parameter. Lists become text, since ROS has no empty list."""
        values = {name: getattr(self, name) for name in SETTINGS}
        return {k: ",".join(map(str, v)) if isinstance(v, tuple) else v for k, v in values.items()}

    def shared_settings(self) -> dict[str, object]:
        """The settings that decide the result, as plain values."""
        values = {name: getattr(self, name) for name in SETTINGS if not SETTINGS[name].local}
        return {k: list(v) if isinstance(v, tuple) else v for k, v in values.items()}


SETTINGS: dict[str, Setting] = {f.name: f.metadata["setting"] for f in dataclasses.fields(Scenario)}


def find_setting(name: str) -> Setting:
    if name.startswith(POLICY_PREFIX):
        return Setting("text", "", "One of the policy's own parameters.")
    if name not in SETTINGS:
        aliases = {"v": "lyapunov_weight", "k": "vehicles"}
        nearest = suggestion(
            aliases.get(name.lower(), name), [*SETTINGS, "scenario", "params_file"]
        )
        raise InputError(f"unknown setting {quoted(name)}{nearest}")
    return SETTINGS[name]


def absolute_name(namespace: str, inner: str = "") -> str:
    """A namespace, or a name within it, with one slash before each part."""
    return "/" + "/".join(filter(None, [namespace.strip("/"), inner]))


def vehicle_name(index: int) -> str:
    return f"vehicle_{index}"


def is_ros_name(name: str) -> bool:
    return len(name) < 200 and bool(re.fullmatch(r"/?[A-Za-z_]\w*(/[A-Za-z_]\w*)*", name, re.ASCII))
