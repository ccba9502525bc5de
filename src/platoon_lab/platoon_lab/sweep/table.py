"""A sweep's results, a row for each run."""

import math
from pathlib import Path
from typing import Any

import pandas as pd

from platoon_core.results.storage import replace_text
from platoon_core.settings.scenario import Scenario, decider_of
from platoon_core.tasks.tracker import STAGES
from platoon_lab import drawing
from platoon_lab.sweep.folder import TABLE, TIMING
from platoon_lab.sweep.grid import value_of, varied_settings
from platoon_lab.sweep.run import Results

STAGE_COLUMNS = {stage: f"mean_{stage}_seconds" for stage in STAGES}
# These differ from one machine to the next, so they stay out of the table.
_TIMES = ["mean_solve_seconds", "slots_per_second", "cpu_seconds"]
# These repeat a setting, or say nothing about a run that finished in one process.
_LEFT_OUT = {"vehicles", "slots", "policy", "complete", "gaps", "output_error", "format_version"}
_LEFT_OUT |= {"settings", "retunings", "budget_shares", "load_shares", "absent_slots", "error"}
_LEFT_OUT |= {"servers", "placement", "warm_up_slots", "utilisation", "warnings"}


def tabulate(results: Results) -> pd.DataFrame:
    """A table with a row for each run: the varied settings, the seed, and the summary's figures."""
    names = [*varied_settings(list(results)), "seed"]
    rows = [
        {name: value_of(scenario, name) for name in names} | _figures(scenario, result.summary)
        for scenario, result in results.items()
    ]
    table = pd.DataFrame(rows)
    texts = {name for result in results.values() for name in result.text_parameters}
    for name in filter(decider_of, set(names) - texts):
        numbers = pd.to_numeric(table[name], errors="coerce").astype(float)
        if numbers[numbers.abs() < math.inf].nunique() == table[name].nunique():
            table[name] = numbers
    return table.assign(
        cpu_seconds=[result.cpu_seconds for result in results.values()],
        error=[result.error for result in results.values()],
        warnings=["; ".join(result.warnings) for result in results.values()],
    )


def _figures(scenario: Scenario, summary: dict[str, Any]) -> dict[str, Any]:
    """A summary's figures, as one value for each cell of the table.

    Deadlines, stages and budgets get columns only where they apply.
    """
    cells = {name: value for name, value in summary.items() if name not in _LEFT_OUT}
    if cells.get("deadline_miss_rate") is None:
        cells.pop("deadline_miss_rate", None)
    for stage, seconds in cells.pop("mean_stage_seconds", {}).items():
        cells[STAGE_COLUMNS[stage]] = seconds
    for host, share in enumerate(summary.get("utilisation", ())):
        cells[f"utilisation_{scenario.host_name(host)}"] = share
    if summary and isinstance(scenario.energy_budget, tuple):
        cells["highest_budget_share"] = max(summary["budget_shares"])
    return cells


def write_tables(results: Results, output: Path) -> None:
    table = tabulate(results).map(drawing.cell)
    times = [name for name in _TIMES if name in table]
    settings = list(table.loc[:, :"seed"])
    replace_text(output / TABLE, table.drop(columns=times).to_csv(index=False))
    replace_text(output / TIMING, table[settings + times].to_csv(index=False))
