"""From a request to an answer, for influence, whose values can only be estimated.

A search that trusts estimates keeps whatever was lucky. So this one searches on one fixed sample, where
influence is coverage, and believes a solution only after fresh cascades have confirmed it. Solutions that
fail are searched for again, above a raised bar.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from subdiv.entropy import terms
from subdiv.objective import Indices, oracle_of
from subdiv.planning.ruled import NoSolutionError, RuledProblem
from subdiv.planning.search.effort import Caps, Effort
from subdiv.planning.search.greedy import Picks, on_sample
from subdiv.planning.search.protocol import Engine
from subdiv.planning.search.solver import Solver, Wish, name_of
from subdiv.planning.search.validation import Estimate, measure, measure_on
from subdiv.population import Merit, Population

_EFFORT = 1 / 3  # Of the usual. A sample's error outweighs what the last moves find.
_PILOTS = 3
_TRIAL = 0.2  # The share of the effort for a first search, whose pilots show where to set the bar.
_ROUNDS = 0.6, 0.5, 0.5, 0.5, 0.9  # The share of the remaining effort that each round may use.
_HUGE = 2000  # Solutions that reach more nodes than this are validated on a second sample.
_LARGER = 4  # It is so much larger than the first, unless time is short. Its error raises every plan's bar.
_VALIDATING = 0.25  # The share of `seconds` for one measurement of each solution.


class NoisySolver(Solver):
    """A *level* is a value on the sample, and `scale` the influence that one unit of it stands for."""

    most_candidates = 4096  # A node that reaches few of the sample alone would be chosen for its luck.

    def __init__(
        self,
        problem: RuledProblem,
        wish: Wish,
        caps: Caps,
        rng: np.random.Generator,
        enough: float | None = None,
    ) -> None:
        """The sample suits solutions that are worth `enough`, or else the best within the budget."""
        if enough is None and problem.unlimited:
            raise ValueError(
                "the least cost needs a threshold for Influence: only all nodes surely reach all"
            )
        super().__init__(problem, wish, caps, rng)
        self.searched, self.scale = on_sample(
            problem, rng, math.inf if enough is None else enough, caps.seconds
        )
        self.oracle = oracle_of(self.searched.objective, rng)
        self.estimates: dict[bytes, Estimate] = {}
        self.seconds = math.inf if caps.seconds is None else _VALIDATING * caps.seconds / (self.mu + _PILOTS)

    def usual_evaluations(self, mu: int, kind: type[Engine] | None = None) -> int:
        return int(_EFFORT * super().usual_evaluations(mu, kind))

    def threshold_for(self, quality: float) -> float:
        """The best solution's own value is known only so well."""
        best = self._estimate(self.best)
        base = self._estimate(self.settled).mean if len(self.settled) else 0.0
        return min(base + quality * (best.mean - base), best.assured)

    def level(self, threshold: float) -> float:
        return threshold / self.scale

    def confirmed(self, find: Callable[[float, float], Indices], threshold: float) -> Indices:
        level, best = self.level(threshold), 0.0
        for share in _ROUNDS:
            members = find(level, share)
            estimate = self._estimate(members, threshold)
            if estimate.assured >= threshold:
                return members
            level = self._level_for(threshold + estimate.margin + estimate.error, [(members, estimate)])
            best = max(best, estimate.mean)
        raise NoSolutionError(f"no solution was validated at the threshold {threshold:.6g}: lower it", best)

    def picks(self, members: Indices) -> Picks:
        """A set that was validated keeps that value."""
        found = super().picks(members)
        if (estimate := self.estimates.get(name_of(members))) is None or not found.value:
            return found
        gains = tuple(gain * estimate.mean / found.value for gain in found.gains)
        return replace(found, gains=gains, value=estimate.mean)

    def diversify(self, threshold: float, effort: Effort, merit: Merit = None) -> Population:
        good = [one for one in self.usable_start() if self._estimate(one, threshold).assured >= threshold]
        anchor = self._anchor(threshold, good, effort)
        first, top = self._estimate(anchor), self.value(anchor)
        lineup = self.lineup(good, anchor, top, merit)
        begun, passed = list(lineup.sets), list(lineup.sets)
        failed = list(range(bool(merit), self.mu))  # No other set can be shown to be as good as the first.

        def spread(sets: list[Indices], level: float, share: float) -> list[Indices]:
            levels = np.full(len(sets), min(level, top))
            return self.spread(lineup._replace(sets=sets, thresholds=levels, rows=failed), effort.part(share))

        # A solution this good nearly always passes. One sample for all errs in much the same way for each.
        goal = threshold + first.margin + (0 if self.second_sample else first.error)
        moved, level = begun, top - (first.mean - goal) / self.scale
        if effort.left >= 10 * (self.mu + _PILOTS):
            moved = spread(moved, level, _TRIAL)
            pilots = [(members, self._measure(members, enough=4096)) for members in moved[-_PILOTS:]]
            level = self._level_for(goal, pilots)
        for share in _ROUNDS:
            if not failed or not effort.left:
                break
            moved = spread(moved, level, share)
            results = [(moved[j], self._estimate(moved[j], threshold)) for j in failed]
            for j in failed:
                if self._estimate(moved[j]).assured >= threshold:
                    passed[j] = moved[j]
            failed = [j for j in failed if passed[j] is not moved[j]]
            level = max(level + first.error / self.scale, self._level_for(goal, results))
            for j in failed:  # A set that clears even the raised bar would not move, so it starts afresh.
                moved[j] = passed[j] if self.value(moved[j]) >= min(level, top) else moved[j]
        passed = self._separated(self.apart(passed, merit), min(level, top), threshold, merit, effort)
        self.start = max(passed, self.apart(begun, merit), key=self._standing)
        self.start = self.ranked(self.start, merit)
        return self.population(
            self.start, threshold, merit, [self._estimate(one).error for one in self.start]
        )

    def _separated(
        self, sets: list[Indices], level: float, threshold: float, merit: Merit, effort: Effort
    ) -> list[Indices]:
        """Less alike sets in place of these, as far as they are validated and cost no diversity."""
        moved = self.separate(sets, level, merit, effort)
        mixed = [
            new if self._estimate(new, threshold).assured >= threshold else old
            for new, old in zip(moved, sets, strict=True)
        ]
        return max(self.apart(mixed, merit), sets, key=self._standing)

    def _standing(self, sets: list[Indices]) -> tuple[int, float]:
        """How many sets there are, and how diverse they are beside the plans seen."""
        plans = [*sets, *self.wish.seen]
        counts = np.bincount(np.concatenate([np.empty(0, np.uint32), *plans]))
        return len(sets), round(terms(self.wish.measure, max(1, len(plans)))[counts].sum(), 9)

    def worth(self, members: Indices) -> float:
        return self._estimate(members).mean

    def _anchor(self, threshold: float, good: list[Indices], effort: Effort) -> Indices:
        """The best solution that is known to meet the threshold, if need be after a search for one."""
        known = [self.best, *good]
        missing = threshold - self._estimate(self.best).assured
        if missing > 0 and not good:
            self.reach(self.best_value + 2 * missing / self.scale, effort.part(0.4))
        anchor = max([*known, self.best], key=lambda members: self._estimate(members).assured)
        if (best := self._estimate(anchor)).assured < threshold:
            described = f"{best.mean:.6g} ± {best.error:.2g}, which validates {best.assured:.6g}"
            raise self.unreachable(threshold, best.mean, described, effort)
        return anchor

    def _level_for(self, goal: float, measured: list[tuple[Indices, Estimate]]) -> float:
        """The level at which most sets are truly worth `goal`. The sample overrates those chosen on it."""
        level = float(np.mean([self.value(one) + (goal - true.mean) / self.scale for one, true in measured]))
        return level + math.sqrt(abs(level)) / 3  # Sets differ in how much, by the sample's noise.

    @cached_property
    def second_sample(self) -> Any:
        adapter: Any = self.problem.adapter
        if self.scale * self.best_value <= _HUGE:
            return None
        size = len(self.searched.objective._items)
        return adapter.sample(_LARGER * size if self.caps.seconds is None else size, self.rng)

    def _measure(self, members: Indices, **options: Any) -> Estimate:
        if self.second_sample:
            return measure_on(members, *self.second_sample)
        return measure(self.problem.objective, members, self.rng, seconds=self.seconds, **options)

    def _estimate(self, members: Indices, threshold: float | None = None) -> Estimate:
        """A set is measured once: a second chance would reward luck."""
        if (name := name_of(members)) not in self.estimates:
            self.estimates[name] = self._measure(members, threshold=threshold)
        return self.estimates[name]
