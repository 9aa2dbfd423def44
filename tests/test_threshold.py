import math
import pickle

import networkx as nx
import numpy as np
import pytest
from chances import assert_follows, law
from examples import digraph

from subdiv import Influence, diversify
from subdiv.planning.adapters import adapter_of

ARCS = [(0, 1, 0.3), (0, 1, 0.2), (2, 1, 0.4), (1, 2, 0.6), (0, 2, 0.4), (2, 3, 1), (3, 0, 0.1), (3, 4, 0)]


def linear(graph, p="p"):
    return Influence(graph, p, model="linear-threshold")


def live_arcs(choose):
    """Each node keeps at most one incoming arc."""
    graph = nx.empty_graph(5, nx.DiGraph)
    for node in range(5):
        sources, weights = zip(*[(u, w) for u, v, w in ARCS if v == node], strict=True)
        if (source := choose([*sources, None], [*weights, 1 - sum(weights)])) is not None:
            graph.add_edge(source, node)
    return graph


@pytest.mark.parametrize("seeds", [set(), {0}, {1}, {2}, {4}, {0, 2}, {1, 3}])
def test_mean_and_error_are_those_of_all_live_edge_worlds(seeds):
    def size(choose):
        graph = live_arcs(choose)
        return len(seeds.union(*(nx.descendants(graph, v) for v in seeds)))

    sizes, chances = np.array(list(law(size).items())).T
    mean = sizes @ chances
    error = math.sqrt((sizes - mean) ** 2 @ chances / 50_000)
    found = linear(digraph([*ARCS, (1, 1, 0.9)])).estimate(seeds, simulations=50_000, rng=0)
    assert found[0] == pytest.approx(mean, abs=4 * error + 1e-9)
    assert found[1] == pytest.approx(error, rel=0.05, abs=1e-9)


def test_reverse_reachable_sets_have_the_law_of_all_live_edge_worlds():
    def code(choose):
        root = choose(range(5))
        return sum(2**v for v in {root} | nx.ancestors(live_arcs(choose), root))

    coverage, worth = adapter_of(linear(digraph(ARCS))).sample(30_000, np.random.default_rng(0))
    assert_follows((2 ** np.arange(5) @ adapter_of(coverage).supply().amounts).tolist(), law(code))
    assert worth * coverage(range(5)) == pytest.approx(5)


def test_it_agrees_with_cynetdiff():
    utils = pytest.importorskip("cynetdiff.utils")
    graph = nx.DiGraph(nx.barabasi_albert_graph(200, 3, seed=0))
    model, _ = utils.networkx_to_lt_model(graph, rng=0)
    model.set_seeds([0, 7, 50])
    sizes = []
    for _ in range(5000):
        model.reset_model()
        model.advance_until_completion()
        sizes.append(model.get_num_activated_nodes())
    mean, error = linear(graph, "weighted-cascade").estimate({0, 7, 50}, simulations=5000, rng=0)
    assert mean == pytest.approx(np.mean(sizes), abs=4 * math.sqrt(2) * error)
    assert error == pytest.approx(np.std(sizes) / math.sqrt(5000), rel=0.1)


def test_a_copy_can_be_diversified():
    f = pickle.loads(pickle.dumps(linear(nx.karate_club_graph(), "weighted-cascade")))
    found = diversify(f, budget=3, mu=4, quality=0.8, evaluations=3000, rng=0)
    assert found.entropy > 2
    assert min(f.estimate(X, rng=1)[0] for X in found) > 0.99 * found.threshold


def test_weights_above_one_name_their_node():
    with pytest.raises(ValueError, match=r"into 'a' weigh 1\.2 in all"):
        linear(nx.DiGraph([("c", "a"), ("b", "a")]), 0.6)
