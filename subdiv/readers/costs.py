"""`read_costs` and `read_table`: tables with a row for each label."""

import math
from collections.abc import Collection, Hashable, Iterable
from typing import Any

from pandas import DataFrame, Index

from subdiv.readers.formats import or_library
from subdiv.readers.header import find_header
from subdiv.readers.source import FilePath, normalise
from subdiv.readers.table import COST, Table
from subdiv.readers.totals import refuse_sums
from subdiv.readers.values import as_labels, keyword, mostly_numeric


def read_costs(
    path: FilePath, elements: Iterable[Hashable] | None = None, **options: Any
) -> dict[Hashable, float]:
    """Read a table of labels and non-negative numbers as {label: cost}. It serves for item weights too.

    Args:
        path: The file, gzipped or not, or a workbook. An OR-Library file gives the costs of its sets.
        elements: The labels that need a cost: a graph, the result of `read_sets`, or `f.elements`. The
            result then has exactly these keys. A missing one is an error, and a surplus one a warning.
        **options: As for `read_graph`, with `columns` (label, cost).

    Returns:
        A dict from label to number, for `costs=` or `weights=`.

    Raises:
        ValueError: If the file is malformed, or could mean two things.
    """
    table = Table(path, **options)
    for j, column in or_library(table, table.recognise("or-library")).items():
        table.add(0, (str(j), str(column[0])))
    if not table.rows:
        find_header(table.split())
    if len(table.rows) <= table.width and COST & {*map(keyword, table.column(0))} and not table.named(COST):
        raise table.error("has its costs in a row. Transpose it, so that each element has a row.")
    label, cost = table.chosen() or _columns(table)
    costs = table.by_key(
        table.labels(label),
        numbers := table.numbers(cost),
        "gives another number than line {}. If they are two elements, read_table can number the rows.",
    )
    wanted = _by_text(as_labels(costs) if elements is None else elements)
    if elements is None or wanted.keys() != costs.keys():  # A label that the other data uses is no total.
        refuse_sums(table, DataFrame(numbers, table.column(label or 0)))
    surplus = sorted(costs.keys() - wanted)
    if missing := sorted(wanted.keys() - costs):
        raise table.error(
            f"has no row for {missing!r:.160}. Its other labels are {surplus!r:.160}. "
            "Add or correct the rows, or pass columns=(label, number) if another column holds the labels."
        )
    if surplus:
        table.warn(f"left out {surplus!r:.160}, which the other data does not mention.")
    return {element: costs[text] for text, element in wanted.items()}


def _columns(table: Table) -> tuple[Any, int]:
    """Those of the labels and the costs. A "weight" may stand beside a rent, so it counts only if alone."""
    label = table.label_column()
    names, others = ((), table.texts) if table.named({"weight"}) else (COST, [])
    return label, table.only(
        names,
        [label, *others, *table.coordinates()],
        "columns=(label, number) if each element has a row, and otherwise transpose the table",
    )


def _by_text(elements: Iterable[Hashable]) -> dict[str, Hashable]:
    if isinstance(elements, str):
        raise TypeError(f"elements must be a graph or a collection of labels, not {elements!r:.160}.")
    by_text: dict[str, Hashable] = {}
    for element in elements:
        if (other := by_text.setdefault(normalise(str(element)).strip(), element)) != element:
            raise ValueError(f"A file cannot tell the elements {other!r} and {element!r} apart. Rename one.")
    return by_text


def read_table(
    path: FilePath, *, label: str | int | None = None, text: Collection[str | int] = (), **options: Any
) -> DataFrame:
    """Read a table such as "site,lat,lon,district,cost" as a DataFrame whose index holds the labels.

    A column of numbers is read as in the other readers, with NaN for a gap. Words and codes stay text.
    If no column gives each row a label of its own, the rows are numbered from 0, and every column is kept.

    Args:
        path: The file, gzipped or not, or a workbook.
        label: The column of the labels, by name or by position from 0. By default the first that fits.
        text: Columns that stay text although they hold mostly numbers, such as house numbers.
        **options: As for `read_graph`. `columns` (label, value) reads just those two.

    Returns:
        A DataFrame with a row per label.

    Raises:
        ValueError: If the file is malformed, or could mean two things.
    """
    table = Table(path, **options)
    table.recognise()
    chosen = find_header(table.split(), label).chosen()
    given = chosen if label is None else [table.position(label)]
    first = given[0] if given else table.label_column()
    if not (given or table.is_distinct(first)):
        first = None
    names: dict = dict(enumerate(table.names))
    texts = table.texts + list(map(table.position, text))
    data: dict[Hashable, Any] = {}
    for j in chosen or range(table.width):
        cells, name = table.column(j), names.get(j) or j
        if table.position(name) == first or not (names.get(j) or any(cells)):
            continue
        if j in texts or not mostly_numeric(cells):
            data[name] = list(map(str, cells))
        elif table.holds_integers(j):
            data[name] = as_labels(cells)
        else:
            hint = f"To keep the column as text, pass text=[{name!r}]."
            data[name] = table.numbers(j, low=-math.inf, gap=math.nan, hint=hint)
    frame = DataFrame(data, table.column(first or 0))
    refuse_sums(table, frame)
    labels = as_labels(table.labels(first, once=True))
    return frame.set_axis(Index(labels, name=names.get(first) or None))
