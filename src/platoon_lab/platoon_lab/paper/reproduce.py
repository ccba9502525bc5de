"""All of the paper's experiments as one sweep, and what is made of its results."""

import dataclasses
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from platoon_core.errors import PlatoonError
from platoon_core.results.storage import replace_text
from platoon_core.scenario import Scenario
from platoon_lab.paper.claims import QUEUE, judge
from platoon_lab.paper.convergence import sca_convergence
from platoon_lab.paper.experiments import EXPERIMENTS, Plan
from platoon_lab.paper.figures import draw_all
from platoon_lab.paper.verdicts import Finding
from platoon_lab.sweep.folder import FIGURES, TABLE, VERDICTS
from platoon_lab.sweep.runner import Results, run_sweep
from platoon_lab.sweep.workers import Workers


def reproduce(plan: Plan, output: Path, workers: Workers, overwrite: bool = False) -> list[Finding]:
    """Experiments that pass through the same point share its runs."""
    needed = {name: plan.scenarios(name) for name in EXPERIMENTS}
    scenarios = list(dict.fromkeys(each for runs in needed.values() for each in runs))
    results = run_sweep(scenarios, output, workers, overwrite)
    if failed := sum(bool(result.error) for result in results.values()):
        raise PlatoonError(
            f"{failed} runs failed, so there are no verdicts. The rest are in {output / TABLE}; "
            "the same command tries the failed ones again"
        )

    tables = {name: _table(name, runs, results) for name, runs in needed.items()}
    tables["running_mean"] = _running_means(needed["defaults"], results)
    findings = judge(tables)
    replace_text(output / VERDICTS, _as_markdown(findings, plan, results))
    tables["sca"] = sca_convergence(dataclasses.replace(plan.base, solver="fast"), plan.sca_slots)
    draw_all(tables, output / FIGURES)
    return findings


def _table(experiment: str, scenarios: Sequence[Scenario], results: Results) -> pd.DataFrame:
    names = [*EXPERIMENTS[experiment], "seed"]
    return pd.DataFrame(
        results[each].summary | {name: getattr(each, name) for name in names} for each in scenarios
    )


def _running_means(scenarios: Sequence[Scenario], results: Results) -> pd.DataFrame:
    rows = (
        (each.policy, each.seed, *point)
        for each in scenarios
        for point in results[each].running_mean
    )
    return pd.DataFrame(rows, columns=["policy", "seed", "slot", QUEUE])


def _as_markdown(findings: Sequence[Finding], plan: Plan, results: Results) -> str:
    seeds = len({scenario.seed for scenario in results})
    lines = [
        "# Verdicts on the claims of Section V",
        "",
        f"From {len(results):,} runs of {plan.base.slots:,} slots, on {seeds} seeds that all "
        "policies share. Evidence is the mean over seeds, with its 95% confidence interval.",
        "",
        "| Claim | Verdict | Evidence |",
        "|---|---|---|",
        *(f"| {each.claim} | {each.verdict.value} | {each.evidence} |" for each in findings),
    ]
    return "\n".join(lines) + "\n"
