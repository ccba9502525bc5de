"""A sweep's results, a row for each run."""

from pathlib import Path

import pandas as pd

from platoon_core.results.storage import as_cell, replace_text
from platoon_core.results.summary import Summary
from platoon_lab.sweep.folder import TABLE, TIMING
from platoon_lab.sweep.grid import value_of, varied_settings
from platoon_lab.sweep.run import Results, RunResult

# These differ from one machine to the next, so they stay out of the table.
_TIMES = ["mean_solve_seconds", "slots_per_second", "cpu_seconds"]
# These repeat a setting, or say nothing about a run that finished in one process.
_LEFT_OUT = {"vehicles", "slots", "policy", "complete", "gaps", "output_error", "format_version"}
_LEFT_OUT |= {"settings", "retunings", "budget_shares", "absent_slots", "error"}


def tabulate(results: Results) -> pd.DataFrame:
    """The settings that vary, the seed, and the summary's figures."""
    names = [*varied_settings(list(results)), "seed"]
    rows = [
        {name: value_of(scenario, name) for name in names}
        | {name: value for name, value in result.summary.items() if name not in _LEFT_OUT}
        for scenario, result in results.items()
    ]
    return pd.DataFrame(rows).assign(
        cpu_seconds=[result.cpu_seconds for result in results.values()],
        error=[result.error for result in results.values()],
        warnings=list(map(warnings_of, results.values())),
    )


def warnings_of(result: RunResult) -> str:
    return "; ".join(Summary(**result.summary).warnings()) if result.summary else ""


def write_tables(results: Results, output: Path) -> None:
    table = tabulate(results).map(as_cell)
    times = [name for name in _TIMES if name in table]
    settings = list(table.loc[:, :"seed"])
    replace_text(output / TABLE, table.drop(columns=times).to_csv(index=False))
    replace_text(output / TIMING, table[settings + times].to_csv(index=False))
