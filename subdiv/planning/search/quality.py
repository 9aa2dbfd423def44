"""Populations within a share of the best value found."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from subdiv.planning.search.effort import RESERVE
from subdiv.planning.search.solver import Solver
from subdiv.population import Population

_CLIMBING = 0.2  # The share of the effort for the best solution, which a quality is measured against.
_EFFORT = 1.35  # Times the default effort: for one quality, which needs the climb and the reserve ...
_WARM = 0.7  # ... and for each of many, which goes on from the last one's population.
_DRAWS = 5  # Random solutions, to see whether a threshold asks for anything.


def by_quality(solver: Solver, qualities: Sequence[float]) -> list[Population]:
    """A population for each of the falling `qualities`."""
    mu, merit = solver.wish.mu, solver.wish.merit("value")
    usual = max(_WARM * len(qualities), _EFFORT) * solver.usual_evaluations(mu)
    found: list[Population] = []
    with solver.caps.effort(usual) as effort:
        solver.resume()
        solver.climb(effort.part(_CLIMBING / math.sqrt(len(qualities))))
        while len(found) < len(qualities):
            share = 1 / (len(qualities) - len(found) + RESERVE)
            quality, best_before = qualities[len(found)], solver.best_value
            plans = solver.diversify(solver.threshold_for(quality), effort.part(share), merit)
            found.append(plans._asking(quality=quality))
            # A better solution raises every threshold, and belongs in every population. So start again.
            if solver.best_value > best_before:
                raised = solver.threshold_for(qualities[0])
                if len(found) == 1 and min(found[0].values, default=-math.inf) >= raised:
                    found = [replace(found[0], threshold=raised)]
                else:
                    found.clear()
    return found


def quality_by_chance(solver: Solver, threshold: float) -> float:
    """The median quality of some random solutions, if they meet the threshold, and else 1."""
    values = []
    for _ in range(_DRAWS):
        values.append(_value_by_chance(solver))
        if np.count_nonzero(np.less(values, solver.level(threshold))) > _DRAWS // 2:
            return 1.0
    if (median := float(np.median(values))) >= solver.best_value:
        return 1.0
    return solver.problem.adapter.quality(median, solver.best_value, solver.base)


def _value_by_chance(solver: Solver) -> float:
    problem = solver.problem
    free = np.flatnonzero(problem.free)
    drawn = solver.rng.choice(free, min(len(free), problem.max_size), replace=False)
    fitting = drawn[np.cumsum(problem.prices[drawn], dtype=float) <= problem.room(problem.required)]
    members = problem.complete(problem.required, fitting)
    return -math.inf if members is None else solver.value(members)
