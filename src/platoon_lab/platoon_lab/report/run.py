"""A run folder, boiled down to what a page can show, in memory that does not grow with the run."""

import io
import json
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from platoon_core.inputs.text import file_error, read_bytes
from platoon_core.loading import read_stored_scenario
from platoon_core.results import run_folder
from platoon_core.results.summary import Summary
from platoon_core.settings.scenario import Scenario
from platoon_core.support.arrays import Array
from platoon_core.support.errors import InputError
from platoon_core.tasks.tracker import Fate

_POINTS = 100
_CHUNK_BYTES = 2**24


@dataclass(frozen=True)
class Run:
    """A run folder's contents, reduced to what a page shows."""

    scenario: Scenario
    summary: Summary
    course: pd.DataFrame  # a row for each stretch of slots; NaN where nothing was recorded
    latencies: "pd.Series[int]"  # finished tasks, by latency in seconds
    unfinished_tasks: int  # open or abandoned; like those, since the warm-up
    delivered_bits: Array  # [sender, receiver], with the servers last


def read_run(folder: Path) -> Run:
    """Read a run's folder, even if the run was interrupted or is still being written."""
    for name in (run_folder.SCENARIO, run_folder.SUMMARY):
        if not (folder / name).is_file():
            raise InputError(f"{folder} has no {name}; a run leaves one with output:=DIR")
    # Not `load_scenario`, since the files that the run read may be gone.
    scenario = read_stored_scenario(folder / run_folder.SCENARIO)
    summary = _read_summary(folder / run_folder.SUMMARY)
    counted = range(summary.warm_up_slots, summary.slots) or range(summary.slots)
    latencies, abandoned = _read_latencies(folder / run_folder.TASKS, counted)
    course = _read_course(folder / run_folder.SLOTS, scenario, counted)
    # The summary leaves out slots without any vehicle, and the table does not say which they are.
    as_summed = math.isclose(course["running_queue"].iloc[-1], summary.mean_max_queue_bits)
    if any(summary.absent_slots) and not as_summed:
        course["running_queue"] = math.nan
    return Run(
        scenario,
        summary,
        course,
        latencies,
        abandoned + summary.open_tasks,
        _read_links(folder / run_folder.LINKS, scenario.hosts),
    )


def _read_summary(path: Path) -> Summary:
    contents = read_bytes(path)
    try:
        summary = Summary.from_dict(json.loads(contents), path.with_name(run_folder.TASKS))
        str(summary)  # formats most fields, and so finds one of the wrong type
    except (ValueError, TypeError, KeyError) as error:
        raise file_error(path, None, f"not a run's summary: {error}") from None
    return summary


def _read_course(path: Path, scenario: Scenario, counted: range) -> pd.DataFrame:
    """Means over stretches of slots, and the longest queue's peak, so that no spike is lost.

    The running means are over the `counted` slots, which follow the warm-up.
    """
    slots = counted.stop
    stride = max(math.ceil(slots / _POINTS), 1)
    queue, energy, energy_queue = (
        [f"{name}_{k}" for k in range(scenario.vehicles)]
        for name in ("queue_bits", "energy", "energy_queue")
    )
    all_energy = [f"energy_{k}" for k in range(scenario.hosts)]
    points = max(math.ceil(slots / stride), 1)
    sums, peak = np.zeros((points, 7)), np.full(points, np.nan)
    for chunk in _chunks(path, ["slot", *queue, *all_energy, *energy_queue]):
        rows = chunk[chunk["slot"].between(0, slots - 1)]  # the table can be ahead of the summary
        stretch, longest = rows["slot"].to_numpy(int) // stride, rows[queue].max(axis=1)
        counts = rows["slot"] >= counted.start
        of_stretch = np.ones(len(rows)), longest, rows[energy_queue].max(axis=1)
        running = counts, longest * counts, rows[energy].mean(axis=1) * counts
        total = rows[all_energy].sum(axis=1)
        np.add.at(sums, stretch, np.column_stack([*of_stretch, *running, total]))
        np.fmax.at(peak, stretch, longest.to_numpy())

    recorded = np.where(sums[:, 0] > 0, sums[:, 0], np.nan)
    so_far = sums.cumsum(axis=0)
    counted_so_far = np.where(sums[:, 3] > 0, so_far[:, 3], np.nan)
    ends = np.minimum(np.arange(1, points + 1) * stride, slots)
    return pd.DataFrame(
        {
            "time": ends * scenario.slot_duration,
            "peak_queue": peak,
            "mean_queue": sums[:, 1] / recorded,
            "energy_queue": sums[:, 2] / recorded,
            "running_queue": so_far[:, 4] / counted_so_far,
            "running_energy": so_far[:, 5] / counted_so_far,
            "total_energy": so_far[:, 6],
        }
    )


def _read_latencies(path: Path, counted: range) -> tuple["pd.Series[int]", int]:
    """Of the tasks that ended in these slots: the finished by latency, and the abandoned."""
    counts, abandoned = pd.Series(dtype=float), 0
    for chunk in _chunks(path, ["end_slot", "latency", "abandoned"]):
        rows = chunk[chunk["end_slot"].between(counted.start, counted.stop - 1)]
        counts = counts.add(rows["latency"][rows["abandoned"] == 0].value_counts(), fill_value=0)
        abandoned += int(rows["abandoned"].sum())
    return counts.sort_index().astype(int), abandoned


def _read_links(path: Path, hosts: int) -> Array:
    bits = np.zeros((hosts, hosts))
    for rows in _chunks(path, ["sender", "receiver", "bits", "delivered"]):
        ends = rows[["sender", "receiver"]].to_numpy(int)
        if ((ends < 0) | (ends >= hosts)).any():
            raise file_error(path, None, f"it names a host beyond the run's {hosts}")
        np.add.at(bits, tuple(ends.T), (rows["bits"] * rows["delivered"]).to_numpy())
    return bits


def _chunks(path: Path, columns: Sequence[str]) -> Iterator[pd.DataFrame]:
    """The table's whole lines, as numbers, a part at a time."""
    wanted = {*columns, "fate"}
    try:
        with path.open("rb") as file:
            header = file.readline()
            while lines := file.readlines(_CHUNK_BYTES):
                whole = b"".join(line for line in lines if line.endswith(b"\n"))
                table = pd.read_csv(io.BytesIO(header + whole), usecols=wanted.__contains__)
                if "fate" in table:  # a skipped input has a newer one in its place, and no latency
                    table = table[table["fate"] != Fate.SKIPPED.value]
                rows = table[list(columns)].astype(float)
                if not np.isfinite(rows.to_numpy()).all():
                    raise ValueError("a cell is empty or not finite")
                yield rows
    except OSError as error:
        raise file_error(path, None, f"cannot be read: {error.strerror}") from None
    except (ValueError, KeyError) as error:
        raise file_error(path, None, f"not a table of this run: {error}") from None
