import math

import numpy as np
import pytest
from scipy import stats

from subdiv_study.statistics import compare, holm, in_brackets, mean_interval

A, B = np.random.default_rng(0).normal([[0.5], [0]], [[1], [3]], (2, 12)).round(1)


def test_p_is_that_of_the_equivalent_rank_sum_test():
    other = stats.mannwhitneyu(A, B, use_continuity=False, method="asymptotic")
    assert compare(A, B).p == pytest.approx(other.pvalue)
    assert compare(A, B).a12 == pytest.approx(other.statistic / A.size / B.size)


def test_intervals_agree_with_scipy():
    welch = stats.ttest_ind(A, B[:7], equal_var=False)
    assert compare(A, B[:7])[3:] == pytest.approx(welch.confidence_interval())
    assert compare(A, B, paired=True)[3:] == pytest.approx(stats.ttest_rel(A, B).confidence_interval())


def test_constants_that_differ_by_rounding_are_equal():
    assert compare([0.1 + 0.2] * 30, [0.3] * 30) == (1, 0.5, 0, 0, 0)


def test_different_constants_differ_significantly():
    found = compare([2] * 30, [1] * 30)
    assert found == pytest.approx((stats.chi2.sf(59, 1), 1, 1, 1, 1))


def test_one_value_has_no_interval():
    mean, low, high = mean_interval([4])
    assert (mean, math.isnan(low), math.isnan(high)) == (4, True, True)


def test_holm_steps_down_and_never_decreases():
    assert holm([0.04, 0.01, 0.9, 0.035]) == pytest.approx([0.105, 0.04, 0.9, 0.105])
    assert holm([0.6, 0.7]).tolist() == [1, 1]


@pytest.mark.parametrize("sample", [[], [1, math.nan]])
def test_an_unusable_sample_is_refused(sample):
    with pytest.raises(ValueError, match="finite numbers"):
        compare(sample, [1, 2])


def test_a_single_run_has_no_interval_to_show():
    assert in_brackets(*compare([3], [1])[3:], ".1f") == ""
    assert in_brackets(*mean_interval([2, 2])[1:], ".1f") == " (95% interval 2.0 to 2.0)"
