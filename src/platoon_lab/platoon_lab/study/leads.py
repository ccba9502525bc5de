"""The study as one sweep, and NOMA's lead at each of its points."""

import dataclasses
from collections.abc import Sequence

import pandas as pd

from platoon_core.settings.scenario import Scenario
from platoon_core.support.errors import InputError
from platoon_lab import drawing
from platoon_lab.intervals import over_seeds
from platoon_lab.study.figures import study_figures
from platoon_lab.study.points import Point, points
from platoon_lab.sweep.folder import FIGURES, LEADS
from platoon_lab.sweep.runner import Output, run_all
from platoon_lab.sweep.workers import Workers

_POLICIES = ("noma", "oma")
_QUEUE = "mean_max_outstanding_bits"
_KEYS = ["experiment", "series", "value"]


def study(base: Scenario, seeds: Sequence[int], output: Output, workers: Workers) -> pd.DataFrame:
    """Run the study, write its table and figures, and return the table.

    It has a row for each point: both policies' mean longest outstanding queues, and by how many
    percent NOMA's is the shorter within a seed, with its interval.
    """
    pairs = [(point, _pair(point, seed)) for point in points(base) for seed in seeds]
    scenarios = list(dict.fromkeys(each for _, pair in pairs for each in pair))
    results = run_all(scenarios, output, workers)
    rows = [(*p[:3], *(results[each].summary[_QUEUE] for each in pair)) for p, pair in pairs]
    runs = pd.DataFrame(rows, columns=[*_KEYS, *_POLICIES])
    if not runs["oma"].all():
        raise InputError("slots: some runs never had a queue, so no lead; raise it or arrival_rate")
    runs["lead_percent"] = 100 * (1 - runs["noma"] / runs["oma"])
    queues = runs.groupby(_KEYS, sort=False)[list(_POLICIES)].mean().add_suffix("_bits")
    leads = over_seeds(runs, _KEYS, "lead_percent").join(queues, on=_KEYS)
    leads.to_csv(output.path / LEADS, index=False, float_format="%.6g")
    drawing.save(study_figures(leads), output.path / FIGURES)
    return leads


def _pair(point: Point, seed: int) -> list[Scenario]:
    noma = dataclasses.replace(point.scenario, policy="noma", seed=seed)
    # OMA cancels nothing, so one run of it serves every residual.
    return [noma, dataclasses.replace(noma, policy="oma", sic_residual=0.0)]
