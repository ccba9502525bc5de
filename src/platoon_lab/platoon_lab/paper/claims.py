"""The claims of the paper's Section V, in its order, each with the test that decides it."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from platoon_lab.paper.experiments import PAPER_POLICIES
from platoon_lab.paper.verdicts import Finding, falling, finding, negligible, positive, rising

Tables = Mapping[str, pd.DataFrame]  # each experiment's runs, and "running_mean"

QUEUE, ENERGY = "mean_max_queue_bits", "mean_energy_joules"

_OFFLOADING = ("noma", "oma")
_SETTLED_PERCENT = 5
_NO_GAP_PERCENT = 1
_SPENT = 0.98  # the share from which a budget counts as spent


def judge(tables: Tables) -> list[Finding]:
    return [
        *_over_time(tables["running_mean"]),
        *_at_the_defaults(tables["defaults"]),
        *_against_speed(tables["speed"], tables["speed_limit"]),
        *_against_vehicles(tables["vehicles"]),
        *_against_estimation_error(tables["estimation_error"]),
        *_against_weight(tables["weight"]),
    ]


def curves(table: pd.DataFrame, policy: str, across: str, metric: str = QUEUE) -> pd.DataFrame:
    """One policy's metric, [seed, value of the setting]."""
    return table[table["policy"] == policy].pivot(index="seed", columns=across, values=metric)


def _kilobits(table: pd.DataFrame, across: str) -> dict[str, pd.DataFrame]:
    return {policy: curves(table, policy, across) / 1e3 for policy in PAPER_POLICIES}


def _rise(curve: pd.DataFrame) -> "pd.Series[float]":
    return curve.iloc[:, -1] - curve.iloc[:, 0]


def _over_time(table: pd.DataFrame) -> Iterator[Finding]:
    queue = _kilobits(table, "slot")
    last = {policy: curve.iloc[:, -1] for policy, curve in queue.items()}
    earlier = {
        policy: curve.iloc[:, (curve.shape[1] - 1) * 3 // 4] for policy, curve in queue.items()
    }
    yield finding(
        "The mean longest queue converges over time",
        f"From empty energy queues, change in the last quarter, to be within ±{_SETTLED_PERCENT}%",
        {p: negligible(100 * (last[p] / earlier[p] - 1), _SETTLED_PERCENT) for p in PAPER_POLICIES},
    )


def _at_the_defaults(table: pd.DataFrame) -> Iterator[Finding]:
    queue = table.pivot(index="seed", columns="policy", values=QUEUE) / 1e3
    yield finding(
        "Offloading shortens the queue",
        "Lead over local, kbit",
        {policy: positive(queue["local"] - queue[policy]) for policy in _OFFLOADING},
    )
    yield finding(
        "NOMA beats OMA", "Lead over OMA, kbit", {"": positive(queue["oma"] - queue["noma"])}
    )


def _against_speed(table: pd.DataFrame, limit: pd.DataFrame) -> Iterator[Finding]:
    queue, far_apart = _kilobits(table, "speed"), _kilobits(limit, "speed")
    yield finding(
        "The queue grows with speed",
        "Fastest less slowest, kbit",
        {policy: rising(queue[policy]) for policy in _OFFLOADING},
    )
    yield finding(
        "NOMA's lead over OMA shrinks with speed",
        "Fastest less slowest, kbit",
        {"": falling(queue["oma"] - queue["noma"])},
    )
    lead = 100 * (1 - far_apart["noma"] / far_apart["oma"]).iloc[:, 0]
    yield finding(
        "That lead tends to zero at a sufficiently high speed",
        f"Lead at {limit['speed'].max() * 3.6:.9g} km/h, to be within ±{_NO_GAP_PERCENT}%",
        {"": negligible(lead, _NO_GAP_PERCENT)},
    )


def _against_vehicles(table: pd.DataFrame) -> Iterator[Finding]:
    queue = _kilobits(table, "vehicles")
    yield finding(
        "The queue grows with the number of vehicles",
        "Most less fewest, kbit",
        {policy: rising(queue[policy]) for policy in PAPER_POLICIES},
    )
    yield finding(
        "Offloading is less sensitive to that number than local computing",
        "Local's change less its own, kbit",
        {p: positive(_rise(queue["local"]).abs() - _rise(queue[p]).abs()) for p in _OFFLOADING},
    )
    lead = queue["oma"].clip(upper=queue["local"]) - queue["noma"]
    yield finding(
        "NOMA is best at every number of vehicles",
        "Lead over the next best, kbit",
        {f"K = {count}": positive(lead[count]) for count in lead},
    )
    yield finding(
        "NOMA's lead over OMA shrinks with the number of vehicles",
        "Most less fewest, kbit",
        {"": falling(queue["oma"] - queue["noma"])},
    )


def _against_estimation_error(table: pd.DataFrame) -> Iterator[Finding]:
    queue = {
        f"{speed * 3.6:.0f} km/h": curves(runs, "noma", "csi_error_variance") / 1e3
        for speed, runs in table.groupby("speed")
    }
    yield finding(
        "The queue grows with the estimation error",
        "Worst less best estimates, kbit",
        {speed: rising(curve) for speed, curve in queue.items()},
    )
    yield finding(
        "It grows more steeply at a higher speed",
        "That growth, fastest less slowest, kbit",
        {"": rising(pd.DataFrame({speed: _rise(curve) for speed, curve in queue.items()}))},
    )


def _against_weight(table: pd.DataFrame) -> Iterator[Finding]:
    yield finding(
        "The queue shrinks as V grows",
        "Highest less lowest V, kbit",
        {"": falling(curves(table, "noma", "lyapunov_weight") / 1e3)},
    )
    # Once the budget is spent, more energy is only borrowed from after the run.
    energy = curves(table, "noma", "lyapunov_weight", ENERGY)
    spent = energy.mean() >= _SPENT * np.mean(table["energy_budget"].iloc[0])
    last = min(energy.columns[1:][spent.iloc[1:]], default=energy.columns[-1])
    yield finding(
        "Energy grows with V",
        f"From the lowest V to {last:g}{', where it meets the budget' if spent[last] else ''}, "
        "µJ per vehicle and slot",
        {"": rising(energy.loc[:, :last] * 1e6)},
    )
