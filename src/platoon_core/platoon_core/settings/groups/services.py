"""The user's own ROS services, whose calls are offloaded."""

import itertools
import re
from dataclasses import KW_ONLY, dataclass
from typing import NamedTuple

from platoon_core.settings.declaration import setting
from platoon_core.settings.groups.offloading import MAX_OPEN_PIECES, Pieces
from platoon_core.settings.names import is_ros_name
from platoon_core.support.distribution import INSTALLED
from platoon_core.support.errors import InputError, quoted

MAX_SERVICES = 16
MAX_PAYLOAD_BYTES = 32 * 2**20  # of a request or a response; a 4K frame in RGB has 24 MiB
# What a vehicle's open calls may come to.
MAX_OPEN_CALLS, MAX_OPEN_BYTES = MAX_OPEN_PIECES, 256 * 2**20
LARGE_MESSAGE_BYTES = 512 * 2**10  # what Fast DDS's shared memory holds, unless it is enlarged
LARGE_MESSAGE_ADVICE = (
    "Before you start a node that sends large messages, type: "
    f"export {INSTALLED.profile_variable}=$(platoon profile)  # or ./run profile"
)

OFFLOAD, CALLS = "offload", "calls"  # our own services, in each host's namespace
_TYPE = re.compile(r"([a-z]\w*)/(?:srv/)?([A-Z]\w*)", re.ASCII)


class Service(NamedTuple):
    name: str
    package: str
    type: str
    cycles: float  # of a call; 0 if they follow from its bits
    number: int  # by which messages name it; from 1, as 0 is a task that is no call

    @property
    def full_type(self) -> str:
        return f"{self.package}/srv/{self.type}"

    def __str__(self) -> str:
        return f"{self.name}:{self.full_type}"


@dataclass(frozen=True)
class Services(Pieces):
    """Services"""

    # fmt: off
    _: KW_ONLY
    services: tuple[str, ...] = setting(
        "names", "", f"Up to {MAX_SERVICES} ROS services to offload, each as "
        "detect:my_pkg/srv/Detect. It implies whole tasks, and slots:=0 unless that is given.")
    service_cycles: tuple[float, ...] = setting(
        "numbers", 0, "Cycles that a call takes: one value, or one for each service. With 0 they "
        "are the request's bits times cycles_per_bit.", bounds=(0, 1e15))
    service_timeout: float = setting(
        "number", "10 s", "Wall time after which a provider that has not answered is given up. A "
        "call that has no host also waits this long.", unit="s", bounds=(0.1, 86_400))
    # fmt: on

    def offloaded(self) -> list[Service]:
        cycles = self.service_cycles
        cycles = cycles * len(self.services) if len(cycles) == 1 else cycles
        return list(map(_service, self.services, cycles, itertools.count(1)))

    def _check(self) -> None:
        if self.services and not self.pieces:
            object.__setattr__(self, "pieces", 1)
        super()._check()
        if (count := len(self.services)) > MAX_SERVICES:
            raise InputError(f"services: it has {count}, but the limit is {MAX_SERVICES}")
        if count and len(self.service_cycles) not in (1, count):
            raise InputError(
                f"service_cycles: {len(self.service_cycles)} values for {count} services"
            )
        names = [service.name for service in self.offloaded()]
        if twice := [name for name in names if names.count(name) > 1]:
            raise InputError(f"services: {twice[0]} is named twice")


def _service(text: str, cycles: float, number: int) -> Service:
    name, _, kind = (part.strip() for part in text.partition(":"))
    if not (match := _TYPE.fullmatch(kind)):
        raise InputError(
            f"services: {quoted(text)} is not a name and a type, as in detect:my_pkg/srv/Detect"
        )
    if not is_ros_name(name) or name.startswith("/"):
        raise InputError(
            f"services: {quoted(name)} is not a relative ROS name; `detect` stands for "
            "/vehicle_0/detect, /server_0/detect and so on"
        )
    if name == CALLS or name.startswith(f"{OFFLOAD}/"):
        raise InputError(f"services: {name} is a name of our own; take another, and remap it")
    return Service(name, match[1], match[2], cycles, number)
