"""Which solution is the most valuable within a budget?"""

from collections.abc import Iterable
from typing import Any

import numpy as np

from subdiv._checks import Seed
from subdiv.objective import Objective
from subdiv.planning.questions.request import request_of, solver_for
from subdiv.planning.search.greedy import Picks
from subdiv.planning.search.protocol import AS_IF_MU
from subdiv.rules import Elements, Limit


def best_solution(
    f: Objective,
    *,
    budget: float,
    costs: Any = None,
    required: Elements = (),
    forbidden: Elements = (),
    limits: Iterable[Limit] = (),
    padding: bool = False,
    evaluations: int | None = None,
    seconds: float | None = None,
    rng: Seed = None,
    progress: bool | None = None,
) -> Picks:
    """The greedy solution, improved by the search of `diversify`.

    Args:
        f: The objective.
        budget: The most that a solution may cost.
        costs: A mapping from label to cost, or a sequence in the order of `f.elements`. By default each is 1.
        required: Elements that every solution holds. They count in the budget.
        forbidden: Elements that no solution holds.
        limits: A `Limit` for each group of elements whose number is bounded.
        padding: Whether a solution may hold elements that add nothing.
        evaluations: The most moves of the search, or calls of a Python function.
        seconds: The most time, not counting compilation. By itself, it lifts the default cap on evaluations.
        rng: A seed or a NumPy `Generator`. None draws a fresh seed.
        progress: True shows a bar at once, and False never. By default it shows in a long interactive call.

    Returns:
        The most valuable solution found, as `Picks`. What is left of greedy's picks comes first.

    >>> from subdiv import Coverage
    >>> f = Coverage({"wide": {1, 2, 3, 4}, "left": {0, 1, 2}, "right": {3, 4, 5}})
    >>> best_solution(f, budget=2, rng=0).elements
    ('left', 'right')
    """
    job = request_of(**locals()).job()
    solver = solver_for(job)
    with job.caps.effort(solver.usual_evaluations(AS_IF_MU)) as effort:
        solver.climb(effort)
    first, best = solver.greedy.members, solver.best
    return job.picks(np.append(first[np.isin(first, best)], np.setdiff1d(best, first)))
