"""A sweep over the solutions, with a short tabu search from each: the compiled heart of `diversify`."""

import math
from typing import Any

from subdiv._jit import allow_interrupt, inline, kernel, method, pasted
from subdiv._random import Stream, below, uniform
from subdiv.objective import Floats, Integers
from subdiv.planning.limits import added_violation
from subdiv.planning.search.tabu.arrays import NONE, TIE, Goal, Plans, Sets, Setting, State, Walk, toggle
from subdiv.planning.search.tabu.moves import Move, Scope, best_move, score_of
from subdiv.planning.search.tabu.plans import accept, distance_violation, diversity, plain_diversity, remember

_OSCILLATION = 1.1  # The factor by which the weights of the budget and the limits rise and fall.
_FAR = 2**40  # A solution's distance from the walk that is to replace it.
_NOT_GOOD = 2**40  # The violation of a solution below its threshold: worse than any lack of distance.

# An exact table answers by looking up. A table of estimates has these methods, and asks the objective.
_choose = method("_choose", best_move)
_true_loss = method("_true_loss", lambda table, slot, value: table.losses[slot])
_begin_visit = method("_begin_visit", lambda table, stream, nothing: None)
_leap = method("_leap", lambda table, is_far, has_landed: None)  # A table may take a short cut to a far set.


@kernel
def sweep(table: Any, state: State, goal: Goal, turns: Integers, noises: Floats) -> int:
    """Visit the solutions in `turns`. Return the sum of their violations afterwards."""
    violations = 0
    for turn, j in enumerate(turns):
        _count(state.plans, state.walk.rules.holds, j, -1)
        violations += _visit(table, state, goal, j, noises[turn])
        _count(state.plans, state.walk.rules.holds, j, 1)
    return violations


@pasted
def _visit(table: Any, state: State, goal: Goal, j: int, noise: float) -> int:
    """Walk from solution j, and put the best good set on the way in its place.

    The best set has the least *violation* of `min_distance`, then the most diversity, then the most value.
    Return that violation: 0 if the solution ends up good and far enough from all others.
    """
    setting, walk, plans, elite, thresholds, bias, normals, stream = state
    now, population, swapping = walk.now, plans.sets, len(table.extra) > 0
    trial = len(population.sizes) - 1  # The spare row.
    now.threshold = thresholds[j]
    now.least = plain_diversity(plans, population, j) - TIE if goal.keeps_diversity else -math.inf
    _draw_marginals(walk, plans, bias, noise, normals[below(stream, len(normals) - len(bias)) :])
    violation = _jump_to_elite(plans, elite, goal, walk.marginal, now, j)
    best = diversity(walk.marginal, goal, population, j)
    if not violation and best >= goal.enough - TIE:
        return 0
    if noise or j != now.solution:  # Otherwise the last walk goes on.
        move_to(table, walk, setting.prices, population, j)
    _measure_distances(walk, population.sizes, plans.min_distance, j)
    _begin_visit(table, stream, None)
    now.moves += goal.tuning.tenure + 2  # Nothing is tabu.

    # Resizing: some visits spend their first third one member smaller or larger.
    other_size = now.length - 1 + 2 * below(stream, 2)
    resizing_moves = goal.moves / 3 if uniform(stream) < goal.tuning.resizing else 0.0
    for number in range(goal.moves):
        allow_interrupt()
        now.aim = max(now.threshold, population.values[j] + goal.step_up)
        size = other_size if number < resizing_moves else NONE
        scope = _scope(setting, goal, now, stream, size, len(walk.order), swapping)
        move = _choose(table, (setting, walk, stream), scope)
        if not swapping and move.added == NONE:
            move = _drop_in_turn(now, walk.members, setting.required)
        _make(table, setting, walk, stream, goal.tuning.tenure, move)
        if swapping or move.added != NONE or now.room < 0:  # A forced drop says nothing.
            _adapt_weights(now, goal, setting.unit)
        if now.room < 0 or now.limit_violation or now.value < now.threshold:
            continue

        store(walk, population, trial)
        found = diversity(walk.marginal, goal, population, trial)
        if found >= best - 1:
            remember(population, elite, goal.by_value)
        tied = found > best - TIE
        better = found > best + TIE or (tied and now.value >= population.values[j])
        left = accept(plans, population, trial, j, better, violation, now.least)
        if left != NONE:
            best, violation = found, left
            if not violation and best >= goal.enough - TIE:
                break
    return violation


@inline
def _count(plans: Plans, holds: Any, j: int, step: int) -> None:
    """Count solution j into (step 1) or out of (step -1) the population."""
    for v in plans.sets.members[j, : plans.sets.sizes[j]]:
        plans.counts[v] += step
        if holds.shape[1]:
            holds[v, j] = step > 0


@inline
def _measure_distances(walk: Walk, sizes: Integers, min_distance: int, j: int) -> None:
    now, (_, too_close, holds) = walk.now, walk.rules
    now.distance_violation = 0
    for other in range(len(too_close)):
        distance = _FAR if other == j else now.length + sizes[other]
        for slot in walk.order[: now.length]:
            distance -= 2 * holds[walk.members[slot], other]
        too_close[other] = min_distance - distance
        now.distance_violation += max(0, too_close[other])


@inline
def _draw_marginals(walk: Walk, plans: Plans, bias: Floats, noise: float, normals: Floats) -> None:
    """Give each candidate the diversity that it would bring, plus noise."""
    top = -math.inf
    for v in range(len(bias)):
        marginal = plans.marginal_by_count[plans.counts[v]] + bias[v] + noise * normals[v]
        walk.marginal[v], walk.outside[v] = marginal, marginal if walk.slots[v] == NONE else -math.inf
        top = marginal if marginal > top else top
    walk.now.top = top


@inline
def _jump_to_elite(plans: Plans, elite: Sets, goal: Goal, marginal: Floats, now: Any, j: int) -> int:
    """Put the best elite set in the place of solution j, if it is better. Return the solution's violation."""
    good = plans.sets.values[j] >= now.threshold
    violation = distance_violation(plans, plans.sets, j, j) if good else _NOT_GOOD
    if goal.by_value:
        return violation
    best = diversity(marginal, goal, plans.sets, j)
    for row in range(len(elite.sizes)):
        if elite.values[row] < now.threshold:
            continue
        found = diversity(marginal, goal, elite, row)
        left = accept(plans, elite, row, j, found > best + TIE, violation, now.least)
        if left != NONE:
            best, violation = found, left
    return violation


@inline
def move_to(table: Any, walk: Walk, prices: Integers, sets: Sets, j: int) -> None:
    """Put the walk on solution j. Adds and drops take turns, as a table is slow to change for a small set."""
    now, wanted = walk.now, sets.members[j, : sets.sizes[j]]
    for slot in walk.order[: now.length]:
        walk.tabu_until[walk.members[slot]] = 0
    lacking = 0
    for v in wanted:
        walk.tabu_until[v] = NONE  # This marks it, and is in the past.
        lacking += walk.slots[v] == NONE
    is_far = 2 * lacking > len(wanted)
    _leap(table, is_far, False)
    place, i = now.length - 1, 0
    while place >= 0 or i < len(wanted):
        if place >= 0 and (i == len(wanted) or now.length >= len(wanted)):
            v, place = walk.members[walk.order[place]], place - 1
            change = walk.tabu_until[v] != NONE
        else:
            v, i = int(wanted[i]), i + 1
            change = walk.slots[v] == NONE
        if change:
            toggle(table, walk, prices, v)
    _leap(table, is_far, True)
    now.solution, now.value = j, sets.values[j]


@inline
def _scope(
    setting: Setting, goal: Goal, now: Any, stream: Stream, size: int, slots: int, swapping: bool
) -> Scope:
    """All moves or, if a size is given, those that lead towards it and then those that keep it.

    A table too large for `swapping` only adds, and only if that pays.
    """
    length, free = now.length, size == NONE
    adds = (free or length < size) and length < slots
    first, end, window = 0, length, goal.tuning.window
    if length > window:  # Every member is as likely to be in it, so near the ends it is cut short.
        last = below(stream, length + window - 1)
        first, end = max(0, last - window + 1), min(length, last + 1)
    overspending = int(goal.tuning.overspending * setting.allowance)
    if not swapping:
        return Scope(adds, False, False, overspending, 0, 0, score_of(setting, now, now.value, now.room))
    return Scope(adds, free or length > size, free or length == size, overspending, first, end, -math.inf)


@inline
def _drop_in_turn(now: Any, members: Integers, required: Any) -> Move:
    for _ in range(len(members)):
        now.turn = (now.turn + 1) % len(members)
        if members[now.turn] != NONE and not required[members[now.turn]]:
            return Move(now.turn, NONE, 0.0, 0.0)
    return Move(NONE, NONE, 0.0, 0.0)


@pasted
def _make(table: Any, setting: Setting, walk: Walk, stream: Stream, tenure: int, move: Move) -> None:
    """Drop, add, and then drop the members that this leaves as padding.

    Each becomes tabu, a dropped one for one move longer. All pass one `toggle`, which is long to compile.
    """
    walk.now.moves += 1
    walk.now.evaluations += 1
    dropped = NONE if move.slot == NONE else walk.members[move.slot]
    for step in range(len(walk.members) + 3):
        v = (dropped, move.added)[step] if step < 2 else _padding(table, setting, walk)
        if v == NONE:
            if step < 2:
                continue
            break
        walk.tabu_until[v] = walk.now.moves
        if tenure:
            shortest = 1 if walk.slots[v] == NONE else 2
            walk.tabu_until[v] += shortest + below(stream, tenure)
        toggle(table, walk, setting.prices, v)


@inline
def _padding(table: Any, setting: Setting, walk: Walk) -> int:
    """The least diverse of the members that `padding=False` forbids, or NONE."""
    now, tally, found = walk.now, walk.rules.tally, NONE
    if setting.negligible == -math.inf:
        return NONE
    for slot in walk.order[: now.length]:
        u = walk.members[slot]
        # A table of estimates is trusted on sets that are too poor to be kept.
        if setting.required[u] or (now.value < now.threshold and table.losses[slot] > setting.negligible):
            continue
        if _true_loss(table, slot, now.value) > setting.negligible or added_violation(tally, u, -1) > 0:
            continue
        if found == NONE or walk.marginal[u] < walk.marginal[found]:
            found = u
    return found


@inline
def _adapt_weights(now: Any, goal: Goal, unit: float) -> None:
    """Strategic oscillation: a penalty grows while its constraint is broken, and shrinks while it is kept."""
    factor = goal.tuning.rise if now.value < now.aim else 1 / goal.tuning.rise
    now.shortage_weight = max(goal.worth, _bounded(now.shortage_weight * unit * factor) / unit)
    now.surplus_weight = max(goal.worth, min(now.shortage_weight, goal.surplus_weight / unit))
    now.budget_weight = _bounded(now.budget_weight * (_OSCILLATION if now.room < 0 else 1 / _OSCILLATION))
    violated = now.limit_violation or now.distance_violation
    now.violation_weight = _bounded(
        now.violation_weight * (_OSCILLATION**4 if violated else 1 / _OSCILLATION)
    )


@inline
def _bounded(weight: float) -> float:
    """Where a constraint never binds, or always does, its weight must not drift away."""
    return min(max(weight, 1e-4), 1e4)


@inline
def store(walk: Walk, sets: Sets, row: int) -> None:
    for i in range(walk.now.length):
        sets.members[row, i] = walk.members[walk.order[i]]
    sets.sizes[row], sets.values[row] = walk.now.length, walk.now.value
