"""`read_similarity` and `read_distances`: a number for each element and item, as a matrix or a long table."""

import math
from typing import Any

import numpy as np
from pandas import DataFrame

from subdiv._checks import choice
from subdiv.planning.distances import Pairs, completed, listed
from subdiv.readers.formats import split_konect
from subdiv.readers.header import find_header
from subdiv.readers.libraries import read_matrix
from subdiv.readers.source import MAX_CELLS, FilePath
from subdiv.readers.table import (
    AMOUNT,
    COST,
    DISTANCE,
    ELEMENT,
    ITEM,
    LABEL,
    NOTE,
    QUANTITY,
    SOURCE,
    TARGET,
    Table,
)
from subdiv.readers.totals import is_total, refuse_sums
from subdiv.readers.values import as_labels, has_number

_COLUMNS = "columns=(site, client, number)"


def read_similarity(path: FilePath, *, layout: str | None = None, **options: Any) -> DataFrame:
    """Read non-negative similarities as a DataFrame with a row per element, for `FacilityLocation`.

    The file is a matrix, with the items' names in its first row and the elements' in its first column, or
    has a row for each element, item and similarity. A pair that is not listed is 0. Rows or columns without
    names are numbered from 0, and those of a Matrix Market file from 1.

    Args:
        path: The file, gzipped or not, or a workbook.
        layout: "matrix" takes every column for an item, even if it looks like coordinates or distances.
        **options: As for `read_graph`, with `columns` (element, item) or (element, item, similarity).

    Returns:
        A DataFrame of similarities, with the elements as its index and the items as its columns.

    Raises:
        ValueError: If the file is malformed, or could mean two things.
    """
    table = Table(path, **options)
    kind = table.recognise("konect", "matrix-market")
    if kind == "matrix-market":
        pairs = read_matrix(table)[0]
        if pairs.numbers.min() < 0:
            raise table.error("has a negative similarity, and each must be at least 0.")
        return _frame(table, pairs, 0)
    if kind == "konect":
        split_konect(table)
    else:
        find_header(table.split())
    frame = _frame(table, _read(table, layout, AMOUNT, None), 0)
    is_distance = table.named(COST | DISTANCE) and not table.named(AMOUNT)
    if not (layout or table.chosen(3)[2:]) and (
        is_distance or (len(frame) > 2 and np.array_equal(frame == 0, np.eye(len(frame))))
    ):
        raise table.error(
            "names a cost or a distance, or has zeros on its diagonal only. Read distances with "
            "read_distances. If larger is better, pass layout='matrix' or columns=(element, item, value)."
        )
    return frame


def read_distances(
    path: FilePath, *, layout: str | None = None, gaps: str | None = None, **options: Any
) -> DataFrame:
    """Read distances as a DataFrame with a row per site and a column per client, for `from_distances`.

    The file is a matrix, with the clients' names in its first row and the sites' in its first column, or
    the long table that GIS and routing tools export, with a row for each site, client and distance. A pair
    that is blank or not listed is unreachable, and gets `inf`, but a place is 0 from itself. Keys such as
    060750479.01 stay text. As in `read_table` and `read_costs`, they become ints only if all are plain
    integers, so weights line up.

    Args:
        path: The file, gzipped or not, or a workbook.
        layout: "matrix" takes every column for a client, whatever its name.
        gaps: For a file that gives each pair of places one way only, such as a triangle. With "mirror", a
            distance holds both ways. With "unreachable", it does not.
        **options: As for `read_graph`, with `columns` (site, client, distance).

    Returns:
        A DataFrame of distances, with the sites as its index and the clients as its columns.

    Raises:
        ValueError: If the file is malformed, or could mean two things.
    """
    table = Table(path, **options)
    table.recognise()
    pairs = _read(find_header(table.split()), layout, DISTANCE, math.inf)
    return _frame(table, completed(pairs, gaps, table.error, table.lookalikes), math.inf)


def _frame(table: Table, pairs: Pairs, gap: float) -> DataFrame:
    table.refuse_above(math.prod(pairs.numbers.shape), MAX_CELLS, "cells")
    frame = DataFrame(pairs.dense(gap), pairs.sites, pairs.clients)
    refuse_sums(table, frame)
    refuse_sums(table, frame.T)
    return frame


def _read(table: Table, layout: str | None, names: set[str], gap: float | None) -> Pairs:
    """A matrix or a long table of numbers, whose column may have one of these `names`."""
    choice("layout", layout, "matrix")
    repeats = table.texts[1:] and not table.is_distinct(table.texts[0])
    is_long = repeats or table.named(names | ITEM) or any(table.named(TARGET))  # but not in the corner, 0
    if table.columns or (is_long and not layout):
        return long_table(table, names, gap)
    return _matrix(table, layout, gap)


def long_table(table: Table, names: set[str], gap: float | None) -> Pairs:
    """A row for each pair. Unless a column is named as a site or a client, the ways start at the sites."""
    roles = (ELEMENT, ITEM) if table.named(ELEMENT | ITEM) else (SOURCE, TARGET)
    site, client, *given = table.chosen(3) or table.pair(*roles, _COLUMNS, ordered=False)
    [value] = given or [table.only(names, [site, client], _COLUMNS)]
    sites, clients = (as_labels(table.labels(j)) for j in (site, client))
    entries = table.by_key([*zip(sites, clients, strict=True)], table.numbers(value, gap=gap))
    return Pairs.of(sites, clients, entries).finite()


def _matrix(table: Table, layout: str | None, gap: float | None) -> Pairs:
    names = table.names
    if not layout and (others := [names[j] for j in table.coordinates() + table.named(QUANTITY)]):
        raise table.error(
            f"the columns {others!r:.160} seem to hold coordinates or other facts, which are for read_table. "
            "Delete them or call them 'note', or pass layout='matrix' if they are clients."
        )
    counts = as_labels(names or table.rows[0]) in ([*range(k, table.width + k)] for k in (0, 1))
    if counts and table.header is None:
        hint = "Pass header=True if so, or header=False if they are values."
        raise table.row_error(f"could be the numbers of the columns, as pandas writes them. {hint}")
    label = 0 if names and (not names[0] or 0 in table.named(LABEL)) else min(table.texts, default=None)
    # Whole numbers in the first column may be labels, unless the header names a square matrix.
    is_numbered = (
        label is None and table.holds_integers(0) and not (names and 3 != table.width == len(table.rows))
    )
    if table.header is None and not layout and (is_numbered or (label is not None and not names)):
        raise table.row_error(
            "could hold names or values. Pass header=True if the first row and column hold names, "
            f"layout='matrix' if every number is a value, or {_COLUMNS} for a long table."
        )
    if is_numbered and table.header and (not counts or table.column(0) == [*names[1:]]):
        label = 0
    elements, items = table.labels(label, once=True), matrix_items(table, label)
    # Under an unknown corner, such as "store", the other names may be those of a long table's columns.
    is_unknown = names and label is not None and names[label] and label not in table.named(LABEL)
    if is_unknown and not (layout or has_number([*items]) or items.keys() & elements):
        raise table.which(f"layout='matrix' if each column is a client, or {_COLUMNS} for a long table")
    if label is None and len(items) == len(elements):  # A square matrix has the same names both ways.
        elements = [*items]
    values = np.reshape(table.numbers(*items.values(), gap=gap), (len(items), -1)).T
    return listed(as_labels(elements), as_labels(items), values).finite()


def matrix_items(table: Table, label: int | None) -> dict[str, int]:
    """The position of each item. Notes, totals, and the empty columns that spreadsheets leave, are none."""
    names, others = table.names, [label, *table.named(NOTE)]
    kept = [
        j for j in range(table.width) if j not in others and ((names and names[j]) or any(table.column(j)))
    ]
    items = {names[j] if names else str(k): j for k, j in enumerate(kept)}
    if "" in items or not 0 < len(items) == len(kept):
        raise table.error(f"needs columns of values, each with its own name. Its header is {names!r:.160}.")
    return {item: j for item, j in items.items() if not is_total(table, item)}
