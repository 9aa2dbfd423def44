"""Objectives made from distances, against sums over the plain table."""

import math
import pickle
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.spatial.distance import cdist

from subdiv import Coverage, FacilityLocation, Population, best_solution

SETS = [set(X) for size in range(7) for X in combinations(range(6), size)]


def stored(table):
    known = np.isfinite(table)
    return sparse.coo_array((table[known], known.nonzero()), shape=table.shape)


FORMS = {
    "infinity": np.array,
    "NaN, reversed": lambda table: pd.DataFrame(np.where(np.isinf(table), np.nan, table)).iloc[::-1],
    "gaps": stored,
    "stored infinity": sparse.csr_array,
}


def roads(seed, form):
    """Distances with some pairs missing, and weights. Zeros are common in both."""
    rng = np.random.default_rng(seed)
    table = rng.integers(form == "stored infinity", 5, (6, 9)) * 0.1
    missing = rng.random(table.shape) < seed % 3 / 3
    missing[rng.integers(6, size=9), range(9)] = False
    return np.where(missing, np.inf, table), rng.choice([0, 0.001, 1, 700], 9)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("seed", range(6))
def test_totals_are_true_and_serving_everyone_comes_first(seed, form):
    table, weights = roads(seed, form)
    f = FacilityLocation.from_distances(FORMS[form](table), weights)
    nearest = [table[list(X)].min(axis=0, initial=np.inf) for X in SETS]
    totals = np.array([math.fsum(row[weights > 0] * weights[weights > 0]) for row in nearest])
    values = np.array([f(X) for X in SETS])
    assert [f.total_distance(X) for X in SETS] == totals.tolist()
    assert [f.mean_distance(X) for X in SETS] == pytest.approx(totals / weights.sum())
    for X, row, total in zip(SETS, nearest, totals, strict=True):
        assert f._served(f._indices(X)).tolist() == row.tolist()
        left_out = f._unserved(f._indices(X))
        assert left_out is None if total < np.inf else row[left_out] == np.inf
    serving = totals < np.inf
    assert values[serving] + totals[serving] == pytest.approx(f._farthest, rel=1e-14)
    assert values[1:][~serving[1:]].max(initial=-1) < values[serving].min()
    for total in [*totals[serving], 1e30]:
        assert (values >= f.value_at(total))[1:].tolist() == (totals <= total + 1e-10)[1:].tolist()
    assert f.value_at(mean=0.2) == f.value_at(total=0.2 * math.fsum(weights))


@pytest.mark.parametrize("form", FORMS)
def test_coverage_counts_the_clients_within_the_radius(form):
    table, weights = roads(2, form)
    table[:, 0] = np.inf
    f = Coverage.from_distances(FORMS[form](table), 0.2, weights)
    for X in SETS:
        covered = (table[list(X)] <= 0.2).any(axis=0)
        assert f(X) == pytest.approx(weights @ covered)
        assert Population.from_solutions(f, [X], budget=9).served().iloc[0].tolist() == covered.tolist()


def test_a_value_is_the_distance_saved_against_the_farthest_site():
    f = FacilityLocation.from_distances([[0, 4, 9], [9, 5, 1]], weights=[1, 2, 1])
    assert (f({0}), f({1}), f({0, 1})) == (11, 8, 19)


@pytest.mark.parametrize("metric", ["euclidean", "haversine"])
def test_neighbours_change_no_value(metric):
    rng = np.random.default_rng(0)
    sites, clients = pd.DataFrame(rng.uniform(-80, 80, (200, 2))).iloc[::-1], rng.uniform(-80, 80, (90, 2))
    weights = rng.random(90)
    dense, few = (FacilityLocation.from_points(sites, clients, metric, k, weights) for k in (None, 3))
    few = pickle.loads(pickle.dumps(few))
    for size in 0, 1, 2, 30:
        X = rng.choice(200, size, replace=False).tolist()
        assert few(X) == pytest.approx(dense(X), rel=1e-12)
        assert few.total_distance(X) == dense.total_distance(X)


def test_few_neighbours_and_few_sites_still_give_the_best_plan():
    points = np.random.default_rng(0).random((400, 2))
    f = FacilityLocation.from_points(points, neighbours=20)
    plan = best_solution(f, budget=3, rng=0)
    assert f.total_distance(plan) == pytest.approx(cdist(points[list(plan)], points).min(axis=0).sum())
    assert round(f.total_distance(plan), 1) == 92.3


@pytest.mark.parametrize(
    ("distances", "error", "message"),
    [
        (pd.DataFrame({"Mill": [1, 2], "Isle": [np.inf, np.nan]}), ValueError, "reaches the client 'Isle'"),
        (sparse.coo_array(([1, 2], ([0, 0], [0, 0]))), ValueError, "a pair twice"),
        ([[np.inf, -1]], ValueError, "row 0, column 1 must be .* at least 0"),
        ([[1, -np.inf]], ValueError, "row 0, column 1"),
        (pd.DataFrame({"a": pd.arrays.SparseArray([0, 3])}), TypeError, "0 or far"),
    ],
)
def test_bad_distances_are_named(distances, error, message):
    with pytest.raises(error, match=message):
        FacilityLocation.from_distances(distances)


def test_a_distance_needs_distances_and_one_limit():
    with pytest.raises(ValueError, match="holds similarities"):
        FacilityLocation([[1]]).value_at(total=1)
    with pytest.raises(TypeError, match="one of total and mean"):
        FacilityLocation.from_distances([[1]]).value_at(total=1, mean=1)


ROADS = np.array([[0, 5, 70], [5, 0, 30], [70, 30, 0]], float)
PLACES = pd.DataFrame(ROADS, list("ABC"), list("ABC"))


@pytest.mark.parametrize(
    ("distances", "two"),
    [
        (sparse.csr_array(ROADS), {1, 2}),
        (np.where(ROADS, ROADS, np.nan), {1, 2}),
        (PLACES.where(PLACES > 0), {"B", "C"}),
        (PLACES.where(PLACES > 0).iloc[1:, ::-1].assign(A=[5, 70]), {"B", "C"}),
    ],
)
def test_a_place_serves_itself(distances, two):
    gaps = None if distances.shape == (3, 3) else "unreachable"
    assert FacilityLocation.from_distances(distances, gaps=gaps).total_distance(two) == 5
    assert Coverage.from_distances(distances, radius=1, gaps=gaps)(two) == 2


@pytest.mark.parametrize(
    "triangle",
    [
        np.triu(ROADS),
        np.tril(ROADS),
        sparse.coo_array(np.triu(ROADS)),
        np.where(np.triu(ROADS), ROADS, np.nan),
    ],
    ids=["upper", "lower", "sparse", "NaN"],
)
def test_a_triangle_is_refused_and_its_advice_gives_the_distances(triangle):
    with pytest.raises(ValueError, match="gaps='mirror'"):
        FacilityLocation.from_distances(triangle)
    f = FacilityLocation.from_distances(triangle, gaps="mirror")
    assert [f.total_distance({site}) for site in range(3)] == ROADS.sum(axis=1).tolist()


def test_numbers_that_may_or_may_not_be_the_same_places_are_asked_about():
    near = sparse.csr_array([[0, 5, 0], [5, 0, 0], [0, 30, 0]], dtype=float)
    with pytest.raises(ValueError, match=r"setdiag\(0\).*gaps='unreachable'"):
        Coverage.from_distances(near, radius=10)
    assert Coverage.from_distances(near, radius=10, gaps="unreachable")({0}) == 1
    near.setdiag(0)
    assert Coverage.from_distances(near, radius=10)({0}) == 2
    assert Coverage.from_distances(sparse.csr_array([[4, 5], [5, 0]]), radius=10)({1}) == 1


def test_a_penalty_fills_the_gaps_as_the_error_says():
    distances = pd.DataFrame([[2, np.inf, np.inf], [np.inf, 3, 9]], ["a", "b"], ["u", "v", "w"])
    with pytest.raises(ValueError, match=r"distances\.where\(distances < np\.inf, penalties, axis=1\)"):
        best_solution(FacilityLocation.from_distances(distances), budget=1)
    penalties = pd.Series({"w": 10, "v": 20, "u": 50})
    f = FacilityLocation.from_distances(distances.where(distances < np.inf, penalties, axis=1))
    assert f.total_distance(best_solution(f, budget=1).elements) == 2 + 20 + 10
