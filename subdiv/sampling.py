"""Algorithms 1 and 2 of the paper: stop greedy short of the budget, and spend the rest at random."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from subdiv._checks import MAX_MU, Seed, generator, integer, number
from subdiv._jit import allow_interrupt, evaluate, kernel
from subdiv._random import Stream, below, new_stream
from subdiv.construction import grow
from subdiv.objective import Floats, Indices, Objective, Oracle, oracle_of
from subdiv.population import Population, assemble
from subdiv.problem import Problem


def dgs(f: Objective, *, budget: int, margin: int, mu: int, rng: Seed = None) -> Population:
    """Diversifying greedy sampling (Algorithm 1), for solutions of at most `budget` elements.

    All `mu` solutions share the `budget - margin` elements that greedy picks, and so share its guarantee.

    Args:
        f: The objective.
        budget: The most elements in a solution (B).
        margin: How many of them are drawn at random (m).
        mu: The number of solutions (μ).
        rng: A seed or a NumPy `Generator`. None draws a fresh seed.

    Returns:
        A `Population`, whose threshold is its least value.

    >>> from subdiv import Coverage
    >>> f = Coverage({"a": {1, 2, 3}, "b": {3, 4}, "c": {4, 5}})
    >>> sorted(dgs(f, budget=2, margin=0, mu=1).solutions[0])
    ['a', 'c']
    """
    problem = Problem(f, budget)
    return _sample(problem, integer("margin", margin, 0, int(problem.budget)), mu, rng)


def gdgs(f: Objective, *, costs: Any, budget: float, margin: float, mu: int, rng: Seed = None) -> Population:
    """Generalised diversifying greedy sampling (Algorithm 2), for solutions that cost at most `budget`.

    Greedy spends up to `budget - margin` by gain per cost, and gives way to the best single element if that
    is worth more. Each solution then takes the other elements in random order, where they fit.

    Args:
        f: The objective.
        costs: A mapping from label to cost, or a sequence in the order of `f.elements`.
        budget: The most that a solution may cost (B).
        margin: The part of it that is kept from greedy (m).
        mu: The number of solutions (μ).
        rng: A seed or a NumPy `Generator`. None draws a fresh seed.

    Returns:
        A `Population`, whose threshold is its least value.
    """
    if costs is None:
        raise TypeError("costs must be a mapping or a sequence, not None; use dgs if all elements cost 1")
    problem = Problem(f, budget, costs)
    return _sample(problem, number("margin", margin, 0, problem.budget), mu, rng)


def _sample(problem: Problem, margin: float, mu: int, rng: Seed) -> Population:
    mu = integer("mu", mu, 1, MAX_MU)
    source = generator(rng)
    problem.reserve(mu)
    members = np.zeros((mu, problem.max_size), np.uint32)
    oracle = oracle_of(problem.objective, source)
    core, _, _, evaluations = grow(problem, oracle, problem.budget - margin)
    members[:, : len(core)] = core
    sizes, values = np.full(mu, len(core)), np.empty(mu)
    room = problem.room(core)
    free = problem.prices <= room
    free[core] = False
    others = np.flatnonzero(free).astype(np.uint32)
    _fill(oracle, problem.prices, room, others, new_stream(source), members, sizes, values)
    sets = [row[:size] for row, size in zip(members, sizes.tolist(), strict=True)]
    return assemble(
        problem, sets, values.tolist(), threshold=float(values.min()), evaluations=evaluations + mu
    )


@kernel
def _fill(
    oracle: Oracle,
    prices: NDArray[np.int64],
    room: int,
    others: Indices,
    stream: Stream,
    members: Indices,
    sizes: NDArray[np.int64],
    values: Floats,
) -> None:
    """Offer each solution the other elements in a random order, and then evaluate it."""
    cheapest = room
    for v in others:
        cheapest = min(cheapest, prices[v])
    for j in range(len(members)):
        allow_interrupt()
        left = room
        for i in range(len(others)):
            if left < cheapest:
                break
            k = i + below(stream, len(others) - i)
            others[i], others[k] = others[k], others[i]
            if prices[others[i]] <= left:
                left -= prices[others[i]]
                members[j, sizes[j]] = others[i]
                sizes[j] += 1
        values[j] = evaluate(oracle, members[j], sizes[j])
