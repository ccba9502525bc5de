"""The folder that a run leaves. docs/output.md describes its files."""

import contextlib
import shutil
from collections.abc import Sequence
from pathlib import Path

import yaml

from platoon_core.messages import Command, Outcome
from platoon_core.migrations import FORMAT_VERSION
from platoon_core.results.storage import AppendedLines, RewrittenText, claim, replace_text
from platoon_core.results.summary import Summary
from platoon_core.settings.scenario import Scenario
from platoon_core.support.errors import InputError
from platoon_core.tasks.tracker import STAGES, Call, EndedTask

SCENARIO, SUMMARY = "scenario.yaml", "summary.json"
SLOTS, TASKS, LINKS = "slots.csv", "tasks.csv", "links.csv"
BAG, REPORT, UNFINISHED = "bag", "report.html", "unfinished_run"

_WRITTEN = (SCENARIO, SUMMARY, TASKS, LINKS, REPORT, BAG, f"{BAG}_from_[0-9]*", SLOTS)
_COPIED = ("trace", "tasks")
_PER_VEHICLE = ("queue_bits", "outstanding_bits", "energy_queue", "energy", "frequency")
_PER_SLOT = "slot,time,lyapunov_weight,origin,solve_time,duality_gap"
_PER_TASK = ",".join(
    ["end_slot,arrival_slot,vehicle,id,bits,latency,abandoned,missed,hosts", *STAGES, *Call._fields]
)
_PER_LINK = "slot,sender,receiver,bits,delivered,power,bandwidth,gain"


def create_run_folder(scenario: Scenario) -> None:
    """Make the folder, with the scenario and copies of its tables, so that it can run again.

    An earlier run stays as it is, and the new one is written in a subfolder until it has a result.
    """
    folder = Path(scenario.output)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        _files_to_replace(folder, scenario)
        was_a_run, has_slots = _look_at(folder / SLOTS)
        # A run that ended before its first slot has left nothing to lose.
        if (has_slots if was_a_run else any(folder.iterdir())) and not scenario.overwrite:
            raise InputError(
                f"output: {folder} is not empty; choose another, or add overwrite:=true"
            )
        folder = folder / UNFINISHED if has_slots else working_folder(scenario)
        folder.mkdir(exist_ok=True)
        _remove(_files_to_replace(folder, scenario))
        RunFolder(scenario, folder).close()  # the tables come first, as they mark it as ours
        for name, copy in _copies(scenario).items():
            with contextlib.suppress(shutil.SameFileError):
                shutil.copyfile(getattr(scenario, name), folder / copy)
        replace_text(folder / SCENARIO, _scenario_text(scenario))
    except OSError as error:
        raise InputError(f"output: cannot write {folder}: {error.strerror}") from None


def join_run_folder(scenario: Scenario) -> None:
    """Have a monitor use the folder that its starter made, or that its earlier life was writing."""
    stored = working_folder(scenario) / SCENARIO
    if not stored.is_file() or stored.read_text("utf-8", "replace") != _scenario_text(scenario):
        create_run_folder(scenario)


def working_folder(scenario: Scenario) -> Path:
    """Where the run is being written."""
    beside_an_earlier_run = Path(scenario.output, UNFINISHED)
    is_in_use = (beside_an_earlier_run / SLOTS).exists()
    return beside_an_earlier_run if is_in_use else Path(scenario.output)


def settle(scenario: Scenario, has_result: bool) -> None:
    """Let a run with a result replace the earlier one beside it, and remove one without a slot."""
    folder, new = Path(scenario.output), Path(scenario.output, UNFINISHED)
    was_begun, has_slots = _look_at(new / SLOTS)
    if was_begun and (has_result or not has_slots):
        _remove(_files_to_replace(folder if has_result else new, scenario))
        for pattern in ("input_*", *_WRITTEN) if has_result else ():
            for path in list(new.glob(pattern)):
                path.replace(folder / path.name)
        with contextlib.suppress(OSError):  # it holds a file of the user's
            new.rmdir()


def _copies(scenario: Scenario) -> dict[str, str]:
    """By setting, the name that its file has in the folder."""
    given = (name for name in _COPIED if getattr(scenario, name))
    return {name: f"input_{name}{Path(getattr(scenario, name)).suffix}" for name in given}


def _scenario_text(scenario: Scenario) -> str:
    contents = {"format_version": FORMAT_VERSION, **scenario.shared_settings(), **_copies(scenario)}
    return yaml.safe_dump(contents, sort_keys=False, default_flow_style=None)


def _files_to_replace(folder: Path, scenario: Scenario) -> list[Path]:
    """An earlier run's files. Any other file with one of our names is refused."""
    inputs = {Path(getattr(scenario, name)).resolve() for name in _COPIED}
    copies = [path for name in _COPIED for path in folder.glob(f"input_{name}.*")]
    in_the_way = [path for path in copies if path.resolve() not in inputs]
    in_the_way += [path for pattern in _WRITTEN for path in folder.glob(pattern)]
    was_a_run, _ = _look_at(folder / SLOTS)
    for path in in_the_way:
        if not was_a_run or path.resolve() in inputs:
            whose = "an input of this run" if was_a_run else "not an earlier run's"
            raise InputError(f"output: {path} would be lost, and is {whose}; choose another folder")
    return in_the_way


def _remove(paths: list[Path]) -> None:
    for path in paths:
        if path.is_dir():
            shutil.rmtree(path)
        else:
            path.unlink()


def _look_at(table: Path) -> tuple[bool, bool]:
    """Whether this is a run's table of slots, and whether it has any."""
    if not table.is_file():
        return False, False
    with table.open("rb") as file:
        claim(file)
        return file.readline().startswith(_PER_SLOT.encode()), bool(file.read(1))


class RunFolder:
    """The writer of a run's tables and summary. After a restart it goes on from their end."""

    def __init__(self, scenario: Scenario, folder: Path) -> None:
        self._slot_duration, self._host_name = scenario.slot_duration, scenario.host_name
        columns = (f"{name}_{k}" for name in _PER_VEHICLE for k in range(scenario.hosts))
        self._slots = AppendedLines(folder / SLOTS, ",".join([_PER_SLOT, *columns]))
        self._tasks = AppendedLines(folder / TASKS, _PER_TASK)
        self._links = AppendedLines(folder / LINKS, _PER_LINK)
        self._tables = self._slots, self._tasks, self._links
        self._summary = RewrittenText(folder / SUMMARY)
        ends = (table.last_line.partition(",")[0] for table in self._tables)
        self._found_slot = max(int(end) if end.isdigit() else -1 for end in ends)
        self.stored_slots = self._added_slots = self._found_slot + 1
        self._is_full = False

    def add(self, command: Command, outcome: Outcome, ended: Sequence[EndedTask]) -> None:
        slot = command.slot
        if slot <= self._found_slot or self._is_full:
            return
        self._added_slots = slot + 1
        self._slots.add(
            (
                slot,
                round(slot * self._slot_duration, 9),
                command.lyapunov_weight,
                int(command.origin),
                f"{command.solve_time:.3g}",
                f"{command.duality_gap:.3g}",
                *command.queue_bits,
                *outcome.outstanding_bits,
                *command.energy_queue,
                *outcome.energy,
                *command.frequency,
            )
        )
        for task in ended:
            times = task.end_slot, task.arrival_slot
            verdicts = task.latency, task.abandoned, task.missed
            hosts = " ".join(map(self._host_name, task.hosts))
            details = hosts, *self._stage_seconds(task), *(task.call or [""] * len(Call._fields))
            self._tasks.add((*times, *task[:3], *verdicts, *details))
        for link in zip(
            command.link_sender,
            command.link_receiver,
            command.link_bits,
            outcome.link_delivered,
            command.link_power,
            command.link_bandwidth,
            command.link_gain,
            strict=True,
        ):
            self._links.add((slot, *link[:4], *(f"{value:.7g}" for value in link[4:])))

    def _stage_seconds(self, task: EndedTask) -> Sequence[object]:
        if not task.stages:
            return [""] * len(STAGES)
        waiting = task.end_slot + 1 - task.arrival_slot - sum(task.stages)
        return [round(slots * self._slot_duration, 9) for slots in (waiting, *task.stages)]

    def flush_tables(self) -> None:
        """Write the waiting rows of all tables or of none. After a failure they take no more."""
        if self._is_full:
            return
        for done, table in enumerate(self._tables):
            try:
                table.flush()
            except OSError:
                self._is_full = True
                for each in self._tables[: done + 1]:
                    each.undo_flush()
                raise
        self.stored_slots = self._added_slots

    def write_summary(self, summary: Summary) -> None:
        if summary.slots > self._found_slot:  # or the stored one knows more
            self._summary.write(summary.to_json() + "\n")

    def close(self) -> None:
        for file in (*self._tables, self._summary):
            file.close()
