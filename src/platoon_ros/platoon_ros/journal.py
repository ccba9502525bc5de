"""How each process gets its warnings, and the error that ends it, into the run's summary.

/rosout will not do: it obeys `log_level`, and lacks what the core logs.
"""

import time
from collections.abc import Sequence

from diagnostic_msgs.msg import DiagnosticStatus, KeyValue

from platoon_core.support.warning_log import WarningLog
from platoon_ros import topics
from platoon_ros.bus import Bus
from platoon_ros.node import PULSE_SECONDS, RunNode
from platoon_ros.raw_bytes import to_ros

_SECONDS_BETWEEN_COPIES = 0.015


class Journal:
    """Sends the monitor all of a process's warnings at every pulse, so that a loss does no harm.

    `name` has the process's nodes, `hardware_id` the run and `message` the error. The last
    message is STALE.
    """

    def __init__(self, nodes: Sequence[RunNode], bus: Bus, warnings: WarningLog) -> None:
        self.error = ""
        node, self._warnings = nodes[0], warnings
        self._roles = " ".join(each.role for each in nodes)
        self._run = str(node.identity.fingerprint)
        self._publisher = node.publisher(DiagnosticStatus, topics.JOURNAL)
        self._monitors = bus.receivers[self._publisher.topic_name]  # in this process
        node.every(PULSE_SECONDS, lambda: self._send(DiagnosticStatus.OK))
        self._send(DiagnosticStatus.OK)

    def close(self) -> None:
        self._send(DiagnosticStatus.STALE)
        if not self._monitors:  # nobody can ask for the last message again
            for _ in range(10 if self.error or any(self._warnings) else 2):
                time.sleep(_SECONDS_BETWEEN_COPIES)
                self._send(DiagnosticStatus.STALE)

    def _send(self, level: bytes) -> None:
        entry = DiagnosticStatus(
            level=level,
            name=self._roles,
            message=to_ros(self.error),
            hardware_id=self._run,
            values=[KeyValue(value=to_ros(text)) for text in list(self._warnings)],
        )
        for send in self._monitors or [self._publisher.publish]:
            send(entry)
