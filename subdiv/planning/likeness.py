"""How alike two elements are, and so two plans, without a table of all the pairs.

An element's *profile* says whom it serves. If two profiles have the cosine c, their elements' likeness is
1 - √(1 - c): 1 less the distance of the profiles, once those have the same length. Unlike the cosine, it
falls at once as two sites move apart.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from subdiv._inputs import labelled_matrix
from subdiv._jit import inline, kernel
from subdiv.objective import Floats, Indices, Objective, Rows, rows_of
from subdiv.planning.adapters.base import Adapter
from subdiv.planning.distances import positions
from subdiv.population import Population

_GRID = 2.0**22  # Entries are multiples of its inverse, so that sums do not depend on the order of the items.
_ENTRIES = 3_000_000  # Profiles hold a sample of the items if they would have more entries in all ...
_SHORTEST, _LONGEST = 24, 128  # ... within these bounds on their mean length.


class Likeness(NamedTuple):
    """The likeness of two elements is their entry in the product of two sparse matrices."""

    left: Rows
    right: Rows
    cosines: bool  # Whether that entry is a cosine, which has yet to be turned into a likeness.
    row: Floats  # Scratch space for one row of the product. It is 0 between uses.


def likeness_of(
    alike: bool | Likeness, adapter: Adapter[Any], best: Indices, among: Any = None
) -> Likeness | None:
    """What an `alike` argument stands for. The objective's own takes its scale from the `best` plan.

    If the sorted ranks `among` are given, the other elements may be like nothing.
    """
    if isinstance(alike, Likeness):
        return _product(alike.left, alike.right, False)  # With scratch space of its own.
    n = len(adapter.f._labels)
    entries = min(max(_ENTRIES, _SHORTEST * n), _LONGEST * n)
    if not alike or (profiles := adapter.profiles(best, entries)) is None:
        return None
    if among is not None:
        rows, starts = profiles[among], np.zeros(n + 1, profiles.indptr.dtype)
        starts[among + 1] = np.diff(rows.indptr)
        profiles = sparse.csr_array(
            (rows.data, rows.indices, starts.cumsum(dtype=starts.dtype)), profiles.shape
        )
    if profiles.nnz > 1.5 * entries:
        # An item's lot depends on who serves it, and not on its place among the items.
        lots = np.random.default_rng(0).random(n) @ profiles % 1
        profiles = profiles[:, np.flatnonzero(lots < entries / profiles.nnz)]
    profiles = profiles.astype(float)
    lengths = np.sqrt(profiles.power(2).sum(axis=1)).repeat(np.diff(profiles.indptr))
    profiles.data = np.ceil(profiles.data / lengths * _GRID) / _GRID
    return _product(rows_of(profiles, True), rows_of(profiles.tocsc(), True), True)


def checked_alike(alike: Any, f: Objective) -> bool | Likeness:
    """A user's `alike`: True, False, or a matrix with a row and a column for each element."""
    if isinstance(alike, bool | np.bool_):
        return bool(alike)
    if np.ndim(alike) == 0:
        raise TypeError(f"alike must be True, False or a matrix, not {alike!r:.80}")
    rows, columns, matrix = labelled_matrix("alike", alike)
    matrix, n = sparse.csr_array(matrix), len(f._labels)
    if matrix.shape != (n, n):
        raise ValueError(f"alike needs a row and a column for each of the {n:,} elements, not {matrix.shape}")
    if matrix.max() > 1 + 1e-6:
        raise ValueError(f"alike must run from 0 to 1, where 1 is the same, but it holds {matrix.max():g}")
    if hasattr(alike, "columns"):
        f._indices(rows), f._indices(columns)  # They raise unless each element is named once.
        by_row, by_column = (positions(axis, f._labels) for axis in (rows, columns))
    else:
        by_row = by_column = np.arange(n)[f._order]
    matrix = matrix[by_row][:, by_column]
    if n > 2 and matrix.nnz == n * (n - 1) and not matrix.diagonal().any():
        raise ValueError("alike is 0 just where an element meets itself, as distances are: pass 1 - distance")
    same = sparse.eye_array(n, format="csr")
    return _product(rows_of(same, True), rows_of(matrix.maximum(matrix.T).maximum(same).tocsr(), True), False)


def alike_of(earlier: Population, f: Objective) -> bool | Likeness:
    """The `alike` that earlier plans were found with. It raises if that was a matrix that is not at hand."""
    alike, problem = earlier._asked.alike, earlier._problem
    if isinstance(alike, bool) or (
        isinstance(alike, Likeness) and problem and tuple(problem.objective._labels) == tuple(f._labels)
    ):
        return alike
    cause = "for other elements" if isinstance(alike, Likeness) else "that their file does not hold"
    raise ValueError(f"the earlier plans were found with a matrix of likeness {cause}: pass alike=")


def _product(left: Rows, right: Rows, cosines: bool) -> Likeness:
    return Likeness(left, right, cosines, np.zeros(len(left.starts) - 1))


def to_plan(likeness: Likeness, members: Indices, nearest_only: bool, power: int = 2) -> Floats:
    """A power of each element's likeness to a plan's most alike member, or their sum over all members."""
    found = np.zeros_like(likeness.row)
    _add_members(likeness, members, nearest_only, power, found)
    return found


@kernel
def _add_members(likeness: Likeness, members: Indices, nearest_only: bool, power: int, found: Floats) -> None:
    """Add a power of each element's likeness to each member into `found`, or else keep the greatest."""
    left, right, cosines, row = likeness
    for u in members:
        touched = 0
        for i in range(np.uint64(left.starts[u]), np.uint64(left.starts[u + 1])):
            item, entry = left.columns[i], left.entries[i]
            touched += right.starts[item + 1] - right.starts[item]
            for k in range(np.uint64(right.starts[item]), np.uint64(right.starts[item + 1])):
                row[right.columns[k]] += entry * right.entries[k]
        if touched > len(row):
            for v in range(np.uint64(len(row))):
                _gather(row, found, v, cosines, nearest_only, power)
            continue
        for item in left.columns[left.starts[u] : left.starts[u + 1]]:  # Only these parts have changed.
            for v in right.columns[right.starts[item] : right.starts[item + 1]]:
                _gather(row, found, np.uint64(v), cosines, nearest_only, power)


@inline
def _gather(row: Floats, found: Floats, v: Any, cosines: bool, nearest_only: bool, power: int) -> None:
    """Move an entry of `row` into `found`."""
    entry = row[v]
    if entry:
        term = (1 - math.sqrt(max(0.0, 1 - entry)) if cosines else entry) ** power
        found[v] = max(found[v], term) if nearest_only else found[v] + term
        row[v] = 0.0
