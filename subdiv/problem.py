"""An objective with its budget and costs: the one place that says what is feasible."""

import math
import zlib
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from subdiv._checks import fits_in_memory, integer, number
from subdiv.objective import Indices, Objective
from subdiv.rules import NO_RULES, Rules

_PRICE_BITS = 56
_ROUNDING = 2**10  # Prices may exceed a budget by this much, about 2e-14 of it, so that 0.1 + 0.2 fits 0.3.
_MAX_CELLS = 1_000_000_000
_MEMBER_BYTES = 140  # The most that one element of one solution takes, nearly all of it in a frozenset.


class Problem:
    """Maximise `objective` over the sets that cost at most `budget`. With no costs, each element costs 1.

    The algorithms add up *prices*: costs scaled by a power of two and rounded to integers. Whether a set fits
    the *allowance*, the budget as a price, then never depends on the order of addition.

    The paper has no `rules`. A problem holds them only to check solutions that come from elsewhere.
    """

    def __init__(
        self, objective: Objective, budget: float, costs: Any = None, rules: Rules = NO_RULES
    ) -> None:
        if not isinstance(objective, Objective):
            raise TypeError(
                f"f must be an objective such as Coverage, not {type(objective).__name__}; "
                "SetFunction(func, elements) makes one of a Python function"
            )
        self.objective, self.rules = objective, rules
        if rules is not NO_RULES:
            rules.check_labels(objective)
        self.n = len(objective._labels)
        self.uniform = costs is None
        self.costs = np.ones(self.n) if costs is None else objective._per_element("cost", costs)
        self.budget: float = (
            integer("without costs, budget", budget, 0) if self.uniform else number("budget", budget, 0)
        )
        self._shift = _PRICE_BITS - math.frexp(self.budget)[1] if self.budget else 1100
        self.allowance = self._allowance_for(self.budget)
        with np.errstate(over="ignore"):
            scaled = np.ldexp(self.costs[:1] if self.uniform else self.costs, self._shift)
        self.prices = np.full(self.n, np.minimum(scaled, 2.0**_PRICE_BITS * 1.5).astype(np.int64))
        # The elements that some solution might hold.
        self.affordable: NDArray[np.bool_] = self.prices <= self.allowance

    def holds(self, members: Indices) -> NDArray[np.bool_]:
        inside = np.zeros(self.n, bool)
        inside[members] = True
        return inside

    def _allowance_for(self, budget: float) -> int:
        """The greatest total price that `budget` pays for."""
        return int(math.ldexp(budget, self._shift)) + _ROUNDING

    def room(self, members: Indices, budget: float | None = None) -> int:
        """The price that a set leaves unspent of the budget, or of a smaller one. It may be negative."""
        return (self.allowance if budget is None else self._allowance_for(budget)) - sum(
            self.prices[members].tolist()
        )

    def cost(self, members: Indices) -> float:
        return float(len(members)) if self.uniform else math.fsum(self.costs[members].tolist())

    @cached_property
    def checksum(self) -> int:
        """Of all the costs, in the order of the labels. A saved population knows other costs by it."""
        return zlib.crc32(self.costs.astype("<f8").tobytes())

    @cached_property
    def max_size(self) -> int:
        """The most elements that fit the budget."""
        return self.how_many_fit(self.affordable, self.allowance)

    def how_many_fit(self, allowed: NDArray[np.bool_], room: int) -> int:
        if self.uniform:
            return min(int(np.count_nonzero(allowed)), room // max(1, int(self.prices[0])))
        over = (
            np.cumsum(np.sort(self.prices[allowed])) > room
        )  # The sum overflows only after its first excess.
        return int(over.argmax()) if over.any() else len(over)

    def breach(self, members: Indices) -> str | None:
        """In words, how a set breaks the budget or a rule on its elements; None if it does not."""
        if self.room(members) < 0:
            return f"costs {self.cost(members):.15g}, more than the budget of {self.budget:.15g}"
        if (client := self.objective._unserved(members)) is not None:
            return f"leaves {client!r} without a site"
        return self.rules.fault(self.objective._solution(members))

    def fault(self, members: Indices) -> str | None:
        """The same, and `padding=False` too: it forbids a member that could go at no loss and no breach."""
        if (breach := self.breach(members)) or self.rules.padding:
            return breach
        for v in self.objective._idle(members):
            if not self.breach(members[members != v]):
                return f"holds {self.objective._labels[v]!r}, which adds nothing, against padding=False"
        return None

    def reserve(self, mu: int, columns: int = 0) -> None:
        """Refuse, before any work, `mu` solutions that are too large, each with `columns` bytes of tables."""
        widest = max(self.max_size, columns)
        what = f"{mu:,} solutions of up to {widest:,} elements"
        if mu * widest > _MAX_CELLS:
            raise ValueError(f"{what} pass the limit of {_MAX_CELLS:,} in all: lower mu")
        fits_in_memory(mu * (self.max_size * _MEMBER_BYTES + columns), what, "lower mu or the budget")
