"""From a threshold to a population, for an objective whose values are exact."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple, cast

import numpy as np

from subdiv._jit import clock
from subdiv.entropy import terms
from subdiv.objective import Indices, Oracle, oracle_of
from subdiv.planning.likeness import Likeness, likeness_of
from subdiv.planning.ruled import NoSolutionError, RuledProblem
from subdiv.planning.search.effort import Caps, Effort
from subdiv.planning.search.engines import candidates_of, engines_for
from subdiv.planning.search.greedy import Picks, check_served, construct, picks
from subdiv.planning.search.listing import Listing
from subdiv.planning.search.protocol import AS_IF_MU, Engine, Lineup
from subdiv.planning.search.settled import settled
from subdiv.planning.search.tabu.schedule import TabuSearch
from subdiv.population import Merit, Population, assemble

_GRACE = 0.4  # Seconds by which the greedy start may overrun the deadline.
_PLANS_A_SECOND = 2500  # About the most that an engine can make different.
_SCOUTING = 0.25  # The share of the effort for each climb towards a threshold that greedy misses.
_SEPARATING = 0.5  # The effort for making plans less alike, as a share of that for finding them.
_SECOND_TRY = 0.15  # The share of the effort that is kept for another engine, where there is one.


class Wish(NamedTuple):
    """What is asked of a population, beside the problem and the threshold."""

    mu: int = 1
    measure: str = "entropy"
    start: Sequence[Indices] = ()  # The sets to go on from.
    seen: Sequence[Indices] = ()  # The plans to differ from.
    alike: bool | Likeness = False
    everything: bool = False  # Whether the bar is all that can be reached.

    def merit(self, merit: Merit) -> Merit:
        """The merit in which the first plan is the best. Further plans need no best one among them."""
        return None if self.seen else merit


class Solver:
    """The greedy start, the best solution so far and the engines, which serve any number of thresholds.

    The engines work on `searched`, whose values are exact. Here that is the problem itself. Each population
    goes on from `start`, which then holds its sets.
    """

    most_candidates = 2**17  # With more, a search would spend its time on elements of little use.

    def __init__(self, problem: RuledProblem, wish: Wish, caps: Caps, rng: np.random.Generator) -> None:
        self.problem = self.searched = problem
        self.wish, self.caps, self.rng = wish, caps, rng
        self.start = list(wish.start)
        # Plans that the time is too short to visit would only be copies, and slow to carry along.
        most = (
            wish.mu
            if caps.seconds is None
            else max(len(wish.start), int(_PLANS_A_SECOND * (caps.seconds + 0.5)))
        )
        self.mu = min(wish.mu, most)
        self.marginal = np.diff(terms(wish.measure, self.mu + len(wish.seen)))
        self.oracle = oracle_of(problem.objective, rng)
        self.covering = False  # Whether a good set must reach all that can be reached.
        self._spent_before = 0  # When the last population was done.

    def begin(self, enough: float = math.inf) -> None:
        """Build the greedy solution, which may stop once its value is `enough`."""
        if enough == math.inf:
            self._reserve()
        self.greedy = construct(self.searched, self.timed_oracle(), enough)
        self.begin_at(self.greedy.members)

    def timed_oracle(self) -> Oracle:
        """The oracle for what comes before a search. That of a Python function watches the clock."""

        def watch() -> None:
            if clock() > self.caps.deadline + _GRACE:
                known = self.problem.objective.submodular
                advice = "" if known else ", or pass submodular=True to SetFunction if it is"
                raise NoSolutionError(
                    f"time ran out before greedy had built a first solution: raise seconds{advice}"
                )

        return self.oracle if self.caps.seconds is None else self.searched.adapter.watched(self.oracle, watch)

    def rebudget(self, budget: float) -> None:
        """Take another budget. After this, `begin` or `begin_at`."""
        self.problem = RuledProblem.of(self.problem, budget)
        self.searched = self.problem.with_objective(self.searched.objective)

    def _reserve(self) -> None:
        problem = self.problem
        problem.reserve(self.wish.mu, problem.n if problem.rules.min_distance > 1 else 0)

    def begin_at(self, members: Indices) -> None:
        """Make a feasible set the best so far, and choose the engines."""
        self.best, self.best_value = members, self.value(members)
        self.kinds = engines_for(self.searched, self.greedy, self.caps, self.covering)
        self._engines: dict[type[Engine], Engine] = {}

    @property
    def exhaustive(self) -> bool:
        """Whether all sets are listed, so that more effort would find no others."""
        return self.kinds.spread is Listing

    def engine(self, kind: type[Engine]) -> Engine:
        if kind not in self._engines:
            self._engines[kind] = kind(self.searched, self._candidates(), self.greedy, self.rng)
        return self._engines[kind]

    def _candidates(self) -> Indices:
        most = max(self.most_candidates, 4 * self.wish.mu * self.problem.max_size)
        return candidates_of(self.searched, self.greedy, [self.best, *self.start], most)

    def usual_evaluations(self, mu: int, kind: type[Engine] | None = None) -> int:
        """The default effort of an engine. Effort is counted in the evaluations of the one that spreads."""
        return self.engine(kind or self.kinds.spread).usual_evaluations(mu)

    def _rate(self, kind: type[Engine], mu: int) -> float:
        """The evaluations of an engine that count as one."""
        return self.usual_evaluations(mu, kind) / self.usual_evaluations(mu)

    def value(self, members: Indices) -> float:
        return self.searched.adapter.value(self.oracle, members)

    def worth(self, members: Indices) -> float:
        """The value that is reported for a set. Here it is the one that the engines see."""
        return self.value(members)

    def offer(self, members: Indices) -> float:
        """A feasible set's value. If that is the greatest yet, the set becomes `best`."""
        if (value := self.value(members)) > self.best_value:
            self.best, self.best_value = members, value
        return value

    def resume(self) -> None:
        """Offer the first set of `start`. If the rules now bar it, greedy mends what they leave of it."""
        problem = self.searched
        for members in self.start[:1]:
            if problem.breach(members):
                kept = problem.objective._solution(members[problem.affordable[members]])
                try:
                    rest = RuledProblem.of(
                        problem, rules=replace(problem.rules, required=kept | problem.rules.required)
                    )
                except ValueError:  # What is left still breaks the budget or a limit.
                    return
                members = construct(rest, self.timed_oracle()).members
            self.offer(problem.pruned(members, self.oracle))

    def climb(self, effort: Effort) -> None:
        """Look for a better `best`."""
        kind = self.kinds.climb
        self.offer(self.engine(kind).climb(self.best, effort.part(1, self._rate(kind, AS_IF_MU))))

    def reach(self, threshold: float, effort: Effort) -> None:
        """Climb until `best` meets the threshold. No climb stops early, as it might be on a lone peak."""
        allowance = math.ceil(_SCOUTING * effort.left)
        while (self.best_value < threshold or self.searched.breach(self.best)) and effort.left:
            before, by_clock = effort.spent, effort.deadline < math.inf
            self.climb(effort.part(_SCOUTING if by_clock else min(1.0, allowance / effort.left)))
            if effort.spent == before:  # There is nothing left to try.
                break

    @cached_property
    def settled(self) -> Indices:
        return settled(self.searched, self.oracle)

    @property
    def base(self) -> float:
        """The value of the settled elements. A quality is a share of what the choice adds to that."""
        return self.searched.adapter.base(self.oracle, self.settled, self.best)

    def threshold_for(self, quality: float) -> float:
        return self.problem.adapter.threshold(quality, self.best_value, self.base)

    def level(self, threshold: float) -> float:
        """The value on `searched` that stands for a threshold."""
        return threshold

    def confirmed(self, find: Callable[[float, float], Indices], threshold: float) -> Indices:
        """The set that `find(level, share of the effort)` gives, once it is known to meet the threshold."""
        return find(threshold, 1)

    def diversify(self, threshold: float, effort: Effort, merit: Merit = None) -> Population:
        """Go on from the sets in `start`, and from copies of the best one."""
        self._reserve()
        start = self.usable_start()
        for members in start:
            self.offer(members)
        self.reach(threshold, effort)
        check_served(self.problem, self.best)
        if self.best_value < threshold:
            raise self.unreachable(threshold, self.best_value, f"{self.best_value:.15g}", effort)
        # However low the threshold, every client must be served.
        least = max(threshold, self.problem.adapter.floor(self.best_value))
        lineup = self.lineup(start, self.best, least, merit)
        reserve = self.kinds.reserve
        sets = self.spread(lineup, effort.part(1 - _SECOND_TRY if reserve else 1))
        kept = self._good(sets, least, merit)
        if reserve and len(set(map(name_of, kept))) < self.mu and effort.left:
            # What was kept back counts as the other engine's whole effort.
            rate = self._rate(reserve, self.wish.mu) / _SECOND_TRY
            sets = self.engine(reserve).spread(lineup._replace(sets=sets), effort.part(1, rate))
            kept = max(self._good(sets, least, merit), kept, key=len)
        if (moved := self.separate(kept, least, merit, effort)) is not kept:
            kept = self._good(moved, least, merit)
        self.start = kept
        return self.population(kept, threshold, merit)

    def usable_start(self) -> list[Indices]:
        """The feasible sets of `start`. Padding is slow to find, and only the user's may hold any."""
        given = set(map(name_of, self.wish.start))
        feasible = (members for members in self.start if not self.problem.breach(members))
        return [self.searched.pruned(one, self.oracle) if name_of(one) in given else one for one in feasible]

    def lineup(self, start: list[Indices], best: Indices, threshold: float, merit: Merit) -> Lineup:
        """The sets of `start`, filled up with copies of `best`. With a `merit`, the first stays the best."""
        mu = self.mu
        sets, thresholds = self.ranked([*start, best][:mu], merit), np.full(mu, threshold)
        sets += [best] * (mu - len(sets))
        if merit == "value":  # The first may still give way to a set that is as good.
            thresholds[0] = self.value(best)
            if self.worth(sets[0]) < self.worth(best):
                sets[0] = best
        return Lineup(sets, thresholds, range(merit == "cost", mu), self.marginal, self.wish.seen)

    def spread(self, lineup: Lineup, effort: Effort) -> list[Indices]:
        if not lineup.rows:
            return list(lineup.sets)
        return self.engine(self.kinds.spread).spread(lineup, effort)

    def separate(self, sets: list[Indices], threshold: float, merit: Merit, effort: Effort) -> list[Indices]:
        """Make good sets less alike, at no loss of diversity. With a `merit`, the first stays as it is."""
        rows, seen = range(1 if merit else 0, len(sets)), self.wish.seen
        finding = min(self.caps.spent - self._spent_before, self.usual_evaluations(self.wish.mu))
        effort = self.caps.afterwards(effort, int(_SEPARATING * finding))
        if rows and len(sets) + len(seen) > 1 and effort.left and self.likeness:
            marginal = np.diff(terms(self.wish.measure, len(sets) + len(seen)))
            lineup = Lineup(sets, np.full(len(sets), threshold), rows, marginal, seen)
            sets = cast(TabuSearch, self.engine(TabuSearch)).separate(lineup, self.likeness, effort)
        self._spent_before = self.caps.spent
        return sets

    @cached_property
    def likeness(self) -> Likeness | None:
        """Of very many elements, only those that the search meets get a profile."""
        among = None
        if self.problem.n > self.most_candidates:
            among = np.unique(np.concatenate([self._candidates(), *self.wish.seen]))
        return likeness_of(self.wish.alike, self.problem.adapter, self.best, among)

    def ranked(self, sets: list[Indices], merit: Merit) -> list[Indices]:
        """The sets by their merit, if there is one. The other merit breaks ties."""
        if not merit:
            return sets
        scores = {}
        for name, members in {name_of(members): members for members in sets}.items():
            worth, cost = self.worth(members), self.problem.cost(members)
            scores[name] = (-worth, cost) if merit == "value" else (cost, -worth)
        return sorted(sets, key=lambda members: scores[name_of(members)])

    def _good(self, sets: list[Indices], threshold: float, merit: Merit) -> list[Indices]:
        """The sets that may be returned. `best` takes the place of any that misses the threshold."""
        names = list(map(name_of, sets))  # Where time is short, most are copies of one.
        different = dict(zip(names, sets, strict=True))
        poor = {name for name, members in different.items() if self.offer(members) < threshold}
        wanted = different if self.problem.rules.min_distance else names
        sets = [self.best if name in poor else different[name] for name in wanted]
        return self.apart(self.ranked(sets, merit), merit)

    def apart(self, sets: list[Indices], merit: Merit) -> list[Indices]:
        """The sets that serve every client and keep `min_distance`. With a `merit`, the first is kept."""
        rules, f = self.problem.rules, self.problem.objective
        sets = [members for members in sets if f._unserved(members) is None]
        if not rules.min_distance:
            return sets
        sets = list({name_of(members): members for members in sets}.values())
        plans = [*self.wish.seen, *sets]
        rivals, first = rules.too_close(list(map(f._solution, plans))), len(self.wish.seen)
        crowding = np.array([len(near) for near in rivals[first:]])
        if merit:
            crowding[:1] = 0
        kept = np.arange(len(plans)) < first
        for j in first + np.argsort(crowding, kind="stable"):  # The least crowded first: that keeps most.
            kept[j] = not kept[rivals[j]].any()
        return [plans[j] for j in np.flatnonzero(kept)[first:]]

    def population(
        self, sets: list[Indices], threshold: float, merit: Merit, errors: Any = None
    ) -> Population:
        """If repeats are allowed, they fill the population up."""
        values, rows = np.array(list(map(self.worth, sets))), np.arange(len(sets))
        if sets and not self.problem.rules.min_distance:
            rows = np.sort(np.resize(rows, self.wish.mu))
        return assemble(
            self.problem,
            [sets[j] for j in rows],
            values[rows].tolist(),
            standard_errors=None if errors is None else tuple(errors[j] for j in rows),
            threshold=threshold,
            evaluations=self.caps.spent,
            measure=self.wish.measure,
            merit=merit,
        )._asking(alike=self.wish.alike, everything=self.wish.everything)

    def picks(self, members: Indices) -> Picks:
        return picks(self.problem, members, self.rng)

    def unreachable(self, threshold: float, best: float, described: str, effort: Effort) -> NoSolutionError:
        cause, more = f"in {effort.spent:,} evaluations", " or the evaluations"
        if self.exhaustive:
            cause, more = "among all sets", ""
        elif effort.timed_out:
            cause, more = "before time ran out", " or the seconds"
        return NoSolutionError(
            f"no solution reached the threshold {threshold:.15g}: the best value found {cause} is "
            f"{described}. Lower the threshold, or raise the budget{more}",
            best,
        )


def name_of(members: Indices) -> bytes:
    """A key that is the same for equal sets."""
    return np.sort(members).astype(np.uint32, copy=False).tobytes()
