"""Means over seeds, with 95% confidence intervals from Student's t."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import numpy.typing as npt
import pandas as pd
from scipy.special import stdtrit


class Interval(NamedTuple):
    """A mean and its confidence interval."""

    mean: float
    margin: float  # half the interval's width; NaN for a single seed

    @classmethod
    def of(cls, samples: npt.ArrayLike, confidence: float = 0.95) -> "Interval":
        values = np.asarray(samples, dtype=np.float64)
        if len(values) < 2:
            return cls(float(values.mean()), math.nan)
        standard_error = values.std(ddof=1) / math.sqrt(len(values))
        quantile = stdtrit(len(values) - 1, (1 + confidence) / 2)
        return cls(float(values.mean()), float(quantile * standard_error))

    @property
    def low(self) -> float:
        return self.mean - self.margin

    @property
    def high(self) -> float:
        return self.mean + self.margin


def over_seeds(table: pd.DataFrame, keys: Sequence[str], metric: str) -> pd.DataFrame:
    """A row for each combination of `keys`, with the metric's mean and interval."""
    rows = []
    for values, samples in table.dropna(subset=metric).groupby(list(keys), sort=False)[metric]:
        interval = Interval.of(samples)
        rows.append((*values, metric, len(samples), interval.mean, interval.low, interval.high))
    return pd.DataFrame(rows, columns=[*keys, "metric", "seeds", "mean", "low", "high"])
