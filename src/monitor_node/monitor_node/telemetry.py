"""Gathers slots into one message of peaks, so that a low rate hides no spike."""

import math
import statistics
from collections.abc import Sequence

import numpy as np
from platoon_msgs import msg

from platoon_core.messages import Command, Outcome
from platoon_core.radio import superposition
from platoon_core.results.summary import Summary
from platoon_core.settings.scenario import Scenario
from platoon_core.support.arrays import Array
from platoon_core.tasks.tracker import EndedTask
from platoon_ros.wire import doubles


def overview(scenario: Scenario, summary: Summary) -> msg.Overview:
    """The `Overview` message, which holds what the fixed fields of `Telemetry` cannot."""
    miss_rate = summary.deadline_miss_rate
    return msg.Overview(
        slot=summary.slots - 1,
        servers=scenario.servers,
        energy_budget=scenario.by_vehicle("energy_budget"),
        deadline_miss_rate=math.nan if miss_rate is None else miss_rate,
        **summary.mean_stage_seconds,
    )


def streams(summary: Summary) -> msg.Streams:
    """The `Streams` message, whose fields are the summary's keys without their unit."""
    message, kinds = (
        msg.Streams(slot=summary.slots - 1),
        msg.StreamFigures.get_fields_and_field_types(),
    )
    for name, figures in summary.streams.items():
        values = {key.removesuffix("_seconds"): value for key, value in figures.items()}
        fields = {k: math.nan if v is None else v for k, v in values.items() if k in kinds}
        message.streams.append(msg.StreamFigures(name=name, **fields))
    return message


class Telemetry:
    """Gathers slots into `Telemetry` messages of their peaks."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._waiting: list[tuple[Command, Outcome]] = []
        self._latencies: list[float] = []
        self._latency = 0.0
        self._energy, self._slots = np.zeros(scenario.hosts), 0

    def add(self, command: Command, outcome: Outcome, ended: Sequence[EndedTask]) -> None:
        self._waiting.append((command, outcome))
        self._latencies += (task.latency for task in ended if not task.abandoned)

    def take(self, position: Array) -> msg.Telemetry | None:
        """A message of the slots since the last call, or None if there were none."""
        if not self._waiting:
            return None
        commands, outcomes = zip(*self._waiting, strict=True)
        self._latency = max(self._latencies, default=self._latency)
        self._waiting, self._latencies = [], []
        self._energy += np.sum([outcome.energy for outcome in outcomes], axis=0)
        self._slots += len(outcomes)
        queue = np.max([command.queue_bits for command in commands], axis=0)
        energy_queue = np.max([command.energy_queue for command in commands], axis=0)
        power, bandwidth, delivered = self._links(commands, outcomes)
        return msg.Telemetry(
            slot=commands[-1].slot,
            slots=len(commands),
            time=(commands[-1].slot + 1) * self._scenario.slot_duration,
            max_queue_bits=float(queue[: self._scenario.vehicles].max()),
            max_energy_queue=float(energy_queue.max()),
            latency=self._latency,
            solve_time=max(command.solve_time for command in commands),
            energy_budget=statistics.mean(self._scenario.by_vehicle("energy_budget")),
            queue_bits=doubles(queue),
            energy_queue=doubles(energy_queue),
            power=power,
            frequency=doubles(np.max([command.frequency for command in commands], axis=0)),
            bandwidth=bandwidth,
            mean_energy=doubles(self._energy / self._slots),
            x=doubles(position[:, 0]),
            y=doubles(position[:, 1]),
            delivered_bits=delivered,
        )

    def _links(
        self, commands: Sequence[Command], outcomes: Sequence[Outcome]
    ) -> tuple[list[float], list[float], list[float]]:
        """Each sender's peak power and band, and the bits delivered between each pair."""
        vehicles = self._scenario.hosts
        peak_power, peak_band, delivered = [0.0] * vehicles, [0.0] * vehicles, [0.0] * vehicles**2
        for command, outcome in zip(commands, outcomes, strict=True):
            senders = command.link_sender
            for own in superposition.carriers(senders, orthogonal=False):
                k, bands = senders[own.start], command.link_bandwidth[own]
                peak_power[k] = max(peak_power[k], sum(command.link_power[own]))
                peak_band[k] = max(peak_band[k], sum(bands) if command.orthogonal else bands[0])
            for sender, receiver, bits, decoded in zip(
                senders,
                command.link_receiver,
                command.link_bits,
                outcome.link_delivered,
                strict=True,
            ):
                delivered[sender * vehicles + receiver] += bits * decoded
        return peak_power, peak_band, delivered
