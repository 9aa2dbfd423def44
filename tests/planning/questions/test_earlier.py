"""A search that goes on from earlier plans keeps their question, and never loses the best plan."""

import itertools

import numpy as np
import pytest

from subdiv import Coverage, FacilityLocation, Limit, Population, Targets, diversify

pytestmark = pytest.mark.filterwarnings("ignore:.*found only", "ignore:random")

SITES, HOMES = np.split(np.random.default_rng(3).random((314, 2)), [14])
COVERAGE = Coverage.from_points(SITES, HOMES, 0.25)
TRIPLES = [set(X) for X in itertools.combinations(range(14), 3)]


@pytest.fixture(params=["kept", "saved"])
def carried(request, tmp_path):
    def carried(plans):
        plans.save(path := tmp_path / "plans.json", overwrite=True)
        return Population.load(path) if request.param == "saved" else plans

    return carried


@pytest.mark.parametrize("quality", [0.95, 0.8])
@pytest.mark.parametrize("rule", ["forbidden", "required", "limits"])
def test_under_other_rules_the_best_comes_first_and_the_quality_holds(rule, quality, carried, either_way):
    first = diversify(COVERAGE, budget=3, mu=3, quality=quality, rng=0)
    veto, other = min(first[0]), min({*range(14)} - first[0])
    rules, allows = {
        "forbidden": ({veto}, lambda X: veto not in X),
        "required": ({other}, lambda X: other in X),
        "limits": ([Limit(first[0], at_most=1)], lambda X: len(X & first[0]) <= 1),
    }[rule]
    best, base = max(map(COVERAGE, filter(allows, TRIPLES))), COVERAGE({other}) if rule == "required" else 0
    plans = diversify(COVERAGE, mu=3, start=carried(first), rng=0, **{rule: rules})
    assert plans.values[0] == best
    assert plans.threshold == pytest.approx(base + quality * (best - base))


def test_a_lifted_rule_brings_the_best_plan_back(carried, either_way):
    best = max(TRIPLES, key=COVERAGE)
    first = diversify(COVERAGE, budget=3, mu=3, forbidden=best, rng=0)
    assert diversify(COVERAGE, mu=3, start=carried(first), forbidden=(), rng=0).values[0] == COVERAGE(best)


def test_a_threshold_that_was_asked_for_stays(carried):
    first = diversify(COVERAGE, budget=3, mu=3, threshold=100, rng=0)
    assert diversify(COVERAGE, mu=3, start=carried(first), forbidden=first[0], rng=0).threshold == 100


def test_extra_cost_counts_from_the_new_least_cost(carried):
    f, costs = Targets([[1]] * 4, 1), [10, 12, 20, 23]
    first = diversify(f, costs=costs, extra_cost=0.2, mu=2, rng=0)
    plans = diversify(f, costs=costs, mu=2, start=carried(first), forbidden={0, 1}, rng=0)
    assert (plans.costs, plans.budget) == ((20, 23), pytest.approx(24))


def test_new_costs_of_other_elements_do_not_inherit_the_threshold(carried):
    costs = np.where(np.arange(14) < 4, 1.0, 9.0)
    first = diversify(COVERAGE, budget=2, costs=costs, mu=2, quality=0.5, rng=0)
    with pytest.raises(ValueError, match=r"other costs.*pass quality="):
        diversify(COVERAGE, costs=np.where(costs > 1, 0.1, 1), mu=2, unlike=carried(first))
    assert len(diversify(COVERAGE, costs=costs, mu=1, unlike=carried(first), rng=0)) == 1


def test_distances_keep_their_quality_too(carried):
    f = FacilityLocation.from_points(SITES, HOMES)
    first = diversify(f, budget=3, mu=3, quality=0.9, rng=0)
    plans = diversify(f, mu=3, start=carried(first), forbidden=first[0], rng=0)
    least = min(f.total_distance(X) for X in TRIPLES if not X & first[0])
    assert plans.total_distances[0] == pytest.approx(least)
    assert plans.threshold == pytest.approx(f.value_at(least / 0.9))
