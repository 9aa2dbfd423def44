import math
import pickle

import ioh
import networkx as nx
import numpy as np
import pytest
import transcriptions
from chances import assert_follows, law
from examples import digraph
from scipy import sparse

from subdiv import Influence, dgs, divea, load_graph
from subdiv import _cascade as cascade
from subdiv.planning.adapters import adapter_of

KITE = [(0, 1), (0, 2), (1, 2), (2, 3)]
MIXED = [
    (3, 0, 0.1),
    (0, 1, 0.05),
    (0, 2, 0.45),
    (0, 3, 0.25),
    (1, 0, 0.9),
    (1, 4, 1),
    (2, 4, 0.5),
    (2, 3, 0),
]
PARALLEL = [(0, 1, 0.3), (0, 1, 0.4), (1, 2, 0.1), (1, 2, 0.2), (2, 2, 0.9), (2, 3, 1), (2, 3, 1)]
STAR = [(leaf, 0, leaf / 14) for leaf in range(1, 8)]


def both_ways(edges, p):
    return [arc for u, v in edges for arc in ((u, v, p), (v, u, p))]


# A graph, its `p`, and the arcs with the probabilities that they should get.
CASES = {
    "undirected": (nx.Graph(KITE), 0.2, both_ways(KITE, 0.2)),
    "likely": (nx.Graph(KITE), 0.7, both_ways(KITE, 0.7)),
    "directed": (nx.DiGraph(KITE), 0.4, [(u, v, 0.4) for u, v in KITE]),
    "per edge": (digraph(MIXED), "p", MIXED),
    "per undirected edge": (
        nx.Graph([(1, 0, {"p": 0.2}), (1, 2, {"p": 0.8})]),
        "p",
        both_ways([(0, 1)], 0.2) + both_ways([(1, 2)], 0.8),
    ),
    "parallel edges and a loop": (digraph(PARALLEL), "p", PARALLEL),
    "parallel undirected edges": (nx.MultiGraph([(0, 1), (1, 0)]), 0.2, both_ways([(0, 1), (0, 1)], 0.2)),
    "star": (digraph(STAR), "p", STAR),
    "weighted cascade": (
        nx.Graph([*KITE, (1, 1)]),
        "weighted-cascade",
        [(u, v, 1 / [2, 2, 3, 1][v]) for u, v, _ in both_ways(KITE, None)],
    ),
    "directed weighted cascade": (
        nx.MultiDiGraph([*KITE, (0, 2)]),
        "weighted-cascade",
        [(0, 1, 1), (0, 2, 1 / 3), (0, 2, 1 / 3), (1, 2, 1 / 3), (2, 3, 1)],
    ),
}


def assert_moments(f, seeds, mean, variance, simulations=100_000):
    found, error = f.estimate(seeds, simulations=simulations, rng=0)
    expected_error = math.sqrt(variance / simulations)
    assert found == pytest.approx(mean, abs=4 * expected_error + 1e-9)
    assert error == pytest.approx(expected_error, rel=0.05, abs=1e-9)


def assert_exact(f, arcs, seeds):
    sizes = law(lambda choose: len(transcriptions.cascade(arcs, seeds, choose)))
    mean = sum(size * chance for size, chance in sizes.items())
    assert_moments(f, seeds, mean, sum((size - mean) ** 2 * chance for size, chance in sizes.items()))


@pytest.mark.parametrize("case", CASES)
def test_mean_and_error_are_those_of_all_live_edge_worlds(case):
    graph, p, arcs = CASES[case]
    for seeds in [set(), {0, 1}, *({v} for v in graph)]:
        assert_exact(Influence(graph, p), arcs, seeds)


@pytest.mark.parametrize("case", CASES)
def test_reverse_reachable_sets_have_the_law_of_all_live_edge_worlds(case):
    graph, p, arcs = CASES[case]
    backward = [(v, u, chance) for u, v, chance in arcs]
    expected = law(lambda choose: transcriptions.cascade(backward, {choose(list(graph))}, choose))
    coverage, worth = adapter_of(Influence(graph, p)).sample(30_000, np.random.default_rng(0))
    codes = 2 ** np.arange(len(graph)) @ adapter_of(coverage).supply().amounts
    assert_follows(codes.tolist(), {sum(2**v for v in X): chance for X, chance in expected.items()})
    assert worth * coverage(graph) == pytest.approx(len(graph))


@pytest.mark.parametrize(
    "chances", [np.full(2000, 0.01), np.linspace(0, 1, 2000) ** 4], ids=["equal", "unequal"]
)
def test_a_hub_reaches_a_sum_of_coin_tosses(chances):
    f = Influence(digraph((0, leaf, p) for leaf, p in enumerate(chances, 1)), "p")
    assert_moments(f, {0}, 1 + chances.sum(), (chances * (1 - chances)).sum(), simulations=4000)


def test_the_fewer_lanes_of_a_large_graph_give_the_same_law(monkeypatch):
    monkeypatch.setattr(cascade, "_QUEUE", 15)
    f = Influence(digraph(MIXED), "p")
    assert f.oracle(None).lanes == 3
    assert_exact(f, MIXED, {0})


def test_a_sample_that_is_cut_short_keeps_its_scale(monkeypatch):
    monkeypatch.setattr("subdiv.planning.adapters.influence._SAMPLE_NODES", 1000)
    coverage, worth = adapter_of(Influence(nx.path_graph(10), 1)).sample(500, np.random.default_rng(0))
    assert coverage({0}) < 500
    assert worth * coverage({0}) == pytest.approx(10)


def test_weighted_cascade_on_facebook_agrees_with_ioh():
    problem = ioh.get_problem(2200, problem_class=ioh.ProblemClass.GRAPH)
    f = Influence(load_graph("facebook_combined"), "weighted-cascade")
    for seeds, calls in ([1], 60), ([5, 100, 300], 30), ([0], 10):  # A call of ioh averages 100 cascades.
        theirs = np.mean([problem(np.bincount(seeds, minlength=4039).tolist()) for _ in range(calls)])
        ours, error = f.estimate(np.add(seeds, 1), simulations=100 * calls, rng=0)
        assert ours == pytest.approx(theirs, abs=5 * math.sqrt(2) * error)


@pytest.mark.parametrize("simulations", [1, 63, 64, 65, 200])
def test_certain_edges_give_exact_values(simulations):
    graph = nx.DiGraph([("c", "a"), ("a", "b"), ("d", "b")])
    assert [Influence(graph, p, simulations)({"c"}) for p in (0, 1)] == [1, 3]


@pytest.mark.parametrize("p", [0.5, "weighted-cascade", "weight"])
def test_without_edges_only_the_seeds_count(p):
    assert Influence(nx.empty_graph(3), p)({0, 2}) == 2


def test_a_call_is_the_mean_of_that_many_fresh_cascades():
    f = Influence(nx.DiGraph([(0, 1)]), 0.3, simulations=3, rng=0)
    expected = law(
        lambda choose: sum(len(transcriptions.cascade([(0, 1, 0.3)], {0}, choose)) for _ in range(3)) / 3
    )
    assert_follows([f({0}) for _ in range(1000)], expected)


def test_direct_calls_follow_the_objectives_seed():
    def calls(seed):
        f = Influence(nx.karate_club_graph(), 0.2, rng=seed)
        return f({0}), f.estimate({0}, simulations=100), f({0})

    assert calls(1) == calls(1) != calls(2)


def test_copies_share_their_cascades_only_if_seeded():
    def copies(seed):
        stored = pickle.dumps(Influence(nx.karate_club_graph(), 0.2, rng=seed))
        return [[f({0}) for _ in range(8)] for f in (pickle.loads(stored), pickle.loads(stored))]

    assert np.array_equal(*copies(1))
    assert not np.array_equal(*copies(None))


@pytest.mark.parametrize("p", [0.2, "weight", "weighted-cascade"])
@pytest.mark.parametrize("directed", [False, True])
def test_a_graph_in_any_form_gives_the_same_result(p, directed):
    def result(graph):
        return divea(dgs(Influence(graph, p, 5), budget=3, margin=1, mu=3, rng=0), iterations=300, rng=0)

    graph, rng = nx.gnp_random_graph(15, 0.3, seed=0, directed=directed), np.random.default_rng(0)
    nx.set_edge_attributes(graph, {edge: rng.random() for edge in graph.edges}, "weight")
    shuffled = type(graph)()
    shuffled.add_nodes_from(rng.permutation(15).tolist())
    shuffled.add_edges_from(list(graph.edges(data=True))[::-1])
    matrix = nx.to_scipy_sparse_array(graph)
    for form in shuffled, nx.MultiDiGraph(graph), matrix, sparse.coo_matrix(matrix), matrix.tocsc():
        assert result(form) == result(graph)


@pytest.mark.parametrize(
    ("change", "error", "message"),
    [
        ({"p": 1.5}, ValueError, "p must be a finite number from 0 to 1, not 1.5"),
        ({"p": None}, TypeError, "p must be a finite number, not None"),
        ({"p": "weighted_cascade"}, ValueError, r"edge \(0, 1\) has no attribute.*'weighted-cascade'"),
        ({"p": ""}, ValueError, "has no attribute ''"),
        ({"graph": digraph([("a", "b", 1.5)])}, ValueError, r"edge \('a', 'b'\) .* from 0 to 1, not 1.5"),
        ({"graph": digraph([("a", "b", math.nan)])}, ValueError, r"edge \('a', 'b'\).*nan"),
        (
            {"graph": digraph([("a", "b", "0.5")])},
            TypeError,
            r"edge \('a', 'b'\) must be a number, not '0.5'",
        ),
        ({"graph": digraph([("a", "b", np.ones(2))])}, TypeError, r"edge \('a', 'b'\) must be a number"),
        ({"graph": sparse.eye_array(2)}, ValueError, "a matrix has no attribute 'p'"),
        ({"graph": 2 * sparse.eye_array(2, k=1), "p": "weight"}, ValueError, r"edge \(0, 1\).*not 2"),
        ({"graph": nx.Graph()}, ValueError, "elements, not 0"),
        ({"graph": "edges.csv"}, TypeError, "graph must be a NetworkX graph"),
        ({"model": "threshold"}, ValueError, "model must be 'independent-cascade' or 'linear-threshold'"),
        ({"simulations": 0}, ValueError, "simulations must be a whole number from 1"),
    ],
)
def test_a_bad_argument_is_named(change, error, message):
    with pytest.raises(error, match=message):
        Influence(**{"graph": digraph([(0, 1, 0.5)]), "p": "p"} | change)
