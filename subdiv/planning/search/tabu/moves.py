"""Finding the best add, drop or swap in a swap table.

A set's score is the sum of its members' marginal diversities, less a penalty for each constraint that it
breaks: the threshold, the budget, the limits and the distance to the other solutions.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from subdiv._jit import inline, popcount
from subdiv.planning.limits import added_violation
from subdiv.planning.search.tabu.arrays import BLOCK, NONE, Setting, Walk, added_violations, book_rules


class Move(NamedTuple):
    slot: int  # Whose member is dropped.
    added: int
    score: float  # Afterwards, counted from the marginal diversity of the present set.
    value: float  # Afterwards.


class Scope(NamedTuple):
    """The moves that may be made."""

    adds: bool
    drops: bool
    swaps: bool
    overspending: int  # The price by which they may exceed the budget.
    first: int  # They drop one of the members in `walk.order[first:end]`.
    end: int
    to_beat: float  # The score that they must exceed.


@inline
def _kinked(x: Any, slope_below: Any, slope_above: Any) -> Any:
    """A line through 0 that is flatter above it."""
    steep, flat = slope_below * x, slope_above * x
    return steep if steep < flat else flat


@inline
def score_of_value(now: Any, value: float) -> float:
    return _kinked(value - now.aim, now.shortage_weight, now.surplus_weight)


@inline
def score_of(setting: Setting, now: Any, value: float, room: int) -> float:
    """A set's score, but for its marginal diversity."""
    overspent = max(0.0, -room / setting.allowance)
    return (
        score_of_value(now, value)
        - now.budget_weight * overspent
        - now.violation_weight * (now.limit_violation + now.distance_violation)
    )


@inline
def best_move(table: Any, parts: tuple[Setting, Walk, Any], scope: Scope) -> Move:
    """The best move that is not tabu, or one that changes nothing if there is none."""
    setting, walk, _ = parts
    now, best = walk.now, Move(NONE, NONE, scope.to_beat, 0.0)
    for place in range(scope.first - scope.adds, scope.end):
        u, room, start = NONE, now.room, Move(NONE, NONE, 0.0, now.value)
        if place >= scope.first:  # The place before the first stands for a plain add.
            slot = walk.order[place]
            u = walk.members[slot]
            if walk.tabu_until[u] > now.moves or setting.required[u]:
                continue
            book_rules(walk.rules, now, u, -1)  # For the moment, the rules stand as they would without u.
            room += setting.prices[u]
            start = Move(slot, NONE, -walk.marginal[u], now.value - table.losses[slot])
            score = score_of(setting, now, start.value, room) + start.score
            if scope.drops and score > best.score:
                best = Move(slot, NONE, score, start.value)
        if scope.swaps or u == NONE:
            best = _best_addition(table.gains, table.extra, setting, walk, scope, start, room, best)
        if u != NONE:
            book_rules(walk.rules, now, u, 1)
    return best


@inline
def _best_addition(
    gains: Any, extras: Any, setting: Setting, walk: Walk, scope: Scope, start: Move, room: int, best: Move
) -> Move:
    """Complete `start`, which drops a member or nothing and leaves `room`, by adding a candidate.

    This is the innermost loop. A bound rules out whole blocks of candidates, and a test without branches, in
    the table's precision, picks the few hopeful ones of the others. Both assume that the added element
    repairs as much of the broken rules as any could.
    """
    now, rules, shares, real = walk.now, walk.rules, setting.shares, gains.dtype.type
    dearest = room + scope.overspending
    row = min(start.slot, len(extras) - 1)  # A table of estimates has one row for all slots.
    extra, extra_weight = (gains, real(0)) if row == NONE else (extras[row], real(1))
    value_line = real(start.value - now.aim), real(now.shortage_weight), real(now.surplus_weight)
    budget_line = real(room / setting.allowance), real(now.budget_weight), real(0)
    repairable = min(now.limit_violation, setting.most_repaired)
    before = start.score - now.violation_weight * (now.limit_violation - repairable)
    least_gain = real(-math.inf if repairable else setting.negligible)
    to_beat = real(best.score - before)
    # Once the changes are used up, all candidates but today's few would pay for one more.
    is_full = len(setting.current) > 0 and rules.tally.counts[-1] >= rules.tally.at_most[-1]
    toll = real(now.violation_weight if is_full else 0)
    for block in range(len(setting.ceilings)):
        first = np.uint64(block * BLOCK)
        if setting.prices[first] > dearest:
            break
        ceiling = setting.ceilings[np.uint64(block)]
        if _score(real(now.top), ceiling, value_line, budget_line, shares, first) <= to_beat:
            if not len(shares):  # Without costs, the later blocks gain still less.
                break
            continue
        # A bit for each candidate of the block.
        hopeful = setting.current[block] if is_full else np.uint32(0)
        for i in range(BLOCK):
            v = first + np.uint64(i)
            gain = gains[v] + extra_weight * extra[v]
            score = _score(walk.outside[v], gain, value_line, budget_line, shares, v)
            passes = (score > to_beat + toll) & (gain > least_gain)
            hopeful = np.uint32(hopeful | (np.uint32(1 << i) if passes else np.uint32(0)))
        while hopeful:
            lowest_bit = hopeful & ~(hopeful - np.uint32(1))
            hopeful = np.uint32(hopeful ^ lowest_bit)
            v = first + np.uint64(popcount(lowest_bit - np.uint64(1)))
            gain = gains[v] + extra_weight * extra[v]
            score = _score(walk.outside[v], gain, value_line, budget_line, shares, v)
            if score <= to_beat or walk.tabu_until[v] > now.moves or setting.prices[v] > dearest:
                continue
            unrepaired = repairable + now.distance_violation + added_violations(rules, np.int64(v), 1)
            score = real(score - now.violation_weight * unrepaired)
            if score > to_beat and (
                gain > setting.negligible or added_violation(rules.tally, np.int64(v), 1) < 0
            ):
                best = Move(start.slot, int(np.int64(v)), before + score, start.value + gain)
                to_beat = score
    return best


@inline
def _score(marginal: Any, gain: Any, value_line: Any, budget_line: Any, shares: Any, v: Any) -> Any:
    """`score_of` after an add, with that element's marginal diversity and without the limits."""
    score = marginal + _kinked(value_line[0] + gain, value_line[1], value_line[2])
    if len(shares):
        score += _kinked(budget_line[0] - shares[v], budget_line[1], budget_line[2])
    return score
