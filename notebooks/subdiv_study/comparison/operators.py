"""DIVEA with the add-and-repair mutation of notebook 09a, compiled for a comparison at equal time."""

import inspect

import numpy as np
from numpy.typing import NDArray

from subdiv._jit import allow_interrupt, inline, kernel
from subdiv._random import below
from subdiv.evolution import Evolution, _offer, _State
from subdiv.objective import Indices, Oracle

_select = inline(inspect.unwrap(_offer))


def add_and_repair(run: Evolution, offspring: int) -> None:
    """Like `run.advance`, but each offspring gains a random element and drops others until it fits."""
    problem, child = run._problem, np.empty(run._problem.max_size + 1, np.uint32)
    run._solutions = ()
    arguments = problem.prices, problem.allowance, run._threshold, offspring, child
    run.evaluations += _evolve(run._oracle, run._state, *arguments)


@kernel
def _evolve(
    oracle: Oracle,
    state: _State,
    prices: NDArray[np.int64],
    limit: int,
    bar: float,
    count: int,
    child: Indices,
) -> int:
    evaluations, stream = 0, state.stream
    for _ in range(count):
        allow_interrupt()
        parent, new = below(stream, len(state.values)), below(stream, len(prices))
        size, price = state.sizes[parent], state.spent[parent]
        for i in range(size):
            child[i] = state.members[parent, i]
        added = not state.holds[parent, new]
        price += added * prices[new]
        while price > limit and size:
            old = below(stream, size)
            size, price = size - 1, price - prices[child[old]]
            child[old] = child[size]
        child[size] = new
        evaluations += _select(oracle, state, prices, limit, bar, child[: size + added])[0]
    return evaluations
