"""A run with only the tasks that a test lists."""

from pathlib import Path

import pandas as pd

from platoon import load_scenario, simulate

FREE = {"energy_budget": 1000}
STEADY = {"max_spectral_efficiency": 2, "csi_error_variance": 0, "fading": False}  # 40 Mbit/s


def one_task(row, header="time,vehicle,size", **changes):
    Path("tasks.csv").write_text(f"{header}\n{row}\n")
    given = {"vehicles": 2, "slots": 200, "arrival_rate": 0, "tasks": "tasks.csv", **FREE}
    summary = simulate(load_scenario(output="run", overwrite=True, **given | changes))
    return summary, pd.read_csv("run/tasks.csv")
