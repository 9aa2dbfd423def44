"""The greedy part of Algorithms 1 and 2: add the element with the greatest gain per cost, while any fits."""

import math
from typing import NamedTuple

import numpy as np

from subdiv import _queue
from subdiv._jit import allow_interrupt, evaluate, inline, kernel
from subdiv.objective import Floats, Indices, Integers, Oracle, prefix_values, value_of
from subdiv.problem import Problem


class Greedy(NamedTuple):
    """What greedy has built."""

    members: Indices  # In the order chosen.
    values: Floats  # Of the first 0, 1, 2, ... members.
    gains: Floats  # What each affordable element adds to the empty set.
    evaluations: int

    @property
    def value(self) -> float:
        return float(self.values[-1])


class Run(NamedTuple):
    """Greedy on its way."""

    prices: Integers
    submodular: bool  # Then gains can only shrink, so an old one is an upper bound.
    enough: float  # A value at which to stop. The paper has none.
    chosen: Indices
    values: Floats
    queue: _queue.Queue  # The elements that are left, by their last known gain per price.
    known_at: Indices  # The size of the set when that was computed.


@kernel
def take_steps(oracle: Oracle, run: Run, size: int, most: int, room: int) -> tuple[int, int]:
    """Grow `run.chosen[:size]` to at most `most` elements. Return its size, and the evaluations made.

    The leader of the queue is evaluated anew until one stays in the lead. That gives the paper's choice.
    """
    chosen, values, queue, evaluations = run.chosen, run.values, run.queue, 0
    has_grown = True
    while size < most and values[size] < run.enough and not _queue.is_empty(queue):
        allow_interrupt()
        if has_grown and not run.submodular:
            _forget_gains(queue, run.known_at, size)
        has_grown = False
        v = chosen[size] = _queue.leader(queue)
        if run.prices[v] > room:
            _queue.update(queue, v, _queue.OUT)
            continue
        value = evaluate(oracle, chosen, size + 1)
        evaluations += 1
        if run.known_at[v] != size:
            _queue.update(queue, v, _per_price(value - values[size], run.prices[v]))
            run.known_at[v] = size
        else:
            _queue.update(queue, v, _queue.OUT)
            size, room = size + 1, room - run.prices[v]
            values[size], has_grown = value, True
    return size, evaluations


def grow(problem: Problem, oracle: Oracle, budget: float | None = None) -> Greedy:
    """Lines 1-6 of Algorithm 1, or 1-9 of Algorithm 2, spending at most `budget` on the greedy steps."""
    f, nothing, free = problem.objective, np.empty(0, np.uint32), problem.affordable
    run, alone = begin(problem, oracle, nothing)
    size, evaluations = take_steps(oracle, run, 0, problem.max_size, problem.room(nothing, budget))
    members, values = run.chosen[:size], run.values[: size + 1]
    evaluations += int(np.count_nonzero(free)) + 1
    if not problem.uniform and free.any():
        # Lines 7-9: going by gain per cost can miss one dear element that is worth more than all cheap ones.
        anew, made = f._singletons_anew(oracle, free, alone)
        single = np.array([np.where(free, anew, -np.inf).argmax()], np.uint32)
        evaluations += made + 1
        if (value := value_of(oracle, single, 1)) > values[-1]:
            members, values = single, np.array([value_of(oracle, single, 0), value])
    return Greedy(members, values, alone - run.values[0], evaluations)


def begin(problem: Problem, oracle: Oracle, start: Indices, enough: float = math.inf) -> tuple[Run, Floats]:
    """A run that has chosen `start`, which for the paper is empty; and each element's value alone."""
    f, n = problem.objective, problem.n
    alone = f._singletons(oracle, problem.affordable)
    chosen, values = np.empty(problem.max_size + 1, np.uint32), np.empty(problem.max_size + 1)
    chosen[: len(start)], values[: len(start) + 1] = start, prefix_values(oracle, start)
    run = Run(
        problem.prices, f.submodular, enough, chosen, values, _queue.empty_queue(n), np.zeros(n, np.uint32)
    )
    _enqueue(run, alone - values[0], problem.affordable & ~problem.holds(start))
    return run, alone


@kernel
def _enqueue(run: Run, gains: Floats, free: np.ndarray) -> None:
    for v in range(len(free)):
        if free[v]:
            _queue.put(run.queue, v, _per_price(gains[v], run.prices[v]))
    _queue.rebuild(run.queue)


@inline
def _forget_gains(queue: _queue.Queue, known_at: Indices, size: int) -> None:
    """Where gains can grow, an old one says nothing: send each such element to the front."""
    for v in range(len(known_at)):
        if _queue.holds(queue, v) and known_at[v] != size:
            _queue.put(queue, v, math.inf)
    _queue.rebuild(queue)


@inline
def _per_price(gain: float, price: int) -> float:
    if price == 0:
        return math.inf if gain > 0 else 0.0
    return gain / (price * 2.0**-56)
