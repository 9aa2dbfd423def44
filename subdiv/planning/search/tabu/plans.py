"""Judging a good set that a walk has met: whether it takes a solution's place, and joins the elite."""

from typing import Any

import numpy as np

from subdiv._jit import inline
from subdiv._random import scramble
from subdiv.objective import Floats
from subdiv.planning.search.tabu.arrays import NONE, Goal, Plans, Sets

_CROWD = 10  # Being too close to more solutions than this is no worse.


@inline
def accept(plans: Plans, sets: Sets, row: int, j: int, better: bool, violation: int, least: float) -> int:
    """Put a good set in the place of solution j, if it has less violation, or as much and is better.

    It must add the `least` diversity. Return its violation, or NONE if the solution stays.
    """
    if (better or violation) and plain_diversity(plans, sets, row) >= least:
        its_violation = distance_violation(plans, sets, row, j)
        if its_violation < violation or (its_violation == violation and better):
            _copy(sets, row, plans.sets, j)
            return its_violation
    return NONE


@inline
def remember(population: Sets, elite: Sets, by_value: bool) -> None:
    """Put the set of the spare row among the elite. Where value alone counts, the more valuable set stays."""
    key = np.uint64(0)
    if len(elite.sizes):
        for v in population.members[-1, : population.sizes[-1]]:
            key ^= scramble(np.uint64(v + 1))
        row = np.int64(key % np.uint64(len(elite.sizes)))
        if not by_value or population.values[-1] >= elite.values[row]:
            _copy(population, len(population.sizes) - 1, elite, row)


@inline
def distance_violation(plans: Plans, sets: Sets, row: int, j: int) -> int:
    """By how much in all a set is closer than `min_distance` to the solutions other than j."""
    population, wanted, marked = plans.sets, plans.min_distance, plans.marked
    members = sets.members[row, : sets.sizes[row]]
    total = 0
    for v in members:
        marked[v] = True
    for other in range(len(population.sizes) - 1):
        if total >= _CROWD * wanted:
            break
        if other == j:
            continue
        # This is the distance if the set holds all the other's members. Each that it lacks adds 2.
        distance = len(members) - population.sizes[other]
        for u in population.members[other, : population.sizes[other]]:
            if distance >= wanted:
                break
            distance += 0 if marked[u] else 2
        total += max(0, wanted - distance)
    for v in members:
        marked[v] = False
    return total


@inline
def diversity(marginal: Floats, goal: Goal, sets: Sets, row: int) -> float:
    """The sum of a set's marginal diversities and the worth of its value, or 0 where value alone counts."""
    total = goal.worth * sets.values[row] if goal.worth else 0.0
    if not goal.by_value:
        for v in sets.members[row, : sets.sizes[row]]:
            total += marginal[v]
    return total


@inline
def plain_diversity(plans: Plans, sets: Sets, row: int) -> float:
    """What a set adds to the diversity, without bias or noise."""
    total = 0.0
    for v in sets.members[row, : sets.sizes[row]]:
        total += plans.marginal_by_count[plans.counts[v]]
    return total


@inline
def _copy(source: Sets, row: int, target: Sets, target_row: Any) -> None:
    for i in range(source.sizes[row]):
        target.members[target_row, i] = source.members[row, i]
    target.sizes[target_row], target.values[target_row] = source.sizes[row], source.values[row]
