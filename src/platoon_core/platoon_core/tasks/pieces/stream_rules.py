"""Inputs of streams: which of them go ahead, where a stateful stream stays, and how they end."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from platoon_core.messages import Drop, Finding, PieceRow, Serving, Stage
from platoon_core.settings.scenario import Scenario
from platoon_core.support.arrays import Flags
from platoon_core.tasks.pieces.stages import answered, dropped


class Admission(NamedTuple):
    """What becomes of a slot's inputs that have no host."""

    going: list[PieceRow]
    waiting: list[PieceRow]
    skipped: list[PieceRow]


class StreamRules:
    """The scheduler's rules for streams.

    Any host can compute an input, since the real node runs beside its owner, which reports what
    came of it. Only the hosts of stateful streams are kept between slots. A scheduler that restarts
    finds them again in the table, or else asks the placement.
    """

    def __init__(self, scenario: Scenario) -> None:
        self._streams = {stream.number: stream for stream in scenario.streams}
        self._hosts: dict[tuple[int, int], int] = {}
        self.hear([])

    def has(self, row: PieceRow) -> bool:
        return row.service in self._streams

    def hear(self, reports: Sequence[Serving | None]) -> None:
        """Begin a slot, with each host's report."""
        self._verdicts = {
            (owner, verdict.stream, verdict.id): verdict
            for owner, report in enumerate(reports)
            for verdict in (report.verdicts if report else ())
        }

    def with_verdict(self, row: PieceRow) -> PieceRow:
        """The input as its owner has reported it."""
        if row.stage != Stage.UNPLACED:
            self._hosts.setdefault(row.source, row.host)
        verdict = self._verdicts.get((*row.source, row.id))
        if not verdict:
            return row
        if verdict.finding == Finding.COMPUTED:
            return row if row.answered else answered(row, verdict.bits, verdict.server_time)
        skipped = verdict.finding == Finding.SKIPPED
        return dropped([row], Drop.SKIPPED if skipped else Drop.BY_OWNER)[0]

    def admit(self, unplaced: Sequence[PieceRow], others: Iterable[PieceRow]) -> Admission:
        """The newest wins: one input waits behind those in flight, and a newer one replaces it.

        An input that has lost its host is still in flight. Each vehicle's stream starts one input
        in a slot, so that the next can follow it to its host.
        """
        in_flight = Counter(row.source for row in others)
        by_source = defaultdict(list)
        for row in sorted(unplaced):
            by_source[row.source].append(row)
        admission = Admission([], [], [])
        for source, rows in by_source.items():
            retries = [row for row in rows if row.attempts]
            fresh = [row for row in rows if not row.attempts]
            candidates = retries + fresh[-1:]
            goes = bool(retries) or in_flight[source] < self._streams[rows[0].service].in_flight
            admission.going.extend(candidates[:goes])
            admission.waiting.extend(candidates[goes:])
            admission.skipped.extend(fresh[:-1])
        return admission

    def kept_host(self, row: PieceRow, able: Flags) -> int | None:
        """The host that has a stateful stream's state, if it is among those `able` to take it."""
        host = self._hosts.get(row.source) if self._streams[row.service].stateful else None
        return host if host is not None and able[host] else None

    def note_host(self, row: PieceRow) -> None:
        self._hosts[row.source] = row.host
