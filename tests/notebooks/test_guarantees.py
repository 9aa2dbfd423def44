import math
from itertools import pairwise, product

import numpy as np
import pytest

import subdiv
from subdiv_study.notebook import definitions
from subdiv_study.theory.instances import FAMILIES, random_instance

guarantees = definitions("04_guarantees")
trace = guarantees.trace

UNIFORM = (
    guarantees.printed_uniform,
    guarantees.exponential,
    guarantees.finite_uniform,
    guarantees.sharp_uniform,
)


def test_the_uniform_bounds_are_ordered():
    for budget, alpha in product(range(1, 20), (0, 0.1, 0.5, 0.9, 1)):
        for margin in range(budget + 1):
            bounds = [bound(budget, margin, alpha) for bound in UNIFORM]
            assert all(low <= high + 1e-12 for low, high in pairwise(bounds))


@pytest.mark.parametrize("bound", UNIFORM)
def test_a_uniform_bound_tends_to_the_classical_one(bound):
    assert bound(10**7, 3, 0.6) == pytest.approx(1 - math.exp(-0.6), abs=1e-6)


def test_the_bounds_at_a_point_worked_by_hand():
    assert guarantees.printed_uniform(2, 1, 1) == pytest.approx(1 - 2 / math.e)
    assert guarantees.finite_uniform(3, 1, 0.5) == pytest.approx(11 / 36)
    assert guarantees.sharp_uniform(3, 1, 0.5) == pytest.approx(9 / 25)
    assert guarantees.printed_knapsack(4, 2, 0.5) == pytest.approx((1 - math.exp(-1 / 4)) / 4)
    assert guarantees.finite_knapsack(4, 2, 0.5) == pytest.approx((1 - math.exp(-1 / 4)) / 3)


def cases(family, *, knapsack):
    rng = np.random.default_rng(3)
    for _ in range(60):
        case = random_instance(rng, family, knapsack=knapsack)
        yield case, subdiv.SetFunction(case.value, range(case.n))


@pytest.mark.parametrize("family", FAMILIES)
def test_dgs_keeps_a_core_that_meets_the_sharp_bound(family):
    for case, f in cases(family, knapsack=False):
        population = subdiv.dgs(f, budget=case.budget, margin=case.margin, mu=4, rng=0)
        core = set(trace(case).taken)
        assert all(core <= member for member in population.solutions)
        bound = guarantees.sharp_uniform(case.budget, case.margin, case.alpha)
        assert case.value(core) / case.optimum >= bound - 1e-12


@pytest.mark.parametrize("family", FAMILIES)
def test_gdgs_keeps_a_core_that_meets_the_finite_bound(family):
    for case, f in cases(family, knapsack=True):
        population = subdiv.gdgs(f, costs=case.costs, budget=case.budget, margin=case.margin, mu=4, rng=0)
        core = trace(case).core
        assert all(core <= member for member in population.solutions)
        assert case.value(core) / case.optimum >= guarantees.finite_knapsack(
            case.budget, case.margin, case.alpha
        )
