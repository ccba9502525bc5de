import numpy as np
import pandas as pd
import pytest
from scipy import stats

from lab_support import run_verb
from platoon import Scenario
from platoon_core.support.errors import InputError
from platoon_lab.drawing import FIGURE_FILES
from platoon_lab.intervals import Interval
from platoon_lab.paper.claims import ENERGY, QUEUE, _against_weight
from platoon_lab.paper.verdicts import Verdict, falling, finding, negligible, positive, rising

NOISE = np.array([-0.1, 0.05, 0.1, -0.05, 0.0])


def curves(*means):
    """Seeds far apart from each other, as real ones are, with a little noise at each point."""
    levels = np.arange(len(NOISE)) * 100
    return pd.DataFrame({at: levels + mean + np.roll(NOISE, at) for at, mean in enumerate(means)})


def test_the_interval_is_students():
    samples = [3.0, 5.5, 4.0, 7.0]
    interval = Interval.of(samples)
    expected = stats.ttest_1samp(samples, 0).confidence_interval()
    assert (interval.low, interval.high) == pytest.approx(tuple(expected))


@pytest.mark.parametrize(
    ("test", "verdict"),
    [
        (positive(NOISE + 1), Verdict.HOLDS),
        (positive(NOISE + 0.05), Verdict.TOO_CLOSE),
        (positive(NOISE - 1), Verdict.FAILS),
        (negligible(NOISE, 1), Verdict.HOLDS),
        (negligible(NOISE * 100, 1), Verdict.TOO_CLOSE),
        (negligible(NOISE - 2, 1), Verdict.FAILS),
        (rising(curves(1, 1, 3)), Verdict.HOLDS),
        (rising(curves(1, 1, 1)), Verdict.TOO_CLOSE),
        (rising(curves(1, 5, 3)), Verdict.FAILS),
        (falling(curves(3, 2, 1)), Verdict.HOLDS),
        (falling(curves(1, 2, 3)), Verdict.FAILS),
    ],
)
def test_verdicts_follow_the_data(test, verdict):
    assert test.verdict == verdict


def test_a_claim_is_as_weak_as_its_weakest_part():
    holds, unsure, fails = (positive(NOISE + shift) for shift in (1, 0, -1))
    assert finding("", "", {"a": holds, "b": unsure}).verdict == Verdict.TOO_CLOSE
    assert finding("", "", {"a": unsure, "b": fails}).verdict == Verdict.FAILS


@pytest.mark.parametrize("beyond", [(100, 100), (99.5, 99), (130, 190)])
def test_energy_grows_with_the_weight_only_until_the_budget_is_spent(beyond):
    weights = [1e-10, 1e-9, 1e-8, 1e-7, 1e-6]
    runs = [
        {"seed": seed, "lyapunov_weight": weight, ENERGY: (spent + noise) * 1e-6, QUEUE: 0}
        for weight, spent in zip(weights, (70, 90, 100, *beyond), strict=True)
        for seed, noise in enumerate(np.roll(NOISE, int(spent)))
    ]
    _, growth = _against_weight(pd.DataFrame(runs).assign(policy="noma", energy_budget=1e-4))
    assert growth.verdict == Verdict.HOLDS
    assert "to 1e-08, where it meets the budget" in growth.evidence
    assert "+30.00" in growth.evidence


@pytest.mark.parametrize(
    "word",
    ["seed:=3", "seed:=3,3", "policy:=oma", "mobility:=sumo", "trucks:=2", "energy_budget:=none"],
)
def test_settings_that_void_the_experiments_are_refused(word, tmp_path):
    with pytest.raises(InputError, match=word.partition(":=")[0]):
        run_verb("paper", word, "--output", tmp_path)


def test_a_small_reproduction_has_every_figure_and_verdicts_from_its_table(tmp_path, capsys):
    small = ("slots:=100", "seed:=0,1", "arrival_rate:=20", "sca_iterations:=3")
    assert run_verb("paper", "--quick", *small, "--output", tmp_path) == 0
    figures = tmp_path / "figures"
    assert [len(list(figures.glob(f"*.{kind}"))) for kind in ("pdf", "png", "csv")] == [8, 8, 8]
    assert {file.name for file in figures.iterdir()} <= set(FIGURE_FILES)

    base = Scenario()
    runs = pd.read_csv(tmp_path / "table.csv")
    assert set(runs[runs.energy_start == "empty"].policy) == {"noma", "oma", "local"}
    runs = runs[runs.energy_start == "settled"]
    for name in ("vehicles", "speed", "csi_error_variance", "lyapunov_weight", "energy_budget"):
        runs = runs[np.isclose(runs[name], getattr(base, name), atol=0)]
    queue = runs.pivot(index="seed", columns="policy", values="mean_max_queue_bits")
    lead = (queue.oma - queue.noma).mean() / 1e3
    assert f"Lead over OMA, kbit: {lead:+.2f} ±" in (tmp_path / "verdicts.md").read_text()
    assert len(capsys.readouterr().out.splitlines()) == 14 + 1

    steps = pd.read_csv(figures / "sca_convergence.csv").groupby("slot").excess
    assert (steps.last() < steps.first()).all()
    assert steps.last().min() > -1e-3
