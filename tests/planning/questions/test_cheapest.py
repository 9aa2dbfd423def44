"""`cheapest`, against brute force."""

import networkx as nx
import numpy as np
import pytest
from examples import exact_objective, good_sets

from subdiv import Coverage, Influence, Limit, NoSolutionError, OneMax, Targets, cheapest, diversify


@pytest.mark.parametrize("kind", ["weighted coverage", "dense facilities", "complements"])
def test_it_finds_the_least_cost_that_enumeration_finds(kind, either_way):
    rng = np.random.default_rng(0)
    for _ in range(12):
        f, plain = exact_objective(kind, 8, rng)
        costs, everything = rng.integers(0, 9, 8), plain(set(range(8)))
        threshold = None if rng.random() < 0.5 else everything * rng.random()
        found = cheapest(f, costs=costs, threshold=threshold, evaluations=3000, rng=rng)
        good = good_sets(plain, costs, costs.sum(), everything if threshold is None else threshold)
        assert frozenset(found) in good
        assert found.cost == min(costs[list(solution)].sum() for solution in good)
        assert found.value == plain(set(found))


def test_it_keeps_the_rules_and_takes_all_that_they_allow(either_way):
    f = Coverage({"a": {1, 2}, "b": {3}, "c": {4}, "d": {1}, "e": {5}})
    found = cheapest(f, required={"d"}, forbidden={"e"}, limits=[Limit({"b", "c"}, at_most=1)], rng=0)
    assert (found.value, found.cost) == (3, 3)


def test_what_is_out_of_reach_is_named():
    with pytest.raises(NoSolutionError, match="threshold 5 is out of reach: the best value found is 4"):
        cheapest(OneMax(4), threshold=5)
    with pytest.raises(NoSolutionError, match=r"target of 1\. .*threshold=1\.5"):
        cheapest(Targets([[2, 1], [0, 1]], 2), forbidden={1})


def test_by_default_every_plan_meets_all_targets_if_the_budget_allows():
    rng = np.random.default_rng(2)
    amounts, costs = rng.random((60, 30)) * (rng.random((60, 30)) < 0.4), rng.uniform(1, 5, 60)
    f = Targets(amounts, targets := 0.3 * amounts.sum(axis=0))
    plans = diversify(f, costs=costs, budget=1.1 * cheapest(f, costs=costs, rng=0).cost, mu=4, rng=0)
    assert len(plans) == 4
    assert all((amounts[list(plan)].sum(axis=0) >= targets).all() for plan in plans)
    assert (plans.served() == 1).all(axis=None)


def test_for_influence_the_answer_survives_a_new_measurement():
    f = Influence(nx.karate_club_graph(), p=0.2)
    found = cheapest(f, threshold=14, rng=0)
    assert f.estimate(found, rng=1)[0] >= 14 > max(f.estimate({v}, rng=1)[0] for v in range(34))
    assert len(found) <= 3
    with pytest.raises(ValueError, match="needs a threshold"):
        cheapest(f)
