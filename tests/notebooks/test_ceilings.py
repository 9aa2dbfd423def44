import math
from collections import Counter
from itertools import combinations, combinations_with_replacement, product

import numpy as np
import pytest

from subdiv_study.notebook import definitions

ceilings = definitions("06_entropy_limits")


SMALL = [(4, 2, 1, 3), (5, 3, 2, 3), (4, 3, 3, 4), (5, 2, 2, 2), (3, 3, 2, 3), (4, 2, 0, 2), (4, 2, 1, 1)]


def every_outcome(n, budget, margin, mu):
    """The entropy of each equally likely result of DGS."""
    for draws in product(combinations(range(n - budget + margin), margin), repeat=mu):
        uses = Counter(v for draw in draws for v in draw)
        yield sum(k / mu * math.log2(mu / k) for k in uses.values())


@pytest.mark.parametrize("size", SMALL)
def test_the_moments_equal_those_of_every_outcome(size):
    outcomes = list(every_outcome(*size))
    assert ceilings.dgs_moments(*size) == pytest.approx((np.mean(outcomes), np.std(outcomes)), abs=1e-7)


@pytest.mark.parametrize("size", SMALL)
def test_the_tight_ceiling_is_the_best_outcome(size):
    assert ceilings.tight_ceiling(*size) == pytest.approx(max(every_outcome(*size)))


@pytest.mark.parametrize(("n", "budget", "margin", "mu"), SMALL)
def test_best_entropy_is_the_best_outcome(n, budget, margin, mu):
    draws = combinations(range(n - budget + margin), margin)
    assert ceilings.best_entropy(draws, mu) == pytest.approx(max(every_outcome(n, budget, margin, mu)))


def test_the_ceilings_are_ordered():
    for (margin, budget, n), mu in product(combinations_with_replacement(range(1, 9), 3), (1, 2, 7)):
        pool = n - budget + margin
        assert ceilings.tight_ceiling(n, budget, margin, mu) <= ceilings.even_spread(pool, margin) + 1e-12
        assert ceilings.even_spread(pool, margin) <= ceilings.peak(pool)


def test_the_printed_ceiling_is_reached_when_the_draws_divide_evenly():
    assert ceilings.tight_ceiling(12, 4, 2, 5) == pytest.approx(ceilings.even_spread(10, 2))


def test_the_peak_is_the_limit_of_the_best_even_spread():
    assert max(ceilings.even_spread(5000, size) for size in range(5001)) == pytest.approx(ceilings.peak(5000))
