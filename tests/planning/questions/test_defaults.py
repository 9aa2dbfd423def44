"""Under default settings, the search answers the question that was meant, or says why it cannot."""

import itertools
import time

import networkx as nx
import numpy as np
import pytest
from examples import best_entropy, exact_objective, good_sets
from scipy.spatial.distance import cdist
from sklearn.datasets import load_breast_cancer

import subdiv
from subdiv import (
    Coverage,
    FacilityLocation,
    Influence,
    NoSolutionError,
    OneMax,
    Population,
    SetFunction,
    Targets,
    cheapest,
    diversify,
    frontier,
)

pytestmark = pytest.mark.filterwarnings("ignore:.*found only", "ignore:random")

HOMES = np.array([[0.0], [1], [2], [8], [9], [10]])


def reserve(seed, units=150, features=12):
    rng = np.random.default_rng(seed)
    amounts = rng.integers(1, 20, (units, features)) * (rng.random((units, features)) < 0.3)
    targets = np.ceil(0.3 * amounts.sum(axis=0))
    return Targets(amounts, targets), amounts, targets, rng.uniform(10, 100, units)


def town(seed, sites=60):
    rng = np.random.default_rng(seed)
    return rng.random((sites, 2)), rng.random((300, 2)), rng.integers(1, 50, 300)


@pytest.mark.parametrize("same_seed", [True, False])
def test_at_the_least_cost_every_plan_meets_every_target(same_seed):
    f, amounts, targets, costs = reserve(0)
    budget = cheapest(f, costs=costs, rng=0).cost
    plans = diversify(f, costs=costs, budget=budget, mu=5, rng=0 if same_seed else 1)
    assert all((amounts[list(plan)].sum(axis=0) >= targets).all() for plan in plans)


def test_highs_has_the_last_word_on_a_budget_that_the_search_just_misses(monkeypatch):
    f, amounts, targets, costs = reserve(1, 60, 6)
    budget = cheapest(f, costs=costs, rng=0).cost
    monkeypatch.setattr("subdiv.planning.questions.cheapest._NEAR", 0)
    monkeypatch.setattr("subdiv.planning.questions.cheapest._cheapened", lambda solver, *rest: solver)
    [plan] = diversify(f, costs=costs, budget=budget, mu=1, rng=0)
    assert (amounts[list(plan)].sum(axis=0) >= targets).all()
    assert subdiv.greedy(f, costs=costs, budget=budget).value < 6


def test_a_budget_that_meets_too_few_targets_is_refused_with_the_least_cost(either_way):
    f = Targets([[3, 0], [1, 1], [0, 5], [2, 2]], targets=[4, 2])
    with pytest.raises(NoSolutionError, match=r"least cost found is 5\..*quality="):
        diversify(f, costs=[3, 1, 1, 3], budget=4, mu=2, rng=0)
    assert diversify(f, costs=[3, 1, 1, 3], budget=4, mu=2, quality=0.9, rng=0).values[0] == 1.75


def test_a_shortage_is_handed_to_the_other_engine(monkeypatch):
    f, amounts, targets, costs = reserve(2)
    monkeypatch.setattr("subdiv.planning.search.engines._WORK", 0)
    monkeypatch.setattr(
        "subdiv.planning.search.flips.schedule.FlipSearch.spread", lambda _, lineup, effort: lineup.sets
    )
    plans = diversify(f, costs=costs, extra_cost=0.1, mu=5, rng=0)
    assert len(plans) == 5
    assert all((amounts[list(plan)].sum(axis=0) >= targets).all() for plan in plans)


def test_two_hundred_features_get_all_their_plans():
    rng = np.random.default_rng(1)
    amounts = rng.integers(1, 20, (2000, 200)) * (rng.random((2000, 200)) < 0.1)
    f, costs = Targets(amounts, np.ceil(0.3 * amounts.sum(axis=0))), rng.integers(10, 100, 2000)
    plans = diversify(f, costs=costs, budget=1.05 * cheapest(f, costs=costs, rng=0).cost, mu=5, rng=0)
    assert (len(plans), min(plans.values)) == (5, 200)
    assert plans.entropy > 200


@pytest.mark.parametrize("kind", ["coverage", "distances"])
def test_the_optimum_comes_first_and_the_table_says_what_the_others_give_up(kind, either_way):
    sites, homes, people = town(3, sites=16)
    apart = cdist(sites, homes)
    if kind == "coverage":
        f, column = Coverage.from_points(sites, homes, 0.3, weights=people), "extra_uncovered"
        loss = lambda plan: people @ (apart[list(plan)].min(axis=0) > 0.3)  # noqa: E731
    else:
        f, column = FacilityLocation.from_points(sites, homes, weights=people), "extra_distance"
        loss = lambda plan: np.average(apart[list(plan)].min(axis=0), weights=people)  # noqa: E731
    plans = diversify(f, budget=4, mu=5, quality=0.85, rng=0)
    losses = np.array([loss(plan) for plan in plans])
    assert losses[0] == pytest.approx(min(map(loss, itertools.combinations(range(16), 4))))
    assert (np.diff(losses) >= 0).all()
    assert plans.to_frame()[column].tolist() == pytest.approx(losses - losses[0])


@pytest.mark.parametrize("seed", range(4))
def test_every_population_of_a_frontier_begins_with_the_same_best_value(seed):
    sites, homes, people = town(seed, sites=200)
    f = Coverage.from_points(sites, homes, 0.15, weights=people)
    found = frontier(f, budget=10, mu=4, qualities=[0.99, 0.9], min_distance=2, evaluations=1500, rng=seed)
    best = max(max(plans.values) for plans in found.values())
    assert all((plans.values[0], plans.threshold) == (best, q * best) for q, plans in found.items())


def test_a_threshold_and_unlike_keep_the_pure_search_and_start_keeps_the_question():
    f = Coverage.from_graph(nx.karate_club_graph())
    plans = diversify(f, budget=3, mu=3, quality=0.8, rng=0)
    assert diversify(f, budget=3, mu=3, threshold=plans.threshold, rng=0).merit is None
    assert diversify(f, mu=3, unlike=plans, quality=0.8, rng=0).merit is None
    assert diversify(f, mu=4, start=plans, rng=0).values[0] == plans.values[0]


def test_for_influence_the_best_estimate_comes_first():
    f = Influence(nx.karate_club_graph(), 0.2)
    plans = diversify(f, budget=3, mu=4, quality=0.9, rng=0)
    assert list(plans.values) == sorted(plans.values, reverse=True)
    assert plans.values[0] > 0.98 * f.estimate(subdiv.best_solution(f, budget=3, rng=1), rng=2)[0]
    near = diversify(f, threshold=14, extra_cost=0.5, mu=3, rng=0)
    assert len(near) == 3
    assert all(f.estimate(plan, rng=3)[0] > 13.9 for plan in near)
    assert near.budget == int(1.5 * near.costs[0])


def test_a_certificate_bounds_the_question_that_was_asked():
    rng, differed = np.random.default_rng(4), 0
    for _ in range(10):
        f, plain = exact_objective("weighted coverage", 7, rng)
        plans = diversify(f, budget=2, mu=3, quality=0.6, padding=True, min_distance=0, evaluations=0, rng=0)
        good = good_sets(plain, np.ones(7), 2, plans.threshold)
        as_good = [X for X in good if plain(X) >= plans.values[0]]
        proof = subdiv.certify(plans)
        assert "as much as your first" in proof.question
        assert proof.bound == pytest.approx(best_entropy(good, 3, first=as_good))
        assert (proof.better or plans).values[0] >= plans.values[0]
        pure = subdiv.certify(Population.from_solutions(f, plans, budget=2, threshold=plans.threshold))
        assert "without the best" in pure.question
        differed += pure.bound > proof.bound + 1e-6
    assert differed


@pytest.mark.parametrize("priced", [False, True])
def test_extra_cost_is_a_share_of_the_least_cost_of_what_is_to_be_chosen(priced, either_way):
    rng = np.random.default_rng(5)
    for _ in range(8):
        f, plain = exact_objective("coverage", 9, rng)
        costs = rng.integers(1, 9, 9) if priced else np.ones(9)
        threshold = None if rng.random() < 0.5 else 0.7 * plain(set(range(9)))
        arguments = {"costs": costs if priced else None, "threshold": threshold, "required": {0}}
        plans = diversify(f, mu=4, extra_cost=0.5, rng=rng, **arguments)
        good = [X for X in good_sets(plain, costs, 99, threshold or plain(set(range(9)))) if 0 in X]
        least = min(costs[list(X)].sum() for X in good)
        budget = least + 0.5 * (least - costs[0])
        assert plans.budget == (budget if priced else int(budget))
        assert set(plans) <= set(good)
        assert list(plans.costs) == sorted(plans.costs)
        assert plans.to_frame()["extra_cost"].tolist() == [cost - least for cost in plans.costs]


def test_a_cheaper_plan_that_turns_up_late_lowers_the_budget():
    f, _, _, costs = reserve(6)
    for seed in range(4):
        plans = diversify(f, costs=costs, mu=4, extra_cost=0.02, evaluations=200, rng=seed)
        assert plans.budget == pytest.approx(1.02 * min(plans.costs))
        assert plans.evaluations <= 200


def test_a_frontier_compares_shares_of_the_least_cost():
    f, _, _, costs = reserve(7)
    found = frontier(f, costs=costs, mu=4, extra_costs=[0.2, 0.05], rng=0)
    assert list(found) == [0.2, 0.05]
    assert [plans.budget / plans.costs[0] for plans in found.values()] == pytest.approx([1.2, 1.05])
    assert found[0.2].entropy > found[0.05].entropy > 0
    assert "cost" in subdiv.plot.frontier(found).get_xlabel()


@pytest.mark.parametrize(
    "arguments", [{}, {"budget": 2, "extra_cost": 0}, {"quality": 1, "extra_cost": 0}, {"extra_cost": -1}]
)
def test_one_bar_must_be_given(arguments):
    with pytest.raises((TypeError, ValueError), match="extra_cost"):
        diversify(OneMax(4), mu=2, **arguments)


@pytest.mark.parametrize("kind", ["coverage", "distances", "influence"])
def test_quality_is_counted_from_the_value_of_the_required_elements(kind):
    sites, homes, _ = town(8, sites=100)
    f = {
        "coverage": lambda: Coverage.from_points(sites, homes, 0.1),
        "distances": lambda: FacilityLocation.from_points(sites, homes),
        "influence": lambda: Influence(nx.path_graph(100), 0),
    }[kind]()
    standing = set(subdiv.greedy(f, budget=25, rng=0))
    plans = diversify(f, budget=28, mu=3, required=standing, rng=0)
    assert plans.threshold == pytest.approx(f(standing) + 0.95 * (plans.values[0] - f(standing)))


def test_for_distances_required_elements_never_loosen_the_bar():
    f = FacilityLocation.from_points(HOMES)
    plans = diversify(f, budget=2, mu=3, quality=0.9, required={0}, rng=0)
    assert plans.threshold == pytest.approx(f.value_at(total=5 / 0.9))


def test_a_threshold_does_not_carry_over_to_another_problem(tmp_path):
    first = diversify(OneMax(30), budget=4, mu=3, rng=0)
    first.save(tmp_path / "first.json")
    doubled = Coverage(np.eye(30), weights=[2] * 30)
    for earlier, name in itertools.product(
        [first, Population.load(tmp_path / "first.json")], ["start", "unlike"]
    ):
        others = (OneMax(30), {"budget": 12}), (doubled, {}), (OneMax(30), {"costs": [0.5] * 30})
        for f, change in others:
            with pytest.raises(ValueError, match="pass quality= or threshold="):
                diversify(f, mu=3, **{name: earlier}, **change)
        assert diversify(OneMax(30), mu=3, **{name: earlier}, rng=0).threshold == first.threshold
        assert min(diversify(OneMax(30), budget=12, mu=3, quality=1, **{name: earlier}, rng=0).values) == 12


def test_an_influence_threshold_carries_over_only_to_the_same_chances():
    graph = nx.karate_club_graph()
    first = diversify(Influence(graph, 0.1), budget=3, mu=2, quality=0.8, rng=0)
    assert diversify(Influence(graph, 0.1), mu=2, unlike=first, rng=0).threshold == first.threshold
    with pytest.raises(ValueError, match="another objective"):
        diversify(Influence(graph, 0.2), mu=2, unlike=first)


def test_a_distance_given_as_a_threshold_is_refused():
    f = FacilityLocation.from_points(HOMES)
    for call in cheapest, lambda f, threshold: diversify(f, budget=2, mu=2, threshold=threshold):
        with pytest.raises(ValueError, match="value_at"):
            call(f, threshold=10)
    assert len(cheapest(f, threshold=f.value_at(total=10), rng=0)) == 2
    assert len(cheapest(f, threshold=f.value_at(total=40), rng=0)) == 1


def test_flags_by_label_are_no_list_of_elements():
    with pytest.raises(TypeError, match="forbidden must list elements"):
        diversify(OneMax(4), budget=1, mu=2, forbidden={0: 1, 1: 0})


def test_nothing_is_proved_of_a_function_that_is_not_monotone():
    K = load_breast_cancer(as_frame=True).data.corr().to_numpy() + 0.01 * np.eye(30)

    def information(chosen):
        inside = np.isin(range(30), list(chosen))
        part, rest, whole = (np.linalg.slogdet(K[m][:, m])[1] for m in (inside, ~inside, inside | ~inside))
        return (part + rest - whole) / 2

    def falls_at_the_end(chosen):
        return min(len(chosen), 20) - max(0, len(chosen) - 25)

    for f in SetFunction(information, range(30)), SetFunction(falls_at_the_end, range(30)):
        plans = diversify(f, budget=5, mu=2, evaluations=100, rng=0)
        for call in lambda: subdiv.certify(plans, seconds=1), lambda: cheapest(f, threshold=18):  # noqa: B023
            with pytest.raises(ValueError, match=r"not monotone.*\{.*\} is worth .* but \{.*\}"):
                call()


def test_seconds_hold_for_thousands_of_plans_that_must_lie_apart(monkeypatch):
    """The clock here runs on comparisons of sets, which once numbered mu × mu after the search."""
    points, ticks = np.random.default_rng(0).random((300, 2)), itertools.count()
    monkeypatch.setattr(time, "monotonic", lambda: next(ticks) / 100)
    compared = []
    distance_rows = subdiv.rules.distance_rows
    monkeypatch.setattr(
        "subdiv.rules.distance_rows", lambda plans: compared.append(len(plans)) or distance_rows(plans)
    )
    with pytest.raises(NoSolutionError, match="time ran out") as caught:
        diversify(Coverage.from_points(points, points, 0.1), budget=20, mu=20_000, min_distance=4, seconds=1)
    assert next(ticks) < 150
    assert caught.value.found <= max(compared) < 5000


@pytest.mark.parametrize("sites", [2, 200])
def test_sites_that_are_all_as_far_are_all_plans(sites):
    plans = diversify(FacilityLocation.from_distances(np.full((sites, 2), 5)), budget=2, mu=2, rng=0)
    assert (list(map(len, plans)), plans.total_distances) == ([1, 1], (10, 10))


def test_advice_names_only_what_can_help():
    gaps = FacilityLocation.from_distances([[1, np.inf], [np.inf, 1], [2, np.inf]])
    for call in cheapest, lambda f, forbidden: diversify(f, budget=3, mu=2, forbidden=forbidden):
        with pytest.raises(NoSolutionError, match="only forbidden sites reach the client 1"):
            call(gaps, forbidden={1})
    with pytest.raises(NoSolutionError, match=r"Otherwise relax the limits$"):
        cheapest(gaps, limits=[subdiv.Limit({0, 1, 2}, at_most=1)])
    with pytest.warns(UserWarning, match="For more, lower the quality$"):
        diversify(OneMax(3), budget=2, mu=5, rng=0)
    with pytest.warns(UserWarning, match="For more, raise extra_cost$"):
        diversify(OneMax(3), threshold=2, extra_cost=0, mu=5, rng=0)
