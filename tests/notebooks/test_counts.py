from itertools import combinations_with_replacement

import numpy as np

from subdiv_study.notebook import definitions
from subdiv_study.theory.instances import SmallProblem, random_instance, subsets

counts, trace = definitions("05_counting"), definitions("04_guarantees").trace


def knapsacks():
    rng = np.random.default_rng(5)
    return [random_instance(rng, "coverage", knapsack=True) for _ in range(150)]


def test_the_uniform_counts_equal_enumeration():
    for margin, budget, n in combinations_with_replacement(range(7), 3):
        core = set(range(budget - margin))
        sizes = [len(chosen) for chosen in subsets(n) if core <= chosen and len(chosen) <= budget]
        assert counts.uniform_count(n, budget, margin) == len(sizes)
        assert counts.sampled_count(n, budget, margin) == sizes.count(budget)


def test_completions_equal_enumeration():
    for case in knapsacks():
        core = trace(case).core
        assert counts.completions(case.costs, case.budget, core) == sum(core <= x for x in case.feasible)


def test_the_core_count_never_exceeds_the_completions():
    for case in knapsacks():
        problem = case.costs, case.budget, trace(case).core
        assert 1 <= counts.core_count(*problem) <= counts.completions(*problem)


def test_the_core_count_is_exact_for_equal_costs():
    for cost in range(4):
        assert counts.core_count([cost] * 6, 7, {0}) == counts.completions([cost] * 6, 7, {0})


def test_the_printed_count_with_unit_costs_is_theorem_3_2_without_the_core():
    assert counts.printed_knapsack_count([1] * 9, 5, 2) == counts.uniform_count(9, 5, 2) - 1


def test_the_printed_count_holds_up_to_half_the_budget():
    rng = np.random.default_rng(6)
    claims = []
    for _ in range(200):
        budget = int(rng.integers(4, 9))
        case = SmallProblem.additive(
            rng.integers(0, 9, 6).tolist(), rng.integers(1, 4, 6).tolist(), budget, budget // 2
        )
        claims.append(counts.printed_knapsack_count(case.costs, case.budget, case.margin))
        assert claims[-1] <= case.count(case.value(trace(case).core))
    assert max(claims) > 1


def test_the_printed_count_can_fail_beyond_half_the_budget():
    case = SmallProblem.additive([1, 0], [2, 2], 3, 2)
    assert (counts.printed_knapsack_count(case.costs, 3, 2), case.count(1)) == (2, 1)


def test_the_printed_count_is_zero_when_the_core_could_hold_everything():
    assert counts.printed_knapsack_count([1], 6, 2) == 0
