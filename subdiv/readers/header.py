"""What stands around a table's data: titles, the header, a row of units and rows of totals."""

import re
from statistics import mode

from subdiv.readers.source import MAX_CELLS
from subdiv.readers.table import ITEM, LABEL, SOURCE, TARGET, Table
from subdiv.readers.totals import drop_totals
from subdiv.readers.values import Cells, has_number, is_missing, keyword, looks_numeric, mostly_numeric

# A row that begins with one of these holds names, even if they are numbers, as in a matrix of census tracts.
_CORNERS = "", "site", "set", "id", "name"


def find_header(table: Table, *wanted: object, ragged: bool = False, words: bool = False) -> Table:
    """Leave only the data in the table's rows, and give it its `names` and `width`.

    `wanted` are columns that the caller asked for. With `ragged`, rows may differ in length. With `words`,
    labels may be any words, as in a graph of synonyms, so only the last row can be a total.
    """
    rows = table.rows
    body = rows[min(len(rows), 200) // 2 : 200]
    table.width = mode(map(len, body))
    numeric = {j for j in range(table.width) if mostly_numeric([row[j] for row in body if j < len(row)])}
    asked = {keyword(name) for name in (*wanted, *(table.columns or ())) if isinstance(name, str)}
    known = LABEL | ITEM | SOURCE | TARGET | asked

    start = _below_titles(table, numeric, known)
    header = _is_header(table, start, numeric, known) if table.header is None else table.header
    # Without a header or a gap below them, short rows could be damaged data, and stay to be refused.
    if header or 0 in numeric or _follows_gap(table, start):
        table.drop(slice(start))
    if header:
        table.names, table.width = rows[0], len(rows[0])
        while table.names in rows:  # files joined end to end repeat their header
            table.drop(rows.index(table.names))
        if rows and _is_units(rows[0], numeric):
            table.drop(0)
    if not rows:
        raise table.error("has a header but no rows of data.")
    if ": " in rows[-1][0] and ":" not in rows[0][0] and _follows_gap(table, -1):
        raise table.row_error("could be a note or a row. Put '# ' before it, or close the gap.", -1)
    drop_totals(table, words)
    return table if ragged else check_widths(table)


def _below_titles(table: Table, numeric: set[int], known: set[str]) -> int:
    """The first row that is no title, unless details of an export stand above a row of known names."""
    start = None
    for i, row in enumerate(table.rows[:20]):
        is_prose = table.separator == " " and numeric and table.width - len(row) not in (0, 1)
        if (is_prose or sum(map(bool, row)) < 2) and not has_number(row[:2]):
            continue
        start = i if start is None else start
        below_groups = i == 1 and numeric and not has_number(table.rows[0])
        is_named = len(known & {*map(keyword, row)}) >= (1 if numeric or i == start else 2)
        if is_named and not has_number(row) and (i == start or below_groups or _follows_gap(table, i)):
            return i
    return start or 0


def _is_header(table: Table, i: int, numeric: set[int], known: set[str]) -> bool:
    """Names are known, or are words above numbers. Data has numbers, or labels that are used again."""
    row = table.rows[i]
    if row[0].lower() in _CORNERS and all(row[1:]) and table.rows[-1][0]:
        return True
    labels = {cell for cell in row if cell and not looks_numeric(cell)}
    recurs = any(other != row for other in table.rows if not labels.isdisjoint(other))
    above = [cell for j, cell in enumerate(row) if j in numeric and not is_missing(cell)]
    has_words = any(not re.match(r"\W*\d|#", cell) for cell in above)
    has_names = has_words or (known & {*map(keyword, row)} and not recurs)
    has_data = has_number(above) or (recurs and not has_words)
    if bool(has_names) == has_data:
        hint = "Pass header=True if they are names, or header=False if they are data."
        raise table.row_error(f"could be column names or data. {hint}", i)
    return not has_data


def _follows_gap(table: Table, i: int) -> bool:
    return table.lines[i] > table.lines[i - 1] + 1


def _is_units(row: Cells, numeric: set[int]) -> bool:
    """Whether a row has only words such as "EUR" above numbers, or underlines the header."""
    units = row[0][:1] in "-([" and not has_number(row) and all(j in numeric for j, x in enumerate(row) if x)
    return bool(units or re.fullmatch(r"[-=:]{3,}", "".join(row)))


def check_widths(table: Table) -> Table:
    """Refuse rows with more or fewer cells than the table has columns. A workbook omits its last blanks."""
    if table.width < 2:
        raise table.row_error("is one column. Pass separator=, or encoding= if this is not the file's text.")
    table.refuse_above(table.width * len(table.rows), MAX_CELLS, "cells")
    # A row may omit its last words, such as an empty note, but not a number.
    for i, row in enumerate(table.rows):
        if len(row) != table.width and (
            any(row[table.width :])
            or (
                not table.workbook
                and any(j >= len(row) and (j < 2 or j not in table.texts) for j in table.used)
            )
        ):
            raise table.row_error(
                f"has {len(row)} cells, not {table.width}. Is the file truncated? "
                f"Quote a cell that contains {table.separator!r}, and begin a title or a note with '# '.",
                i,
            )
    return table
