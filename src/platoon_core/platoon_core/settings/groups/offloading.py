"""Roadside servers, and tasks that stay whole."""

from dataclasses import KW_ONLY, dataclass

from platoon_core.settings.declaration import setting
from platoon_core.settings.groups.run import MAX_VEHICLES, Run
from platoon_core.settings.groups.scheduling import Scheduling
from platoon_core.settings.names import server_name, vehicle_name
from platoon_core.support.errors import InputError, quoted

MAX_SERVERS = 16
MAX_PIECES = 16  # of a task
MAX_OPEN_PIECES = 128  # of a vehicle; a task that would pass this is refused
SERVER_DETAILS: tuple[str, ...] = ("server_y", "server_frequency", "server_delay")
SERVER_DETAILS += ("server_power", "server_energy_coefficient")


@dataclass(frozen=True)
class Servers(Run):
    """Roadside servers"""

    # fmt: off
    _: KW_ONLY
    server_x: tuple[float, ...] = setting(
        "numbers", "", f"Where each of up to {MAX_SERVERS} servers stands, in the frame of the "
        "vehicles' positions. Under the spacing law the leader starts at 0, and drives along x.",
        unit="m", bounds=(-1e8, 1e8))
    server_y: tuple[float, ...] = setting(
        "numbers", "10 m", "One value, or one for each server.", unit="m", bounds=(-1e8, 1e8))
    server_frequency: tuple[float, ...] = setting(
        "numbers", "10 GHz", "Their highest frequency: one value, or one for each server.",
        unit="Hz", bounds=(1e3, 1e12))
    server_delay: tuple[float, ...] = setting(
        "numbers", "0 ms", "Delay each way on the wire between a server's mast and its processor, "
        "as to a cloud: one value, or one for each server.", unit="s", bounds=(0, 10),
        unlikely=(1, "ms"))
    server_power: tuple[float, ...] = setting(
        "numbers", "100 W", "Their power at server_frequency: one value, or one for each.",
        unit="W", bounds=(1e-6, 1e5))
    server_energy_coefficient: tuple[float, ...] = setting(
        "numbers", "", "Their ξ, in place of server_power.", bounds=(1e-35, 1e-18))
    # fmt: on

    @property
    def servers(self) -> int:
        return len(self.server_x)

    @property
    def hosts(self) -> int:
        """All who can compute. In every array the servers come after the vehicles."""
        return self.vehicles + self.servers

    def host_name(self, host: int) -> str:
        return vehicle_name(host) if host < self.vehicles else server_name(host - self.vehicles)

    def by_server(self, name: str) -> tuple[float, ...]:
        values: tuple[float, ...] = getattr(self, name)
        return values * self.servers if len(values) == 1 else values

    def wire_slots(self) -> list[tuple[int, int]]:
        """[host] Slots from its antenna to its processor, and back. Their sum is what is rounded,
        so that a round trip is within half a slot of twice `server_delay`."""
        trips = [round(2 * each / self.slot_duration) for each in self.by_server("server_delay")]
        return [(0, 0)] * self.vehicles + [(trip - trip // 2, trip // 2) for trip in trips]

    def _check(self) -> None:
        super()._check()
        if self.servers > MAX_SERVERS or self.hosts > MAX_VEHICLES:
            raise InputError(
                f"server_x: it has {self.servers}, but the limit is {MAX_SERVERS} servers, and "
                f"{MAX_VEHICLES} with the vehicles"
            )
        for name in SERVER_DETAILS:
            if (count := len(getattr(self, name))) not in (1, self.servers) and count:
                raise InputError(f"{name}: {count} values for the {self.servers} of server_x")


@dataclass(frozen=True)
class Pieces(Scheduling):
    """Whole tasks"""

    # fmt: off
    _: KW_ONLY
    pieces: int = setting(
        "integer", 0, "How many pieces a task is cut into, each of which stays whole; 0 for tasks "
        "that are divisible to the bit.", bounds=(0, MAX_PIECES))
    placement: str = setting(
        "text", "admit", "Who chooses each piece's host: admit, thrifty, soonest, local, random, "
        "server or module:Class.")
    result_ratio: float = setting(
        "number", 0.1, "Bits of result that travel back for each bit of a piece. At least one bit "
        "does.", bounds=(0, 100))
    drop_late: bool = setting("flag", False, "Drop a task at its deadline, and do not finish it.")
    triage: bool = setting(
        "flag", True, "Serve a task that can no longer meet its deadline only after those that "
        "can. With drop_late, drop it at once.")
    reach: float = setting(
        "number", 0.5, "The bit/s/Hz that the links to and from a host must promise, for it to be "
        "in reach of a piece's owner.", bounds=(1e-6, 1000))
    placement_parameters: tuple[str, ...] = setting(
        "pairs", "", "The placement's own parameters, as name=value. placement.NAME:=value sets "
        "one.")
    # fmt: on

    def _check(self) -> None:
        super()._check()
        if self.pieces and self.policy.lower() not in ("noma", "oma"):
            raise InputError(
                f"policy: {quoted(self.policy)} moves single bits, which whole pieces do not "
                "allow. With them policy is noma or oma, for the radio, and placement chooses the "
                "hosts, as in placement:=local"
            )
        if self.pieces and self.solver == "sca":
            raise InputError("solver: the paper's method, sca, knows no whole pieces")
