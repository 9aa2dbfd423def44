"""A table: its rows of cells, and the ways to take checked labels and numbers from its columns."""

import math
import re
import unicodedata
from collections.abc import Collection, Iterable, Sequence
from functools import cached_property
from typing import Any, Self

from subdiv.planning.axes import coordinate_columns, degree_columns
from subdiv.readers.cells import find_separator, numbered_rows
from subdiv.readers.source import Source
from subdiv.readers.values import (
    Cells,
    has_number,
    is_code,
    is_integer,
    is_mark,
    is_missing,
    is_plain,
    keyword,
    mostly_numeric,
    number,
)

# The column names that the manual promises to understand. Any other name needs `columns=`.
ELEMENT = {"site", "set", "element", "facility", "sensor", "station", "pu"}
ITEM = {"item", "items", "covers", "client", "district", "species"}
SOURCE = {"source", "from", "src", "origin", "originname", "input"}
TARGET = {"target", "to", "dst", "destination", "destinationname"}
LABEL = ELEMENT | {"id", "name", "label", "node"}
AMOUNT = {"amount", "weight", "count", "similarity", "score"}
COST = {"cost", "price", "fee"}
DISTANCE = {"distance", "dist", "km", "metres", "meters", "miles", "time", "minutes"}
NOTE = {"note", "notes", "remark", "remarks", "comment", "comments", "message", "description"}
PROBABILITY = {"p", "prob", "probability"}
QUANTITY = AMOUNT | COST | {"people", "population", "residents", "demand", "capacity"}


class Table(Source):
    """A file as the rows that hold something, with their line numbers. Without a header it has no `names`."""

    names: Cells = ()
    width = 2

    def __post_init__(self) -> None:
        super().__post_init__()
        self.rows: list[Cells] = []
        self.lines: list[int] = []

    def split(self, ragged: bool = False) -> Self:
        """Read the rows. `ragged` rows may be single cells."""
        self.separator = "" if self.workbook else self.separator or find_separator(self, ragged)
        rows, comments = numbered_rows(self)
        for line, cells in rows:
            if any(cells) and line not in comments:
                self.add(line, cells)
        for line, cells in comments.items():
            if self.comments is None and self._could_be_row(cells, line):
                hint = "Pass comments=True to skip such lines, or comments=False to read them."
                raise self.error(f"{cells!r:.160} could be a comment or a row. {hint}", line)
        if not self.rows:
            raise self.error(
                "is empty, or has only comments. If rows begin with # or %, pass comments=False."
            )
        return self

    def _could_be_row(self, cells: Cells, line: int) -> bool:
        """Whether a line that begins like a comment, as "# 2 Quay,5" does, is as good a row."""
        first, *rest = cells
        if re.match(r"[#%][^\s#%]", first):
            return any(rest)
        if self.separator == " " or not self.rows:  # where a label with a space would be quoted
            return False
        # Above the table, prose has a space after its comma, and a header has a known name.
        is_odd = line > self.lines[0] or any(x[:1] != " " and keyword(x) not in ITEM | TARGET for x in rest)
        return has_number(rest) or (any(rest) and is_odd and not has_number(self.rows[-1][1:]))

    def add(self, line: int, cells: Cells) -> None:
        self.rows.append(cells)
        self.lines.append(line)

    def drop(self, i: int | slice) -> None:
        del self.rows[i], self.lines[i]

    def row_error(self, cause: str, i: int = 0) -> ValueError:
        """An error that shows row i and then the cause."""
        return self.error(f"{self.rows[i]!r:.160} {cause}", self.lines[i])

    def line_of(self, cell: str) -> int:
        """The first line that holds this cell, or 0."""
        return next((line for line, row in zip(self.lines, self.rows, strict=True) if cell in row), 0)

    def which(self, option: str) -> ValueError:
        contents = f"Its columns are {self.names!r:.160}" if self.names else "It has no header"
        return self.error(f"does not show which columns to read. {contents}. Pass {option}.")

    def column(self, j: int | None) -> list[str]:
        """The cells of a column, or without one the rows' numbers."""
        if j is None:
            return list(map(str, range(len(self.rows))))
        return [row[j] if j < len(row) else "" for row in self.rows]

    @cached_property
    def used(self) -> list[int]:
        """The columns that hold something, without the nameless row numbers of pandas and R."""
        return [j for j in range(self.width) if (not self.names or self.names[j]) and any(self.column(j))]

    @cached_property
    def texts(self) -> list[int]:
        """The columns of words, or of codes such as 01067, rather than of numbers or of yes and no."""

        def holds_text(cells: Cells) -> bool:
            words = (cell for cell in cells if not (is_missing(cell) or is_mark(cell)))
            return any(map(is_code, {*cells})) or (
                not mostly_numeric(cells) and 2 * len([*words]) >= len({*cells})
            )

        return [j for j in range(self.width) if holds_text(self.column(j))]

    def coordinates(self) -> list[int]:
        return coordinate_columns(self.names)

    def holds_integers(self, j: int) -> bool:
        return all(map(is_integer, self.column(j)))

    def is_distinct(self, j: int | None) -> bool:
        """Whether each row has a cell of its own, and none is blank."""
        return len({*self.column(j)} - {""}) == len(self.rows)

    def named(self, names: Collection[str]) -> list[int]:
        return [j for j, name in enumerate(self.names) if keyword(name) in names]

    def position(self, column: str | int) -> int:
        """Where the column with this name or position is."""
        if column in range(self.width):
            return int(column)
        found = [j for j, name in enumerate(self.names) if name.casefold() == str(column).casefold()]
        if len(found) != 1:
            raise self.error(f"has no column {column!r}, or has two. Its columns are {self.names!r:.160}.")
        return found[0]

    def chosen(self, most: int = 2) -> list[int]:
        """The columns that the caller gave, if any."""
        found = list(map(self.position, self.columns or ()))
        if found and not 2 <= len(set(found)) == len(found) <= most:
            raise ValueError(f"columns must be {most} different names or positions, not {self.columns!r}.")
        return found

    def label_column(self) -> int | None:
        """The first column that could hold the labels and has no repeats, or else the first that could.

        Words further right stand in only if neither the first column nor a column's name says what rows are.
        """
        found = [0] if 0 in self.texts else []
        found = found + self.named(LABEL) or sorted({*self.texts} - {*self.named(NOTE)})
        if self.holds_integers(0) and 0 not in self.coordinates() + self.named(QUANTITY):
            found.append(0)
        return max(found, key=self.is_distinct, default=None)

    def only(self, names: Collection[str], taken: Collection[int | None], option: str) -> int:
        """The column that has one of these names, or else the only one that is not taken or a note."""
        found = {*self.named(names)} - {*taken} or {*self.used} - {*taken, *self.named(NOTE)}
        if len(found) != 1:
            raise self.which(option)
        return found.pop()

    def pair(self, firsts: set[str], seconds: set[str], option: str, ordered: bool = True) -> list[int]:
        """The two columns of labels in a table of pairs: by their names, or else if no others could be.

        If neither name is known, the first column comes first, provided that the pair is `ordered`.
        """
        first, second = self.named(firsts), self.named(seconds)
        if len(first) == len(second) == 1:
            return first + second
        values = self.named(AMOUNT | COST | DISTANCE | PROBABILITY | NOTE)
        keys = [j for j in self.used if j not in values] if self.width > 2 else [0, 1]
        if self.texts == keys[:2] or not (self.names or self.texts):
            keys = keys[:2]
        if len(keys) != 2 or (self.names and not (ordered or {*first, *second} & {*keys})):
            raise self.which(option)
        return keys[::-1] if first == keys[1:] or second == keys[:1] else keys

    def labels(self, j: int | None, once: bool = False) -> list[str]:
        """A column's cells, checked as labels. With `once`, none may be repeated."""
        cells = self.column(j)
        self.check_labels(cells)
        if once:
            self.by_key(cells, self.lines, "repeats the label of line {}. Give each row a label of its own.")
        return cells

    def by_key(
        self, keys: Sequence, values: Sequence, cause: str = "gives another number than line {}."
    ) -> dict:
        """Each row's value by its key. A key may be listed again only with the same value."""
        found: dict = {}
        for i, key in enumerate(keys):
            if found.setdefault(key, values[i]) != values[i]:
                raise self.row_error(cause.format(self.lines[keys.index(key)]), i)
        return found

    def check_labels(self, cells: Iterable[str]) -> None:
        """Refuse a label that is empty, that a stray quote has made, or that is a likely slip for another."""
        spellings: dict[str, str] = {}
        for cell in dict.fromkeys(cells):
            key = re.sub(r"(?<=\d)\.0$|(?<=\w)\.$", "", unicodedata.normalize("NFKC", cell).casefold())
            if not cell or "\n" in cell:
                cause = "has a label that is missing or runs over several lines. Is a quote astray?"
                raise self.error(cause, self.line_of(cell))
            if spellings.setdefault(key, cell) != cell and not self.lookalikes:
                raise self.error(
                    f"has {cell!r:.160}, which looks like {spellings[key]!r:.160}. "
                    "Spell them alike, or pass lookalikes=True if they are two.",
                    self.line_of(cell),
                )

    def numbers(self, *columns: int, low: float = 0, gap: Any = None, hint: str = "") -> list[float]:
        """The cells of these columns, one column after another, as finite numbers of at least `low`.

        With `gap`, a blank or a word such as "n/a" takes that value, and so does the value's own name.
        """
        every = [cell for j in columns for cell in self.column(j)]
        cells = [
            x for x in dict.fromkeys(every) if gap is None or not (is_missing(x) or x.lower() == str(gap))
        ]

        def refuse(cell: str, cause: str) -> ValueError:
            k, i = divmod(every.index(cell), len(self.rows))
            where = self.names[columns[k]] if self.names else columns[k]
            what = repr(cell) if cell else "nothing"
            return self.row_error(f"has {what:.160} in column {where!r}, {cause}", i)

        # Between commas, and in the formats that have no separator, 1.250 is a fraction.
        marks = self.decimal or ("." if self.separator in (",", None) and all(map(is_plain, cells)) else ".,")
        currencies = list({sign: cell for cell in cells for sign in "$€£¥" if sign in cell}.values())
        if currencies[1:]:
            raise refuse(currencies[1], f"which is in another currency than {currencies[0]!r:.160}.")
        # The decimal marks that read every cell must agree. If none does, show where the best one stops.
        readings: list[list] = [[number(cell, mark) for cell in cells] for mark in marks]
        if not (whole := [reading for reading in readings if None not in reading]):
            cell = cells[max(reading.index(None) for reading in readings)]
            raise refuse(cell, f"which is not a number with the decimal mark of the others. {hint}")
        if whole[1:] and columns[0] in degree_columns(self.names):  # No latitude is 52,231.
            whole = [reading for reading in whole if all(abs(x) <= 360 for x in reading)] or whole
        values = dict(zip(cells, whole[0], strict=True))
        for (cell, point), comma in zip(values.items(), whole[-1], strict=True):
            if point != comma:
                raise refuse(cell, f"which could mean {point:g} (decimal='.') or {comma:g} (decimal=',').")
            if not (math.isfinite(point) and point >= low):
                raise refuse(cell, f"which must be finite and at least {low:g}.")
        return [values.get(cell, gap) for cell in every]
