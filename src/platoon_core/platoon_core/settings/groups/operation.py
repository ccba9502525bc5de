"""Where a run takes place and what is kept of it, none of which changes its result."""

from dataclasses import KW_ONLY, dataclass

from platoon_core.settings.declaration import setting
from platoon_core.settings.groups.run import Run
from platoon_core.settings.names import is_ros_name
from platoon_core.support.errors import InputError, quoted


@dataclass(frozen=True)
class Output(Run):
    """Output"""

    # fmt: off
    output: str = setting("path", "", "Run folder to write.", local=True)
    overwrite: bool = setting("flag", False, "Replace an earlier run in output.", local=True)
    record: bool = setting("flag", False, "Add a rosbag2 MCAP to the run folder.", local=True)
    # fmt: on


@dataclass(frozen=True)
class Graph(Run):
    """The ROS graph"""

    # fmt: off
    composed: bool = setting("flag", False, "Run the nodes in one process.", local=True)
    nodes: tuple[str, ...] = setting(
        "names", "all", "Nodes to start here: all, scheduler, channel, mobility, monitor, "
        "vehicles, vehicle_3, vehicle_0-3, servers or server_1.", local=True)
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
    rqt: bool = setting(
        "flag", False, "Open the live view in rqt, and wait for it. Unless you give slots, "
        "real_time_factor or output, the run is slowed down and lasts until the window is closed.",
        local=True)
    log_level: str = setting(
        "text", "info", "ROS log level.", choices=("debug", "info", "warn", "error"), local=True)
    _: KW_ONLY
    use_sim_time: bool = setting(
        "flag", False, "ROS's own parameter. It changes nothing, since slots keep their own time "
        "and timeouts a steady one; mobility:=odometry follows a simulator.", local=True)
    # fmt: on

    def _check(self) -> None:
        super()._check()
        if self.namespace.strip("/") and not is_ros_name(self.namespace):
            raise InputError(f"namespace: {quoted(self.namespace)} is not a valid ROS name")
