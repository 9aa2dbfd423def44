"""The formats that openpyxl, NetworkX and SciPy read for us, and the checks on what they return."""

import io
import re
import zipfile
from functools import partial
from typing import Any

import networkx as nx

from subdiv.planning.distances import Pairs
from subdiv.readers.source import MAX_BYTES, MAX_CELLS, MAX_LINES, MAX_NODES, Source, normalise
from subdiv.readers.values import Cells, Stored


def read_sheet(source: Source) -> list[Cells]:
    """The rows of one sheet of an .xlsx workbook."""
    from openpyxl import load_workbook

    stream, what = io.BytesIO(source.workbook), "an .xlsx workbook"
    with source.library(what, Exception):  # openpyxl passes on whatever its zip and XML readers raise
        size = sum(part.file_size for part in zipfile.ZipFile(stream).infolist())
    source.refuse_above(size, MAX_BYTES, "bytes")
    with source.library(what, Exception):
        books = [load_workbook(stream, read_only=True, data_only=values) for values in (True, False)]
    names = books[0].sheetnames
    shown = [name for name in names if books[0][name].sheet_state == "visible"]
    if source.sheet is None and len(shown) > 1:
        raise source.error(f"has the sheets {shown}. Pass sheet= to choose one.")
    name = shown[0] if source.sheet is None else source.sheet
    if name in range(len(names)):
        name = names[name]
    if name not in names:
        raise source.error(f"has no sheet {name!r}. Its sheets are {names}.")
    with source.library(what, Exception):
        for book in books:
            book[name].reset_dimensions()  # some programs state a wrong size
        values, formulas = (list(book[name].rows) for book in books)
    return [tuple(map(partial(_cell, source), *both)) for both in zip(values, formulas, strict=True)]


def _cell(source: Source, cell: Any, formula: Any) -> str:
    """A cell, given its stored value and its formula."""
    if cell.data_type == "e":
        raise source.error(f"the cell {cell.coordinate} holds the error {cell.value}. Mend or clear it.")
    if cell.value is None:
        if formula.data_type == "f" and cell.data_type != "str":
            hint = "Open the workbook in a spreadsheet program and save it."
            raise source.error(f"the cell {cell.coordinate} has a formula without a value. {hint}")
        return ""
    if cell.data_type == "n":
        return Stored(repr(cell.value).removesuffix(".0"))
    return normalise(str(cell.value)).strip()


def read_networkx(source: Source, kind: str) -> Any:
    """A GraphML or GML file, or lines such as "1 2 {'weight': 0.5}", as a multigraph.

    Defaults are filled in, and names take the place of ids that only count.
    """
    text = re.sub(r"(?s)<!--.*?-->", "", source.text.strip()) if kind == "graphml" else source.text
    with source.library(kind.upper(), Exception):
        if kind == "gml":  # NetworkX refuses a repeated edge unless the file announces a multigraph
            graph = nx.parse_gml(re.sub(r"\bgraph\s*\[", "graph [ multigraph 1 ", text, count=1), label="id")
        elif kind == "graphml":
            graph = nx.parse_graphml(text, force_multigraph=True)
        else:  # a label may begin with #, and NumPy's numbers are written as calls
            if lone := re.search(r"(?m)^[^\s#]+ *$", text):  # which NetworkX would pass over
                raise ValueError(f"{lone[0]!r:.160} is not an edge")
            lines = re.sub(r"(?m)^# .*|np\.\w+(?=\()", "", text).split("\n")
            return nx.parse_edgelist(
                lines, comments="#" if source.comments else None, create_using=nx.MultiDiGraph
            )
    if kind == "graphml":
        # NetworkX passes over later graphs, merges repeated nodes, and makes up those that an edge names.
        for tag, found in ("graph", 1), ("node", len(graph)), ("edge", graph.size()):
            if (listed := len(re.findall(rf"<(?:\w+:)?{tag}[\s/>]", text))) != found:
                hint = "Keep one graph in a file, and declare each of its nodes once."
                raise source.error(f"has {listed} <{tag}> tags, but its graph has {found}. {hint}")
    for tag, entries in ("node", graph.nodes), ("edge", graph.edges):
        defaults = graph.graph.get(f"{tag}_default", {})
        source.refuse_above(len(defaults) * len(entries), MAX_CELLS // 10, "default values")
        for data in entries.values():
            data |= defaults | data
    if kind == "gml" or all(node == f"n{i}" for i, node in enumerate(graph)):  # as igraph writes them
        for key in "label", "name":
            if len({str(name) for _, name in graph.nodes(key, "")} - {""}) == len(graph):
                return nx.relabel_nodes(graph, {v: graph.nodes[v].pop(key) for v in graph})
    return graph


def read_matrix(source: Source) -> tuple[Pairs, bool, bool]:
    """A Matrix Market file's pairs, counted from 1, whether it is symmetric, and whether it has values."""
    from scipy.io import mminfo, mmread
    from scipy.sparse import coo_array

    data = f"{source.text.strip()}\n"
    with source.library("Matrix Market", ValueError, OverflowError):
        n, m, entries, form, field, symmetry = mminfo(io.StringIO(data))
    source.refuse_above(max(n, m), MAX_NODES, "rows or columns")
    source.refuse_above(entries, MAX_LINES, "entries")
    if field == "complex" or symmetry not in ("general", "symmetric") or (symmetry != "general" and n != m):
        raise source.error("the matrix must be real, and either general or square and symmetric.", 1)
    # SciPy reads "0,5" as 0 and passes over the rest of a line, so each line is held to the banner first.
    value = r"[+-]?\d++" if "integer" in field else r"[+-]?(\d++\.?\d*+|\.\d++)([eE][+-]?\d++)?"
    entry = value if form == "array" else r"\d+\s+\d+" if field == "pattern" else rf"\d+\s+\d+\s+{value}"
    for line, words in list(source.records("%"))[1:]:
        if not re.fullmatch(entry, " ".join(words)):
            raise source.error(f"{words!r:.160} is not an entry of a {field} matrix. Is it truncated?", line)
    with source.library("Matrix Market", ValueError, OverflowError):
        matrix = coo_array(mmread(io.StringIO(data), spmatrix=False), dtype=float)
    return Pairs(range(1, n + 1), range(1, m + 1), matrix), symmetry == "symmetric", field != "pattern"
