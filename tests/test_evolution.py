"""Algorithm 3."""

from collections import Counter
from dataclasses import replace
from functools import cache, partial
from itertools import pairwise

import numpy as np
import pytest
import transcriptions
from chances import assert_follows, law
from examples import exact_objective, noisy_objective

from subdiv import Coverage, Evolution, OneMax, SetFunction, dgs, divea, entropy, gdgs
from subdiv.population import assemble
from subdiv.problem import Problem

SETS = [{0, 1}, {1, 2}, {3}, {0}]


def covered(X, choose=None):
    return len(set().union(*(SETS[v] for v in X)))


def unordered(population):
    return tuple(sorted(population, key=sorted))


def population_of(f, sets, budget, threshold, costs=None):
    members = [f._indices(X) for X in sets]
    return assemble(
        Problem(f, budget, costs), members, [threshold] * len(sets), threshold=threshold, evaluations=0
    )


def exact_law(start, value, costs, iterations):
    """The distribution of the population after some iterations of the transcription's Markov chain."""

    def iteration(P, choose):
        f, V = partial(value, choose=choose), range(len(costs))
        return unordered(
            transcriptions.divea_iteration(V, P, f, costs, start.budget, start.threshold, choose)
        )

    moves = cache(lambda P: law(partial(iteration, P)))
    now = {unordered(start): 1.0}
    for _ in range(iterations):
        then, now = now, Counter()
        for P, chance in then.items():
            for Q, step in moves(P).items():
                now[Q] += chance * step
    return now


@pytest.mark.parametrize(
    ("sets", "budget", "costs", "threshold", "iterations"),
    [
        pytest.param([{0, 1}] * 3, 2, None, 2, 1, id="one iteration"),
        pytest.param([{0, 1}, {0, 1}, {0, 2}], 2, None, 2, 12, id="uniform"),
        pytest.param([{0, 2}, {0, 3}], 3, [2, 3, 1, 0], 2, 10, id="knapsack"),
        pytest.param([{0, 1}], 3, None, 3, 5, id="one solution"),
    ],
)
def test_the_population_follows_the_markov_chain_of_algorithm_3(sets, budget, costs, threshold, iterations):
    start, rng = population_of(Coverage(SETS), sets, budget, threshold, costs), np.random.default_rng(0)
    sample = [unordered(divea(start, iterations=iterations, rng=rng)) for _ in range(2000)]
    assert_follows(sample, exact_law(start, covered, costs or [1] * 4, iterations))


@pytest.mark.parametrize("costs", [None, [1, 2, 1]])
def test_under_noise_the_population_follows_the_markov_chain_too(costs):
    f, value = noisy_objective([(0, 1, 0.5), (1, 2, 0.3), (2, 0, 0.6)], 3)
    start, rng = population_of(f, [{0}, {0}, {0, 2}], 2, 3, costs), np.random.default_rng(0)
    sample = [unordered(divea(start, iterations=15, rng=rng)) for _ in range(2000)]
    assert_follows(sample, exact_law(start, value, costs or [1] * 3, 15))


def test_an_iteration_does_not_depend_on_those_before_it():
    # Shares of 1/4 and 1/2 are worth the same, so even an unchanged copy can change this population.
    costs = [1, 3, 1, 0, 3, 3, 3, 3]  # With more elements, it more rarely changes in any other way.
    start = population_of(Coverage(SETS * 2), [{0, 2}, {0, 2}, {0, 2}, {0, 2, 3}], 2, 3, costs)
    evolution, path = Evolution(start, 0), []
    for _ in range(8000):
        path.append(unordered(evolution.population))
        evolution.advance(1)
    sample = [after for before, after in pairwise(path) if before == path[0]]
    assert_follows(sample, exact_law(start, lambda X, choose: covered({v % 4 for v in X}), costs, 1))


def knapsack_start():
    rng = np.random.default_rng(4)
    f, _ = exact_objective("coverage", 40, rng)
    return gdgs(f, costs=rng.integers(1, 6, 40), budget=12, margin=6, mu=6, rng=rng)


def test_entropy_never_falls():
    evolution, entropies = Evolution(knapsack_start(), 0), []
    for _ in range(600):
        entropies.append(evolution.population.entropy)
        evolution.advance(1)
    assert np.diff(entropies).min() > -1e-9
    assert entropies[-1] > entropies[0]


def test_onemax_reaches_disjoint_solutions():
    end = divea(dgs(OneMax(12), budget=3, margin=0, mu=4), iterations=20_000, rng=0)
    assert sorted(v for solution in end for v in solution) == list(range(12))


def test_splitting_the_iterations_changes_nothing():
    start = knapsack_start()
    evolution = Evolution(start, 5)
    for steps in 0, 1, 2, 1500, 0, 497:
        evolution.advance(steps)
    assert (
        evolution.population == divea(start, iterations=2000, rng=5) != divea(start, iterations=2000, rng=6)
    )


def test_a_progress_bar_shows_the_iterations_and_changes_nothing(capsys):
    start = knapsack_start()
    quiet = divea(start, iterations=777, rng=0)
    assert capsys.readouterr() == ("", "")
    assert divea(start, iterations=777, rng=0, progress=True) == quiet
    assert "777/777" in capsys.readouterr().err


def test_no_iterations_leave_the_start():
    start = knapsack_start()
    assert divea(start, iterations=0) == replace(start, evaluations=0)


def test_only_offspring_within_the_budget_are_evaluated_and_counted():
    calls = []
    start = dgs(SetFunction(lambda X: calls.append(X) or len(X), range(30)), budget=4, margin=1, mu=3, rng=0)
    calls.clear()
    assert 0 < divea(start, iterations=2000, rng=0).evaluations == len(calls) < 1000
    assert max(map(len, calls)) == 4


@pytest.mark.parametrize(
    ("change", "error", "message"),
    [
        ({"start": [{0}, {1}]}, TypeError, "start must be a Population.*not list"),
        ({"iterations": -1}, ValueError, "iterations.*-1"),
        ({"iterations": 0.5}, ValueError, "iterations must be a whole number, not 0.5"),
        ({"iterations": 10**20}, ValueError, "iterations"),
        ({"rng": 0.5}, TypeError, "rng.*0.5"),
    ],
)
def test_a_bad_argument_is_named(change, error, message):
    with pytest.raises(error, match=message):
        divea(**{"start": dgs(OneMax(4), budget=2, margin=1, mu=2, rng=0)} | change)


def test_a_start_over_the_budget_is_refused():
    with pytest.raises(ValueError, match="solution 2 costs 3, more than the budget of 2"):
        divea(population_of(OneMax(4), [{0}, {0, 1, 2}], 2, 1))


def test_an_offer_goes_through_the_selection_of_algorithm_3():
    start, rng = knapsack_start(), np.random.default_rng(0)
    run, f, costs = Evolution(start, rng=0), start._problem.objective, start._problem.costs
    kept = 0
    for _ in range(600):
        before = run.solutions
        offspring = before[rng.integers(len(before))] ^ set(rng.integers(40, size=2).tolist())
        stays = run.offer(offspring)
        kept += stays
        if costs[list(offspring)].sum() > start.budget or f(offspring) < start.threshold:
            assert not stays
            continue
        pool = [*before, offspring]
        best = max(entropy(pool[:j] + pool[j + 1 :]) for j in range(len(pool)))
        assert entropy(run.solutions) == pytest.approx(best)
        assert stays == (run.solutions != before)
    assert kept > 5
    assert run.solutions == run.population.solutions
