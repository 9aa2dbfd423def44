"""Setting up the tabu search: its swap table, its walk and its population, in terms of the candidates."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from subdiv._jit import unmistakable
from subdiv._random import new_stream
from subdiv.construction import Greedy
from subdiv.function import callback
from subdiv.objective import Floats, Indices, Integers, oracle_of
from subdiv.planning.limits import empty_tally
from subdiv.planning.ruled import RuledProblem
from subdiv.planning.search.tabu.arrays import BLOCK, NONE, NOW, Plans, Sets, Setting, Standing, State, Walk
from subdiv.planning.search.tabu.estimates import estimates

_CELLS = 2**21  # A larger table of swaps takes longer to screen than its members take to drop in turn.


class Setup:
    """The arrays that outlast a search. `ask` gives values if the objective has no swap table."""

    def __init__(
        self,
        problem: RuledProblem,
        candidates: Indices,
        start: Greedy,
        elite: int,
        ask: Callable[[Indices], float],
        rng: np.random.Generator,
        swapping: bool,
    ) -> None:
        self._problem, self._rng = problem, rng
        self._oracle = oracle_of(problem.objective, rng)
        self.candidates = candidates[np.lexsort((-start.gains[candidates], problem.prices[candidates]))]
        # The columns fill whole blocks. A spare one stands for all elements that are no candidates.
        self.columns = (len(candidates) // BLOCK + 1) * BLOCK
        self._column = np.full(problem.n, len(candidates), np.uint32)
        self._column[self.candidates] = np.arange(len(candidates))
        slots = problem.max_size + (0 if problem.uniform else 2)  # With costs, a walk may overspend.
        unit = _typical_gain(start)
        self.table = self._own_table(slots, swapping)
        self.estimated = self.table is None
        if self.estimated:
            alone = np.maximum(start.gains[self.candidates], 0.01 * unit)
            self.table = estimates(callback(ask, slots + 1), alone, self.candidates, self.columns, slots)
        self.rounding = 1e-11 * float(np.abs(start.values).max())  # A table's gains drift by far less.
        self.setting = self._setting_of(start, unit)
        self.walk = self._empty_walk(slots)
        self._elite = _no_sets(elite if len(self.table.extra) else 0, slots)
        self._normals = rng.standard_normal(self.columns + 1024)

    def value(self, members: Indices) -> float:
        return self._problem.adapter.value(self._oracle, members)

    def state_of(self, sets: Sequence[Indices], thresholds: Floats, marginal: Floats) -> State:
        """The state in which these sets are the population."""
        population = _no_sets(len(sets) + 1, max(len(self.walk.order), *map(len, sets)))
        min_distance = min(self._problem.rules.min_distance, self._problem.n + 1)
        tracked = len(sets) if min_distance > 1 else 0
        holds = np.zeros((self.columns, tracked), bool)
        values: dict[bytes, float] = {}  # Most sets are copies of one.
        for j, members in enumerate(sets):
            if (name := members.tobytes()) not in values:
                values[name] = self.value(members)
            population.members[j, : len(members)] = self._column[members]
            population.sizes[j], population.values[j] = len(members), values[name]
            if tracked:
                holds[self._column[members], j] = True
        rules = self.walk.rules._replace(too_close=np.zeros(tracked, np.int64), holds=holds)
        return State(
            setting=self.setting,
            walk=self.walk._replace(rules=rules),
            plans=Plans(
                population, self.counts(population), marginal, min_distance, np.zeros(self.columns, bool)
            ),
            elite=self._elite,
            thresholds=thresholds,
            bias=np.zeros(len(self.candidates)),
            normals=self._normals,
            stream=new_stream(self._rng),
        )

    def counts(self, population: Sets) -> Integers:
        """How many sets, but for the spare row, hold each candidate."""
        members, sizes, _ = population
        in_use = np.arange(members.shape[1]) < sizes[:-1, None]
        return np.bincount(members[:-1][in_use], minlength=self.columns)

    def set_in(self, population: Sets, j: int) -> Indices:
        """A set as the problem knows it."""
        return self.candidates.take(population.members[j, : population.sizes[j]], mode="clip")

    def _own_table(self, slots: int, swapping: bool) -> Any:
        """The objective's swap table, if it has one. Without `swapping`, that holds only adds and drops."""
        adapter = self._problem.adapter
        rows = slots if swapping and slots * self.columns <= _CELLS else 0
        arrays = {
            "gains": np.zeros(self.columns, adapter.table_type),
            "losses": np.zeros(slots),
            "extra": np.zeros((rows, self.columns), adapter.table_type),
        }
        if (table := adapter.swap_table(self.candidates, *arrays.values())) is None:
            return None
        for name, given in arrays.items():
            if getattr(table, name, None) is not given:
                raise TypeError(f"a swap table must keep the array that it is given as its field {name!r}")
        return unmistakable(table)

    def _by_column(self, values: Any, filler: Any) -> Any:
        return np.append(values[self.candidates], np.full(self.columns - len(self.candidates), filler))

    def _setting_of(self, start: Greedy, unit: float) -> Setting:
        problem, real = self._problem, self.table.gains.dtype
        prices = self._by_column(problem.prices, 2**60)
        ceilings = self._by_column(start.gains, 0.0).reshape(-1, BLOCK).max(axis=1).astype(real)
        current = self._by_column(problem.holds(problem.today), False)
        if problem.rules.changes is None:
            current = current[:0]
        return Setting(
            ranks=self.candidates,
            prices=prices,
            shares=np.empty(0, real) if problem.uniform else (prices / problem.allowance).astype(real),
            ceilings=ceilings if problem.objective.submodular else np.full_like(ceilings, np.inf),
            required=self._by_column(problem.holds(problem.required), False),
            current=np.packbits(current, bitorder="little").view("<u4"),
            allowance=problem.allowance,
            unit=unit,
            negligible=-math.inf if problem.rules.padding else self.rounding,
            most_repaired=int(((problem.at_least > 0).astype(np.int64) @ problem.groups).max()),
        )

    def _empty_walk(self, slots: int) -> Walk:
        problem, now = self._problem, np.zeros(1, NOW)[0]
        now.room, now.limit_violation = problem.allowance, problem.at_least.sum()
        tally = empty_tally(problem.by_element[:, self.candidates], problem.at_least, problem.at_most)
        return Walk(
            now=now,
            members=np.full(slots, NONE),
            order=np.arange(slots),
            slots=np.full(self.columns, NONE),
            marginal=np.zeros(self.columns),
            outside=np.full_like(self.table.gains, -np.inf),
            tabu_until=np.zeros(self.columns, np.int64),
            rules=Standing(tally, np.empty(0, np.int64), np.empty((0, 0), bool)),
        )


def _no_sets(count: int, width: int) -> Sets:
    return Sets(np.zeros((count, width), np.uint32), np.zeros(count, np.int64), np.full(count, -np.inf))


def _typical_gain(start: Greedy) -> float:
    """What a member adds to a good solution: the scale of every setting that involves values."""
    gains = np.abs(np.diff(start.values))
    gains = gains[gains > 0]
    return float(gains[len(gains) // 2 :].mean()) if len(gains) else 1.0
