"""The value for some of the items, among the sets that are good on the whole, as one objective to climb."""

from typing import Any, NamedTuple

import numpy as np

from subdiv._jit import evaluate, inline, method
from subdiv.objective import Floats, Indices, Objective, Oracle
from subdiv.planning.adapters import adapter_of
from subdiv.planning.adapters.base import Adapter
from subdiv.planning.search.tabu.arrays import Setting, Walk
from subdiv.planning.search.tabu.moves import Move, Scope, best_move

_TIE = 1e-7  # What the whole value counts for in a good set. It only breaks ties.
_DRIFT = 1e-3  # The same in the choice of a move.
_RISE = 1.1  # The penalty grows by this after a move below the threshold, and shrinks after one above it.

_add, _drop = method("add"), method("drop")


class Terms(NamedTuple):
    threshold: float  # For the whole.
    scale: float  # What a unit of the part counts for.


@inline
def _standing(terms: Terms, whole: float, part: float) -> float:
    """Every good set stands above every other one."""
    surplus = whole - terms.threshold
    return surplus if surplus < 0 else terms.scale * part + _TIE * surplus


class Favoured(Objective):
    """Its elements are those of the `whole`. The `part` has the same ranks."""

    def __init__(self, whole: Objective, part: Objective, terms: Terms) -> None:
        super().__init__(whole._labels)
        self.whole, self.part, self.terms = whole, part, terms

    def oracle(self, rng: np.random.Generator | None) -> Oracle:
        return _Oracles(self.whole.oracle(rng), self.part.oracle(rng), self.terms)

    def _unserved(self, members: Indices) -> Any:
        return self.whole._unserved(members)


class _Oracles(NamedTuple):
    whole: Oracle
    part: Oracle
    terms: Terms

    def value(self, members: Indices, size: int) -> float:
        return _standing(self.terms, evaluate(self.whole, members, size), evaluate(self.part, members, size))


class FavouredAdapter(Adapter[Favoured]):
    def swap_table(self, candidates: Indices, gains: Floats, losses: Floats, extra: Floats) -> "_Tables":
        whole, part = (
            adapter_of(f).swap_table(candidates, gains.copy(), losses.copy(), extra.copy())
            for f in (self.f.whole, self.f.part)
        )
        return _Tables(gains, losses, extra, whole, part, self.f.terms, np.zeros(1), np.ones(1))

    def work(self, size: int) -> float:
        return sum(adapter_of(f).work(size) for f in (self.f.whole, self.f.part))


class _Tables(NamedTuple):
    """Two swap tables. Before each move they are merged, with a penalty on the whole's shortfall."""

    gains: Floats
    losses: Floats
    extra: Floats
    whole: Any
    part: Any
    terms: Terms
    value: Floats  # Of the whole: one number ...
    penalty: Floats  # ... as is that for each unit of shortfall.

    def add(self, v: int, slot: int) -> float:
        self.value[0] = _add(self.whole, v, slot)
        return _standing(self.terms, self.value[0], _add(self.part, v, slot))

    def drop(self, v: int, slot: int) -> float:
        self.value[0] = _drop(self.whole, v, slot)
        return _standing(self.terms, self.value[0], _drop(self.part, v, slot))

    def _true_loss(self, slot: int, value: float) -> float:
        """A member that serves anyone is no padding."""
        return self.whole.losses[slot]

    def _choose(self, parts: tuple[Setting, Walk, Any], scope: Scope) -> Move:
        whole, part, short = self.whole, self.part, self.terms.threshold - self.value[0]
        self.penalty[0] = min(max(self.penalty[0] * (_RISE if short > 0 else 1 / _RISE), 1e-2), 1e4)
        line = self.terms.scale, short, self.penalty[0]
        for v in range(len(self.gains)):
            self.gains[v] = _merged(line, whole.gains[v], part.gains[v])
        for slot in parts[1].order[scope.first : scope.end]:
            of_whole, of_part = whole.losses[slot], part.losses[slot]
            loss = self.losses[slot] = -_merged(line, -of_whole, -of_part)
            row, whole_row, part_row = self.extra[slot], whole.extra[slot], part.extra[slot]
            for v in range(len(row)):
                changes = whole.gains[v] + whole_row[v] - of_whole, part.gains[v] + part_row[v] - of_part
                row[v] = _merged(line, *changes) + loss - self.gains[v]
        return best_move(self, parts, scope)


@inline
def _merged(line: tuple[float, float, float], of_whole: float, of_part: float) -> float:
    """What a move brings that changes the two values by so much."""
    scale, short, penalty = line
    return scale * of_part + _DRIFT * of_whole + penalty * (max(0.0, short) - max(0.0, short - of_whole))
