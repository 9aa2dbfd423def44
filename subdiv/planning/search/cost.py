"""The least cost at which a value can be had, and populations within a share of it.

Each function takes a solver whose budget is unlimited.
"""

import math
from collections.abc import Sequence
from contextlib import suppress

import numpy as np
from scipy import sparse

from subdiv._jit import clock
from subdiv.objective import Indices
from subdiv.planning import limits
from subdiv.planning.monotone import require_monotone
from subdiv.planning.ruled import UNLIMITED, NoSolutionError, RuledProblem
from subdiv.planning.search.effort import RESERVE
from subdiv.planning.search.greedy import check_served
from subdiv.planning.search.protocol import AS_IF_MU
from subdiv.planning.search.settled import forced
from subdiv.planning.search.solver import Solver
from subdiv.population import Population

_FINDING = 0.4  # The share of `evaluations` or `seconds` for the least cost, where plans are to follow.
_RESTARTS = 3  # If still cheaper plans turn up more often than this, the last population is only pruned.
_NEAR = 0.97  # A budget of this share of the least cost found may yet be enough, so it gets ...
_RETRIES = 3  # ... so many more searches,
_SOLVER_SECONDS = 10  # ... and then HiGHS for so long.


def least_cost(solver: Solver, threshold: float | None, share: float = 1, enough: float = 0) -> Indices:
    """The cheapest set found that meets the threshold, by default all that can be reached.

    It takes a `share` of the call's effort, and stops early at a cost of `enough`.
    """

    def find(level: float | None, part: float) -> Indices:
        wanted = _first_set(solver, level, share * part)
        return _cheapen(solver, wanted, share * part, enough)

    return find(None, 1) if threshold is None else solver.confirmed(find, threshold)


def _first_set(solver: Solver, threshold: float | None, share: float) -> float:
    """Make `solver.best` some set that meets the threshold, at any cost. Return the value to keep."""
    solver.rebudget(UNLIMITED)
    problem, f = solver.searched, solver.searched.objective
    everything = np.flatnonzero(problem.affordable).astype(np.uint32)
    check_served(problem, everything)
    if threshold is None:
        problem.adapter.check_targets()
    require_monotone(problem.adapter, solver.timed_oracle(), everything)
    reached = top = solver.value(everything)
    solver.covering = threshold is None or threshold >= top
    wanted = top if threshold is None else max(threshold, problem.adapter.floor(top))
    if wanted <= top:
        solver.begin(enough=wanted)
        if solver.best_value < wanted:  # The limits have stopped greedy.
            with solver.caps.effort(solver.usual_evaluations(AS_IF_MU), share / 2) as effort:
                solver.reach(wanted, effort)
        everything, reached = solver.best, solver.best_value
        check_served(problem, solver.best)
    if threshold is None and reached < problem.adapter.all_met < math.inf:
        item = f._items[int(problem.adapter.served(everything).argmin())]
        raise NoSolutionError(
            f"found no solution that keeps the rules and meets the target of {item!r}. "
            f"Relax them, or pass threshold={reached!r} for all that can be reached",
            reached,
        )
    if threshold is not None and reached < threshold:
        raise NoSolutionError(
            f"the threshold {threshold:.15g} is out of reach: the best value found is {reached:.15g}", reached
        )
    return min(reached, wanted)


def _cheapen(solver: Solver, threshold: float, share: float, enough: float) -> Indices:
    """Search within the cost of `solver.best` for a cheaper set."""
    members, cost = solver.best, solver.problem.cost(solver.best)
    if cost > enough:
        solver.rebudget(cost)
        solver.begin_at(members)
        kind = solver.kinds.cheapen
        with solver.caps.effort(solver.usual_evaluations(AS_IF_MU, kind), share) as effort:
            members = solver.engine(kind).cheapen(members, threshold, effort, enough)
    problem = solver.problem
    if not len(members) and problem.objective._unserved(members) is not None:  # Any one site will do.
        singles = np.argsort(problem.prices, kind="stable").astype(np.uint32)[:, None]
        return next(one for one in singles if not problem.breach(one))
    return np.sort(members)


def by_cost(solver: Solver, threshold: float | None, extras: Sequence[float]) -> list[Population]:
    """A population for each of the rising shares `extras` above the least cost."""
    mu, merit = solver.wish.mu, solver.wish.merit("cost")
    fixed = solver.problem.cost(forced(solver.problem))  # What must be spent anyway gets no slack.
    least = least_cost(solver, threshold, _FINDING)
    threshold = solver.value(least) if threshold is None else threshold
    found: list[Population] = []
    restarts = 0
    while len(found) < len(extras):
        cost = solver.problem.cost(least)
        budget = cost + extras[len(found)] * (cost - fixed)
        solver.rebudget(math.floor(budget + 1e-9) if solver.problem.uniform else budget)
        solver.begin_at(least)
        if merit and not found and not any(np.array_equal(least, members) for members in solver.start):
            solver.start = [least, *solver.start][:mu]
        share = 1 / (len(extras) - len(found) + RESERVE) if restarts <= _RESTARTS else 0
        with solver.caps.effort(solver.usual_evaluations(mu), share) as effort:
            plans = solver.diversify(threshold, effort.part(share > 0), merit)
        found.append(plans._asking(extra_cost=extras[len(found)]))
        cheapest = min(solver.start, key=solver.problem.cost, default=least)
        if solver.problem.cost(cheapest) < cost:  # That lowers every budget. So start again.
            least, found, restarts = cheapest, [], restarts + 1
    return found


def meet_targets(solver: Solver, budget: float) -> None:
    """Give the solver this budget, and a best set that meets every target. Raise if none is found.

    The first search draws the same random numbers as `cheapest`, so it finds any cost that `cheapest` did.
    """
    within, all_met = RuledProblem.of(solver.problem, budget), solver.problem.adapter.all_met
    within.adapter.check_targets()
    known = (one for one in solver.start if solver.value(one) >= all_met and not within.breach(one))
    if (least := next(known, None)) is not None:
        solver.rebudget(budget)
        solver.begin()
        solver.offer(least)
        return
    least = least_cost(solver, None, _FINDING, enough=budget)
    for attempt in range(_RETRIES + 1):
        if within.room(least) >= 0 or solver.exhaustive or budget < _NEAR * within.cost(least):
            break
        solver.begin_at(least)
        other = _cheapen(solver, all_met, _FINDING, budget) if attempt < _RETRIES else _by_highs(solver)
        least = min(least, other, key=within.cost)
    if within.room(least) < 0:
        raise NoSolutionError(
            f"found no solution that meets every target within the budget of {budget:.15g}: the least cost "
            f"found is {within.cost(least):.15g}. Raise the budget, or pass quality=0.95 for plans that "
            "come within 5% of the best that it allows"
        )
    solver.rebudget(budget)
    solver.begin_at(least)


def _by_highs(solver: Solver) -> Indices:
    """The cheapest set that HiGHS finds to meet every target, or else `solver.best`."""
    problem, supply = solver.problem, solver.problem.adapter.supply()
    assert supply
    shares, weights = supply.shares(), supply.weights
    needed = shares.T.tocsr()[(weights > 0) & (shares.sum(axis=0) > 0)]
    seconds = min(_SOLVER_SECONDS, (solver.caps.deadline - clock()) / 2)
    if solver.caps.evaluations is None and seconds > 0 and needed.nnz <= 100_000 * seconds:
        rows = sparse.vstack([problem.groups, needed])
        at_least = np.r_[problem.at_least, np.ones(needed.shape[0])]
        at_most = np.r_[problem.at_most, np.full(needed.shape[0], np.inf)]
        bounds = problem.holds(problem.required), problem.affordable
        with suppress(ValueError):  # It found nothing in time.
            found = limits.solve(rows, at_least, at_most, problem.prices, bounds, problem.allowance, seconds)
            if found is not None and solver.value(found) >= problem.adapter.all_met:
                return problem.pruned(found, solver.oracle)
    return solver.best
