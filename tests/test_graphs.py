import subprocess
import sys

import networkx as nx
import pytest

from subdiv import graphs, load_graph


@pytest.mark.parametrize(
    ("name", "nodes", "edges", "directed", "loops"),
    [
        ("frb30-15-1", 450, 17_827, False, 0),
        ("frb35-17-1", 595, 27_856, False, 0),
        ("email-Eu-core", 1005, 25_571, True, 642),
        ("facebook_combined", 4039, 88_234, False, 0),
    ],
)
def test_a_named_graph_has_its_published_size(name, nodes, edges, directed, loops):
    graph = load_graph(name)
    assert list(graph) == list(range(1, nodes + 1))
    assert (graph.size(), graph.is_directed(), nx.number_of_selfloops(graph)) == (edges, directed, loops)


def test_an_unknown_name_lists_the_known_ones():
    with pytest.raises(ValueError, match=r"'frb30'.*'frb30-15-1'.*read_graph"):
        load_graph("frb30")


def test_a_changed_edge_fails_the_checksum(tmp_path, monkeypatch):
    lines = (graphs._graph_folder() / "example_graph0").read_text().splitlines()
    (changed := tmp_path / "example_graph0").write_text("\n".join([*lines[:-1], "1 450"]))
    monkeypatch.setattr(graphs, "_graph_folder", lambda: changed.parent)
    with pytest.raises(ValueError, match="checksum"):
        load_graph("frb30-15-1")


def test_libraries_are_imported_only_when_needed():
    code = (
        "import sys, subdiv; assert not {'networkx', 'openpyxl', 'pandas', 'scipy.io'} & set(sys.modules);"
        "subdiv.load_graph('frb30-15-1'); assert 'ioh' not in sys.modules"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_without_ioh_the_error_says_how_to_get_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "ioh", None)
    with pytest.raises(ModuleNotFoundError, match=r"pip install ioh.*'notebooks' extra"):
        load_graph("frb30-15-1")
