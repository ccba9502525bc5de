"""Who has been heard, when to remind the others, and when to give up on them."""

from platoon_core.settings.scenario import Scenario
from platoon_core.support.errors import PlatoonError

TICK = 0.02  # seconds
_LONGEST_REMINDER_GAP = 0.25
STALE_SECONDS = 1.5  # six heartbeats
# A vehicle that answers but does not advance, or that a restarted scheduler has yet to find, is
# probably waiting for DDS to match its topics. It gets this many timeouts.
_DISCOVERY_TIMEOUTS = 8


class Watchdog:
    """Tracks who has been heard, when to remind the others, and when to give up on them.

    Time passes here only in the scheduler's own ticks, which stop while it solves or is frozen. So
    its own slowness never makes another node look dead.
    """

    def __init__(self, scenario: Scenario) -> None:
        self.now = 0.0
        self._scenario = scenario
        self._vehicles = [scenario.host_name(index) for index in range(scenario.hosts)]
        self._heard: dict[str, float] = {}
        self._reported: dict[int, float] = {}
        self._excused: dict[int, float] = {}
        self._left: set[str] = set()
        self._progress_at = self._remind_at = self._excused_until = 0.0

    def tick(self) -> None:
        self.now += TICK

    def hear_heartbeat(self, node: str, leaving: bool) -> None:
        self._heard[node] = self.now
        if leaving:
            self._left.add(node)

    def hear_state(self, vehicle: int) -> None:
        self._reported[vehicle] = self.now

    def excuse(self, vehicle: int) -> None:
        """Note that a vehicle is alive, and waits for something that has a timeout of its own."""
        self._excused[vehicle] = self._reported[vehicle] = self.now

    def note_progress(self) -> None:
        self._progress_at = self.now
        # More vehicles take longer to answer, and a needless reminder only adds to their load.
        self._remind_at = self.now + TICK * (1.5 + len(self._vehicles) // 16)

    @property
    def stalled(self) -> float:
        return self.now - self._progress_at

    def knows(self, node: str) -> bool:
        return node in self._heard

    def silence(self, node: str) -> float:
        """Seconds since the node was last heard, or since we began to listen."""
        return self.now - self._heard.get(node, 0.0)

    def is_stale(self, node: str) -> bool:
        return self.silence(node) > STALE_SECONDS

    def is_live(self, node: str) -> bool:
        return self.knows(node) and not self.is_stale(node)

    def all_left(self) -> bool:
        return self._left >= self._heard.keys()

    def remind_now(self) -> None:
        self._remind_at = self.now

    def take_reminder(self) -> bool:
        """Whether a reminder is due. They grow rarer as a stall lasts."""
        due = self.now >= self._remind_at
        if due:
            self._remind_at = self.now + min(self.stalled / 2, _LONGEST_REMINDER_GAP)
        return due

    def check_essential_nodes(self) -> None:
        silences = {name: self.silence(name) for name in ("channel", "mobility")}
        silences["any vehicle"] = min(map(self.silence, self._vehicles))
        for name, seconds in silences.items():
            if min(seconds, self.stalled) > self._scenario.give_up_after:
                raise PlatoonError(f"no word from {name} for {seconds:.0f} s, so the run ends")

    def lost_vehicles(self, missing: set[int], channel_is_late: bool) -> list[int]:
        """The missing vehicles to go on without. None is to blame while the network is down."""
        if channel_is_late or self.is_stale("channel") or all(map(self.is_stale, self._vehicles)):
            self._excused_until = self.now
        timeout = self._scenario.vehicle_timeout

        def waited(vehicle: int) -> float:
            return self.now - max(self._excused_until, self._excused.get(vehicle, 0.0))

        def patience(vehicle: int) -> float:
            silent = self.now - self._reported.get(vehicle, self.now) > timeout
            return timeout if silent else _DISCOVERY_TIMEOUTS * timeout

        return [k for k in sorted(missing) if min(waited(k), self.stalled) > patience(k)]
