"""Statistical tests that end in a verdict. Every sample is a difference within one seed."""

import enum
from collections.abc import Mapping
from typing import NamedTuple

import numpy.typing as npt
import pandas as pd

from platoon_lab.intervals import Interval


class Verdict(enum.Enum):
    """Whether the runs bear a claim out."""

    HOLDS = "holds"
    TOO_CLOSE = "too close to call"
    FAILS = "does not hold"


class Test(NamedTuple):
    """One statistical test's verdict, and the interval that it rests on."""

    verdict: Verdict
    interval: Interval
    remark: str = ""


class Finding(NamedTuple):
    """A claim of the paper, our verdict on it, and the evidence in words."""

    claim: str
    verdict: Verdict
    evidence: str


def positive(samples: npt.ArrayLike) -> Test:
    interval = Interval.of(samples)
    return Test(_verdict(holds=interval.low > 0, fails=interval.high < 0), interval)


def negligible(samples: npt.ArrayLike, tolerance: float) -> Test:
    """Test that the samples' mean is within `tolerance` of zero.

    It is an equivalence test, so noise alone never makes it hold.
    """
    interval = Interval.of(samples)
    inside = -tolerance < interval.low and interval.high < tolerance
    outside = interval.low > tolerance or interval.high < -tolerance
    return Test(_verdict(holds=inside, fails=outside), interval)


def rising(curves: pd.DataFrame) -> Test:
    """Test that curves [seed, point] end above their start, and that no step clearly falls."""
    overall = positive(curves.iloc[:, -1] - curves.iloc[:, 0])
    steps = curves.diff(axis=1).iloc[:, 1:]
    confidence = 1 - 0.05 / steps.shape[1]  # Bonferroni, since any one step can refute the claim
    for number, point in enumerate(steps, 1):
        if Interval.of(steps[point], confidence).high < 0 and overall.verdict != Verdict.FAILS:
            remark = f"but step {number} of {steps.shape[1]} goes the other way"
            return Test(Verdict.FAILS, overall.interval, remark)
    return overall


def falling(curves: pd.DataFrame) -> Test:
    test = rising(-curves)
    return test._replace(interval=test.interval._replace(mean=-test.interval.mean))


def finding(claim: str, measure: str, tests: Mapping[str, Test]) -> Finding:
    """The finding on a claim, which holds if all of its tests do, and fails if any does."""
    verdicts = {test.verdict for test in tests.values()}
    verdict = _verdict(holds=verdicts == {Verdict.HOLDS}, fails=Verdict.FAILS in verdicts)
    parts = (
        f"{name} {test.interval.mean:+.2f} ± {test.interval.margin:.2f}".strip()
        + (f" ({test.remark})" if test.remark else "")
        for name, test in tests.items()
    )
    return Finding(claim, verdict, f"{measure}: {'; '.join(parts)}")


def _verdict(holds: bool, fails: bool) -> Verdict:
    return Verdict.FAILS if fails else Verdict.HOLDS if holds else Verdict.TOO_CLOSE
