"""Rules, against brute force on small random problems."""

import itertools
from dataclasses import replace
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from examples import exact_objective

import subdiv
from subdiv import Coverage, Limit, NoSolutionError, OneMax, Population, diversify, greedy

pytestmark = pytest.mark.filterwarnings("ignore:.*found only", "ignore:random")


def random_problem(kind, rng):
    """An objective, its plain function, the arguments, and every set that keeps them."""
    n = int(rng.integers(5, 9))
    f, plain = exact_objective(kind, n, rng)
    priced = rng.random() < 0.5
    costs = rng.integers(0, 5, n) if priced else np.ones(n)
    limits = []
    for _ in range(rng.integers(4)):
        least = int(rng.integers(2))
        group = rng.choice(n, rng.integers(2, 5), replace=False)
        limits.append(Limit(group, least, rng.choice([None, 1, 2])))
    rules = {
        "budget": int(rng.integers(4, 10) if priced else rng.integers(2, 5)),
        "costs": costs if priced else None,
        "required": set(rng.choice(n, rng.integers(2)).tolist()),
        "forbidden": set(rng.choice(n, rng.integers(2)).tolist()),
        "limits": limits,
        "padding": bool(rng.random() < 0.6),
    }

    def keeps(X):
        counts = [(len(X & rule.elements), rule) for rule in limits]
        fits = (
            costs[list(X)].sum() <= rules["budget"] and rules["required"] <= X and not X & rules["forbidden"]
        )
        return fits and all(rule.at_least <= count <= (rule.at_most or n) for count, rule in counts)

    sets = [frozenset(X) for size in range(n + 1) for X in itertools.combinations(range(n), size)]
    lean = (
        X for X in sets if rules["padding"] or all(plain(X - {v}) < plain(X) or not keeps(X - {v}) for v in X)
    )
    return f, plain, rules, list(filter(keeps, lean))


def most_entropy(good, mu, distance):
    """None if there is no population."""
    populations = itertools.combinations_with_replacement(good, mu)
    apart = (P for P in populations if all(len(a ^ b) >= distance for a, b in itertools.combinations(P, 2)))
    return max(map(subdiv.entropy, apart), default=None)


def outcomes(kind, count, seed):
    """For each problem, whether the search found the optimum. Whatever it returns must be valid."""
    rng = np.random.default_rng(seed)
    for _ in range(count):
        f, plain, rules, valid = random_problem(kind, rng)
        if not valid:
            with pytest.raises(ValueError, match=r"cannot be both|more than the budget|no solution can keep"):
                greedy(f, **rules)
            continue
        picks, best = greedy(f, **rules), subdiv.best_solution(f, **rules, evaluations=1000, rng=rng)
        assert {frozenset(picks), frozenset(best)} <= set(valid)
        assert plain(set(picks)) == picks.value <= best.value == plain(set(best))
        quality, distance, mu = rng.choice([0.6, 0.8, 1]), int(rng.integers(4)), int(rng.integers(2, 4))
        threshold = quality * picks.value
        good = [X for X in valid if plain(X) >= threshold]
        if len(good) > 40:
            mu = 2
        optimum = most_entropy(good, mu, distance)
        try:
            found = diversify(f, **rules, mu=mu, threshold=threshold, min_distance=distance, rng=rng)
        except NoSolutionError:
            yield optimum is None, best.value == max(map(plain, valid))
        else:
            assert set(found) <= set(good)
            assert all(len(a ^ b) >= distance for a, b in itertools.combinations(found, 2))
            yield found.entropy > optimum - 1e-9, best.value == max(map(plain, valid))


@pytest.mark.parametrize("kind", ["coverage", "dense facilities", "complements"])
def test_answers_are_always_valid_and_nearly_always_optimal(kind, either_way):
    least = 1 if either_way == "listed" else 0.95
    assert (np.mean(list(outcomes(kind, 40, seed=0)), axis=0) >= least).all()


@pytest.mark.parametrize("kind", ["coverage", "dense facilities", "targets"])
def test_without_a_table_of_swaps_answers_are_valid_and_nearly_always_optimal(kind, unlisted, monkeypatch):
    monkeypatch.setattr("subdiv.planning.search.tabu.setup._CELLS", 0)
    assert (np.mean(list(outcomes(kind, 40, seed=0)), axis=0) >= 0.9).all()


def test_greedy_leaves_room_for_a_minimum():
    f = Coverage({"a": range(9), "b": range(9, 17), "c": range(17, 24), "d": {30}, "e": {31, 32}})
    assert greedy(f, budget=3, limits=[Limit({"d", "e"}, at_least=1)]).elements == ("a", "b", "e")
    assert greedy(f, budget=3, required={"d"}, forbidden={"a"}).elements == ("d", "b", "c")


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ({"required": {1}, "forbidden": {1, 2}}, r"\{1\} cannot be both required and forbidden"),
        ({"required": range(4)}, "cost 4, more than the budget of 3"),
        ({"forbidden": {"x"}}, "forbidden: 'x' is not an element"),
        ({"limits": [Limit({9}, at_most=1)]}, r"limits\[0\]: 9 is not an element"),
        ({"required": {0, 1}, "limits": [Limit({0, 1}, at_most=1)]}, r"at_most=1\); required \{0, 1\}$"),
        ({"forbidden": {0, 1}, "limits": [Limit({0, 1}, 1)]}, r"at_least=1\); forbidden \{0, 1\}$"),
        (
            {"limits": [Limit({0, 1}, 2), Limit({5}, at_most=1), Limit({2, 3}, 2)]},
            r"one: limits\[0\] = [^;]*; limits\[2\] = [^;]*; the budget of 3$",
        ),
        (
            {"limits": [Limit({4, 5}, 1), Limit({0, 1}, 2), Limit({0, 1, 2}, at_most=1)]},
            r"one: limits\[1\] = [^;]*; limits\[2\] = [^;]*$",
        ),
    ],
)
def test_a_contradiction_names_just_its_causes(rules, message):
    with pytest.raises(ValueError, match=message):
        diversify(OneMax(6), budget=3, mu=2, **rules)


@pytest.mark.parametrize(
    "rules",
    [
        {"required": "Mill"},
        {"limits": [({1}, 2)]},
        {"padding": "no"},
        {"forbidden": np.arange(6) > 2},
        {"forbidden": {0: True, 1: False}},
        {"required": pd.Series([0, 0, 0, 1])},
    ],
)
def test_a_rule_of_the_wrong_type_is_named(rules):
    with pytest.raises(TypeError, match=next(iter(rules))):
        diversify(OneMax(6), budget=3, mu=2, **rules)


def test_too_few_solutions_are_counted():
    with pytest.raises(NoSolutionError, match=r"found only 3 of the 5 .*lower the quality") as caught:
        diversify(OneMax(3), budget=2, mu=5, quality=1, min_distance=1, rng=0)
    assert (caught.value.found, caught.value.best) == (3, 2)


def test_solutions_far_apart_are_found_where_few_exist():
    found = diversify(OneMax(6), budget=3, mu=4, min_distance=4, rng=0)
    assert (found.distances().to_numpy() == 4 * (1 - np.eye(4))).all()


def test_each_rule_of_a_start_holds_until_it_is_replaced():
    f, costs = OneMax(6), [1, 1, 1, 1, 9, 1]
    first = diversify(f, budget=2, costs=costs, mu=2, forbidden={0, 1}, required={5}, rng=0)
    again = diversify(f, budget=2, mu=2, start=first, min_distance=2, rng=0)
    assert set(again) == {frozenset({2, 5}), frozenset({3, 5})}
    lifted = diversify(f, budget=2, mu=4, start=first, forbidden=(), rng=0)
    assert set(lifted) == {frozenset({v, 5}) for v in range(4)}


def test_a_saved_start_with_costs_needs_them_again(tmp_path):
    diversify(OneMax(3), budget=4, costs=[2, 2, 2], mu=2, rng=0).save(tmp_path / "plans.json")
    with pytest.raises(ValueError, match="pass costs="):
        diversify(OneMax(3), budget=4, mu=2, start=Population.load(tmp_path / "plans.json"))


def test_a_start_from_elsewhere_allows_padding_and_repeats_only_if_it_has_them():
    f = Coverage({"a": {1, 2}, "b": {1, 2}, "idle": set()})
    for solutions, padding, distance in (
        ([{"a"}], False, 1),
        ([{"a", "idle"}], True, 1),
        ([{"a"}] * 2, False, 0),
    ):
        rules = diversify(
            f, budget=2, mu=2, start=Population.from_solutions(f, solutions, budget=2), rng=0
        ).rules
        assert (rules.padding, rules.min_distance) == (padding, distance)


def test_many_overlapping_minimums_are_met_within_a_tight_budget():
    rng = np.random.default_rng(0)
    limits = [Limit(rng.choice(500, 10, replace=False), at_least=1) for _ in range(300)]
    found = diversify(OneMax(500), budget=60, mu=5, limits=limits, rng=0)
    assert len(found) == 5
    assert all(solution & limit.elements for solution in found for limit in limits)


def test_two_crossing_groupings_that_allow_no_single_swap_still_give_disjoint_plans():
    cells = list(itertools.product(range(8), repeat=2))
    limits = [Limit([cell for cell in cells if cell[axis] == i], 1, 1) for axis in (0, 1) for i in range(8)]
    found = diversify(Coverage({cell: {cell} for cell in cells}), budget=8, mu=4, limits=limits, rng=0)
    assert found.entropy == pytest.approx(8 * 2)


def test_influence_keeps_the_rules():
    f, odd = subdiv.Influence(nx.karate_club_graph(), p=0.2), Limit(range(1, 34, 2), 1, 2)
    rules = {"budget": 4, "required": {5}, "forbidden": {0}, "limits": [odd], "padding": False, "rng": 0}
    plans = diversify(f, mu=4, quality=0.85, min_distance=4, **rules)
    for X in map(set, [*plans, greedy(f, **rules), subdiv.best_solution(f, **rules)]):
        assert 5 in X
        assert 0 not in X
        assert 1 <= len(X & odd.elements) <= 2
    assert all(len(a ^ b) >= 4 for a, b in itertools.combinations(plans, 2))


def saved_plans():
    f = subdiv.FacilityLocation.from_distances(abs(np.arange(5.0) - np.arange(5.0)[:, None]))
    rules = {"required": {2}, "forbidden": {3}, "limits": [Limit({0, 1}, at_most=1)], "min_distance": 2}
    return f, Population.from_solutions(f, [{0, 2}, {2, 4}], budget=2, padding=False, **rules)


def test_a_population_remembers_its_rules(tmp_path):
    f, plans = saved_plans()
    plans.save(tmp_path / "plans.json")
    for path in tmp_path / "plans.json", Path(__file__).parents[1] / "samples" / "population-2.json":
        assert Population.load(path) == Population.load(path, objective=f) == plans
        assert Population.load(path).total_distances == (4, 4)
    again = diversify(f, budget=2, mu=2, start=Population.load(tmp_path / "plans.json"), rng=0)
    assert (again.rules, again.threshold) == (plans.rules, plans.threshold)
    assert Population.load(tmp_path / "plans.json").to_frame()["mean_distance"].tolist() == [0.8, 0.8]
    farther = subdiv.FacilityLocation.from_distances(100 + abs(np.arange(5.0) - np.arange(5.0)[:, None]))
    with pytest.raises(ValueError, match="other distances"):
        Population.load(tmp_path / "plans.json", objective=farther)
    with pytest.raises(ValueError, match="start has rules"):
        subdiv.divea(plans)


def test_a_population_that_breaks_a_rule_cannot_be_built_or_loaded(tmp_path):
    _, plans = saved_plans()
    with pytest.raises(ValueError, match=r"solution 2 lacks the required \{2\}"):
        replace(plans, solutions=(frozenset({0, 2}), frozenset({1, 4})))
    plans.save(path := tmp_path / "plans.json")
    path.write_text(path.read_text().replace("[2, 4]", "[0, 2]"))
    with pytest.raises(ValueError, match="fewer than min_distance=2"):
        Population.load(path)
