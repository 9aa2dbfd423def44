"""The schedule of the tabu search: which sweeps it makes, with how much noise, and what it keeps."""

import copy
import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress

import numpy as np
from numpy.typing import ArrayLike

from subdiv.construction import Greedy
from subdiv.objective import Floats, Indices, Integers
from subdiv.planning.ceilings import ceiling
from subdiv.planning.likeness import Likeness, to_plan
from subdiv.planning.ruled import RuledProblem
from subdiv.planning.search.effort import Effort, Exhausted
from subdiv.planning.search.protocol import Lineup, Score
from subdiv.planning.search.tabu.arrays import NONE, TIE, Goal, State, Tuning
from subdiv.planning.search.tabu.bettering import Scratch, better
from subdiv.planning.search.tabu.setup import Setup
from subdiv.planning.search.tabu.visit import sweep

_MOVES_A_MEMBER = 45  # The default effort for each element of each solution, or a third of it beyond 30 ...
_FEWEST_MOVES = 8000  # ... but enough for small problems to be solved,
_WITH_COSTS = 1.5  # ... times this where half of the moves overspend,
_MOST_WORK = 2e9  # ... and no more table entries than take a few seconds to go through.
_WORK_AT_ONCE = 1e8  # The table entries between two looks at the clock.
_CALLS_A_MOVE = 10  # About what a move needs where the table holds estimates.
_VISIT = 20  # The moves of a visit, beyond one for each member.
_KICK = 1.4  # A climb's noise is 1/20 to 1 times this share of a typical member's value.
_NOISE = 0.05  # On an element's likeness to the other plans, at first.
_HASTE = 1.2  # Making plans less alike is a short phase, so there the penalty rises and falls by this.
_POLISH = 0.1  # The share of the effort that is kept for raising values.

Sweep = Callable[[Goal, Integers, Floats, Effort], int]


class TabuSearch:
    """One walk with its swap table, which visits the solutions of a population in turn."""

    _state: State

    def __init__(
        self,
        problem: RuledProblem,
        candidates: Indices,
        start: Greedy,
        rng: np.random.Generator,
        tuning: Tuning,
        swapping: bool = True,
    ) -> None:
        self._problem, self._rng = problem, rng
        self._setup = setup = Setup(problem, candidates, start, tuning.elite, self._ask, rng, swapping)
        self._size = max(1, len(start.members))
        swapping = len(setup.table.extra) > 0
        exact_swaps = swapping and not setup.estimated
        self._tuning = tuning._replace(
            tenure=tuning.tenure if swapping else 0,
            overspending=0.0 if problem.uniform else tuning.overspending,
            resizing=tuning.resizing if exact_swaps and not problem.uniform else 0.0,
            # Few swaps keep every target met, so there a window would miss them.
            window=tuning.window if problem.adapter.all_met == math.inf else problem.n,
        )
        # A visit can replace every member and then look around. Some tables need two moves for one.
        self._visit = (_VISIT + self._size) * (1 if exact_swaps else 2)
        # What one move would cost without the window, in table entries. So large plans get fewer moves.
        screened = setup.columns * (self._size if swapping else 1) * setup.table.gains.itemsize / 16
        self._work = screened + 4 * self._size + 2 * problem.adapter.work(self._size)

    def usual_evaluations(self, mu: int) -> int:
        """The default effort. It depends on the problem alone, never on the clock."""
        moves = max(_FEWEST_MOVES, _MOVES_A_MEMBER * min(mu, 20 + mu / 3) * self._problem.max_size)
        moves *= 1 if self._problem.uniform else _WITH_COSTS
        affordable = _MOST_WORK / self._work
        if self._setup.estimated:
            return _CALLS_A_MOVE * int(max(200, min(moves, affordable)))
        # Replacing and improving each member once may take up to five times the usual work.
        return int(max(200, min(moves, 5 * affordable, max(4 * mu * self._size, affordable))))

    def spread(self, lineup: Lineup, effort: Effort) -> list[Indices]:
        if lineup.likeness:
            return self._separate(lineup, lineup.likeness, effort)
        sets, seen = lineup.sets, lineup.seen
        marginal, turns = lineup.marginal / (lineup.marginal[0] or 1), np.array(lineup.rows)
        fixed = len(self._problem.required)
        size, free = self._problem.max_size - fixed, len(self._setup.candidates) - fixed
        most = math.inf if seen else ceiling(np.append(0, marginal.cumsum()), free, size)
        unshared = size * marginal[0] + fixed * marginal[-1]  # What a solution brings that shares nothing.
        self._begin([*sets, *seen], lineup.thresholds, marginal, self._tuning.weight)
        self._anneal(Goal(self._tuning, enough=unshared), turns, most, effort.part(1 - _POLISH))
        self._polish(turns, effort.part(_POLISH / max(_POLISH, 1 - effort.done)))
        return self._sets(len(sets))

    def _separate(self, lineup: Lineup, likeness: Likeness, effort: Effort) -> list[Indices]:
        """The sets of the lineup, no less diverse, and as little alike as it can make them."""
        plans, marginal = [*lineup.sets, *lineup.seen], lineup.marginal / (lineup.marginal[0] or 1)
        scale = (marginal[0] - marginal[1]) / 2  # Less than sharing an element costs.
        goal = Goal(self._tuning._replace(noise=_NOISE * scale, rise=_HASTE), keeps_diversity=True)
        self._begin(plans, lineup.thresholds, marginal, scale)
        bias, population = self._state.bias, self._state.plans.sets
        candidates, weight = self._setup.candidates, scale / (len(plans) - 1)

        def repulsion(members: Indices) -> Floats:
            return weight * np.sqrt(to_plan(likeness, members, False).take(candidates))

        def one_by_one(goal: Goal, turns: Integers, noises: Floats, effort: Effort) -> int:
            """While a plan is visited, only the others repel it."""
            violations = 0
            for turn, j in enumerate(turns.tolist()):
                if effort.left:
                    bias[:] += repulsion(self._setup.set_in(population, j))
                    violations += self._sweep(goal, turns[turn : turn + 1], noises[turn : turn + 1], effort)
                    bias[:] -= repulsion(self._setup.set_in(population, j))
            return violations

        bias[:] = -sum(map(repulsion, plans))
        self._anneal(goal, np.array(lineup.rows), math.inf, effort, one_by_one)
        return self._sets(len(lineup.sets))

    def maximise(self, score: Score, members: Indices, threshold: float, effort: Effort) -> Indices:
        """`spread` for one set, whose members bring their score in place of diversity."""
        own, unit = score.elements[self._setup.candidates], self._setup.setting.unit
        typical = math.fsum(abs(score.elements[members])) / max(1, len(members)) or abs(own).mean()
        typical = typical + score.worth * unit or 1.0
        worth = score.worth / typical
        sets = [members, *score.others]
        self._begin(sets, [threshold], np.zeros(len(sets)), self._tuning.weight)
        self._state.bias[:] = own / typical
        self._anneal(Goal(self._tuning, worth=worth), np.zeros(1, np.int64), math.inf, effort)
        return self._sets(1)[0]

    def climb(self, members: Indices, effort: Effort) -> Indices:
        """Iterated tabu search for value alone: walks on noisy gains and on the true ones, in turn."""
        self._begin([members], [-math.inf], np.zeros(1), weight=1.0)
        steady = self._tuning._replace(rise=1.0)
        goal = Goal(steady, step_up=0.0, surplus_weight=1.0, by_value=True)
        turns, boost = np.zeros(4, np.int64), 1.0
        for moves in self._sweeps(effort, len(turns)):
            before, noises = effort.spent, boost * _KICK * 20 ** -self._rng.random(len(turns))
            noises[1::2] = 0
            self._sweep(goal._replace(moves=moves), turns, noises, effort)
            # A walk that meets only remembered sets needs a harder kick.
            familiar = self._setup.estimated and effort.spent - before < 2 * moves * len(turns)
            boost = min(2 * boost, 1e3) if familiar else max(boost / 2, 1.0)
        return self._sets(1)[0]

    def bettered(self, members: Indices, is_frugal: bool) -> Indices:
        """As `Solver.bettered`."""
        if self._setup.estimated:  # Values alone do not say whom a set serves.
            return members
        self._begin([members], [-math.inf], np.zeros(1), weight=1.0)
        table = self._setup.table
        better(table, self._state, Scratch(np.empty_like(table.gains), self._setup.rounding, is_frugal))
        return self._sets(1)[0]

    def _sets(self, count: int) -> list[Indices]:
        return [self._setup.set_in(self._state.plans.sets, j) for j in range(count)]

    def _begin(self, sets: Sequence[Indices], thresholds: ArrayLike, marginal: Floats, weight: float) -> None:
        """Make these the population, and start the penalties where value, price and diversity weigh alike."""
        self._state = self._setup.state_of(sets, np.array(thresholds, float), marginal)
        now = self._state.walk.now
        now.shortage_weight, now.surplus_weight = weight / self._state.setting.unit, 0
        now.budget_weight, now.violation_weight = self._size, 10
        now.solution = NONE

    def _anneal(
        self, goal: Goal, turns: Integers, most: float, effort: Effort, sweep_by: Sweep | None = None
    ) -> None:
        """Sweep with ever less noise, and end on the best population that a sweep has left."""
        state, sweep_by = self._state, sweep_by or self._sweep
        term = np.append(0, state.plans.marginal_by_count.cumsum())
        best, kept = (-math.inf, 0.0), copy.deepcopy(state.plans.sets)
        for number, moves in enumerate(self._sweeps(effort, len(turns))):
            if number == 0:  # A plain descent settles easy problems, and soon tells many solutions apart.
                moves, noise = min(moves, max(4, 20_000 // len(turns))), 0.0
                this = goal._replace(moves=moves, tuning=goal.tuning._replace(resizing=0.0))
            else:
                noise = goal.tuning.noise * max(0.0, 1 - 1.05 * effort.done)
                this = goal._replace(moves=moves, enough=math.inf if noise else goal.enough)
            violations = sweep_by(this, self._rng.permutation(turns), np.full(len(turns), noise), effort)
            # Counted anew, as a visit may have been cut short.
            counts = self._setup.counts(state.plans.sets)[: len(state.bias)]
            diversity = term[counts].sum() + state.bias @ counts
            diversity += goal.worth * state.plans.sets.values[turns].sum()
            if (-violations, diversity + TIE) >= best:
                best, kept = (-violations, diversity), copy.deepcopy(state.plans.sets)
            if not violations and diversity >= most - TIE:
                break
        self._state = state._replace(plans=state.plans._replace(sets=kept, counts=self._setup.counts(kept)))

    def _polish(self, turns: Integers, effort: Effort) -> None:
        """Raise each value at no loss of diversity, until a visit brings under 2% of a typical member's."""
        values, step = self._state.plans.sets.values, 0.02 * self._state.setting.unit
        goal = Goal(self._tuning._replace(resizing=0.0), step_up=step, surplus_weight=0.1)
        self._state.walk.now.solution = NONE
        for moves in self._sweeps(effort, len(turns)):
            before, moves = values[turns], min(moves, self._visit - _VISIT + 2)
            self._sweep(goal._replace(moves=moves), turns, np.zeros(len(turns)), effort)
            if not len(turns := turns[values[turns] - before >= step]):
                break

    def _sweeps(self, effort: Effort, visits: int) -> Iterator[int]:
        """While there is effort left, the moves for each visit, so that the last sweep is a whole one."""
        each = effort.left / visits / (_CALLS_A_MOVE if self._setup.estimated else 1)
        moves = math.ceil(each / max(1, math.ceil(each / self._visit)))
        while effort.left and self._problem.max_size > len(self._problem.required):
            yield moves

    def _sweep(self, goal: Goal, turns: Integers, noises: Floats, effort: Effort) -> int:
        """Make the visits a batch at a time, while there is effort left. Return their violations."""
        self._effort = effort
        now, made, violations = self._state.walk.now, 0, 0
        # A move also measures its distance to the other solutions.
        work = self._work + 10 * self._size * len(self._state.plans.sets.sizes)
        with suppress(Exhausted):
            while made < len(turns) and (moves := min(goal.moves, effort.left)):
                visits = max(1, min(effort.left // moves, int(_WORK_AT_ONCE / work / moves)))
                batch, goal = slice(made, made + visits), goal._replace(moves=moves)
                moved, spent = now.evaluations, effort.spent
                violations += sweep(self._setup.table, self._state, goal, turns[batch], noises[batch])
                # A move is one evaluation, unless its calls of a function were counted. No batch is free.
                owed = max(1, int(now.evaluations - moved)) - (effort.spent - spent)
                effort.spend(min(effort.left, max(0, owed)))
                made += visits
        return violations

    def _ask(self, members: Indices) -> float:
        """A value for the table of estimates."""
        if not self._effort.left:
            raise Exhausted
        self._effort.spend(1)
        return self._setup.value(members)
