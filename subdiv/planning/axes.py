"""What the names of a table's columns say about where its rows are."""

import operator
import re
from collections.abc import Iterable, Sequence
from typing import Any

_AXES = "lat|latitude", "lon|long|lng|longitude", "x|easting", "y|northing", "z"
# Punctuation, and what GIS tools add, as in INTPTLAT20, POINT_X, xcoord and Marxan's xloc.
_TRIMMINGS = re.compile(r"[\W_]|intpt|(?<=intptl..)\d+|point|centroid|coord|utm|(?<=^[xy])loc")
_BRACKETS = re.compile(r"[(\[](.*)[)\]]")
_LENGTHS = {
    "mm": "mm|millimet(re|er)s?",
    "cm": "cm|centimet(re|er)s?",
    "m": "m|met(re|er)s?",
    "km": "km|kilomet(re|er)s?",
    "ft": "ft|ftus|feet|foot",
    "yd": "yd|yards?",
    "mi": "mi|miles?",
    "nmi": "nm|nmi",
    "px": "px|pixels?",
    "degrees": "deg|degrees?|dd",
}
_SYSTEMS = re.compile(r"°|utm|epsg|wgs|etrs|nad|osgb|grid|^(lat|lon|east|north|height|elev|alt)")


def named_axes(columns: Iterable[Any]) -> list[list[Any]]:
    """The columns named latitude, longitude, x, y and z. A word in a name, as in income_z, is not enough."""
    stems = {column: _stem(column) for column in columns}
    return [[column for column in columns if re.fullmatch(axis, stems[column])] for axis in _AXES]


def _stem(column: Any) -> str:
    """A name without its trimmings. A single letter is no axis if its brackets say what else it holds."""
    stem, note = _TRIMMINGS.sub("", _BRACKETS.sub("", str(column).lower())), _note(column)
    is_other = len(stem) == 1 and note and not (unit_of(column) or _SYSTEMS.search(note))
    return "" if is_other or re.search(r"\brad(ians?)?\b", note) else stem


def _note(column: Any) -> str:
    return "".join(_BRACKETS.findall(str(column).lower())).strip()


def unit_of(column: Any) -> str | None:
    """The unit that a name gives in brackets, under one spelling."""
    note = _note(column)
    return next((unit for unit, names in _LENGTHS.items() if re.search(rf"\b({names})\b", note)), None)


def worded_degrees(columns: Iterable[Any]) -> list[list[Any]]:
    """The columns that have latitude, and those that have longitude, as one word of their name: stop_lat."""
    words = {c: re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])", _BRACKETS.sub("", str(c))) for c in columns}
    return [
        [c for c in words if "feature" not in words[c] and any(re.fullmatch(axis, w, re.I) for w in words[c])]
        for axis in _AXES[:2]
    ]


def degree_columns(columns: Sequence[Any]) -> list[int]:
    """Which columns seem to hold latitudes and longitudes. One without the other is not enough."""
    return _both(columns, *map(operator.add, named_axes(columns), worded_degrees(columns)))


def coordinate_columns(columns: Sequence[Any]) -> list[int]:
    """Which columns seem to hold coordinates of either kind, as pos_x and pos_y do."""
    x, y = (
        named + [column for column in columns if str(column).lower().endswith(ending)]
        for named, ending in zip(named_axes(columns)[2:4], ("_x", "_y"), strict=True)
    )
    return degree_columns(columns) + _both(columns, x, y)


def _both(columns: Sequence[Any], first: list[Any], second: list[Any]) -> list[int]:
    return [j for j, column in enumerate(columns) if first and second and column in first + second]
