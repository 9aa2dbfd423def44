import math
from itertools import combinations, combinations_with_replacement

import numpy as np
import pytest
import transcriptions
from scipy import special

from subdiv import entropy
from subdiv.measures import terms
from subdiv.planning.ceilings import balanced, ceiling


def test_entropy_is_that_of_scipy_on_the_shares():
    rng = np.random.default_rng(0)
    for _ in range(50):
        holds = rng.random(rng.integers(1, 15, 2)) < rng.random()
        expected = special.entr(holds.mean(axis=0)).sum() / math.log(2)
        assert entropy(np.flatnonzero(row) for row in holds) == pytest.approx(expected, abs=1e-12)


def test_disjoint_solutions_have_size_times_log_mu():
    assert entropy([range(3 * j, 3 * j + 3) for j in range(8)]) == 9


@pytest.mark.parametrize("solutions", [[{1, 2}], [{1, 2}] * 5, [set(), set()]])
def test_equal_solutions_have_exactly_zero(solutions):
    assert repr(entropy(solutions)) == "0.0"


def test_order_does_not_change_a_bit():
    rng = np.random.default_rng(1)
    solutions = [rng.choice(40, 9, replace=False) for _ in range(17)]
    assert len({entropy(rng.permutation(solutions)) for _ in range(20)}) == 1


@pytest.mark.parametrize(
    ("solutions", "error", "message"),
    [
        ([], ValueError, "at least one solution"),
        ({1, 2}, TypeError, "each solution must be a set of elements, not 1"),
        (["north", "south"], TypeError, "not 'north'"),
        ([[0, 1], [1, 0, 1]], ValueError, "solution 2 lists 1 more than once.*row of 0s and 1s"),
    ],
)
def test_what_is_no_population_is_refused(solutions, error, message):
    with pytest.raises(error, match=message):
        entropy(solutions)


@pytest.mark.parametrize(
    ("n", "size", "mu"), [(1, 1, 1), (4, 0, 2), (4, 1, 3), (4, 2, 3), (3, 2, 5), (2, 2, 7)]
)
def test_the_ceilings_equal_enumeration(n, size, mu):
    def best(sizes):
        sets = [set(X) for k in sizes for X in combinations(range(n), k)]
        return max(map(transcriptions.entropy, combinations_with_replacement(sets, mu)))

    assert balanced(terms("entropy", mu), n, mu * size) == pytest.approx(best([size]))
    assert ceiling(terms("entropy", mu), n, size) == pytest.approx(best(range(size + 1)))
