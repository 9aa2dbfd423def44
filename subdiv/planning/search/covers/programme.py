"""A cover as a linear programme. HiGHS is limited in steps, so its answer does not depend on the clock."""

import math
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from subdiv.objective import Floats
from subdiv.planning import highs

# The work of a relaxation is its simplex steps times its entries.
_WORK = 1.5e8  # This much takes up to half a second.
_MOST_WORK = 1e9  # An easy cover needs under one step an item, and such steps are quick. So it may take this.
_MOST_ENTRIES = 1_000_000  # Beyond these, HiGHS needs over a second to begin.
# HiGHS soon proves a cover whose relaxation takes hardly more sets in part than in whole ...
_SPARE_PARTS, _MOST_PARTS = 20, 600
_FEW_PARTS, _CLOSE = 220, 1.03  # ... and often one with few such sets, if a dive ends close to its cost.
_NODES = 100
_FIXED = 0.2  # The share of the relaxation's sets that a round of diving takes.
_ROUNDING = 1e-6


class Cover(NamedTuple):
    """The sets to choose from."""

    costs: Floats
    items: Any  # A 0/1 CSR matrix with a row for each set, and a column for each item that is to be covered.

    def after(self, taken: Any) -> "Cover":
        """What these sets leave to do."""
        return Cover(self.costs, self.items[:, self.items[taken].sum(axis=0) == 0])


class Limits(NamedTuple):
    groups: Any  # A 0/1 matrix with a row for each limit, and a column for each set.
    at_least: Any
    at_most: Any


class Relaxation(NamedTuple):
    shares: Floats  # How much of each set it takes.
    is_quick: bool

    @property
    def whole(self) -> Any:
        return np.flatnonzero(self.shares > 1 - _ROUNDING)

    @property
    def parts(self) -> int:
        return int(np.count_nonzero(self.shares > _ROUNDING)) - len(self.whole)


def _programme(cover: Cover, limits: Limits | None) -> tuple[Floats, Any, Floats]:
    """The costs, and the matrix and the sides of Ax ≤ b. HiGHS's tolerances suit costs up to about 2¹⁶."""
    blocks, sides = [-cover.items.T], [-np.ones(cover.items.shape[1])]
    if limits:
        blocks, sides = [*blocks, -limits.groups, limits.groups], [*sides, -limits.at_least, limits.at_most]
    costs = np.ldexp(cover.costs, 16 - math.frexp(cover.costs.max())[1])
    return costs, sparse.vstack(blocks, "csc"), np.concatenate(sides)


def relax(cover: Cover, limits: Limits | None, deadline: float) -> Relaxation | None:
    """The cheapest cover that may take sets in part, unless that is too much work."""
    entries, count = cover.items.nnz, cover.items.shape[1]
    if entries > _MOST_ENTRIES:
        return None
    steps = max(_WORK / entries, min(count, _MOST_WORK / entries))
    costs, rows, sides = _programme(cover, limits)
    options = {"maxiter": int(steps)}
    solved = highs.solve(costs, deadline, options, A_ub=rows, b_ub=sides, bounds=(0, 1), method="highs-ds")
    return Relaxation(solved.x, solved.nit * entries <= _WORK) if solved.success else None


def solve(cover: Cover, limits: Limits | None, deadline: float) -> tuple[Any, bool]:
    """The sets that HiGHS finds with little work, or None; and whether they are proved to be the cheapest."""
    if not (relaxed := relax(cover, limits, deadline)):
        return None, False
    if not relaxed.parts:
        return relaxed.whole, True
    if relaxed.parts <= min(len(relaxed.whole) + _SPARE_PARTS, _MOST_PARTS):
        return _branch(cover, limits, deadline)
    if limits or not np.ptp(cover.costs):  # At equal costs, item weights do better than a dive.
        return None, False
    if (dived := dive(cover, relaxed, deadline)) is None:
        return None, False
    cost = math.fsum(cover.costs[dived])
    if relaxed.parts <= _FEW_PARTS and cost <= _CLOSE * math.fsum(cover.costs * relaxed.shares):
        with suppress(TimeoutError):
            chosen, is_proved = _branch(cover, limits, deadline)
            if is_proved or (chosen is not None and math.fsum(cover.costs[chosen]) < cost):
                return chosen, is_proved
    return dived, False


def _branch(cover: Cover, limits: Limits | None, deadline: float) -> tuple[Any, bool]:
    costs, rows, sides = _programme(cover, limits)
    options = {"mip_rel_gap": 0, "node_limit": _NODES}
    programme = {"integrality": 1, "bounds": (0, 1), "constraints": (rows, -np.inf, sides)}
    solved = highs.solve(costs, deadline, options, **programme)
    return None if solved.x is None else np.flatnonzero(solved.x > 0.5), solved.success


def dive(cover: Cover, relaxed: Relaxation | None, deadline: float) -> Any:
    """Take the sets that the relaxation likes best, relax what they leave, and so on. None if it is slow."""
    taken = np.empty(0, np.intp)
    while relaxed and relaxed.is_quick:
        count = max(1, len(relaxed.whole), int(_FIXED * relaxed.shares.sum()))
        taken = np.append(taken, np.argsort(-relaxed.shares, kind="stable")[:count])
        if not (rest := cover.after(taken)).items.nnz:
            return np.unique(taken)
        relaxed = relax(rest, None, deadline)
    return None
