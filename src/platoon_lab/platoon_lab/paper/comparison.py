"""`adaptive` against `noma`, seed by seed, at every point of the experiments."""

import pandas as pd

from platoon_lab.intervals import over_seeds
from platoon_lab.paper.claims import ENERGY, Tables
from platoon_lab.paper.experiments import EXPERIMENTS

OUTSTANDING = "mean_max_outstanding_bits"

_METRICS = [OUTSTANDING, "mean_max_queue_bits", ENERGY, "latency_p99_seconds"]


def adaptive_changes(tables: Tables) -> pd.DataFrame:
    """A row for each experiment, point and metric: the change in percent, with its interval."""
    parts = []
    for experiment, grid in EXPERIMENTS.items():
        if "adaptive" not in grid["policy"]:
            continue
        settings = [name for name in grid if name != "policy"]
        runs = tables[experiment].assign(experiment=experiment)
        runs = runs.set_index(["policy", "experiment", *settings, "seed"]).sort_index()
        values = runs[_METRICS].astype(float)
        change = (100 * (values.loc["adaptive"] / values.loc["noma"] - 1)).reset_index()
        parts += [over_seeds(change, ["experiment", *settings], metric) for metric in _METRICS]
    changes = pd.concat(parts, ignore_index=True)
    figures = ["metric", "seeds", "mean", "low", "high"]
    return changes[[*changes.columns.drop(figures), *figures]]
