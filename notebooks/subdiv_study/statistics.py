"""Comparing samples of runs. Constant samples are common here, since entropy often reaches its ceiling."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import stats


class Comparison(NamedTuple):
    p: float
    """The Kruskal-Wallis p-value; 1 if all values are equal."""
    a12: float
    """Vargha and Delaney's effect size: the chance that a value of the first sample is the larger one."""
    difference: float
    """The first mean minus the second, with its 95% confidence interval from `low` to `high`."""
    low: float
    high: float


def _sample(values: ArrayLike) -> NDArray[np.float64]:
    """Rounded, so that a rank test does not rank the rounding errors of equal entropies."""
    sample = np.round(np.asarray(values, dtype=float), 9)
    if sample.ndim != 1 or not sample.size or not np.isfinite(sample).all():
        raise ValueError(f"A sample must be one or more finite numbers, not {values!r}")
    return sample


def mean_interval(values: ArrayLike) -> tuple[float, float, float]:
    """The mean and the ends of its 95% Student interval, which are NaN for a single value."""
    sample = _sample(values)
    error = stats.sem(sample - sample[0]) if sample.size > 1 else math.nan
    mean, half = float(sample.mean()), stats.t.ppf(0.975, sample.size - 1) * error
    return mean, float(mean - half), float(mean + half)


def in_brackets(low: float, high: float, form: str) -> str:
    """A 95% interval, to follow its mean in a sentence. A single run has none."""
    return "" if math.isnan(low) else f" (95% interval {low:{form}} to {high:{form}})"


def compare(first: ArrayLike, second: ArrayLike, *, paired: bool = False) -> Comparison:
    """Test and measure how two samples differ. The interval is Welch's, or that of the paired differences."""
    a, b = _sample(first), _sample(second)
    p = float(stats.kruskal(a, b).pvalue) if np.ptp(np.concatenate([a, b])) else 1.0
    a12 = float(np.sign(a[:, None] - b).mean() + 1) / 2
    if paired:
        if a.size != b.size:
            raise ValueError(f"Paired samples must have the same size, not {a.size} and {b.size}")
        return Comparison(p, a12, *mean_interval(a - b))
    difference = float(a.mean() - b.mean())
    if min(a.size, b.size) < 2:
        return Comparison(p, a12, difference, math.nan, math.nan)
    if not np.ptp(a) and not np.ptp(b):
        return Comparison(p, a12, difference, difference, difference)
    # SciPy warns of lost precision in a constant sample, unless that is all zeros.
    low, high = stats.ttest_ind(a - a[0], b - b[0], equal_var=False).confidence_interval()
    return Comparison(p, a12, difference, float(low + a[0] - b[0]), float(high + a[0] - b[0]))


def holm(p_values: ArrayLike) -> NDArray[np.float64]:
    """Holm's adjustment: rejecting where it is below α keeps the chance of any false rejection below α."""
    p = np.asarray(p_values, dtype=float)
    order = np.argsort(p, kind="stable")
    adjusted = np.empty_like(p)
    adjusted[order] = np.minimum(1, np.maximum.accumulate(p[order] * np.arange(p.size, 0, -1)))
    return adjusted
