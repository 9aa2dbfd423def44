"""The greatest diversity of a mixture of listed sets: in any proportions, or in whole multiples of 1/μ."""

from typing import Any

import numpy as np
from scipy import sparse

from subdiv.objective import Floats
from subdiv.planning import highs
from subdiv.planning.certificates.instance import Instance, Sets
from subdiv.planning.certificates.scores import pieces, totals
from subdiv.planning.deadlines import left
from subdiv.rules import distance_rows

_SOFTNESS = 0.1  # In bits: sets that score within about this of the highest all have a say.
_NEW_SETS = 200  # How many sets enter the programme at a time.


def _used(matrix: Any) -> Any:
    return np.union1d(matrix.indices, 0)  # A solver needs a variable, even if all the sets are empty.


def _programme(instance: Instance, sets: Sets, most: int) -> tuple[Any, Floats, Any, Floats]:
    """The variables are how often each set is taken, then the pieces of each used element's count."""
    matrix = instance.matrix(sets)
    used = _used(matrix)
    adder, slopes, widths = pieces(len(used), instance.curve, most)
    rows = sparse.block_array([[-matrix[:, used].T, adder], [np.ones((1, len(sets))), None]])
    return (
        used,
        np.r_[np.zeros(len(sets)), -slopes],
        rows,
        np.r_[np.full(len(sets), np.inf), widths * instance.mu],
    )


def smooth_scores(instance: Instance, pool: Sets, start: Floats, deadline: float) -> Floats:
    """Scores that nearly minimise the bound, with each of its maxima softened.

    The exact minimum swings from one extreme to another as sets come in. These scores also suit unseen sets.
    """
    from scipy.optimize import minimize
    from scipy.special import softmax

    matrix = instance.matrix(pool)
    used = _used(matrix)
    matrix = matrix[:, used]
    shares = np.r_[0, np.cumsum(pieces(1, instance.curve, 64).widths)]
    heights = instance.curve[(shares * instance.mu).round().astype(int)]

    def soft(terms: Floats, width: float) -> tuple[Floats, Floats]:
        weights = softmax(terms / width, axis=-1)
        return terms.max(axis=-1) - width * np.log(weights.max(axis=-1)), weights

    def bound(scores: Floats) -> tuple[float, Floats]:
        left(deadline)
        highest, mixture = soft(matrix @ scores, _SOFTNESS)
        terms, counts = soft(heights - scores[:, None] * shares, _SOFTNESS / instance.mu / 4)
        return highest + terms.sum(), mixture @ matrix - counts @ shares

    scores = np.full(instance.n, instance.top_score)
    bounds = [(-instance.top_score - 2, instance.top_score)] * len(used)
    scores[used] = minimize(bound, start[used], jac=True, bounds=bounds, options={"maxfun": 80}).x
    return scores


def best_scores(instance: Instance, pool: Sets, taken: Sets, deadline: float) -> Floats:
    """The scores that give the least bound if `pool` holds every good set.

    The programme starts from `taken`, and takes in the highest-scoring sets until none would help.
    """
    while True:
        used, costs, rows, tops = _programme(instance, taken, 64)
        sides = np.r_[np.zeros(len(used)), instance.mu]
        bounds = np.c_[np.zeros(len(tops)), tops]
        solved = highs.solve(costs, deadline, {"presolve": False}, A_eq=rows, b_eq=sides, bounds=bounds)
        if solved.status != 0:
            raise TimeoutError
        scores = np.full(instance.n, instance.top_score)
        scores[used] = np.minimum(-solved.eqlin.marginals[:-1], scores[used])
        scored = totals(pool, scores)
        best = np.argsort(-scored, kind="stable")[:_NEW_SETS]
        better = best[scored[best] > totals(taken, scores).max() + 1e-9]
        if not len(better):
            return scores
        taken = np.r_[taken, pool[better]]


def fits(instance: Instance, sets: Sets) -> bool:
    """Whether HiGHS will read the integer programme quickly enough to keep its deadline."""
    pairs = len(sets) ** 2 if instance.problem.rules.min_distance > 1 else 0
    return 50 * (sets.size + min(instance.n, sets.size) * instance.mu) + pairs <= instance.capacity


def best_population(instance: Instance, sets: Sets, deadline: float) -> tuple[Sets | None, float]:
    """The most diverse μ of `sets` that HiGHS finds, and its bound on their diversity."""
    used, costs, rows, tops = _programme(instance, sets, instance.mu)
    sides = np.r_[np.zeros(len(used)), instance.mu]
    apart = instance.problem.rules.min_distance
    constraints: list[Any] = [(rows, sides, sides)]
    if instance.merit:  # One of them must be as good as the first of the population that was given.
        leading = np.flatnonzero(instance.lag(sets) <= 0)
        constraints.append((np.isin(np.arange(len(costs)), leading).astype(float), 1, np.inf))
    if apart:
        tops[: len(sets)] = 1
    if apart > 1:  # A set that is taken rules out all that are too near it.
        plans = [frozenset(row[row < instance.n].tolist()) for row in sets]
        near = sparse.csr_array(np.array([row < apart for row in distance_rows(plans)]), dtype=float)
        most = np.minimum(near.sum(axis=1) - 1, instance.mu).clip(1)
        near.setdiag(most)
        near.resize(len(sets), len(costs))
        constraints.append((near, 0, most))
    options = {"mip_rel_gap": 0, "presolve": False}
    whole = np.arange(len(tops)) < len(sets)
    solved = highs.solve(
        costs, deadline, options, integrality=whole, bounds=(0, tops), constraints=constraints
    )
    if solved.status not in (0, 1) or solved.x is None:
        return None, np.inf
    chosen = np.repeat(sets, solved.x[: len(sets)].round().astype(int), axis=0)
    if solved.status == 0:
        return chosen, instance.diversity(chosen)
    return chosen, -solved.mip_dual_bound / instance.mu + 1e-6
