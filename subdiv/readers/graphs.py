"""`read_graph`, and the edge lists that are tables: CSV, SNAP, KONECT, IOHexperimenter and NetworkX."""

import re
from itertools import chain
from typing import Any

import networkx as nx

from subdiv._checks import choice
from subdiv.readers import formats, libraries
from subdiv.readers.edges import Edges
from subdiv.readers.header import find_header
from subdiv.readers.source import FilePath
from subdiv.readers.table import SOURCE, TARGET

_PARSERS = {"dimacs": formats.parse_dimacs, "metis": formats.parse_metis, "pajek": formats.parse_pajek}
_BY_NETWORKX = "graphml", "gml", "networkx"


def read_graph(
    path: FilePath,
    *,
    directed: bool | None = None,
    probability: str | None = None,
    first_node: int | None = None,
    parallel: bool | None = None,
    **options: Any,
) -> nx.Graph:
    """Read an edge table or list, or a DIMACS, METIS, Pajek, Matrix Market, GraphML or GML file.

    Numeric columns become edge attributes, and self-loops are kept. Labels are ints if all of them are
    plain integers, and otherwise text as written.

    Args:
        path: The file, gzipped or not, or a workbook.
        directed: Whether an edge goes one way. Required where the file does not say.
        probability: The column that must lie in [0, 1]; by default, any named p, prob or probability.
        first_node: 0 or 1, for a file that declares isolated nodes and leaves their numbers open.
        parallel: True gives a multigraph, where each repeat of an edge is a separate chance, and False
            makes repeats one edge. Required if a repeated edge has a probability.
        **options: `format`, `sheet`, `header`, `columns` (source, target), `separator`, `decimal`,
            `encoding`, `comments`, `lookalikes`, `totals`. The error for an ambiguous file names the one
            it needs.

    Returns:
        A NetworkX graph, directed or not.

    Raises:
        ValueError: If the file is malformed, or could mean two things.
    """
    choice("directed", directed, True, False)
    choice("parallel", parallel, True, False)
    choice("first_node", first_node, 0, 1)
    edges = Edges(path, **options)
    kind = edges.recognise("counted", "ioh", "konect", "matrix-market", *_BY_NETWORKX, *_PARSERS)
    if kind in _PARSERS:
        _PARSERS[kind](edges)
    elif kind in _BY_NETWORKX:
        _from_networkx(edges, kind)
    elif kind == "matrix-market":
        _from_matrix(edges, parallel)
    elif kind == "konect":
        _from_konect(edges, directed)
    elif kind or edges.header is not None or not _try_metis(edges):
        _from_table(edges.split(), kind, probability, first_node)
    if (directed := edges.directed if directed is None else directed) is None:
        raise edges.error("does not give a direction. Pass directed=True or directed=False.")
    return edges.to_graph(directed, probability, parallel)


def _from_networkx(edges: Edges, kind: str) -> None:
    graph = libraries.read_networkx(edges, kind)
    edges.directed = None if kind == "networkx" else graph.is_directed()
    edges.nodes = {str(node): data for node, data in graph.nodes.items()}
    for u, v, data in graph.edges(data=True):
        edges.add(0, (str(u), str(v)))
        edges.data.append(data)


def _from_matrix(edges: Edges, parallel: bool | None) -> None:
    (*_, matrix), symmetric, valued = libraries.read_matrix(edges)
    n, m = matrix.shape
    if n != m:
        raise edges.error(f"the matrix is {n} × {m}, and must be square. Use read_sets or read_similarity.")
    if not parallel:
        matrix.sum_duplicates()
    edges.directed = not symmetric
    edges.declare(n)
    for i, j, value in zip(matrix.row, matrix.col, matrix.data.tolist(), strict=True):
        if value and not (symmetric and i < j):
            edges.add(0, (f"{i + 1}", f"{j + 1}"))
            edges.data.append({"weight": value} if valued else {})


def _from_konect(edges: Edges, directed: bool | None) -> None:
    """Both sides of a bipartite file count from 1, so their nodes become L1, L2, ... and R1, R2, ..."""
    kind, sizes = formats.split_konect(edges)
    edges.directed = bool(directed) if kind == "bip" else kind == "asym"
    if kind == "bip":
        sides = [sorted(edges.declare(size) or {*edges.column(j)}, key=int) for j, size in enumerate(sizes)]
        edges.nodes = {"LR"[j] + node: {"bipartite": j} for j, side in enumerate(sides) for node in side}
        edges.rows = [(f"L{left}", f"R{right}", *rest) for left, right, *rest in edges.rows]
    else:
        edges.declare(max(sizes))


def _try_metis(edges: Edges) -> bool:
    """Only METIS explains a file whose lines all name each other back, unless they are all alike."""
    try:
        formats.parse_metis(edges)
    except ValueError:
        edges.drop(slice(None))
        return False
    if len({len(words) for _, words in edges.records("%")}) == 1:
        raise edges.error("could be METIS or a list of edges. Pass format='metis' or format='table'.")
    return True


def _from_table(edges: Edges, kind: str | None, probability: str | None, first_node: int | None) -> None:
    """A table of edges, perhaps below IOHexperimenter's flag, SNAP's comment or a line of counts."""
    if kind != "table" and edges.rows[1:] and edges.rows[0] in (("0",), ("1",)):
        edges.directed = edges.rows[0] == ("1",)
        edges.drop(0)
        edges.declare(max(int(cell) if cell.isdecimal() else 0 for row in edges.rows for cell in row[:2]))
        find_header(edges, words=True)
        return
    counts = []
    if not kind and (
        snap := re.search(r"(?im)^# *Nodes: *([\d,]+)[\s#]+Edges: *([\d,]+)", edges.text[:9999])
    ):
        counts = [int(count.replace(",", "")) for count in snap.groups()]
    elif counts := _counts(edges, kind):
        edges.drop(0)
        edges.header = False
    find_header(edges, probability, words=True)
    if not (counts or edges.names) and (counts := _counts(edges, kind)):  # below a title
        edges.drop(0)
    if not counts and kind not in (None, "table"):
        raise edges.row_error(f"is not the first line of the format {kind!r}.")
    edges.ends = edges.chosen() or _ends(edges, is_counted=bool(counts))
    if counts:
        edges.check_count(counts[1])
        _add_isolated(edges, counts[0], first_node)


def _ends(edges: Edges, is_counted: bool) -> list[int]:
    """The two columns of nodes. Those of an adjacency matrix, or of fractions, need the caller's word."""
    option = "columns=(source, target)"
    is_square = not (edges.names or is_counted) and len(edges.rows) == edges.width > 2
    if is_square and (edges.width > 3 or {*chain(*edges.rows)} <= {"0", "1"}):
        raise edges.error(f"an adjacency matrix must be Matrix Market. For edges, pass {option}.")
    ends = edges.pair(SOURCE, TARGET, option)
    if any(
        re.fullmatch(r"-?\d?[.,]\d+|\d+( +[\d.]+)+", cell) for j in ends for cell in edges.column(j)[:999]
    ):
        raise edges.which(f"{option}, as one of the likeliest holds fractions or several numbers")
    return ends


def _counts(edges: Edges, kind: str | None) -> list[int]:
    """The numbers of nodes and edges, if the first row is "N M", "N M K" or "N N M" and not an edge."""
    first, *below = edges.rows
    if kind == "table" or not (below and re.fullmatch(r"\d+ \d+( \d+)?", " ".join(first))):
        return []
    n, m = int(first[0]), int(first[1])
    if n == m != len(below):  # "N N M"
        m = int(first[-1])
    if kind == "counted" or (len(first) not in map(len, below) and edges.header is not False):
        return [n, m]
    ends = {v for row in below for v in row[:2]}
    bounded, exact = all(v.isdecimal() and int(v) <= n for v in ends), len(ends) == n
    if edges.header is None and (bounded or (exact and m == len(below))):
        if exact and m == len(below) > 20:  # too many to fit by chance
            return [n, m]
        if len(below) in (m, 2 * m) or m > n + 1:
            raise edges.row_error(
                "could be an edge, or the numbers of nodes and edges below. Pass header=False for an edge, "
                "format='counted' for the counts, or header=True to skip it."
            )
    return []


def _add_isolated(edges: Edges, count: int, first_node: int | None) -> None:
    """Add the nodes that a header counts and no edge mentions."""
    named = set(chain.from_iterable(edges.pairs()))
    if len(named) != count:
        fitting = [
            first for first in (0, 1) if first_node in (None, first) and named <= edges.declare(count, first)
        ]
        if len(fitting) != 1:
            hint = "To keep the others, pass first_node=0 or 1." if fitting else "Correct the header."
            raise edges.error(f"declares {count} nodes, but the edges name {len(named)}. {hint}")
        edges.declare(count, fitting[0])
