import pytest

import subdiv
from subdiv_study.notebook import definitions
from subdiv_study.theory.instances import SmallProblem

guarantees = definitions("04_guarantees")

ALPHAS = (0.3, 0.7, 1.0)


def tabulated(square, budget, margin):
    # Whole multiples of 1e-12, so that rounding leaves no gains of ±1e-17 to divide by.
    return SmallProblem.of(lambda chosen: round(square(chosen) * 1e12), square.costs, budget, margin)


@pytest.mark.parametrize("alpha", ALPHAS)
def test_a_square_has_the_ratio_asked_for_and_optimum_one(alpha):
    for square in (
        guarantees.tight_uniform(4, 1, alpha, n=8),
        guarantees.hard_knapsack(4, 1, alpha, n=8, rows=3),
    ):
        instance = tabulated(square, 4, 1)
        assert instance.alpha == pytest.approx(alpha)
        assert instance.optimum == 10**12


@pytest.mark.parametrize("alpha", ALPHAS)
@pytest.mark.parametrize(("budget", "margin"), [(1, 0), (2, 1), (6, 0), (6, 2), (6, 6)])
def test_dgs_attains_the_sharp_bound_on_the_tight_instance(budget, margin, alpha):
    square = guarantees.tight_uniform(budget, margin, alpha, n=100)
    f = subdiv.SetFunction(square, range(len(square.costs)))
    worst = min(subdiv.dgs(f, budget=budget, margin=margin, mu=20, rng=0).values)
    assert worst == pytest.approx(guarantees.sharp_uniform(budget, margin, alpha), abs=1e-5)


@pytest.mark.parametrize("alpha", ALPHAS)
@pytest.mark.parametrize("margin", [0, 3, 9])
def test_gdgs_keeps_only_the_rows_of_the_knapsack_square(margin, alpha):
    square = guarantees.hard_knapsack(10, margin, alpha, n=70)
    f = subdiv.SetFunction(square, range(len(square.costs)))
    worst = min(subdiv.gdgs(f, costs=square.costs, budget=10, margin=margin, mu=20, rng=0).values)
    assert worst == square(frozenset(range(square.rows)))
    assert worst >= guarantees.finite_knapsack(10, margin, alpha)


def test_the_knapsack_square_closes_on_its_bound_as_the_margin_grows():
    square = guarantees.hard_knapsack(100, 98, 1.0, n=0)
    assert square(frozenset(range(square.rows))) == pytest.approx(
        guarantees.finite_knapsack(100, 98, 1.0), rel=0.03
    )
