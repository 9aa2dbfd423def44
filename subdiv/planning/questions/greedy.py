"""Which solution does greedy build?"""

from collections.abc import Iterable
from typing import Any

from subdiv._checks import Seed
from subdiv.construction import grow
from subdiv.objective import Objective, oracle_of
from subdiv.planning.questions.request import request_of
from subdiv.planning.search.greedy import Picks, construct, on_sample, picks
from subdiv.rules import Elements, Limit, Rules


def greedy(
    f: Objective,
    *,
    budget: float,
    costs: Any = None,
    required: Elements = (),
    forbidden: Elements = (),
    limits: Iterable[Limit] = (),
    padding: bool = False,
    rng: Seed = None,
) -> Picks:
    """Add the element with the greatest gain per cost, while any fits. Ties go to the least label.

    With `costs`, the best single element is returned if it is worth more. Required elements come first, and
    an element is passed over if no way is found to keep the limits with it.

    Args:
        f: The objective.
        budget: The most that a solution may cost.
        costs: A mapping from label to cost, or a sequence in the order of `f.elements`. By default each is 1.
        required: Elements that every solution holds. They count in the budget.
        forbidden: Elements that no solution holds.
        limits: A `Limit` for each group of elements whose number is bounded.
        padding: Whether to keep elements that add nothing.
        rng: A seed or a NumPy `Generator`, which only `Influence` uses. Its gains come from one fixed sample
            of cascades or, with `padding=True`, from a fresh estimate each, as in the paper.

    Returns:
        The solution as `Picks`, with its elements in the order chosen.

    >>> from subdiv import Coverage
    >>> greedy(Coverage({"a": {1, 2, 3}, "b": {3, 4}, "c": {4, 5}}), budget=2)
    Picks(elements=('a', 'c'), gains=(3.0, 2.0), value=5.0, cost=2.0)
    """
    request = request_of(**locals())
    problem, source = request.problem, request.rng
    if not (problem.adapter.exact or problem.rules.padding):  # Noise would hide which elements add nothing.
        sampled, _ = on_sample(problem, source)
        return picks(problem, construct(sampled, oracle_of(sampled.objective, None)).members, source)
    oracle = oracle_of(f, source)
    found = grow(problem, oracle) if problem.rules == Rules(min_distance=1) else construct(problem, oracle)
    return picks(problem, found.members, source, found.values)
