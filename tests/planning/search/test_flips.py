"""The search that prices each item, against brute force and HiGHS."""

import itertools

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

import subdiv
from subdiv import Coverage, Limit, Targets
from subdiv.measures import terms
from subdiv.objective import oracle_of
from subdiv.planning.ruled import RuledProblem
from subdiv.planning.search.effort import Effort
from subdiv.planning.search.flips.schedule import FlipSearch
from subdiv.planning.search.greedy import construct
from subdiv.planning.search.protocol import Lineup, Score
from subdiv.rules import Rules

KINDS = "targets", "coverage"


def objective(kind, n, rng):
    amounts = rng.integers(1, 9, (n, 8)) * (rng.random((n, 8)) < 0.35)
    if kind == "targets":
        return Targets(amounts, amounts.sum(axis=0) * 0.4, rng.integers(0, 4, 8))
    return Coverage(amounts > 0, rng.random(8))


def searching(problem, seed=0):
    start = construct(problem, oracle_of(problem.objective, None))
    candidates = np.flatnonzero(problem.affordable).astype(np.uint32)
    return FlipSearch(problem, candidates, start, np.random.default_rng(seed)), start


def small(kind, seed, **rules):
    """A problem with every kind of rule, and the value of each set that keeps them."""
    rng = np.random.default_rng(seed)
    f, costs = objective(kind, 12, rng), rng.integers(1, 9, 12)
    limits = Limit({1, 2, 3, 4}, 1, 2), Limit({4, 5, 6}, at_most=1)
    problem = RuledProblem(f, 14 + 2 * seed, costs, Rules(frozenset({0}), frozenset({11}), limits, **rules))
    subsets = (X for size in range(13) for X in itertools.combinations(range(12), size))
    kept = (X for X in subsets if costs[list(X)].sum() <= problem.budget)
    return problem, {X: f(X) for X in kept if problem.rules.fault(frozenset(X)) is None}


def ranks(solution):
    return np.array(solution, np.uint32)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("kind", KINDS)
def test_climbing_and_cheapening_match_brute_force(kind, seed):
    problem, values = small(kind, seed, padding=False)
    search, _ = searching(problem)
    worst, best = min(values, key=values.get), max(values, key=values.get)
    found = search.climb(ranks(worst), Effort(search.usual_evaluations(1)))
    assert values[tuple(found)] == values[best]
    assert problem.fault(found) is None
    for threshold in values[best], 0.8 * values[best]:
        found = search.maximise(
            Score.saving(problem), ranks(best), threshold, Effort(search.usual_evaluations(1))
        )
        assert values[tuple(found)] >= threshold
        assert problem.cost(found) == min(problem.cost(ranks(X)) for X in values if values[X] >= threshold)


@pytest.mark.parametrize("measure", ["entropy", "hamming"])
@pytest.mark.parametrize("padding", [True, False])
@pytest.mark.parametrize("kind", KINDS)
def test_a_new_plan_is_a_good_answer_to_the_fixed_ones(kind, padding, measure):
    problem, values = small(kind, 3, padding=padding, min_distance=2)
    threshold, term = 0.85 * max(values.values()), terms(measure, 4)
    good = [X for X in values if values[X] >= threshold and problem.fault(ranks(X)) is None]
    fixed = [good[0], good[len(good) // 2], good[-1]]

    def diversity(X):
        return term[np.bincount(np.concatenate([*fixed, X]))].sum()

    search, _ = searching(problem)
    sets, seen = [ranks(fixed[0])] * 2, [ranks(X) for X in fixed[1:]]
    same, new = search.spread(
        Lineup(sets, np.full(2, threshold), [1], np.diff(term), seen), Effort(search.usual_evaluations(2))
    )
    apart = [X for X in good if all(len(set(X) ^ set(Y)) >= 2 for Y in fixed)]
    assert tuple(same) == fixed[0]
    assert tuple(new) in apart
    if padding:  # Without it, the best set is pruned greedily, which may cost diversity.
        assert diversity(new) == pytest.approx(max(map(diversity, apart)))


@pytest.mark.parametrize("kind", KINDS)
def test_plans_below_the_threshold_are_lifted_and_effort_decides_alone(kind):
    problem, values = small(kind, 4, padding=False, min_distance=1)
    threshold, runs = 0.85 * max(values.values()), []
    for _ in range(2):
        sets, effort = [ranks(min(values, key=values.get))] * 3, Effort(2345)
        runs.append(
            searching(problem)[0].spread(
                Lineup(sets, np.full(3, threshold), range(3), np.diff(terms("entropy", 3))), effort
            )
        )
        assert 2300 < effort.spent <= 2345
    first, second = ([tuple(members) for members in run] for run in runs)
    assert first == second
    assert len(set(first)) == 3
    assert min(map(values.get, first)) >= threshold


def reserves(seed, n=2000):
    rng = np.random.default_rng(seed)
    amounts = rng.lognormal(0, 1, (n, 8)) * (rng.random((n, 8)) < 0.4)
    return amounts, 0.4 * amounts.sum(axis=0), rng.lognormal(0, 0.5, n)


def solved(amounts, targets, costs, profits, budget=np.inf, whole=True):
    rows = LinearConstraint(amounts.T, targets), LinearConstraint(costs, 0, budget)
    return milp(-profits, integrality=int(whole), bounds=Bounds(0, 1), constraints=rows)


@pytest.mark.parametrize("seed", range(3))
def test_set_covers_cost_within_a_hundredth_of_the_optimum(seed):
    rng = np.random.default_rng(seed)
    covers, costs = rng.random((600, 120)) < 0.03, rng.integers(1, 101, 600)
    least = subdiv.cheapest(Targets(covers, 1), costs=costs, rng=0)
    assert covers[list(least)].any(axis=0).all()
    assert least.cost <= 1.01 * solved(covers, 1, costs, -costs).fun


def test_reserves_are_nearly_as_cheap_and_as_diverse_as_a_linear_program_allows():
    amounts, targets, costs = reserves(0)
    f = Targets(amounts, targets)
    least = subdiv.cheapest(f, costs=costs, rng=0)
    assert least.cost <= 1.005 * solved(amounts, targets, costs, -costs, whole=False).fun
    budget, marginal = 1.05 * least.cost, np.diff(terms("entropy", 4))
    plans = subdiv.diversify(f, costs=costs, budget=budget, threshold=8, mu=4, rng=0)
    # A variable for each element's first to fourth use, in four plans that pool their targets and budgets.
    pooled = np.tile(amounts, (4, 1)), 4 * targets, np.tile(costs, 4), marginal.repeat(len(costs)), 4 * budget
    assert plans.entropy >= -0.95 * solved(*pooled, whole=False).fun
    for members in map(list, plans):
        surplus = amounts[members].sum(axis=0) - targets
        assert costs[members].sum() <= budget
        assert surplus.min() >= 0
        assert (amounts[members] > surplus).any(axis=1).all()


def test_a_budget_that_just_allows_every_target_meets_them_all():
    points = np.random.default_rng(0).random((100, 2))
    reach = np.linalg.norm(points[:, None] - points, axis=2) <= 0.25
    fewest = round(solved(reach, 2, np.ones(100), -np.ones(100)).fun)
    search, start = searching(RuledProblem(Targets(reach, 2), fewest))
    effort = Effort(search.usual_evaluations(1))
    found = search.climb(start.members, effort)
    assert start.value < 100
    assert len(found) == fewest
    assert reach[found].sum(axis=0).min() == 2
    assert effort.done < 1


def test_a_short_search_never_loses_diversity():
    amounts, targets, costs = reserves(1, 200)
    search, start = searching(RuledProblem(Targets(amounts, targets), 0.3 * costs.sum(), costs))
    sets, marginal, entropies = [start.members] * 5, np.diff(terms("entropy", 5)), []
    for evaluations in 50_000, 2000, 1000, 500:
        sets = search.spread(Lineup(sets, np.full(5, start.value), range(5), marginal), Effort(evaluations))
        entropies.append(subdiv.entropy(members.tolist() for members in sets))
    assert entropies[0] > 0
    assert entropies == sorted(entropies)


def test_thousands_of_targets_are_met_at_once_for_far_less_than_greedy_pays():
    points = np.random.default_rng(0).random((3000, 2))
    reach = np.linalg.norm(points[:, None] - points, axis=2) <= 0.04
    search, start = searching(problem := RuledProblem(Targets(reach, 1), 3000))
    found = search.maximise(Score.saving(problem), start.members, 3000, Effort(100_000))
    assert reach[found].any(axis=0).all()
    assert len(found) < 0.9 * np.count_nonzero(np.diff(start.values))
