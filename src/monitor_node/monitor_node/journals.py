"""Takes every process's warnings, and the error that ends the run, into the summary."""

import math
import time

from diagnostic_msgs.msg import DiagnosticStatus

from platoon_core.results.metrics import Metrics
from platoon_core.support.errors import PlatoonError
from platoon_ros import qualities, topics
from platoon_ros.bus import Bus
from platoon_ros.node import RunNode
from platoon_ros.raw_bytes import from_ros

_SECONDS_OF_SILENCE = 3.0  # after which a node's last warnings are not waited for
_CLOSED = -math.inf


class Journals:
    """Reads what each process's `Journal` sends. A node may still warn as it closes."""

    def __init__(self, node: RunNode, bus: Bus, metrics: Metrics) -> None:
        self._node, self._metrics = node, metrics
        self._heard: dict[str, float] = {}  # by role
        heard = node.listen(DiagnosticStatus, topics.JOURNAL, self._hear, qualities.HEARD_IN_BULK)
        bus.receivers[heard.topic_name].append(lambda entry: self._take(entry, _CLOSED))

    def expect_all(self) -> None:
        """Call it once the run goes, which may end before a journal's first message has come."""
        hosts = map(self._node.scenario.host_name, range(self._node.scenario.hosts))
        for role in ("scheduler", "channel", "mobility", *hosts):
            self._heard.setdefault(role, time.monotonic())

    def any_is_open(self) -> bool:
        return max(self._heard.values()) > time.monotonic() - _SECONDS_OF_SILENCE

    def _hear(self, entry: DiagnosticStatus) -> None:
        if entry.hardware_id == str(self._node.identity.fingerprint):
            self._take(entry, _CLOSED if entry.level == entry.STALE else time.monotonic())

    def _take(self, entry: DiagnosticStatus, heard: float) -> None:
        self._heard |= dict.fromkeys(entry.name.split(), heard)
        for warning in entry.values:
            self._metrics.warn(from_ros(warning.value))
        if entry.message:
            self._metrics.fail(from_ros(entry.message))
            self._node.done, self._node.exit_status = True, PlatoonError.exit_code
