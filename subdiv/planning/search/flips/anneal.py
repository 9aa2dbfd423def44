"""Simulated annealing by single flips, on an augmented Lagrangian.

Every constraint is a *row*, Σ amount × x ≥ need: an item's target, one side of a limit, the threshold, and
the budget (with its signs turned). A row has a Lagrange multiplier, and its penalty is
(multiplier + shortfall)² / 2 while that sum is positive. The multiplier thus prices a row even where it is
just met, and a flip is judged by its reduced cost. Under a plain penalty, each exchange would face a wall.

Energy is counted so that a typical member's profit, gain and cost are all about 1.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from subdiv._jit import allow_interrupt, inline, kernel
from subdiv._random import Stream, exponential
from subdiv.objective import Floats, Indices

Mask = NDArray[np.bool_]

ROW = np.dtype(
    [
        ("short", np.int64),  # The need, less what is held. It is exact.
        ("scale", float),  # Turns an amount into the units of the multiplier.
        ("ceiling", float),  # Of the multiplier. It is finite for a *soft* row, which only costs value.
        ("multiplier", float),
        ("pressure", float),  # The multiplier plus the scaled shortfall.
        ("penalty", float),
    ]
)
STATE = np.dtype(
    [
        ("violated", np.int64),  # The hard rows that are short.
        ("lost", float),  # The value that the soft rows' shortfalls cost.
        ("wall", float),  # A plain penalty on each scaled shortfall of a hard row.
        ("excess", float),  # What the budget's multiplier would have above its greatest.
    ]
)
THRESHOLD, BUDGET = -2, -1  # The last two rows.
STEPS = 2.0**30  # The threshold's row counts a typical member's gain as so many steps.

_STEP = 0.06  # The share of its shortfall that a multiplier gains in a sweep.
_PUSH = 0.07  # What it gains besides if the row is violated, so that all rows are often met at once.
_WALL = 6.0  # Its height in the last sweep of a visit.


class Annealer(NamedTuple):
    """One set that changes, and the rows that judge it."""

    starts: NDArray[np.int64]  # With the next two, a CSR matrix of each element's amount in each row.
    columns: Indices
    amounts: NDArray[np.int64]
    rows: NDArray[Any]
    unit: float  # A typical member's gain.
    slack: float  # The value that may be lost before the threshold is missed.
    dearest: float  # The budget's multiplier at which a typical member costs 1.
    inside: Mask
    before: Mask  # The set at the start of the sweep.
    state: NDArray[Any]
    stream: Stream


@kernel
def anneal(
    annealer: Annealer,
    profits: Floats,
    worth: float,
    climbing: bool,
    temperature: float,
    sweeps: int,
    best: Mask,
) -> bool:
    """Offer each element that has a profit one flip in each sweep. Say whether a feasible set was met.

    `best` becomes the one of greatest profit, to which each unit of value adds `worth`. If `climbing`, it
    becomes the one of greatest value.
    """
    inside, state, goal = annealer.inside, annealer.state[0], annealer.rows[THRESHOLD]
    profit, record = 0.0, -math.inf
    for sweep in range(1, sweeps + 1):
        allow_interrupt()
        # Thousands of rows are never all met by chance. So a wall rises, until the first feasible set.
        state.wall = _WALL * max(0.0, 2 * sweep / sweeps - 1) ** 2 if record == -math.inf else 0.0
        weight, found_at = _update_multipliers(annealer), -1
        for v in range(len(profits)):
            annealer.before[v] = inside[v]
            sign = -1.0 if inside[v] else 1.0
            relief, gain = _effect(annealer, v, sign)
            if climbing:
                change = relief + weight * gain
            else:
                earned = sign * profits[v] + worth * annealer.unit * gain
                change = relief + weight * earned + _relief(goal, gain * STEPS, state.wall)
            # The rule of Metropolis. The first test saves a draw where the flip is hopeless.
            if change < -8 * temperature or change < -temperature * exponential(annealer.stream):
                continue
            _flip(annealer, v)
            profit += sign * profits[v]
            score = -state.lost if climbing else profit - worth * state.lost
            if state.violated == 0 and score > record:
                record, found_at = score, v
        if found_at >= 0:
            for v in range(len(profits)):
                best[v] = inside[v] if v <= found_at else annealer.before[v]
    return record > -math.inf


@inline
def _update_multipliers(annealer: Annealer) -> float:
    """Take a subgradient step, and return the weight of the objective.

    Under a tight budget, the budget and the other rows would bid each other up until nothing moves. So the
    push is weak while the set overspends. And once a typical member costs 1, the objective yields instead.
    """
    state, budget = annealer.state[0], annealer.rows[BUDGET]
    push = _PUSH / 4 if budget.short > 0 else _PUSH
    budget.multiplier += state.excess
    for row in annealer.rows:
        step = _STEP * row.short * row.scale
        if row.short > 0 and row.ceiling == math.inf:
            step += push
        row.multiplier = min(max(0.0, row.multiplier + step), row.ceiling)
        _set(annealer, row, row.short)
    state.excess = min(max(0.0, budget.multiplier - annealer.dearest), 6 * annealer.dearest)
    budget.multiplier = min(budget.multiplier, annealer.dearest)
    _set(annealer, budget, budget.short)
    return math.exp(-state.excess / annealer.dearest)


@inline
def _effect(annealer: Annealer, v: int, sign: float) -> tuple[float, float]:
    """How far a flip would lower the penalties of the hard rows, and raise the value."""
    relief, gain = 0.0, 0.0
    for i in range(np.uint64(annealer.starts[v]), np.uint64(annealer.starts[v + 1])):
        row = annealer.rows[annealer.columns[i]]
        if row.ceiling == math.inf:
            relief += _relief(row, sign * annealer.amounts[i], annealer.state[0].wall)
        else:
            gain += _relief(row, sign * annealer.amounts[i], 0.0)
    return relief, gain


@inline
def _relief(row: Any, amount: float, wall: float) -> float:
    relief = row.penalty - _penalty(row.pressure - amount * row.scale, row.ceiling)
    if wall:
        relief += wall * row.scale * (max(0.0, row.short) - max(0.0, row.short - amount))
    return relief


@inline
def _penalty(pressure: float, ceiling: float) -> float:
    """Huber's function: flat, then a parabola, then a line whose slope is the ceiling."""
    slope = min(max(pressure, 0.0), ceiling)
    return slope * (pressure - slope / 2)


@inline
def _set(annealer: Annealer, row: Any, short: int) -> None:
    """Give a row its new shortfall."""
    state = annealer.state[0]
    if row.ceiling == math.inf:
        state.violated += (short > 0) - (row.short > 0)
    else:
        state.lost += (max(0, short) - max(0, row.short)) * row.scale * row.ceiling * annealer.unit
    row.short, row.pressure = short, row.multiplier + short * row.scale
    row.penalty = _penalty(row.pressure, row.ceiling)


@inline
def _flip(annealer: Annealer, v: int) -> None:
    state, sign = annealer.state[0], -1 if annealer.inside[v] else 1
    annealer.inside[v] = sign > 0
    for i in range(annealer.starts[v], annealer.starts[v + 1]):
        row = annealer.rows[annealer.columns[i]]
        _set(annealer, row, row.short - sign * annealer.amounts[i])
    _set(annealer, annealer.rows[THRESHOLD], int((state.lost - annealer.slack) / annealer.unit * STEPS))


@kernel
def move_to(annealer: Annealer, plan: Mask) -> None:
    for v in range(len(plan)):
        if plan[v] != annealer.inside[v]:
            _flip(annealer, v)


@kernel
def prune(annealer: Annealer, members: NDArray[np.intp]) -> None:
    """Drop, in turn, each of these members that no row would miss."""
    for v in members:
        idle = True
        for i in range(annealer.starts[v], annealer.starts[v + 1]):
            idle &= annealer.amounts[i] <= max(0, -annealer.rows[annealer.columns[i]].short)
        if idle:
            _flip(annealer, v)
