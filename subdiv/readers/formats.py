"""The field's benchmark formats that are not plain tables: DIMACS, METIS, Pajek, KONECT and OR-Library's."""

import re

from subdiv.readers.edges import Edges
from subdiv.readers.header import find_header
from subdiv.readers.source import Source
from subdiv.readers.table import Table
from subdiv.readers.values import is_plain


def _expected(source: Source, line: int, what: str, words: list[str]) -> ValueError:
    return source.error(f"expected {what}, found {' '.join(words)!r:.160}. Is it truncated or damaged?", line)


def parse_dimacs(edges: Edges) -> None:
    """Lines "e u v" (in PACE's files, "u v") are edges, "a u v" arcs, and "n v x" gives a node a weight."""
    records = edges.records("c#%")
    line, head = next(records, (1, []))
    if not re.fullmatch(r"p \w+ \d+ \d+", " ".join(head)):
        raise _expected(edges, line, "a line 'p edge NODES EDGES'", head)
    edges.directed = bool(re.search(r"(?m)^[ \t]*a[ \t]+\d", edges.text))
    nodes, kind = edges.declare(int(head[2])), "a" if edges.directed else "e"
    for line, words in records:
        if re.fullmatch(rf"{kind} \d+ \d+( \S+)?|\d+ \d+", " ".join(words)):
            edges.add(line, words[words[0] == kind :])
        elif len(words) == 3 and words[0] in "nv" and words[1] in nodes and is_plain(words[2]):
            edges.nodes[words[1]]["weight"] = float(words[2])
        else:
            raise _expected(edges, line, f"'{kind} U V' for nodes 1 to {head[2]}", words)
    edges.check_count(int(head[3]))


def parse_metis(edges: Edges) -> None:
    """After "NODES EDGES [FLAGS [WEIGHTS]]", line k has node k's weights and neighbours, or is blank."""
    records = edges.records("%", blank=True)
    line, head = next(records, (1, []))
    if not (sizes := re.fullmatch(r"(\d+) ([1-9]\d*)(?: ([01]{1,3})(?: (\d{1,3}))?)?", " ".join(head))):
        raise _expected(edges, line, "the numbers of nodes and edges", head)
    n, (sized, weighted, valued) = int(sizes[1]), map(int, (sizes[3] or "").zfill(3))
    skip = sized + weighted * int(sizes[4] or 1)
    listed, weights = {}, {}
    for u, (line, words) in enumerate(records, 1):
        if not all(map(str.isdecimal, words)) or (words if u > n else len(words) < skip):
            raise _expected(edges, line, f"the neighbours of node {u} of {n}", words)
        if weighted and words:
            weights[str(u)] = {"weight": float(words[sized])}
        for k in range(skip, len(words), 1 + valued):
            listed[str(u), words[k], *words[k + 1 : k + 1 + valued]] = line
    for (tail, end, *weight), line in listed.items():
        if tail == end or (end, tail, *weight) not in listed:
            raise edges.error(f"the nodes {tail} and {end} do not list each other alike.", line)
        if int(tail) < int(end):
            edges.add(line, (tail, end, *weight))
    edges.check_count(int(sizes[2]))
    edges.declare(n)
    edges.nodes |= weights
    edges.directed = False


def parse_pajek(edges: Edges) -> None:
    """Labels under *Vertices, then *Arcs, *Edges or their lists. Positions and colours are passed over.

    Beside arcs, an edge goes both ways.
    """
    section, names = "", {}
    edges.directed = bool(re.search(r"(?im)^[ \t]*\*arcs.*+(\s|[%#].*)*+\d", edges.text))
    for line, words in edges.records("%#"):
        first, rest = words[0].lower(), " ".join(words[1:])
        if not section and first == "*vertices" and rest[:1].isdecimal():
            section = first
            edges.declare(int(words[1]))
        elif re.fullmatch(r"\*(arcs|edges)(list)?", first):
            section = first
        elif first in edges.nodes and section == "*vertices":
            names[first] = re.findall(r'"[^"]*"|\S*', rest)[0].strip('"')
        elif first in edges.nodes:
            for row in zip(words[1:]) if "list" in section else [re.split(" [a-zA-Z]", rest)[0].split()[:2]]:
                edges.add(line, (first, *row))
                if edges.directed and "edges" in section:
                    edges.add(line, (*row[:1], first, *row[1:]))
        elif first != "*network":
            cause = "is neither a declared node nor a supported section. Those are *Arcs and *Edges."
            raise edges.error(f"{words[0]!r:.160} {cause}", line)
    if len({*names.values()} - {""}) == len(edges.nodes):
        edges.rows = [(names[u], *(names.get(v, "") for v in row[:1]), *row[1:]) for u, *row in edges.rows]
        edges.nodes = {name: {} for name in names.values()}


def split_konect(table: Table) -> tuple[str, list[int]]:
    """Read KONECT's rows. Return its kind, and the number of nodes on either side, or 0 if not stated."""
    head = re.match(r"\s*+% *(bip|sym|asym)\b.*\s*+(?:% *(\d+)[ \t]+(\d+)[ \t]*+(\d+)?[ \t]*\n)?", table.text)
    if not head:
        raise table.error("expected a first line such as '% sym unweighted'.")
    table.header, table.comments, table.columns = False, True, table.columns or (0, 1)
    table.decimal = table.decimal or "."
    found = len(find_header(table.split(), words=True).rows)
    if int(head[2] or found) != found:
        raise table.error(f"declares {head[2]} edges, but lists {found}. Is it truncated?")
    return head[1], [int(size or head[3] or 0) for size in head.group(3, 4)]


def or_library(source: Source, kind: str | None) -> dict[int, list[int]]:
    """For each column of a set covering file, its cost and then the rows that it covers. Others give {}.

    After "ROWS COLUMNS" come all costs and then each row's columns (scp), or each column's cost and rows
    (rail). Each list begins with its length. A table of two columns could fit by chance, so it is not tried.
    """
    if (kind == "or-library" or not (kind or source.columns or source.header is not None)) and re.fullmatch(
        r"\s*+\d++ ++\d++ *+\n(?=(?s:.*?)\d ++\d++ ++\d|(?s:.*?)\n *+\d++ *+\n)[0-9\s]*+", source.text
    ):
        m, n, *numbers = map(int, source.text.split())
        if rows := _lists(numbers[n:], m, n, skip=0):
            columns = {j: [cost] for j, cost in enumerate(numbers[:n], 1)}
            for i, row in enumerate(rows, 1):
                for j in row:
                    columns[j].append(i)
            return columns
        if rows := _lists(numbers, n, m, skip=1):
            return dict(enumerate(rows, 1))
    if kind == "or-library":
        raise source.error("the numbers do not fit the rows and columns of line 1. Is the file truncated?")
    return {}


def _lists(numbers: list[int], count: int, largest: int, skip: int) -> list[list[int]]:
    """Cut the numbers into `count` lists of `skip` numbers and then counted members, if they fit."""
    lists, start = [], skip
    while start < len(numbers):
        end = start + 1 + numbers[start]
        lists.append(numbers[start - skip : start] + numbers[start + 1 : end])
        start = end + skip
    fits = all(0 < member <= largest for row in lists for member in row[skip:])
    return lists if fits and start - skip == len(numbers) and len(lists) == count else []
