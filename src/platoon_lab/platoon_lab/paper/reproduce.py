"""All of the paper's experiments as one sweep, and what is made of its results."""

import dataclasses
from collections.abc import Mapping, Sequence
from pathlib import Path

import pandas as pd

from platoon_core.results.storage import replace_text
from platoon_core.settings.scenario import Scenario
from platoon_lab import drawing
from platoon_lab.paper.claims import QUEUE, judge
from platoon_lab.paper.convergence import sca_convergence
from platoon_lab.paper.experiments import EXPERIMENTS, Plan
from platoon_lab.paper.figures import paper_figures
from platoon_lab.paper.verdicts import Finding
from platoon_lab.sweep.folder import FIGURES, VERDICTS
from platoon_lab.sweep.run import Results
from platoon_lab.sweep.runner import Output, run_all
from platoon_lab.sweep.workers import Workers


def reproduce(plan: Plan, sca_slots: int, output: Output, workers: Workers) -> list[Finding]:
    """Run the paper's experiments, write their verdicts and figures, and return the findings.

    Experiments that pass through the same point share its runs.
    """
    needed = {name: plan.scenarios(name) for name in EXPERIMENTS}
    scenarios = list(dict.fromkeys(each for runs in needed.values() for each in runs))
    results = run_all(scenarios, output, workers)
    tables = _tables(needed, results)
    findings = judge(tables)
    replace_text(output.path / VERDICTS, _as_markdown(findings, plan, results))
    from_empty = dataclasses.replace(plan.base, solver="fast", energy_start="empty")
    tables["sca"] = sca_convergence(from_empty, sca_slots)
    drawing.save(paper_figures(tables), output.path / FIGURES)
    return findings


def redrawn(results: Results, folder: Path) -> dict[str, drawing.Drawn]:
    """The figures again, from the runs and from SCA's iterations as the folder has them."""
    first = next(iter(results))  # at the point that every experiment starts from
    seeds = list(dict.fromkeys(each.seed for each in results))
    plan = Plan(first, seeds)
    needed = {name: plan.scenarios(name) for name in EXPERIMENTS}
    tables = _tables(needed, results)
    tables["sca"] = pd.read_csv(folder / FIGURES / "sca_convergence.csv")
    return paper_figures(tables)


def _tables(needed: Mapping[str, Sequence[Scenario]], results: Results) -> dict[str, pd.DataFrame]:
    tables = {name: _table(name, runs, results) for name, runs in needed.items()}
    return tables | {"running_mean": _running_means(needed["convergence"], results)}


def _table(experiment: str, scenarios: Sequence[Scenario], results: Results) -> pd.DataFrame:
    names = [*EXPERIMENTS[experiment], "seed", "energy_budget"]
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
