"""`read_sets`: the items that each element covers."""

import math
import re
from collections.abc import Iterable
from itertools import chain
from typing import Any

from subdiv._checks import choice
from subdiv.planning.distances import completed, within
from subdiv.readers.formats import or_library, split_konect
from subdiv.readers.header import check_widths, find_header
from subdiv.readers.libraries import read_matrix
from subdiv.readers.matrices import long_table, matrix_items
from subdiv.readers.source import FilePath
from subdiv.readers.table import AMOUNT, DISTANCE, ELEMENT, ITEM, LABEL, Table
from subdiv.readers.totals import drop_totals
from subdiv.readers.values import Cells, Label, as_labels, has_number, is_mark, is_no, is_yes

Memberships = Iterable[tuple[str, Cells]]  # for each row, its element and its items

_COLUMNS = "columns=(element, item), or with radius= or read_distances columns=(element, item, distance)"
_LAYOUTS = (
    "Pass layout='pairs' if a row has an element and one item, layout='lists' if it has an element and "
    "several, or layout='transactions' if it has only items. For amounts, use read_similarity."
)


def read_sets(
    path: FilePath,
    *,
    layout: str | None = None,
    radius: float | None = None,
    gaps: str | None = None,
    **options: Any,
) -> dict[Label, frozenset[Label]]:
    """Read a table of memberships, a Matrix Market file or an OR-Library file as {element: items}.

    Args:
        path: The file, gzipped or not, or a workbook.
        layout: "pairs" (a row for each element and item), "lists" (an element, then its items), "matrix"
            (a row per element, a column per item, 0 or 1 in each cell) or "transactions" (rows of items,
            numbered from 0). All but the last are recognised.
        radius: For pairs with a column of distances, the largest distance that covers.
        gaps: With `radius`, as for `read_distances`.
        **options: As for `read_graph`, with `columns` (element, item) or (element, item, distance).

    Returns:
        A dict from each element to the frozenset of its items, for `Coverage`.

    Raises:
        ValueError: If the file is malformed, or could mean two things.
    """
    choice("layout", layout, "pairs", "lists", "matrix", "transactions")
    table = Table(path, **options)
    kind = table.recognise("konect", "matrix-market", "or-library")
    if radius is not None:
        choice("with radius=, the layout or format", layout or kind, "pairs", "table")
        pairs = long_table(find_header(table.split()), DISTANCE, math.inf)
        sites, clients, distances = completed(pairs, gaps, table.error, table.lookalikes)
        return _labelled(table, sites, clients, within(distances, radius).tolil().rows)
    if columns := or_library(table, kind or layout):
        return {j: frozenset(column[1:]) for j, column in columns.items()}
    if kind == "matrix-market":
        elements, items, matrix = read_matrix(table)[0]
        return _labelled(table, elements, items, (matrix != 0).tolil().rows)
    if kind == "konect":
        split_konect(table)
    elif layout == "transactions":
        table.split(ragged=True).drop(slice(table.header or 0))
        table.rows = [(str(i), *row) for i, row in enumerate(table.rows)]
    else:
        if layout == "matrix" and table.header is None:
            table.header = True
        find_header(table.split(), ragged=True, words=True)
    sets: dict[str, set[str]] = {}
    for element, members in _memberships(table, layout):
        sets.setdefault(element, set()).update(filter(None, members))
    table.check_labels(texts := sorted({*chain(*sets.values())}))
    return _labelled(table, as_labels(sets), dict(zip(texts, as_labels(texts), strict=True)), sets.values())


def _labelled(table: Table, elements: Any, items: Any, rows: Any) -> dict[Label, frozenset[Label]]:
    """Each element's set. Its row holds the keys or the positions of its items."""
    if not any(rows):
        raise table.error("no element covers an item. Check the amounts, radius= and separator=.")
    return {element: frozenset(items[j] for j in row) for element, row in zip(elements, rows, strict=True)}


def _memberships(table: Table, layout: str | None) -> Memberships:
    if all(re.search(":( |$)", row[0]) for row in table.rows):  # "Mill: north, east"
        table.rows = [(*re.split(": *", row[0], maxsplit=1), *row[1:]) for row in table.rows]
    is_wide = any(any(row[2:]) for row in table.rows)
    if not (layout or table.columns) and (is_wide or any(table.names[2:])):
        layout = _layout(table)
    if layout == "matrix":
        return _marked(check_widths(table))
    if layout == "transactions" or (layout == "lists" and is_wide and not table.columns):
        return zip(table.labels(0), (row[1:] for row in table.rows), strict=True)
    return _pairs(check_widths(table), layout)


def _layout(table: Table) -> str | None:
    """The layout of three columns or more, if only one explains them. None leaves them to be pairs."""
    rows = table.rows
    cells = [cell for j in table.used if j not in table.texts for cell in table.column(j)]
    marks = sum(map(is_mark, cells))
    if marks > max(len(cells) / 2, len(rows)) and not table.named(AMOUNT):  # a faulty mark is refused later
        return "matrix"
    stems = {re.sub(r"[\W_]*\d+$", "", name) for name in table.names[1:]}  # "item 1" and "item 2" share one
    if len(stems - {""}) > 1:
        return None
    if table.is_distinct(0) and not any(has_number(row[1:]) for row in rows):  # which could be values
        return "lists"
    raise table.row_error(f"has several readings. {_LAYOUTS} OR-Library needs format='or-library'.")


def _marked(table: Table) -> Memberships:
    if not table.names:
        raise table.error(
            f"a 0/1 matrix needs names in its first row: pass header=True. Otherwise: {_LAYOUTS}"
        )
    drop_totals(table)
    label: int | None = min(table.texts, default=0) if table.names[0] else 0
    if table.names[0] and not table.named(LABEL) and all(map(is_mark, table.column(label))):
        label = None
    columns = {item: table.column(j) for item, j in matrix_items(table, label).items()}
    says_no = any(map(is_no, chain(*columns.values())))  # a blank means no, unless there is another way
    for i, element in enumerate(table.labels(label, once=True)):
        for item, cells in columns.items():
            if not is_mark(cells[i]) or (says_no and not cells[i]):
                raise table.row_error(f"has {cells[i]!r:.160} under {item!r:.160}, not 0 or 1.", i)
        yield element, [item for item, cells in columns.items() if is_yes(cells[i])]


def _pairs(table: Table, layout: str | None) -> Memberships:
    """Rows with an element, an item or a cell that lists items, and perhaps other columns."""
    element, item, *distance = table.chosen(3) or table.pair(ELEMENT, ITEM, _COLUMNS)
    values = {*table.used} - {element, item, *table.texts}
    if distance or (values and not (table.columns or layout)):
        raise table.row_error(
            "has a number that may say how far the pair counts. For distances, pass radius= or use "
            "read_distances. For amounts, use read_marxan or read_similarity. To count each pair in full, "
            "pass layout='pairs'."
        )
    amounts = map(table.numbers, values & {*table.named(AMOUNT)})
    cells = table.column(item)
    in_cells = layout == "lists" or (not layout and table.is_distinct(element))
    # An empty item declares an element that covers nothing. Beside other rows of it, it is a gap.
    table.by_key(table.column(element), list(map(bool, cells)), "or line {} lacks its item. Is it truncated?")
    mark = _list_mark(table, cells, certain=bool(layout)) if in_cells else "(?!)"
    for label, cell, *held in zip(table.labels(element), cells, *amounts, strict=True):
        yield label, re.split(mark, cell) if all(held) else ()


def _list_mark(table: Table, cells: Cells, certain: bool) -> str:
    """What separates the items in cells such as "north; east", or "['north', 'east']" from pandas."""
    text = "\0".join(cells)
    if re.fullmatch(r"([\[{][^\0]*[\]}]\0?)+", text):
        return r"""^.['"]?|['"]?, ['"]?|['"]?.$"""
    for mark in ";|\n," + " " * bool(re.fullmatch(r"[\d \0]*", text)):
        if most := max(cell.count(mark) for cell in cells):
            if mark in ", " and most == 1 and not certain:
                raise table.error(f"a cell with {mark!r} could be one item, as 'Lee, Ann' is. {_LAYOUTS}")
            return rf"\s*[{mark}]\s*"
    return "(?!)"
