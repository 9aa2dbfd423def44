from itertools import product

import numpy as np
import pytest

from subdiv_study.notebook import definitions
from subdiv_study.theory.instances import FAMILIES, SmallProblem, random_instance, smallest, subsets

trace = definitions("04_guarantees").trace


def gain(instance, chosen, v):
    return instance.value(chosen | {v}) - instance.value(chosen)


@pytest.mark.parametrize("family", FAMILIES)
def test_alpha_is_the_least_ratio_over_all_nested_pairs(family):
    rng = np.random.default_rng(0)
    for _ in range(15):
        instance = random_instance(rng, family, knapsack=True, largest=5)
        ratios = [
            gain(instance, small, v) / gain(instance, large, v)
            for small, large in product(subsets(instance.n), repeat=2)
            if small <= large
            for v in range(instance.n)
            if gain(instance, large, v) > 0
        ]
        assert instance.alpha == min(ratios)


def test_alpha_of_a_constant_function_is_one():
    assert SmallProblem.of(lambda chosen: 7, [1, 1], 2, 1).alpha == 1


def test_alpha_of_perfect_complements_is_zero():
    assert SmallProblem.of(lambda chosen: len(chosen) // 2, [1, 1], 2, 1).alpha == 0


@pytest.mark.parametrize("family", FAMILIES)
def test_random_instances_meet_the_papers_assumptions(family):
    rng = np.random.default_rng(1)
    for knapsack in [False, True] * 10:
        instance = random_instance(rng, family, knapsack=knapsack, largest=5)
        assert all(
            gain(instance, chosen, v) >= 0 for chosen in subsets(instance.n) for v in range(instance.n)
        )
        assert max(instance.costs) <= instance.budget
        assert 0 <= instance.margin < instance.budget
        assert instance.optimum > 0


@pytest.mark.parametrize(
    ("family", "submodular"), list(zip(FAMILIES, [True, True, False, False], strict=True))
)
def test_only_the_first_two_families_are_submodular(family, submodular):
    rng = np.random.default_rng(2)
    assert all(random_instance(rng, family, knapsack=False).alpha == 1 for _ in range(20)) == submodular


def test_an_unknown_family_is_refused():
    with pytest.raises(ValueError, match="'cuts'; choose one of"):
        random_instance(np.random.default_rng(0), "cuts", knapsack=False)


def test_optimum_and_count_respect_the_budget():
    instance = SmallProblem.additive([6, 5, 5], [3, 2, 2], 4, 1)
    assert instance.optimum == 10
    assert [instance.count(threshold) for threshold in (0, 5, 6, 10, 11)] == [5, 4, 2, 1, 0]


def test_smallest_prefers_few_elements_to_a_small_budget():
    found = smallest(lambda instance: instance.n == 2 or instance.budget == 4)
    assert (found.n, found.budget) == (1, 4)


def test_smallest_says_when_there_is_no_counterexample():
    with pytest.raises(LookupError, match="no counterexample"):
        smallest(lambda instance: instance.alpha < 1, n=2, budget=2)


def test_trace_goes_on_past_the_first_rejection():
    run = trace(SmallProblem.additive([9, 8, 1], [1, 3, 2], 4, 1))
    assert (run.taken, run.prefix, run.rejected, run.core) == ((0, 2), {0}, 1, {0, 2})


def test_trace_takes_a_single_element_that_needs_the_whole_budget():
    run = trace(SmallProblem.additive([1, 2], [1, 3], 3, 1))
    assert (run.taken, run.single, run.core) == ((0,), 1, {1})


def test_trace_ranks_a_free_gain_first_and_a_free_nothing_last():
    assert trace(SmallProblem.additive([0, 5, 1], [0, 1, 0], 2, 1)).taken == (2, 1, 0)
