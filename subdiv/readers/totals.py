"""Rows and columns that only sum up the others. Their names tell them, or else an exact sum."""

import re

import numpy as np
from pandas import DataFrame

from subdiv.readers.table import ITEM, LABEL, TARGET, Table
from subdiv.readers.values import has_number, looks_numeric, number

# "Total (3 sites)", "North Total" and "Mean distance" are such names. "Total Garage" is not.
_is_summary = re.compile(
    r"(?i)((.+ |sub-?)?totals?|sum|mean|average|avg|median|all|overall"
    r"|(ins)?gesamt|(gesamt|zwischen)?summe|mittelwert|durchschnitt|totale|totaal|moyenne|promedio"
    r"|razem|ogółem|średnia|итого|всего|合計|合计|总计)"
    r"([ _](of .*|all|general|général|sites|costs?|distances?|time|km|value|score|population))?"
    r"[.:]? ?(\(.*\))?"
).fullmatch


def is_total(table: Table, label: str, row: int | None = None) -> bool:
    """Whether to leave out the row or column of this name. That takes a sum, or else the caller's word."""
    if table.totals is False or not _is_summary(label):
        return False
    if not (table.totals or (row is not None and _adds_up(table, row))):
        hint = "Pass totals=True to leave out all that are so called, or totals=False if they are data."
        raise table.error(f"{label!r:.160} could be a total or a mean. {hint}", table.line_of(label))
    table.warn(f"left out {label!r:.160} as a total.")
    return True


def drop_totals(table: Table, last_only: bool = False) -> None:
    """Leave out the rows that are called totals."""
    labels = {-1: table.rows[-1][0]}
    if not last_only:
        columns = map(table.column, {0, *table.texts[:1], *table.named(LABEL | ITEM | TARGET)})
        labels = {i: cell for column in columns for i, cell in enumerate(column) if _is_summary(cell)}
    for i in sorted(labels, reverse=True):
        if has_number(table.rows[i]) and is_total(table, labels[i], i):
            table.drop(i)


def _adds_up(table: Table, i: int) -> bool:
    columns = ([number(x, mark) or 0 for x in table.column(j)] for j in range(table.width) for mark in ".,")
    return any(column[i] and np.isclose(sum(column), 2 * column[i]) for column in columns)


def refuse_sums(table: Table, frame: DataFrame) -> None:
    """Refuse a first or last row that is the exact sum of the others, unless its label is a number.

    Only the caller can tell a total from data that add up by chance, as 1, 2 and 3 do. So all its numbers
    must add up, or one must be the sum of too many terms for chance.
    """
    rows = np.ma.masked_invalid(frame.select_dtypes("number").to_numpy(float))
    terms = (rows != 0).sum(axis=0) - 1
    for i in 0, -1:
        is_sum = abs(rows.sum(axis=0) - 2 * rows[i]) <= 1e-9 * abs(rows[i])
        fewest = 2 if is_sum.all() else max(3, len(terms), len(rows) / 2)
        label = str(frame.index[i])
        if (is_sum & (terms >= fewest)).any() and not looks_numeric(label) and table.totals is not False:
            hint = "Delete it, or pass totals=False if it is data."
            raise table.error(f"{label!r:.160} could be a total of the others. {hint}", table.line_of(label))
