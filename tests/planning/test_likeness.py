"""Among equally diverse populations, the plans are little alike on the ground."""

import itertools

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

import subdiv
from subdiv import Coverage, FacilityLocation, Influence, Limit, OneMax, Population, SetFunction, diversify

pytestmark = pytest.mark.filterwarnings("ignore:.*found only", "ignore:random")

SITES, HOMES = np.split(np.random.default_rng(0).random((800, 2)), [300])
KINDS = {
    "coverage": lambda sites: Coverage.from_points(sites, HOMES, 0.2),
    "distances": lambda sites: FacilityLocation.from_points(sites, HOMES),
    "neighbours": lambda sites: FacilityLocation.from_points(sites, HOMES, neighbours=20),
    "gaps": lambda sites: FacilityLocation.from_distances(
        np.where((d := cdist(sites, HOMES)) < 0.6, d, np.inf)
    ),
    "similarities": lambda sites: FacilityLocation(np.exp(-3 * cdist(sites, HOMES))),
}


def apart(plans, sites=SITES):
    """The mean distance that a site moves to turn one plan into another."""
    tables = (cdist(sites[list(a)], sites[list(b)]) for a, b in itertools.combinations(plans, 2))
    return np.mean([table[linear_sum_assignment(table)].mean() for table in tables])


@pytest.mark.parametrize("kind", KINDS)
def test_on_request_plans_lie_further_apart_at_no_loss_of_entropy(kind):
    f = KINDS[kind](SITES)
    plans, shifted = (diversify(f, budget=6, mu=4, alike=alike, rng=0) for alike in (True, False))
    assert diversify(f, budget=6, mu=4, rng=0) == shifted
    assert np.mean(plans.values) < np.mean(shifted.values)
    assert plans.entropy >= shifted.entropy
    assert plans.values[0] == shifted.values[0]
    assert apart(plans) > 1.1 * apart(shifted)
    assert plans.likeness().mean(axis=None) < shifted.likeness().mean(axis=None)


@pytest.mark.parametrize("kind", ["coverage", "distances"])
def test_copies_of_every_site_do_not_make_plans_more_alike(kind):
    def mean_apart(sites):
        return np.mean(
            [
                apart(diversify(KINDS[kind](sites), budget=6, mu=4, alike=True, rng=seed), sites)
                for seed in range(3)
            ]
        )

    assert mean_apart(SITES.repeat(5, axis=0)) > 0.9 * mean_apart(SITES)


def test_the_table_follows_the_formula():
    rows = cdist(SITES, HOMES) <= 0.2
    alike = 1 - np.sqrt(cdist(rows, rows, "cosine"))
    sets = [[0, 1, 2], [2, 3], [4, 5, 6], [0, 1, 2]]
    table = Population.from_solutions(KINDS["coverage"](SITES), sets, budget=3).likeness()
    for (i, a), (j, b) in itertools.product(enumerate(sets, 1), repeat=2):
        between = alike[np.ix_(a, b)]
        assert table.loc[i, j] == pytest.approx(
            np.r_[between.max(axis=0), between.max(axis=1)].mean(), abs=1e-4
        )


def test_a_sample_of_the_items_gives_nearly_the_same_table(monkeypatch):
    homes = np.random.default_rng(1).random((5000, 2))
    plans = Population.from_solutions(
        Coverage.from_points(SITES, homes, 0.3), np.split(np.arange(24), 4), budget=6
    )
    sampled = plans.likeness().to_numpy()
    monkeypatch.setattr("subdiv.planning.likeness._LONGEST", 5000)
    assert 0 < abs(plans.likeness().to_numpy() - sampled).max() < 0.03


FAMILIES = {label: label[0] for label in [f"{family}{i}" for i in range(3) for family in "dbca"]}
KIN = pd.DataFrame(
    [[float(a == b) for a in FAMILIES.values()] for b in FAMILIES.values()], FAMILIES, FAMILIES
)


@pytest.mark.parametrize(
    "alike", [KIN.to_numpy(), sparse.csr_array(np.triu(KIN, 1)), KIN.iloc[::-1].sort_index(axis=1)]
)
@pytest.mark.parametrize("kind", ["function", "targets", "influence"])
def test_a_matrix_serves_any_objective(kind, alike, either_way):
    f = {
        "function": SetFunction(len, FAMILIES),
        "targets": subdiv.Targets(pd.DataFrame({"area": 1}, list(FAMILIES)), 3, weights=3),
        "influence": Influence(nx.empty_graph(list(FAMILIES))),
    }[kind]
    plans = diversify(f, budget=3, mu=2, threshold=3, alike=alike, rng=0)
    first, second = ({FAMILIES[v] for v in plan} for plan in plans)
    assert not first & second
    assert plans.likeness().to_numpy().tolist() == [[1, 0], [0, 1]]


def test_it_works_with_rules_unlike_frontier_and_extra_cost():
    f, west = KINDS["coverage"](SITES), Limit(np.flatnonzero(SITES[:, 0] < 0.5), at_most=3)
    rules = {"required": {0}, "forbidden": {1}, "limits": [west], "min_distance": 4}
    first = diversify(f, budget=6, mu=2, rng=1)
    for ask in (
        lambda **more: diversify(f, budget=6, mu=4, **rules, **more),
        lambda **more: [*first, *diversify(f, mu=2, unlike=first, **more)],
        lambda **more: subdiv.frontier(f, budget=6, mu=4, qualities=[0.99, 0.95], **more)[0.95],
        lambda **more: diversify(f, mu=4, threshold=330, extra_cost=0, **more),
    ):
        plans, shifted = ask(alike=True, rng=0), ask(alike=False, rng=0)
        assert subdiv.entropy(plans) >= subdiv.entropy(shifted)
        assert apart(plans) > apart(shifted)


def test_of_very_many_elements_the_candidates_are_kept_apart(monkeypatch):
    monkeypatch.setattr("subdiv.planning.search.solver.Solver.most_candidates", 200)
    f = KINDS["coverage"](SITES)
    plans, shifted = (diversify(f, budget=6, mu=4, alike=alike, rng=0) for alike in (True, False))
    assert apart(plans) > apart(shifted)


def test_alike_carries_over_to_further_plans_also_through_a_file(tmp_path):
    f = KINDS["coverage"](SITES)
    first = diversify(f, budget=6, mu=2, alike=True, rng=0)
    first.save(path := tmp_path / "plans.json")
    carried, plain, other = (
        diversify(f, mu=2, unlike=first, alike=alike, rng=0) for alike in (None, True, False)
    )
    assert diversify(f, mu=2, unlike=Population.load(path), rng=0) == carried == plain != other


def test_a_saved_population_asks_for_its_matrix(tmp_path):
    f = SetFunction(len, FAMILIES)
    diversify(f, budget=3, mu=2, threshold=3, alike=KIN, rng=0).save(path := tmp_path / "plans.json")
    plans = Population.load(path, objective=f)
    for call in plans.likeness, lambda: diversify(f, mu=2, start=plans):
        with pytest.raises(ValueError, match="pass alike="):
            call()
    assert plans.likeness(KIN).to_numpy().tolist() == [[1, 0], [0, 1]]
    assert len(diversify(f, mu=2, start=plans, alike=KIN, rng=0)) == 2


def test_frontier_prefers_value_too():
    f = KINDS["coverage"](SITES)
    usual, plain, far = (
        subdiv.frontier(f, budget=6, mu=3, qualities=[0.95], rng=0, **more)
        for more in ({}, {"alike": False}, {"alike": True})
    )
    assert usual == plain != far


@pytest.mark.parametrize(
    ("alike", "message"),
    [
        (np.eye(2), "each of the 3 elements"),
        (2 * np.eye(3), "from 0 to 1"),
        (-np.eye(3), "at least 0"),
        (0.5 - np.eye(3) / 2, "as distances are"),
        (pd.DataFrame(np.eye(3), [0, 1, 7]), "7 is not an element"),
        ("cosine", "True, False or a matrix"),
    ],
)
def test_a_bad_matrix_is_named(alike, message):
    with pytest.raises((TypeError, ValueError), match=message):
        diversify(OneMax(3), budget=1, mu=2, alike=alike)


def test_an_objective_without_profiles_needs_a_matrix_for_the_table():
    with pytest.raises(TypeError, match="a matrix as alike="):
        Population.from_solutions(SetFunction(len, "ab"), [{"a"}], budget=1).likeness()
