"""The greedy part of Algorithms 1 and 2."""

from functools import partial

import numpy as np
import pytest
import transcriptions
from chances import assert_follows, law
from examples import EXACT, exact_objective, noisy_objective

from subdiv import Coverage, SetFunction, dgs, gdgs, greedy, load_graph
from subdiv.construction import grow
from subdiv.problem import Problem


def core(f, budget, margin, costs=None, rng=None):
    found = grow(Problem(f, budget, costs), f.oracle(rng), budget - margin)
    return f._solution(found.members), found.value


@pytest.mark.parametrize("kind", EXACT)
def test_the_uniform_core_is_that_of_algorithm_1(kind):
    rng = np.random.default_rng(1)
    for n in [*rng.integers(1, 11, 80), 64, 65, 128, 200]:
        f, plain = exact_objective(kind, n, rng)
        budget = int(rng.integers(13)) if n < 64 else 8
        margin = int(rng.integers(budget // 2 + 1))
        expected = transcriptions.dgs_core(range(n), plain, budget, margin)
        assert core(f, budget, margin) == (expected, plain(expected))


@pytest.mark.parametrize("kind", EXACT)
def test_the_knapsack_core_is_that_of_algorithm_2(kind):
    rng = np.random.default_rng(2)
    for n in [*rng.integers(1, 10, 120), 70]:
        f, plain = exact_objective(kind, n, rng)
        costs = rng.integers(rng.integers(2), 8, n).tolist()
        budget = int(rng.integers(16))
        margin = int(rng.integers(budget + 1))
        expected = transcriptions.gdgs_core(range(n), plain, costs, budget, margin)
        assert core(f, budget, margin, costs) == (expected, plain(expected))


@pytest.mark.parametrize("knapsack", [False, True])
def test_passing_over_elements_changes_only_the_evaluations(knapsack):
    graph = load_graph("frb30-15-1")
    lazy, eager = Coverage.from_graph(graph), Coverage.from_graph(graph)
    eager.submodular = False
    costs = {v: 1 + sum(u > v for u in graph[v]) for v in graph}
    run = partial(gdgs, costs=costs, budget=100) if knapsack else partial(dgs, budget=25)
    quick, slow = (run(f, margin=5, mu=3, rng=0) for f in (lazy, eager))
    assert quick.solutions == slow.solutions
    assert quick.evaluations < slow.evaluations


def test_a_gain_that_grows_is_noticed():
    f = SetFunction(lambda X: 3 * ("a" in X) + 2 * ("b" in X) + 9 * ("a" in X and "c" in X), "abc")
    assert core(f, 2, 0) == ({"a", "c"}, 12)


def test_a_free_element_without_gain_comes_last():
    f = SetFunction(lambda X: 2 * ("b" in X) + 9 * ("a" in X and "c" in X), "abc")
    assert core(f, 1, 0, {"a": 0, "b": 1, "c": 1}) == ({"a", "b"}, 2)


def test_one_expensive_element_beats_cheap_ones_even_inside_the_margin():
    f = Coverage({"cheap": {0}, "costly": set(range(1, 9))})
    assert core(f, 10, 1, {"cheap": 1, "costly": 10}) == ({"costly"}, 8)


def test_under_noise_the_uniform_core_has_the_law_of_algorithm_1():
    f, value = noisy_objective([(0, 3, 0.3), (1, 3, 0.5), (2, 3, 0.6), (2, 0, 0.2)], 4)
    expected = law(lambda choose: transcriptions.dgs_core(range(4), partial(value, choose=choose), 2, 0))
    rng = np.random.default_rng(3)
    assert_follows([core(f, 2, 0, rng=rng)[0] for _ in range(1500)], expected)


@pytest.mark.parametrize("costs", [[1, 1, 9], [1, 2, 9]])
def test_under_noise_the_best_single_element_is_estimated_afresh(costs):
    f, value = noisy_objective([(0, 2, 0.1), (1, 2, 0.6)], 3)
    expected = law(
        lambda choose: transcriptions.gdgs_core(range(3), partial(value, choose=choose), costs, 2, 1)
    )
    rng = np.random.default_rng(4)
    assert_follows([core(f, 2, 1, costs, rng)[0] for _ in range(1500)], expected)


@pytest.mark.parametrize("kind", EXACT)
def test_picks_come_in_order_with_their_gains(kind):
    f, plain = exact_objective(kind, 12, np.random.default_rng(5))
    picks, chosen = greedy(f, budget=5, padding=True), set()
    for v, gain in zip(picks.elements, picks.gains, strict=True):
        assert v == max(set(range(12)) - chosen, key=lambda u: (plain(chosen | {u}), -u))
        assert gain == plain(chosen | {v}) - plain(chosen)
        chosen.add(v)
    assert (picks.value, picks.cost) == (plain(chosen), 5)
