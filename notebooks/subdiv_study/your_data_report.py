"""What comes out of the notebook for a user's own data: its tables and the workbook."""

import io
import math
import tempfile
import zipfile
from collections.abc import Mapping
from datetime import datetime
from pathlib import Path
from typing import Any

import pandas as pd
from openpyxl import Workbook
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Alignment, Font
from openpyxl.writer.excel import ExcelWriter

from subdiv import Population, Reserve
from subdiv.planning import points
from subdiv.planning.plot.places import places, shown_in_degrees

MAX_ROWS = 100_000  # Of what the solutions leave out. A sheet holds ten times as many, but is slow to write.


def has_positions(table: pd.DataFrame | None) -> bool:
    """Whether the names of a table's columns say where its rows are."""
    try:
        if table is not None and not shown_in_degrees(table):
            points.read_points(table, None, "sites")
        return table is not None and bool(places(table))
    except ValueError:
        return False


def in_km(table: pd.DataFrame, metric: str | None) -> bool:
    """Whether distances between such points are measured on the globe."""
    return metric == "haversine" if metric else points.in_degrees(table)


def unweighted(reserve: Reserve) -> list[str]:
    """The features that a plan can leave short of their target at no loss of value."""
    f = reserve.objective
    return [
        reserve.names[x]
        for x, weight in zip(f._items, f._weights, strict=True)
        if reserve.targets[x] and not weight
    ]


def holdings(population: Population, reserve: Reserve) -> pd.DataFrame:
    """A row per feature of a Marxan project: its target, and the amount that each solution holds."""
    held = {f"held by solution {j}": reserve.amounts.reindex(X).sum() for j, X in enumerate(population, 1)}
    return pd.DataFrame({"target": pd.Series(reserve.targets), **held})


def memberships(population: Population, costs: Any) -> pd.DataFrame:
    """A row per solution and element, which no label can make ambiguous. An empty solution has one row."""
    frame = population.to_frame().drop(columns="size").add_prefix("solution_").reset_index()
    frame = frame.explode("solution_elements", ignore_index=True)
    elements = frame.pop("solution_elements")
    frame.insert(1, "element", elements.map(str, na_action="ignore"))
    frame.insert(2, "element_cost", elements.map(lambda v: 1 if costs is None else costs[v], "ignore"))
    return frame


def as_json(population: Population) -> str:
    """What `Population.save` writes."""
    with tempfile.TemporaryDirectory() as folder:
        population.save(path := Path(folder, "population.json"))
        return path.read_text(encoding="utf-8")


def _number_format(values: list[Any]) -> str:
    """One for a whole column, which shows three digits of its least fraction, unless that is minute."""
    least = min((abs(value) for value in values if isinstance(value, float) and value % 1 > 0), default=100)
    if least < 1e-9:
        return "General"
    return ("#,##0." + "0" * (2 - math.floor(math.log10(least)))).rstrip(".")


def workbook(sheets: Mapping[str, pd.DataFrame]) -> bytes:
    """An .xlsx file in which text stays text. It holds no clock time, so that reruns are identical."""
    book = Workbook()
    book.remove(book.active)
    for title, frame in sheets.items():
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "A2"
        for j, name in enumerate(frame, 1):
            values = [str(name), *frame[name].tolist()]
            side = Alignment("right" if frame[name].dtype.kind in "if" else "left", indent=1)
            numbers = _number_format(values)
            for i, value in enumerate(values, 1):
                cell = sheet.cell(i, j)
                if isinstance(value, str):
                    cell.value = ILLEGAL_CHARACTERS_RE.sub(lambda c: f"_x{ord(c[0]):04X}_", value)
                    cell.data_type, cell.number_format = "s", "@"
                elif pd.notna(value):
                    cell.value, cell.number_format = float(f"{value:.12g}"), numbers
                cell.alignment = side
            head = sheet.cell(1, j)
            head.font = Font("Calibri", bold=True)
            sheet.column_dimensions[head.column_letter].width = min(90, 4 + max(len(str(v)) for v in values))
    book.properties.creator = "subdiv"
    book.properties.created = book.properties.modified = datetime(1980, 1, 1)
    dated, undated = io.BytesIO(), io.BytesIO()
    ExcelWriter(book, zipfile.ZipFile(dated, "w")).save()
    with zipfile.ZipFile(dated) as source, zipfile.ZipFile(undated, "w") as target:
        for name in source.namelist():
            target.writestr(zipfile.ZipInfo(name), source.read(name), zipfile.ZIP_DEFLATED)
    return undated.getvalue()
