"""Our search's public calls: the best solution, the cheapest, many different good ones, and their price."""

import math
import warnings
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from subdiv._checks import MAX_MU, Seed, generator, integer, number
from subdiv.objective import Objective
from subdiv.planning.likeness import alike_of, checked_alike
from subdiv.planning.ruled import UNLIMITED, NoSolutionError, RuledProblem
from subdiv.planning.search.advice import shortage, warn_if_met_by_chance
from subdiv.planning.search.cost import by_cost, least_cost, meet_targets
from subdiv.planning.search.earlier import bar_of, costs_of, extra_cost_of, has_other_best, rules_of
from subdiv.planning.search.effort import Caps
from subdiv.planning.search.greedy import Picks
from subdiv.planning.search.noisy import NoisySolver
from subdiv.planning.search.protocol import AS_IF_MU
from subdiv.planning.search.quality import by_quality
from subdiv.planning.search.solver import Solver, Wish
from subdiv.population import Merit, Population
from subdiv.rules import DEFAULT_RULES, Asked, Elements, Limit, stated

_QUALITY = 0.95
_QUALITIES = 1.0, 0.99, 0.98, 0.95, 0.9
_ABOVE_GREEDY = 2  # Times the default effort, for a threshold that greedy misses.


def diversify(
    f: Objective,
    *,
    budget: float | None = None,
    mu: int,
    costs: Any = None,
    quality: float | None = None,
    threshold: float | None = None,
    extra_cost: float | None = None,
    measure: str | None = None,
    alike: Any = None,
    required: Elements | None = None,
    forbidden: Elements | None = None,
    limits: Iterable[Limit] | None = None,
    min_distance: int | None = None,
    padding: bool | None = None,
    start: Population | None = None,
    unlike: Population | Iterable[Elements] | None = None,
    evaluations: int | None = None,
    seconds: float | None = None,
    rng: Seed = None,
    progress: bool | None = None,
) -> Population:
    """Up to `mu` solutions that are all good, and as different as the search can make them.

    With a `budget`, good means a value of at least `threshold`, or a `quality` against the best solution
    found. With `extra_cost` instead, good means reaching everything, or the `threshold`, within that share of
    the least cost found.

    If `start` or `unlike` is a population, its budget, costs, threshold, measure, `alike` and rules stand in
    for those left at None. An empty rule, such as `forbidden=()`, lifts the inherited one. Under other rules,
    `start` keeps its `quality` or `extra_cost`, and so gets a new best solution and a new threshold.

    Args:
        f: The objective.
        budget: The most that a solution may cost. Give this or `extra_cost`.
        mu: The number of solutions wanted. If fewer are found, you get those, with a warning.
        costs: A mapping from label to cost, or a sequence in the order of `f.elements`. By default each is 1.
        quality: The share of the best value found that each solution must have, beyond the value of
            what is required, free or forced by a limit. The default is 0.95, or every target of `Targets`.
        threshold: The value that each solution must have, in place of `quality`. For distances, get it from
            `FacilityLocation.value_at`.
        extra_cost: The share by which a solution's cost, beyond that of what is required or forced by
            a limit, may exceed the least found.
        measure: "entropy", the default, or "hamming" for the sum of the distances between all pairs.
        alike: How to choose among equally diverse populations. False, the default, prefers value. True
            gives up value, down to the bar, for solutions whose elements serve different items, with
            `Coverage` or `FacilityLocation`. A matrix from 0 to 1, with a row and a column per element, is
            your own likeness.
        required: Elements that every solution holds. They count in the budget.
        forbidden: Elements that no solution holds.
        limits: A `Limit` for each group of elements whose number is bounded.
        min_distance: The fewest elements by which two solutions differ; one swap is 2. By default all differ,
            and 0 allows repeats.
        padding: Whether a solution may hold elements that add nothing. By default it may not.
        start: A population of at most `mu` solutions to search on from.
        unlike: A population, or a list of sets, that the new solutions should differ from.
        evaluations: The most moves of the search, or calls of a Python function.
        seconds: The most time, not counting compilation. By itself, it lifts the default cap on evaluations.
        rng: A seed or a NumPy `Generator`. None draws a fresh seed.
        progress: True shows a bar at once, and False never. By default it shows in a long interactive call.

    Returns:
        A `Population`. The best solution comes first, unless a `budget` and a `threshold` are given, or
        `unlike`.

    Raises:
        NoSolutionError: If no good solution is found, or fewer than `mu` at a `min_distance` that you gave.
        ValueError: If the rules contradict each other or the budget.

    >>> from subdiv import OneMax
    >>> diversify(OneMax(6), budget=3, mu=2, rng=0).entropy
    3.0
    """
    caps, mu = Caps(evaluations, seconds, progress), integer("mu", mu, 1, MAX_MU)
    if start is not None and not isinstance(start, Population):
        raise TypeError(f"start must be a Population, not {type(start).__name__}: see its from_solutions")
    if start is not None and len(start) > mu:
        raise ValueError(f"start has {len(start)} solutions, more than mu={mu}")
    _at_most_one(quality=quality, threshold=threshold)
    _at_most_one(quality=quality, extra_cost=extra_cost)
    _at_most_one(budget=budget, extra_cost=extra_cost)
    quality = None if quality is None else number("quality", quality, 0, 1)
    extra_cost = None if extra_cost is None else number("extra_cost", extra_cost, 0)

    rules, earlier = DEFAULT_RULES, unlike if start is None else start
    if isinstance(earlier, Population):
        rules, measure = rules_of(earlier), measure or earlier.measure
        costs = costs_of(earlier) if costs is None else costs
    if unlike is not None and not rules.min_distance:
        rules = replace(rules, min_distance=1)
    rules = stated(rules, required, forbidden, limits, min_distance, padding)
    inherits = quality is None and threshold is None
    if isinstance(earlier, Population) and budget is None and extra_cost is None:
        if inherits and has_other_best(earlier, rules, further=start is None):
            extra_cost = extra_cost_of(earlier, f, costs)
        budget = earlier.budget if extra_cost is None else None
    problem = _problem(f, budget, costs, rules, "extra_cost", extra_cost)
    threshold, merit, asked = _checked(threshold, problem), None, Asked()
    if isinstance(earlier, Population) and inherits:
        (quality, threshold), asked = bar_of(earlier, problem, further=start is None), earlier._asked
        merit = earlier.merit
    seen = [f._indices(solution) for solution in (() if unlike is None else unlike)]
    if alike is None:
        alike = isinstance(earlier, Population) and alike_of(earlier, f)
    else:
        alike = checked_alike(alike, f)
    to_the_full = extra_cost is not None or (quality is None and problem.adapter.all_met < math.inf)
    everything = to_the_full if threshold is None else asked.everything
    wish = Wish(mu, measure or "entropy", list(map(f._indices, start or ())), seen, alike, everything)

    if extra_cost is not None:
        solver, remedy = _solver(problem, wish, caps, rng, threshold), "raise extra_cost"
        [found] = by_cost(solver, threshold, [extra_cost])
    elif threshold is not None:
        solver, remedy = _solver(problem, wish, caps, rng), "lower the threshold"
        solver.begin()
        found = _by_threshold(solver, threshold, wish.merit(merit))
        found = found._asking(quality=asked.quality, extra_cost=asked.extra_cost)
    elif to_the_full:
        solver, remedy = _solver(RuledProblem.of(problem, UNLIMITED), wish, caps, rng), "raise the budget"
        meet_targets(solver, problem.budget)
        found = _by_threshold(solver, problem.adapter.all_met, wish.merit("value"))
    else:
        solver, remedy = _solver(problem, wish, caps, rng), "lower the quality"
        solver.begin()
        [found] = by_quality(solver, [_QUALITY if quality is None else quality])
        warn_if_met_by_chance(found, solver)
    if too_few := shortage(found, solver, remedy):
        if min_distance or not found:
            raise NoSolutionError(too_few, solver.threshold_for(1), len(found))
        warnings.warn(too_few, stacklevel=2)
    return found


def frontier(
    f: Objective,
    *,
    budget: float | None = None,
    mu: int,
    qualities: Iterable[float] | None = None,
    extra_costs: Iterable[float] | None = None,
    threshold: float | None = None,
    costs: Any = None,
    measure: str = "entropy",
    alike: Any = False,
    required: Elements = (),
    forbidden: Elements = (),
    limits: Iterable[Limit] = (),
    min_distance: int | None = None,
    padding: bool = False,
    evaluations: int | None = None,
    seconds: float | None = None,
    rng: Seed = None,
    progress: bool | None = None,
) -> dict[float, Population]:
    """A population, as from `diversify`, for each of `qualities` within a `budget`, or of `extra_costs`.

    Each search goes on from that of the next stricter bar. So a looser one has more solutions, or as many
    that are no less diverse.

    Args:
        f: The objective.
        budget: The most that a solution may cost. Give this or `extra_costs`.
        mu: The number of solutions wanted at each bar.
        qualities: Shares of the best value found. The default is 1, 0.99, 0.98, 0.95 and 0.9.
        extra_costs: Shares by which a solution's cost may exceed the least found.
        threshold: With `extra_costs`, the value to reach. The default is all that can be reached.
        costs: A mapping from label to cost, or a sequence in the order of `f.elements`. By default each is 1.
        measure: "entropy", the default, or "hamming" for the sum of the distances between all pairs.
        alike: True, False or a matrix, as for `diversify`.
        required: Elements that every solution holds. They count in the budget.
        forbidden: Elements that no solution holds.
        limits: A `Limit` for each group of elements whose number is bounded.
        min_distance: As for `diversify`. If you give it, a bar with fewer than `mu` solutions is left out,
            with a warning.
        padding: Whether a solution may hold elements that add nothing.
        evaluations: The most moves of the search, or calls of a Python function, for each bar.
        seconds: The most time for all bars together.
        rng: A seed or a NumPy `Generator`. None draws a fresh seed.
        progress: True shows a bar at once, and False never. By default it shows in a long interactive call.

    Returns:
        A dict from each quality or extra cost, in the order given, to its `Population`.

    Raises:
        NoSolutionError: If no good solution is found, or `min_distance` leaves out every bar.
    """
    _at_most_one(budget=budget, extra_costs=extra_costs)
    _at_most_one(qualities=qualities, extra_costs=extra_costs)
    _at_most_one(budget=budget, threshold=threshold)
    if extra_costs is None:
        name, remedy = "quality", "lower the quality"
        wanted = _shares("qualities", _QUALITIES if qualities is None else qualities, 1)
    else:
        name, remedy = "extra_cost", "raise extra_cost"
        wanted = _shares("extra_costs", extra_costs, None)
    bars = sorted(set(wanted), reverse=extra_costs is None)  # The strictest first.
    caps, mu = Caps(evaluations, seconds, progress, len(bars)), integer("mu", mu, 1, MAX_MU)
    rules = stated(DEFAULT_RULES, required, forbidden, limits, min_distance, padding)
    problem = _problem(f, budget, costs, rules, "extra_costs", extra_costs)
    everything = extra_costs is not None and threshold is None
    wish = Wish(mu, measure, alike=alike is not None and checked_alike(alike, f), everything=everything)
    solver = _solver(problem, wish, caps, rng, threshold := _checked(threshold, problem))
    if extra_costs is None:
        solver.begin()
        found = dict(zip(bars, by_quality(solver, bars), strict=True))
    else:
        found = dict(zip(bars, by_cost(solver, threshold, bars), strict=True))
    for bar in bars:
        if not (too_few := shortage(found[bar], solver, remedy)):
            continue
        if min_distance and bar == bars[-1]:
            raise NoSolutionError(too_few, solver.threshold_for(1), len(found[bar]))
        if min_distance:
            del found[bar]
        warnings.warn(f"{name} {bar}{' is left out' if min_distance else ''}: {too_few}", stacklevel=2)
    return {bar: found[bar] for bar in wanted if bar in found}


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
    caps = Caps(evaluations, seconds, progress)
    rules = stated(DEFAULT_RULES, required, forbidden, limits, padding=padding)
    solver = _solver(RuledProblem(f, budget, costs, rules), Wish(), caps, rng)
    solver.begin()
    with caps.effort(solver.usual_evaluations(AS_IF_MU)) as effort:
        solver.climb(effort)
    first, best = solver.greedy.members, solver.best
    return solver.picks(np.append(first[np.isin(first, best)], np.setdiff1d(best, first)))


def cheapest(
    f: Objective,
    *,
    costs: Any = None,
    threshold: float | None = None,
    required: Elements = (),
    forbidden: Elements = (),
    limits: Iterable[Limit] = (),
    evaluations: int | None = None,
    seconds: float | None = None,
    rng: Seed = None,
    progress: bool | None = None,
) -> Picks:
    """The cheapest solution found whose value reaches `threshold`.

    Args:
        f: The objective.
        costs: A mapping from label to cost, or a sequence in the order of `f.elements`. By default each is 1.
        threshold: The value to reach. The default is all that can be reached.
        required: Elements that every solution holds. They count in the budget.
        forbidden: Elements that no solution holds.
        limits: A `Limit` for each group of elements whose number is bounded.
        evaluations: The most moves of the search, or calls of a Python function.
        seconds: The most time, not counting compilation. By itself, it lifts the default cap on evaluations.
        rng: A seed or a NumPy `Generator`. None draws a fresh seed.
        progress: True shows a bar at once, and False never. By default it shows in a long interactive call.

    Returns:
        The solution, as `Picks`. Without `costs` it is the one with the fewest elements found.

    Raises:
        NoSolutionError: If the rules put the threshold, or a target of `Targets`, out of reach.

    >>> from subdiv import Coverage
    >>> f = Coverage({"wide": {1, 2, 3, 4}, "left": {0, 1, 2}, "right": {3, 4, 5}})
    >>> sorted(cheapest(f, rng=0))
    ['left', 'right']
    """
    caps = Caps(evaluations, seconds, progress)
    problem = RuledProblem(f, UNLIMITED, costs, stated(DEFAULT_RULES, required, forbidden, limits))
    threshold = _checked(threshold, problem)
    solver = _solver(problem, Wish(), caps, rng, threshold)
    return solver.picks(least_cost(solver, threshold))


def _by_threshold(solver: Solver, threshold: float, merit: Merit) -> Population:
    scale = _ABOVE_GREEDY if threshold > solver.threshold_for(1) else 1
    with solver.caps.effort(scale * solver.usual_evaluations(solver.wish.mu)) as effort:
        return solver.diversify(threshold, effort, merit)


def _solver(problem: RuledProblem, wish: Wish, caps: Caps, rng: Seed, enough: float | None = None) -> Solver:
    """`enough` is the value at which the least cost will be sought, if it will."""
    if problem.adapter.exact:
        return Solver(problem, wish, caps, generator(rng))
    return NoisySolver(problem, wish, caps, generator(rng), enough)


def _problem(
    f: Objective, budget: float | None, costs: Any, rules: Any, name: str, extra: Any
) -> RuledProblem:
    if budget is None and extra is None:
        raise TypeError(f"give a budget, or {name} for plans within a share of the least cost")
    return RuledProblem(f, UNLIMITED if budget is None else budget, costs, rules)


def _at_most_one(**arguments: Any) -> None:
    if all(value is not None for value in arguments.values()):
        raise ValueError(f"give {' or '.join(arguments)}, not both")


def _shares(name: str, shares: Any, most: float | None) -> list[float]:
    if not (isinstance(shares, Iterable) and (listed := list(shares))):
        raise ValueError(f"{name} must list one or more numbers, not {shares!r}")
    return [number(f"each of {name}", share, 0, most) for share in listed]


def _checked(threshold: Any, problem: RuledProblem) -> float | None:
    if threshold is None:
        return None
    value = number("threshold", threshold)
    problem.adapter.check_threshold(threshold)
    return value
