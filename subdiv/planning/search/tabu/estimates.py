"""A swap table of estimates, for an objective that can only give values.

The search asks for the true value of a move before it makes it, and each answer corrects the table.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from subdiv._jit import evaluate, inline
from subdiv._random import Stream, exponential, scramble, uniform
from subdiv.objective import Floats, Indices, Integers, Oracle
from subdiv.planning.search.tabu.arrays import NONE, Setting, Walk
from subdiv.planning.search.tabu.moves import Move, Scope, best_move, score_of, score_of_value

_MEMORY = 2**20  # Values that are remembered, by a 64-bit hash of the set.
_PROBES = 60  # The most moves whose true value is asked for, before one is made ...
_HEAT = 0.3  # ... and the mean score that it may lose.


class Estimates(NamedTuple):
    candidates: Indices
    gains: Floats
    losses: Floats
    extra: Floats  # One row of zeros, which stands for all.
    oracle: Oracle
    alone: Floats  # Each candidate's gain on the empty set.
    shares: Floats  # The mean share of that which it was seen to add. The last is over all candidates.
    seen: Floats  # How often.
    members: Integers  # The candidate in each slot.
    scratch: Indices
    keys: NDArray[np.uint64]
    values: Floats

    def add(self, v: int, slot: int) -> float:
        self.members[slot], self.losses[slot] = v, self.gains[v]
        return _value_after(self, NONE, NONE)

    def drop(self, v: int, slot: int) -> float:
        self.members[slot], self.gains[v] = NONE, self.losses[slot]
        return _value_after(self, NONE, NONE)

    def _true_loss(self, slot: int, value: float) -> float:
        self.losses[slot] = value - _value_after(self, slot, NONE)
        return self.losses[slot]

    def _begin_visit(self, stream: Stream, nothing: None) -> None:
        """Put each gain between its usual and its greatest, so that all candidates get tried."""
        for v in range(len(self.alone)):
            share = (self.shares[v] * self.seen[v] + self.shares[-1]) / (self.seen[v] + 1)
            self.gains[v] = self.alone[v] * (share + uniform(stream) * (1 - share))

    def _choose(self, parts: tuple[Setting, Walk, Stream], scope: Scope) -> Move:
        """The best of the hopeful moves whose true value was asked for. The walk may also stay."""
        (setting, walk, stream), adds = parts, scope.adds
        now = walk.now
        staying = score_of(setting, now, now.value, now.room) - _HEAT * exponential(stream)
        best = Move(NONE, NONE, staying, now.value)
        for _ in range(_PROBES):
            part = Scope(adds, *scope[1:-1], best.score)
            guess = best_move(self, parts, part)
            if guess[:2] == (NONE, NONE) or guess[:2] == best[:2]:
                break
            value = rest = now.value
            if guess.slot != NONE:
                value = rest = _value_after(self, guess.slot, NONE)
                self.losses[guess.slot] = now.value - rest
            if guess.added != NONE:
                value = _value_after(self, guess.slot, guess.added)
                if value - rest <= setting.negligible and not now.limit_violation and guess.slot == NONE:
                    adds = False  # The set may be at a cap, where every add is padding.
                    continue
                _learn(self, guess.added, value - rest)
            score = guess.score - score_of_value(now, guess.value) + score_of_value(now, value)
            if score > best.score:
                best = Move(guess.slot, guess.added, score, value)
        return best


@inline
def _learn(table: Estimates, v: int, gain: float) -> None:
    table.gains[v], table.alone[v] = gain, max(table.alone[v], gain)
    for i in (v, len(table.alone)):
        table.seen[i] += 1
        table.shares[i] += (gain / table.alone[v] - table.shares[i]) / min(table.seen[i], 100)


@inline
def _value_after(table: Estimates, slot: Any, v: Any) -> float:
    """The value without the member in `slot` and with the candidate v. Either may be NONE."""
    size, key = 0, np.uint64(1)
    for place in range(len(table.members) + 1):
        u = table.members[place] if place < len(table.members) else v
        if u != NONE and place != slot:
            table.scratch[size] = table.candidates[u]
            size, key = size + 1, key ^ scramble(np.uint64(u + 1))
    row = key % np.uint64(len(table.keys))
    if table.keys[row] != key:
        table.values[row] = evaluate(table.oracle, table.scratch, size)
        table.keys[row] = key
    return table.values[row]


def estimates(oracle: Oracle, alone: Floats, candidates: Indices, columns: int, slots: int) -> Estimates:
    """The table of the empty set, given what each candidate adds to that."""
    tables = np.zeros(columns), np.zeros(slots), np.zeros((1, columns))
    learnt = alone, np.ones(len(alone) + 1), np.zeros(len(alone) + 1)
    members = np.full(slots, NONE), np.empty(slots + 1, np.uint32)
    return Estimates(
        candidates, *tables, oracle, *learnt, *members, np.zeros(_MEMORY, np.uint64), np.empty(_MEMORY)
    )
