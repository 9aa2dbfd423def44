"""Limits on how many elements of a group a solution holds, and the search for a set that keeps them all."""

import math
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from subdiv._jit import allow_interrupt, clock, inline, kernel
from subdiv._random import Stream, below, uniform
from subdiv.objective import Indices, Integers
from subdiv.planning import highs

_WANDERING = 0.05  # The share of a repair's steps that flip a random element, to leave a dead end.
_SECONDS = 1  # Overlapping limits can state any set packing problem, so the solver must be able to give up.


class Tally(NamedTuple):
    """How a changing set stands to the limits. Its *violation* counts the elements too many or too few."""

    starts: Integers  # The limits of element v are limits[starts[v] : starts[v + 1]].
    limits: Integers
    at_least: Integers
    at_most: Integers
    counts: Integers  # The set's members in each limit.


def empty_tally(by_element: Any, at_least: Integers, at_most: Integers) -> Tally:
    """The tally of the empty set, from a CSC matrix with a row per limit and a column per element."""
    starts, limits = np.asarray(by_element.indptr, np.int64), np.asarray(by_element.indices, np.int64)
    return Tally(starts, limits, at_least, at_most, np.zeros_like(at_least))


@inline
def added_violation(tally: Tally, v: Any, step: int) -> int:
    """How the violation would change if v were added (step 1) or dropped (step -1)."""
    change = 0
    for i in range(tally.starts[v], tally.starts[v + 1]):
        limit = tally.limits[i]
        without = tally.counts[limit] - (step < 0)
        change += step * ((without >= tally.at_most[limit]) - (without < tally.at_least[limit]))
    return change


@inline
def book(tally: Tally, v: Any, step: int) -> int:
    """Add (step 1) or drop (step -1) an element, and return the change in the violation."""
    change = added_violation(tally, v, step)
    for i in range(tally.starts[v], tally.starts[v + 1]):
        tally.counts[tally.limits[i]] += step
    return change


class Repair(NamedTuple):
    """A set, `members[:size]`, that is to keep the limits and the budget."""

    starts: Integers  # The elements of limit i are elements[starts[i] : starts[i + 1]].
    elements: Integers
    prices: Integers
    movable: NDArray[np.bool_]
    inside: NDArray[np.bool_]
    members: Indices
    stream: Stream


@kernel
def repair(tally: Tally, state: Repair, size: int, room: int, steps: int) -> int:
    """Min-conflicts search: take a broken limit, and flip the element that mends the most for its price.

    Return the size of a set that keeps all limits and the budget, or -1 if `steps` flips found none.
    """
    members, last = state.members, -1
    for v in members[:size]:
        book(tally, v, 1)
    for _ in range(steps):
        allow_interrupt()
        limit = _broken_limit(tally, state.stream)
        if room >= 0 and limit < 0:
            return size
        if room < 0:  # The budget comes first: any member may go.
            step = -1
            last = _least_harmful(tally, state, members[:size], step, last)
        else:
            step = 1 if tally.counts[limit] < tally.at_least[limit] else -1
            group = state.elements[state.starts[limit] : state.starts[limit + 1]]
            last = _least_harmful(tally, state, group, step, last)
        if last >= 0:
            _flip(tally, state, size, last, step)
            size, room = size + step, room - step * state.prices[last]
    return -1


@inline
def _least_harmful(tally: Tally, state: Repair, among: Any, step: int, last: int) -> int:
    """The element to add (step 1) or drop (step -1), other than the one flipped last, or -1."""
    chosen, least, wandering = -1, math.inf, uniform(state.stream) < _WANDERING
    for element in among:
        v = np.int64(element)
        if state.movable[v] and state.inside[v] == (step < 0) and v != last:
            harm = uniform(state.stream)
            if not wandering:
                harm = (added_violation(tally, v, step) + harm / 100) / (state.prices[v] + 1)
            if harm < least:
                chosen, least = int(v), harm
    return chosen


@inline
def _flip(tally: Tally, state: Repair, size: int, v: int, step: int) -> None:
    """Add v to a set of this size, or drop it and let the last member take its place."""
    book(tally, v, step)
    state.inside[v], state.members[size] = step > 0, v
    for i in range(size - 1 if step < 0 else 0):
        if state.members[i] == v:
            state.members[i] = state.members[size - 1]


@inline
def _broken_limit(tally: Tally, stream: Stream) -> int:
    """One of the limits that the set breaks, or -1."""
    count, first = len(tally.counts), below(stream, len(tally.counts))
    for i in range(first - count, first):
        if not tally.at_least[i] <= tally.counts[i] <= tally.at_most[i]:
            return i % count
    return -1


def solve(
    groups: Any,
    at_least: Integers,
    at_most: Integers,
    prices: Integers,
    bounds: Any,
    room: int,
    seconds: float = _SECONDS,
) -> Any:
    """A set within `room` that keeps the limits, or None if HiGHS proves that there is none.

    `bounds` is two masks: the elements that it must hold, and those that it may.
    """
    costs = prices / max(1, prices.max()) * 1e6
    programme = {"integrality": 1, "bounds": bounds, "constraints": (groups, at_least, at_most)}
    with suppress(TimeoutError):
        solved = highs.solve(costs, clock() + seconds, {"mip_rel_gap": 0}, **programme)
        if solved.x is not None and sum(prices[solved.x > 0.5].tolist()) <= room:
            return np.flatnonzero(solved.x > 0.5).astype(np.uint32)
        if solved.status in (0, 2) or (solved.mip_dual_bound or 0) / 1e6 * prices.max() > room * (1 + 1e-6):
            return None
    raise ValueError(
        "found no solution that keeps all the limits within the budget, and no proof that there is none: "
        "raise the budget, or relax a limit"
    )
