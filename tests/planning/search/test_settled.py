"""`quality` and `extra_cost` are shares of what is being decided, however the rest came to be fixed."""

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from subdiv import Coverage, FacilityLocation, Limit, Targets, cheapest, diversify, frontier, greedy

pytestmark = pytest.mark.filterwarnings("ignore:.*found only", "ignore:random")

RNG = np.random.default_rng(1)
SITES, HOMES = RNG.random((100, 2)) * 15, RNG.random((1200, 2)) * 15
COVERAGE = Coverage.from_points(SITES, HOMES, 2.5)
BUILT = set(greedy(COVERAGE, budget=10).elements)
FREE = [0 if site in BUILT else 1 for site in range(100)]
WAYS = {
    "required": {"budget": 13, "required": BUILT},
    "free": {"budget": 3, "costs": FREE},
    "limit": {"budget": 13, "limits": [Limit(BUILT, at_least=10)]},
    "two limits": {"budget": 13, "limits": [Limit(BUILT | {0}, at_least=10), Limit({0}, at_most=0)]},
    "cap on the rest": {"budget": 100, "limits": [Limit({*range(100)} - BUILT, at_most=3)]},
}


@pytest.mark.parametrize("way", WAYS)
def test_a_quality_is_a_share_of_what_the_choice_adds(way):
    assert 0 not in BUILT
    base = COVERAGE(BUILT)
    for plans in (
        diversify(COVERAGE, mu=5, rng=0, **WAYS[way]),
        frontier(COVERAGE, mu=5, qualities=[0.95], rng=0, **WAYS[way])[0.95],
    ):
        assert plans.threshold == pytest.approx(base + 0.95 * (plans.values[0] - base))
        assert min(plans.values) > base


def test_where_all_is_free_the_choice_is_still_a_choice():
    plans = diversify(COVERAGE, budget=0, costs=[0] * 100, limits=[Limit(range(100), at_most=3)], mu=5, rng=0)
    assert plans.threshold == pytest.approx(0.95 * plans.values[0])


def test_a_client_whom_the_required_sites_cannot_reach_does_not_widen_the_slack():
    distances = cdist(SITES, HOMES)
    with_gap = distances.copy()
    with_gap[list(BUILT), 0] = np.inf
    plans = diversify(FacilityLocation.from_distances(with_gap), budget=14, required=BUILT, mu=5, rng=0)
    before = distances[list(BUILT)].min(axis=0)[1:].sum()
    savings = [before - distances[list(plan)].min(axis=0)[1:].sum() for plan in plans]
    assert min(savings) > 0.93 * savings[0]


@pytest.mark.parametrize("rule", [{"required": {0}}, {"limits": [Limit({0}, at_least=1)]}])
def test_extra_cost_is_a_share_of_what_is_not_forced(rule):
    f = Targets([[0], [1], [1], [1]], 1)
    assert diversify(f, costs=[1000, 10, 11, 50], extra_cost=0.1, mu=3, rng=0, **rule).costs == (1010, 1011)


@pytest.mark.parametrize("bar", [{"budget": 2}, {"extra_cost": 0}])
def test_a_target_without_weight_is_not_passed_off_as_met(bar):
    amounts = [[5, 0], [0, 5], [5, 0]]
    with pytest.raises(ValueError, match=r"target of 1 has the weight 0.*raise its weight.*target to 0"):
        diversify(Targets(amounts, [5, 5], [1, 0]), mu=2, **bar)
    assert set(diversify(Targets(amounts, [5, 5], [1, 0.01]), mu=2, rng=0, **bar)) == {
        frozenset({0, 1}),
        frozenset({1, 2}),
    }
    assert {*map(len, diversify(Targets(amounts, [5, 0], [1, 0]), mu=2, rng=0, **bar))} == {1}


def test_sites_that_are_all_as_near_give_a_plan_each(either_way):
    f = FacilityLocation.from_distances([[0.0, 0]] * 3)
    plans = diversify(f, extra_cost=0, mu=3, rng=0)
    assert {*map(len, plans)} == {1}
    assert either_way == "searched" or len(plans) == 3
    assert cheapest(f, costs=[3, 1, 2], forbidden={1}).elements == (2,)
