"""The monitor: follows every slot's record, off the loop's path, and sums up the run."""

import contextlib
import dataclasses
from pathlib import Path
from typing import Any

from platoon_msgs.msg import RunStatus

from monitor_node.broadcast import Broadcast
from monitor_node.journals import Journals
from monitor_node.senders import Senders
from monitor_node.sequencer import Sequencer
from platoon_core.messages import RECORD_WINDOW, BadMessageError, Request, SlotRecord
from platoon_core.results.progress import Progress
from platoon_core.results.record import RunRecord
from platoon_core.results.run_folder import join_run_folder
from platoon_core.settings.names import VIEW
from platoon_core.support.errors import PlatoonError
from platoon_ros import qualities, topics
from platoon_ros.bus import Bus
from platoon_ros.member import Member
from platoon_ros.node import PULSE_SECONDS
from platoon_ros.parameters import declare_constant
from platoon_ros.raw_bytes import printable

_SLOTS_BETWEEN_BEATS = RECORD_WINDOW // 4
_SECONDS_BETWEEN_LOOKS = 0.5


class MonitorNode(Member):
    """The node that puts the slots' records in order, reports on them and sums up the run."""

    def __init__(self, bus: Bus, **options: Any) -> None:
        super().__init__("monitor", bus, **options)
        self._summary_file = declare_constant(
            self, "summary_file", "", "Where to put the summary as JSON; by default it is printed."
        )
        if self.scenario.output:
            join_run_folder(self.scenario)
        self._senders = Senders(self)
        self._record = RunRecord(self.scenario, self._senders.amend)
        if self.scenario.output:  # the bag belongs beside the tables
            self.scenario = dataclasses.replace(self.scenario, output=str(self._record.path))
        self._broadcast = Broadcast(self, self._record)
        self._sequencer: Sequencer[SlotRecord] = Sequencer(2 * RECORD_WINDOW)
        self._progress: Progress | None = None
        self._stuck_pulses = 0
        self._journals = Journals(self, bus, self._record.metrics)
        self._request_records = self.sender(Request, topics.RECORD_REQUEST)
        self.receive(SlotRecord, topics.RECORD, self._on_record, qualities.HEARD_IN_BULK)
        self.receive(Request, topics.RECORD_GONE, self._on_gone)
        if self.scenario.programs:
            self.every(_SECONDS_BETWEEN_LOOKS, self._look_at_senders)

    def waiting_for(self) -> str:
        """Who holds us up. A bag is to hold the run from its start, and the view to show it."""
        if self.scenario.record and not self._broadcast.has_motion:
            return "mobility"
        starting = self.status is None or self.status.phase == RunStatus.STARTING
        return VIEW if self.scenario.rqt and starting and not self._broadcast.is_watched else ""

    def beat(self, **details: Any) -> None:
        super().beat(recorded_slots=self._sequencer.next_slot)

    def repeat(self, slot: int) -> None:
        decoded = self.status is not None and "channel" not in self.status.waiting_for
        self._take(self._sequencer.expect(slot if decoded else slot - 1))
        self._ask_again()
        self.beat()

    def pulse(self) -> None:
        super().pulse()
        self._record.flush()
        if self._ask_again():
            self._stuck_pulses += 1
        if self._stuck_pulses * PULSE_SECONDS > self.scenario.give_up_after:
            self._stuck_pulses = 0
            self._take(self._sequencer.skip_gap())

    def lingers(self) -> bool:
        return self._journals.any_is_open()

    def conclude(self) -> None:
        if self._progress:
            self._progress.close()
        self._broadcast.close()
        self._record.close()
        summary = self._record.summary()
        if summary.slots:
            self._senders.say_who_is_missing(summary)
        if self._summary_file:
            with contextlib.suppress(OSError):  # the starter has gone
                Path(self._summary_file).write_text(summary.to_json() + "\n")
                return
        if summary.error or summary.output_error:  # no starter reads the summary, so say it here
            self.exit_status = PlatoonError.exit_code
        with contextlib.suppress(BrokenPipeError):  # the starter has gone
            print(printable(str(summary)), flush=True)

    def _look_at_senders(self) -> None:
        if self._record.metrics.recorded:
            self._senders.look(self._record.summary())

    def _ask_again(self) -> bool:
        if missing := self._sequencer.missing():
            self._request_records(Request(missing))
        return bool(missing)

    def _on_record(self, record: SlotRecord) -> None:
        slot = record.command.slot
        if slot >= self.scenario.end_slot:
            raise BadMessageError(f"the run has no slot {slot}")
        self._take(self._sequencer.add(slot, record))

    def _on_gone(self, gone: Request) -> None:
        self._take(self._sequencer.give_up(max(gone.slots, default=-1)))

    def _take(self, records: list[SlotRecord]) -> None:
        metrics = self._record.metrics
        for record in records:
            command = record.command
            if not metrics.recorded:
                self._journals.expect_all()
            self._stuck_pulses = 0
            self._broadcast.add(record, self._record.add(*record))
            self._progress = self._progress or Progress(self.scenario.slots, "slot", command.slot)
            self._progress.show(metrics.next_slot)
            if metrics.next_slot == self.scenario.slots:
                self._broadcast.close()
                self._record.flush()  # before the beat that lets the run end
                self.beat()
            elif metrics.next_slot % _SLOTS_BETWEEN_BEATS == 0:
                self.beat()
