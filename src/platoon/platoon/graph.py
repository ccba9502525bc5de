"""The nodes of a scenario, and what becomes of one that exits. Both starters are built on this."""

import enum
import json
import re
import signal
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from platoon_core.settings.names import absolute_name, is_ros_name, server_name, vehicle_name
from platoon_core.settings.scenario import Scenario
from platoon_core.support.errors import InputError, quoted, suggestion
from platoon_ros import topics
from platoon_ros.environment import node_environment, starter_environment
from platoon_ros.process import STARTERS_LEVELS, STARTERS_WARNINGS
from platoon_ros.raw_bytes import to_ros
from platoon_ros.shared_memory import affordable_mebibytes

# A node's name -> its package, and its class in that package's `node` module.
KINDS = {
    "scheduler": ("scheduler_node", "SchedulerNode"),
    "channel": ("channel_sim_node", "ChannelNode"),
    "mobility": ("mobility_node", "MobilityNode"),
    "monitor": ("monitor_node", "MonitorNode"),
    "vehicle": ("vehicle_node", "VehicleNode"),
}
MOST_RESTARTS = 5
RQT_STAYS = "the run has finished; close rqt or press Ctrl-C to leave"


@dataclass(frozen=True)
class Process:
    """One process of the graph, as a starter needs to know it."""

    role: str  # scheduler, vehicle_3, composed, ...
    package: str
    executable: str
    namespace: str
    parameters: dict[str, object]

    @property
    def remappings(self) -> list[str]:
        """ROS arguments that put its node in its place. A server runs the vehicle's code."""
        renaming = ["-r", "__node:=server"] if self.role.startswith("server") else []
        return ["-r", f"__ns:={self.namespace}", *renaming]


def chosen_roles(scenario: Scenario) -> list[str]:
    """The nodes that the setting `nodes` asks for on this computer."""
    vehicles = [vehicle_name(index) for index in range(scenario.vehicles)]
    servers = [server_name(index) for index in range(scenario.servers)]
    everyone = [*(kind for kind in KINDS if kind != "vehicle"), *vehicles, *servers]
    groups = {role: [role] for role in everyone} | {"all": everyone, "vehicles": vehicles}
    groups["servers"] = servers
    chosen: set[str] = set()
    for name in scenario.nodes:
        span = re.fullmatch(r"vehicle_(\d{1,3})-(\d{1,3})", name)
        if span and int(span[1]) <= int(span[2]) < scenario.vehicles:
            chosen.update(vehicles[int(span[1]) : int(span[2]) + 1])
        elif name in groups:
            chosen.update(groups[name])
        else:
            hint = suggestion(name, groups)
            raise InputError(f"nodes: {quoted(name)} is not a node of this scenario{hint}")
    if not chosen:
        raise InputError("nodes: name at least one")
    return [role for role in everyone if role in chosen]


def node_processes(scenario: Scenario) -> list[Process]:
    """One process for each chosen node."""
    processes = []
    for role in chosen_roles(scenario):
        kind = role if role in KINDS else "vehicle"
        namespace = absolute_name(scenario.namespace, role if kind == "vehicle" else "")
        processes.append(Process(role, KINDS[kind][0], kind, namespace, _parameters(scenario)))
    return processes


def processes(scenario: Scenario) -> list[Process]:
    separate = node_processes(scenario)
    if scenario.composed:
        return [Process("composed", "platoon", "composed", "/", _parameters(scenario))]
    return separate


def handed_to_nodes(scenario: Scenario, levels: Sequence[float]) -> dict[str, str]:
    """The variables with what a starter has found: the warnings of loading, and energy levels."""
    return {STARTERS_WARNINGS: json.dumps(scenario.warnings), STARTERS_LEVELS: json.dumps(levels)}


def _parameters(scenario: Scenario) -> dict[str, object]:
    return {name: to_ros(value) for name, value in scenario.as_parameters().items()}


def environment(scenario: Scenario, mebibytes: int = 0) -> dict[str, str]:
    variables = node_environment(scenario.discovery, mebibytes, _heard_by_hosts(scenario))
    return variables | starter_environment()


def _heard_by_hosts(scenario: Scenario) -> list[str]:
    """The topics on which vehicles and servers hear our other nodes."""
    downlinks = [f"{scenario.host_name(k)}/{topics.DOWNLINK}" for k in range(scenario.hosts)]
    heard = [topics.STATUS, topics.with_pieces(topics.OUTCOME), topics.TIME_BASE, *downlinks]
    return [absolute_name(scenario.namespace, topic) for topic in heard]


def sender_environments(scenario: Scenario) -> dict[str, dict[str, str]]:
    """By role, the environments of the processes that hand large messages to the user's nodes."""
    hosts = scenario.hosts if scenario.services else scenario.vehicles * bool(scenario.streams)
    here = set(chosen_roles(scenario)) & set(map(scenario.host_name, range(hosts)))
    if not here:
        return {}
    senders = {"composed"} if scenario.composed else here
    size = affordable_mebibytes(len(here) // len(senders), len(senders), len(processes(scenario)))
    return dict.fromkeys(senders, environment(scenario, size))


class Reaction(enum.Enum):
    """What a starter does when a process has exited."""

    NOTHING = enum.auto()
    RESTART = enum.auto()
    FINISH = enum.auto()
    FAIL = enum.auto()


class Supervisor:
    """Decides what follows when a process exits."""

    def __init__(self, scenario: Scenario) -> None:
        self._holds_the_run = {"scheduler"}
        if scenario.composed and "scheduler" in chosen_roles(scenario):
            self._holds_the_run = {"composed"}
        self._restarts: Counter[str] = Counter()

    def react(self, role: str, status: int) -> Reaction:
        if status in (0, -signal.SIGALRM):  # the alarm ends a node that is done but cannot leave
            return Reaction.FINISH if role in self._holds_the_run else Reaction.NOTHING
        self._restarts[role] += 1
        explained = status in (2, 3)  # the node has said why, and would only say it again
        whole_run_lost = role == "composed" and role in self._holds_the_run
        if explained or whole_run_lost or self._restarts[role] > MOST_RESTARTS:
            return Reaction.FAIL
        return Reaction.RESTART


def rqt_arguments(scenario: Scenario) -> list[str]:
    return ["--namespace", absolute_name(scenario.namespace)]


def after_rqt(status: int) -> tuple[Reaction, str]:
    """What follows when rqt exits before the run has ended, and a line that says so."""
    if status == 0:
        return Reaction.FINISH, "rqt was closed, so the run ends"
    return Reaction.FAIL, (
        f"rqt has failed with status {status}, so the run ends. Without rqt:=true, "
        "`platoon view` can show it"
    )


def remappings(rules: Iterable[tuple[str, str]], namespace: str) -> list[tuple[str, str]]:
    """Absolute copies of the relative remapping rules.

    A relative rule is meant for the run's topics. Vehicles are a namespace further down, where it
    would miss them.
    """

    def in_run(name: str) -> str:
        return name if name.startswith("/") else absolute_name(namespace, name)

    plain = [(old, new) for old, new in rules if is_ros_name(old) and is_ros_name(new)]
    return [(in_run(old), in_run(new)) for old, new in plain if old[0] not in "/_"]
