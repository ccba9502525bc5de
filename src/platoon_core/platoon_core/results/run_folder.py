"""The folder that a run leaves. docs/output.md describes its files."""

import shutil
from collections.abc import Sequence
from pathlib import Path

import yaml

from platoon_core.loading import read_stored_scenario
from platoon_core.messages import Command, Outcome
from platoon_core.migrations import FORMAT_VERSION
from platoon_core.results.storage import AppendedLines, claim, replace_text
from platoon_core.results.summary import Summary
from platoon_core.settings.scenario import Scenario
from platoon_core.support.errors import InputError
from platoon_core.tasks.tracker import STAGES, Call, EndedTask

SCENARIO, SUMMARY = "scenario.yaml", "summary.json"
SLOTS, TASKS, LINKS = "slots.csv", "tasks.csv", "links.csv"
BAG, REPORT = "bag", "report.html"

_WRITTEN = (SCENARIO, SUMMARY, TASKS, LINKS, REPORT, BAG, f"{BAG}_from_[0-9]*", SLOTS)
_COPIED = ("trace", "tasks")
_PER_VEHICLE = ("queue_bits", "outstanding_bits", "energy_queue", "energy", "frequency")
_PER_SLOT = "slot,time,lyapunov_weight,origin,solve_time,duality_gap"
_PER_TASK = ",".join(
    ["end_slot,arrival_slot,vehicle,id,bits,latency,abandoned,missed,hosts", *STAGES, *Call._fields]
)
_PER_LINK = "slot,sender,receiver,bits,delivered,power,bandwidth,gain"


def create_run_folder(scenario: Scenario) -> None:
    """Make the folder, with the scenario and copies of its tables, so that it can run again."""
    folder = Path(scenario.output)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        _make_room(folder, scenario)
        RunFolder(scenario).close()  # the tables come first, since they mark the folder as ours
        settings = scenario.shared_settings()
        for name in _COPIED:
            if source := getattr(scenario, name):
                copy = folder / f"input_{name}{Path(source).suffix}"
                if not (copy.exists() and copy.samefile(source)):
                    shutil.copyfile(source, copy)
                settings[name] = copy.name
        contents = {"format_version": FORMAT_VERSION, **settings}
        text = yaml.safe_dump(contents, sort_keys=False, default_flow_style=None)
        replace_text(folder / SCENARIO, text)
    except OSError as error:
        raise InputError(f"output: cannot write {folder}: {error.strerror}") from None


def join_run_folder(scenario: Scenario) -> None:
    """Have a monitor use the folder that its starter made, or that its earlier life was writing."""
    if not Path(scenario.output, SCENARIO).exists():
        create_run_folder(scenario)
        return
    stored = read_stored_scenario(Path(scenario.output, SCENARIO))
    copies = {name: getattr(stored, name) for name in _COPIED}
    if stored.shared_settings() != scenario.shared_settings() | copies:
        raise InputError(f"output: {scenario.output} holds another run")


def _make_room(folder: Path, scenario: Scenario) -> None:
    """Remove an earlier run's files, and no others."""
    inputs = {Path(getattr(scenario, name)).resolve() for name in _COPIED}
    copies = [path for name in _COPIED for path in folder.glob(f"input_{name}.*")]
    in_the_way = [path for path in copies if path.resolve() not in inputs]
    in_the_way += [path for pattern in _WRITTEN for path in folder.glob(pattern)]
    was_a_run, has_slots = _look_at(folder / SLOTS)
    for path in in_the_way:
        if not was_a_run or path.resolve() in inputs:
            whose = "an input of this run" if was_a_run else "not an earlier run's"
            raise InputError(f"output: {path} would be lost, and is {whose}; choose another folder")
    # A run that ended before its first slot has left nothing to lose.
    something_to_lose = has_slots if was_a_run else any(folder.iterdir())
    if something_to_lose and not scenario.overwrite:
        raise InputError(f"output: {folder} is not empty; choose another, or add overwrite:=true")
    for path in in_the_way:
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
    """The writer of a run's tables and summary. After a restart it goes on from `last_slot`."""

    def __init__(self, scenario: Scenario) -> None:
        self._folder, self._slot_duration = Path(scenario.output), scenario.slot_duration
        self._host_name = scenario.host_name
        columns = (f"{name}_{k}" for name in _PER_VEHICLE for k in range(scenario.hosts))
        self._slots = AppendedLines(self._folder / SLOTS, ",".join([_PER_SLOT, *columns]))
        self._tasks = AppendedLines(self._folder / TASKS, _PER_TASK)
        self._links = AppendedLines(self._folder / LINKS, _PER_LINK)
        self._tables = self._slots, self._tasks, self._links
        ends = (table.last_line.partition(",")[0] for table in self._tables)
        self.last_slot = max(int(end) if end.isdigit() else -1 for end in ends)

    def add(self, command: Command, outcome: Outcome, ended: Sequence[EndedTask]) -> None:
        slot = command.slot
        if slot <= self.last_slot:
            return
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

    def flush(self, summary: Summary) -> None:
        for table in self._tables:
            table.flush()
        replace_text(self._folder / SUMMARY, summary.to_json() + "\n")

    def close(self) -> None:
        for table in self._tables:
            table.close()
