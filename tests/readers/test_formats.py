"""The formats of the field, and the rule that a guess must explain the whole file."""

import random

import networkx as nx
import numpy as np
import pytest
import scipy.io
import scipy.sparse

from subdiv import Influence, graphs, load_graph, read_costs, read_graph, read_sets, read_similarity

pytestmark = pytest.mark.filterwarnings("error")


def shape(graph):
    return len(graph), graph.size(), graph.is_directed()


def test_the_sides_of_a_bipartite_konect_file_stay_apart(write):
    path = write("% bip unweighted / % 3 2 2 / 1 1 / 1 2 / 2 1")
    graph = read_graph(path)
    assert dict(graph.nodes(data="bipartite")) == {"L1": 0, "L2": 0, "R1": 1, "R2": 1}
    assert list(graph.edges) == [("L1", "R1"), ("L1", "R2"), ("L2", "R1")]
    assert list(read_graph(path, directed=True).edges) == list(graph.edges)
    assert read_sets(path) == {1: {1, 2}, 2: {1}}


@pytest.mark.parametrize("reader", [read_graph, read_sets, read_similarity])
def test_a_cut_konect_file_is_refused(write, reader):
    with pytest.raises(ValueError, match="declares 3 edges, but lists 2"):
        reader(write("% bip positive / % 3 2 2 / 1 1 4 / 1 2 5"))


@pytest.mark.parametrize(
    ("content", "directed", "expected"),
    [
        ("% sym unweighted / % 2 4 4 / 1 2 / 2 3", None, (4, 2, False)),
        ("% asym posweighted / 1\t2 3 / 2\t1 4", None, (2, 2, True)),
        ("% bip\t / 1 1 / 2 1", None, (3, 2, False)),
        ("% bip unweighted / 1,1 / 2,1", None, (3, 2, False)),
        ("3 2 / 0 1 0.5 / 1 2 0.25", True, (3, 2, True)),
        ("5 2 / 0 1 0.5 / 1 2 0.25", True, (5, 2, True)),
        ("3 2 / 1 2 .5 .2 / 2 1 .2 .5 / 2 3 .1 .1 / 3 2 .1 .1", True, (3, 4, True)),
        ("4 4 2 / 1 2 / 3 4", False, (4, 2, False)),
        ("0 / 1 2 / 2 3", None, (3, 2, False)),
        ("1 / 1 2 / 2 1 / 2 4", None, (4, 3, True)),
        ("p ds 3 1 / 1 2", None, (3, 1, False)),
        ("3 4 / 1 2 / 2 3", False, (4, 3, False)),
    ],
)
def test_a_first_line_that_describes_the_graph_is_no_edge(write, content, directed, expected):
    assert shape(read_graph(write(content, "g"), directed=directed)) == expected


@pytest.mark.parametrize(
    ("content", "counted", "plain"),
    [
        ("4 5 2 / 1 2 7 / 2 3 9 / 3 4 6 / 4 1 8 / 1 3 5", (4, 5, False), (5, 6, False)),
        ("3 2 / 0 1 / 1 0 / 1 2 / 2 1", (3, 2, False), (4, 3, False)),
    ],
)
def test_counts_that_could_be_an_edge_need_the_callers_word(write, content, counted, plain):
    path = write(content, "g")
    with pytest.raises(ValueError, match=r"line 1: .*header=False.*format='counted'"):
        read_graph(path, directed=False)
    assert shape(read_graph(path, directed=False, format="counted")) == counted
    assert shape(read_graph(path, directed=False, header=False)) == plain
    assert shape(read_graph(path, directed=False, format="table")) == plain


def test_counts_above_too_few_edges_do_not_pass_silently(write):
    with pytest.raises(ValueError, match=r"line 1: .*could be an edge"):
        read_graph(write("4 6 / 1 2 / 2 3 / 3 4", "g"), directed=False)


@pytest.mark.parametrize("name", ["frb30-15-1", "email-Eu-core"])
def test_iohexperimenters_files_give_the_named_graphs(name):
    found = read_graph(graphs._graph_folder() / graphs.BENCHMARKS[name].file)
    assert shape(found) == shape(expected := load_graph(name))
    assert found.adj == expected.adj


@pytest.mark.parametrize("flags", ["", " 1", " 10", " 011"])
def test_metis_comes_back(write, flags):
    for seed in range(10):
        graph = nx.convert_node_labels_to_integers(nx.gnm_random_graph(9, 8, seed), 1)
        if flags.endswith("1"):
            nx.set_edge_attributes(graph, {(u, v): u * v for u, v in graph.edges}, "weight")
        if len(flags) > 2:
            nx.set_node_attributes(graph, {v: 2 * v for v in graph}, "weight")
        rows = [
            [*graph.nodes[u].values(), *(x for v in graph[u] for x in (v, *graph[u][v].values()))]
            for u in graph
        ]
        text = f"% a comment\n9 8{flags}\n" + "".join(" ".join(map(str, row)) + "\n" for row in rows)
        assert nx.utils.graphs_equal(read_graph(write(text, "g")), graph)


def test_metis_with_equal_degrees_is_no_edge_list(write):
    assert shape(read_graph(write("4 6 / 2 3 4 / 1 3 4 / 1 2 4 / 1 2 3", "g"))) == (4, 6, False)
    path = write("5 5 / 2 5 / 1 3 / 2 4 / 3 5 / 1 4", "g")
    with pytest.raises(ValueError, match=r"METIS.*format="):
        read_graph(path)
    assert read_graph(path, format="metis").adj == nx.cycle_graph(range(1, 6)).adj
    assert read_graph(path, directed=False, format="table").has_edge(5, 5)


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
def test_pajek_comes_back_after_a_comment(write, kind):
    graph = kind([("Old Mill", "Hall", {"weight": 0.5}), ("Hall", "007", {"weight": 2})])
    graph.add_node("alone")
    found = read_graph(write("% a comment\n" + "\n".join(nx.generate_pajek(graph)), "g"))
    assert (shape(found), found.adj) == (shape(graph), graph.adj)
    assert list(read_graph(write("*Vertices 4 / *Arcslist / 1 2 3 / *Edges", "g")).edges) == [(1, 2), (1, 3)]


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("3 3 / 0 1 0.5 / 1 2 0.25", {}, "declares 3 edges, but lists 2"),
        ("0 / 0 1 / 1 2", {}, "line 2: .*does not declare"),
        ("0 / 1 99999999999", {}, "the limit is"),
        ("3 2 / 2 / 1 3 / 1", {"format": "metis"}, "do not list each other"),
        ("*Vertices 2 / *Matrix / 0 1 / 1 0", {}, "line 2: .*supported"),
        ("c no sizes / e 1 2 / e 2 3", {}, "expected a line 'p edge"),
        ("// a comment / digraph g { / a -> b / }", {}, "DOT"),
        ("1 2", {"format": "dot"}, "format must be one of .*'metis'"),
    ],
)
def test_what_a_format_does_not_explain_is_refused(write, content, options, message):
    with pytest.raises(ValueError, match=message):
        read_graph(write(content, "g"), directed=True, **options)


@pytest.mark.parametrize("extension", ["mis", "clq", "mtx", "gml", "graphml"])
def test_the_extension_does_not_overrule_the_content(write, extension):
    assert list(read_graph(write("1 2 / 2 3", f"g.{extension}"), directed=True).edges) == [(1, 2), (2, 3)]


def test_a_table_that_looks_like_another_format_is_read_on_request(write):
    assert read_sets(write("p x 1 2 / q x y", "s"), format="table", layout="lists")["p"] == {"x", "1", "2"}


def test_repeated_edges_with_probabilities_have_both_readings(write):
    path = write("0 1 0.5 / 0 1 0.5", "g")
    with pytest.raises(ValueError, match=r"line 2: .*repeats an edge.*parallel=True"):
        read_graph(path, directed=True)
    for parallel, spread in ((False, 1.5), (True, 1.75)):
        graph = read_graph(path, directed=True, parallel=parallel)
        assert 2 - np.prod([1 - p for _, _, p in graph.edges(data="weight")]) == spread
    assert (
        Influence(read_graph(write("0 1 0 / 0 1 1", "g"), directed=True, parallel=True), "weight")({0}) == 2
    )


def test_repeats_without_chances_and_a_mirrored_list_are_one_edge(write):
    assert read_graph(write("% sym unweighted / % 3 3 3 / 1 2 / 1 2 / 2 3", "g")).size() == 2
    assert read_graph(write("0 1 0.5 / 1 0 0.5", "g"), directed=False).size() == 1


@pytest.mark.parametrize("symmetry", ["general", "symmetric"])
def test_repeated_matrix_entries_add_up_as_in_scipy(write, symmetry):
    path = write(
        f"%%MatrixMarket matrix coordinate real {symmetry} / 3 3 4 / 2 1 .25 / 2 1 .5 / 3 3 1 / 1 2 2"
    )
    expected = scipy.io.mmread(path, spmatrix=False).toarray()
    assert np.array_equal(nx.to_numpy_array(read_graph(path)), expected)
    assert np.array_equal(read_similarity(path), expected)
    assert read_graph(path, parallel=True).size() == 4


@pytest.mark.parametrize("form", [np.asarray, scipy.sparse.coo_array])
def test_a_matrix_of_any_shape_gives_sets_and_similarities(tmp_path, form):
    matrix, path = np.array([[0, 2], [0, 0], [3, 4]], np.uint64), tmp_path / "m.mtx"
    scipy.io.mmwrite(path, form(matrix))
    assert "unsigned-integer" in path.read_text()
    assert read_sets(path) == {1: {2}, 2: set(), 3: {1, 2}}
    assert np.array_equal(read_similarity(path).loc[[1, 2, 3], [1, 2]], matrix)


@pytest.mark.parametrize(
    "content",
    [
        "1 2\t0.5 / 2 3\t0.25",
        "1\t2 0.5 / 2\t3 0.25",
        "1\t2\t.5 / 2 3\t.5",
        "1 2\t / 2 3\t",
        "1\t\t2 / 2\t\t3",
        "1 2\t7 / 2 3\t8",
    ],
)
def test_spaces_and_tabs_may_be_mixed(write, content):
    assert list(read_graph(write(content, "g"), directed=True).edges) in (
        [(1, 2), (2, 3)],
        [("a", "b"), ("b", "c")],
    )


def test_names_between_tabs_keep_their_spaces(write):
    assert list(read_graph(write("node 1\tnode 2 / node 2\tnode 3", "g"), directed=True))[-1] == "node 3"


@pytest.mark.parametrize("comments", [None, False])
def test_a_networkx_label_may_begin_with_a_hash(write, comments):
    graph = nx.DiGraph([("#tag", "b", {"weight": 0.5}), ("#news", "#tag", {})])
    path = write("\n".join(nx.generate_edgelist(graph)), "g")
    assert nx.utils.graphs_equal(read_graph(path, directed=True, comments=comments), graph)


def test_only_a_whole_gml_entity_is_a_character(write):
    path = write('graph [ node [ id 0 label "a?x=1&copy=2 &amp; &#233;&copy2;" ] ]')
    assert list(read_graph(path)) == ["a?x=1&copy=2 & é&copy2;"]


def test_graphml_data_keep_their_types(tmp_path):
    data, graph = {"big": 2**60 + 1, "open": True, "shut": False, "x": 2.0}, nx.Graph()
    graph.add_nodes_from("ab", **data)
    graph.add_edge("a", "b", **data)
    nx.write_graphml(graph, tmp_path / "g")
    found = read_graph(tmp_path / "g")
    for values in (found.nodes["a"], found["a"]["b"]):
        assert {k: repr(x) for k, x in values.items()} == {k: repr(x) for k, x in data.items()}


def test_graphml_defaults_are_not_multiplied_past_the_size_of_the_file(write):
    keys = "".join(
        f'<key id="k{i}" for="node" attr.name="k{i}" attr.type="int"><default>1</default></key>'
        for i in range(3000)
    )
    nodes = "".join(f'<node id="{i}"/>' for i in range(3000))
    with pytest.raises(ValueError, match="default values or more, and the limit is"):
        read_graph(write(f"<graphml>{keys}<graph>{nodes}</graph></graphml>"))


def test_a_very_long_label_is_kept(write):
    label = "1" * 40_000 + "x"
    assert read_costs(write(f"{label},1\nb,2\n")) == {label: 1, "b": 2}


def test_or_library_gives_sets_and_costs(write):
    path = write("2 3 / 4 5 6 / 2 / 1 2 / 2 / 2 3", "scp")
    sets = read_sets(path)
    assert sets == {1: {1}, 2: {1, 2}, 3: {2}}
    assert read_costs(path, sets) == {1: 4, 2: 5, 3: 6}


def test_both_or_library_layouts_come_back_and_a_cut_is_refused(write):
    rng = random.Random(0)
    sets = {j: set(rng.sample(range(1, 9), 3)) for j in range(1, 16)}
    rows = [[j for j in sets if i in sets[j]] for i in range(1, 9)]
    scp = (
        " 8 15\n" + " 1" * 12 + "\n 1 1 1\n" + "".join(f" {len(r)}\n {' '.join(map(str, r))}\n" for r in rows)
    )
    rail = "8 15\n" + "".join(f"1 3 {' '.join(map(str, items))}\n" for items in sets.values())
    for text in (scp, rail):
        assert read_sets(write(text, "s")) == sets
        cut = write(text[: text.rindex(" ")], "s")
        with pytest.raises(ValueError, match="format='or-library'"):
            read_sets(cut, header=False)
        with pytest.raises(ValueError, match="truncated"):
            read_sets(cut, format="or-library")


def test_counts_that_fit_many_edges_exactly_need_no_option(write):
    edges = "".join(f"{u + 1} {v + 1} 7\n" for u, v in nx.complete_graph(8).edges)
    assert shape(read_graph(write(f"8 28 5\n{edges}", "g"), directed=False)) == (8, 28, False)


def test_counts_below_a_title_are_no_edge(write):
    with pytest.raises(ValueError, match="could be an edge"):
        read_graph(write("My small graph / 3\t2 / 0\t1 / 1\t2", "g"), directed=True)


def test_a_label_is_not_split_to_make_an_edge(write):
    with pytest.raises(ValueError, match="fractions"):
        read_graph(write("Old Mill\t0.5 / New Dock\t0.2", "g"), directed=True)


@pytest.mark.parametrize(
    "body", ["*Arcs / 1 2 5 / *Edges / 2 3 7", "*Edges / 2 3 7 / \t*arcs / % one / 1 2 5"]
)
def test_beside_pajeks_arcs_an_edge_goes_both_ways(write, body):
    graph = read_graph(write(f"*Vertices 3 / {body}", "g"))
    assert sorted(graph.edges(data="weight")) == [(1, 2, 5), (2, 3, 7), (3, 2, 7)]
    assert not read_graph(write("*Vertices 3 / *Arcs / *Edges / 2 3", "g")).is_directed()
