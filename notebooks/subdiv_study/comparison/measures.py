"""What entropy does not show: how much of it is padding."""

from collections.abc import Sequence

from subdiv._jit import evaluate, kernel
from subdiv.measures import entropy
from subdiv.objective import Indices, Oracle, oracle_of
from subdiv.population import Population, problem_of


def trimmed_entropy(population: Population, floors: Sequence[float]) -> float:
    """The entropy once each solution has lost every element that it can, keeping at least its floor."""
    objective = problem_of("population", population).objective
    oracle, sets = oracle_of(objective, None), [objective._indices(solution) for solution in population]
    return entropy(
        members[: _trim(oracle, members, float(floor))].tolist()
        for members, floor in zip(sets, floors, strict=True)
    )


@kernel
def _trim(oracle: Oracle, members: Indices, floor: float) -> int:
    """Move the least missed element to the end, while the rest reach `floor`. Return how many remain."""
    for last in range(len(members) - 1, -1, -1):
        best, choice = floor, -1
        for i in range(last + 1):
            members[i], members[last] = members[last], members[i]
            value = evaluate(oracle, members, last)
            if value >= best:
                best, choice = value, i
            members[i], members[last] = members[last], members[i]
        if choice < 0:
            return last + 1
        members[choice], members[last] = members[last], members[choice]
    return 0
