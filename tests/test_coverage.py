import math

import ioh
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from subdiv import Coverage, OneMax, dgs, divea, load_graph
from subdiv.coverage import Bitsets, Tallies
from subdiv.objective import value_of

MATRIX = np.random.default_rng(0).random((12, 20)) < 0.25
WEIGHTS = np.random.default_rng(1).random(20)
SETS = [set(np.flatnonzero(row).tolist()) for row in MATRIX]
FORMS = {
    "sets": SETS,
    "lists with repeats": [[*items, *items] for items in SETS],
    "mapping, reversed": dict(reversed(list(enumerate(SETS)))),
    "series": pd.Series(SETS),
    "nested lists": MATRIX.astype(int).tolist(),
    "floats": np.asfortranarray(MATRIX, float),
    "frame, reversed": pd.DataFrame(MATRIX).iloc[::-1],
    "nullable frame": pd.DataFrame(MATRIX).astype("Int64"),
    "csc": sparse.csc_matrix(MATRIX),
    "stored zeros": sparse.coo_array((MATRIX.ravel(), np.indices(MATRIX.shape).reshape(2, -1))),
}


def result(f):
    return divea(dgs(f, budget=4, margin=2, mu=4, rng=0), iterations=500, rng=0)


def test_the_papers_graph_has_the_values_of_ioh():
    problem = ioh.get_problem(2100, problem_class=ioh.ProblemClass.GRAPH)
    f, rng = Coverage.from_graph(load_graph("frb30-15-1")), np.random.default_rng(0)
    for size in list(range(11)) * 20:
        chosen = rng.choice(450, size, replace=False)
        assert f(chosen + 1) == problem(np.bincount(chosen, minlength=450).tolist())


@pytest.mark.parametrize(
    ("items", "density", "weighted", "kind"),
    [
        *((items, 0.2, False, Bitsets) for items in (1, 64, 255, 256, 257, 1500)),
        (1500, 0.01, False, Tallies),
        (50, 0.2, True, Tallies),
    ],
)
def test_one_oracle_gives_exact_values_along_a_walk(items, density, weighted, kind):
    rng = np.random.default_rng(items)
    matrix = rng.random((15, items)) < density
    matrix[0, -1] = True
    weights = 10 ** rng.uniform(-6, 6, items) if weighted else np.ones(items)
    oracle = Coverage(matrix, weights if weighted else None).oracle(None)
    assert type(oracle) is kind
    order = np.arange(15, dtype=np.uint32)
    for size in rng.integers(0, 16, 200):
        rng.shuffle(order[rng.integers(15) :])  # Consecutive sets share a prefix, as in the algorithms.
        assert value_of(oracle, order, size) == math.fsum(weights[matrix[order[:size]].any(axis=0)])


@pytest.mark.parametrize(
    "weights", [None, WEIGHTS, pd.Series(WEIGHTS)[::-1]], ids=["none", "array", "series"]
)
@pytest.mark.parametrize("form", FORMS)
def test_sets_in_any_form_give_the_same_result(form, weights):
    assert result(Coverage(FORMS[form], weights)) == result(
        Coverage(MATRIX, None if weights is None else WEIGHTS)
    )


def test_a_frame_is_read_by_its_labels():
    frame = pd.DataFrame([[1, 0], [1, 1]], index=["z", "a"], columns=["x", "y"])
    f = Coverage(frame, weights={"y": 5, "x": 2})
    assert (f({"z"}), f({"a"})) == (2, 7)


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
def test_a_node_covers_itself_and_its_out_neighbours(kind):
    graph = kind([("c", "a"), ("c", "a"), ("a", "b"), ("b", "b"), ("d", "a")])
    graph.add_node("alone")
    weights = {v: 2**i for i, v in enumerate(graph)}
    f = Coverage.from_graph(graph, weights)
    assert [f({v}) for v in graph] == [sum(weights[u] for u in {v, *graph[v]}) for v in graph]


def test_a_graph_and_its_matrix_give_the_same_result():
    graph = nx.gnp_random_graph(30, 0.1, seed=0, directed=True)
    assert result(Coverage.from_graph(graph)) == result(
        Coverage.from_graph(7.5 * nx.to_scipy_sparse_array(graph))
    )


@pytest.mark.parametrize("n", [1, 512, 513])
def test_onemax_is_the_size(n):
    assert [OneMax(n)(range(k)) for k in (0, n // 2, n)] == [0, n // 2, n]


@pytest.mark.parametrize(
    ("make", "error", "message"),
    [
        (lambda: Coverage(nx.path_graph(3)), TypeError, "use Coverage.from_graph"),
        (lambda: Coverage("sets.csv"), TypeError, "sets must be a mapping"),
        (
            lambda: Coverage({"a": "north"}),
            TypeError,
            "the element 'a' must have a set of items, not 'north'",
        ),
        (lambda: Coverage([1, 2]), TypeError, "the element 0 must have a set of items, not 1"),
        (lambda: Coverage({}), ValueError, "elements, not 0"),
        (lambda: Coverage([[0, 1], [1, 0]]), ValueError, "could be a 0/1 matrix or lists of items"),
        (lambda: Coverage(np.array([[1, 0.5]])), ValueError, "only 0 and 1, not 0.5"),
        (lambda: Coverage([{"x", "y"}], {"x": 1}), ValueError, "no weight for 'y'"),
        (lambda: Coverage([{"x"}], {"x": -1}), ValueError, "the weight of 'x'.*-1"),
        (lambda: Coverage(np.eye(3), [1, 2]), ValueError, "2 weights where 3 are needed"),
        (lambda: Coverage.from_graph(np.eye(3)), TypeError, "NetworkX graph or a SciPy sparse matrix"),
        (lambda: Coverage.from_graph(sparse.eye_array(2, 3)), ValueError, r"square, not of shape \(2, 3\)"),
        (lambda: Coverage.from_graph(sparse.coo_array((10**12, 10**12))), ValueError, "limit is 50,000,000"),
        (lambda: OneMax(10**12), ValueError, "n must be a whole number from 1 to 50,000,000"),
    ],
)
def test_bad_input_is_named(make, error, message):
    with pytest.raises(error, match=message):
        make()


def test_a_weight_that_would_be_rounded_away_is_refused():
    with pytest.raises(ValueError, match="a weight of 1e-40 is too small to count beside a total of 1"):
        Coverage([{0}, {1}], [1, 1e-40])
