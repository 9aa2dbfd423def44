"""What the tabu search works on. Here an element is its position among the candidates."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from subdiv._jit import inline, method
from subdiv._random import Stream
from subdiv.objective import Floats, Indices, Integers
from subdiv.planning.limits import Tally, added_violation, book

NONE = -1  # In place of a slot or a candidate.
BLOCK = 32  # Candidates are screened this many at a time, which fills a few vector registers.
TIE = 1e-9  # Diversities this close differ by rounding alone.

_add, _drop = method("add"), method("drop")


class Tuning(NamedTuple):
    """The mechanisms that an ablation can switch off.

    Scores are in units of the diversity that an element brings if no other solution holds it.
    """

    # On an element's marginal diversity at first. It falls to 0, and on the way it frees two solutions that
    # must change together.
    noise: float = 0.08
    # An added element stays for 1 to this many moves, and a dropped one stays out one more. That is enough to
    # leave a local optimum, without barring the few cheap elements.
    tenure: int = 4
    weight: float = 1.0  # The first penalty for lacking the value of one typical member.
    # That weight is multiplied by this after a move below the threshold, else divided. The best sets lie on
    # the threshold, so the walk should keep crossing it.
    rise: float = 1.1
    # The share of the budget by which a walk may exceed it, at a penalty. Trading one element for many takes
    # several adds before the drop.
    overspending: float = 0.25
    # With costs, the share of visits that begin with one member more or fewer. Good sets of one size are cut
    # off from those of the next.
    resizing: float = 1 / 3
    # The most members that a move considers for dropping, drawn anew. With 200 members that is five times
    # sooner than trying all, and no less diverse.
    window: int = 32
    # The good sets that are remembered, for any solution to jump to. Near the optimum they lie far apart, and
    # one walk rarely finds several.
    elite: int = 512


class Goal(NamedTuple):
    """What the visits of a sweep seek."""

    tuning: Tuning
    moves: int = 0  # In a visit.
    step_up: float = -math.inf  # A visit aims at least this far above the value of its solution.
    surplus_weight: float = 1e-3  # The reward for a typical member's value above that aim.
    worth: float = 0.0  # What a unit of value counts for, beside the diversity and the bias.
    keeps_diversity: bool = False  # Whether a gain in bias may cost no diversity.
    by_value: bool = False  # Whether sets are compared by value alone. Otherwise diversity comes first.
    enough: float = math.inf  # A visit ends once its solution has this much marginal diversity.


class Setting(NamedTuple):
    """The problem. The candidates are sorted by price, and then by gain."""

    ranks: Indices
    prices: Integers
    shares: Floats  # Prices as shares of the budget, in the table's precision. Empty under a size limit.
    ceilings: Floats  # The most that any candidate of a block can gain.
    required: NDArray[np.bool_]
    current: NDArray[
        np.uint32
    ]  # With `changes`, which is the last limit: a bit for each of today's elements.
    allowance: int  # The budget, as a price.
    unit: float  # What a typical member adds to the value.
    negligible: float  # Without padding, an element must add more than this. With it, -inf.
    most_repaired: int  # The most by which one more element can lower the violation of the limits.


class Sets(NamedTuple):
    members: Indices
    sizes: Integers
    values: Floats


# The numbers that change during a walk: the fields of `Walk.now`.
NOW = np.dtype(
    (
        np.record,
        [
            ("length", np.int64),  # The number of members.
            ("room", np.int64),  # The price left unspent.
            ("limit_violation", np.int64),  # The elements too many or too few in the limits.
            ("distance_violation", np.int64),  # The sum of the positive `Standing.too_close`.
            ("evaluations", np.int64),
            ("moves", np.int64),  # The clock by which tabus end.
            ("turn", np.int64),  # The slot that was last made to drop its member.
            ("solution", np.int64),  # That was last visited.
            ("value", np.float64),
            ("threshold", np.float64),  # Of that solution.
            ("least", np.float64),  # The diversity that a set must add, to take its place.
            ("aim", np.float64),  # The value below which a set is penalised.
            ("top", np.float64),  # The greatest marginal diversity of a candidate.
            ("shortage_weight", np.float64),  # The penalty for each unit of value below the aim ...
            ("surplus_weight", np.float64),  # ... the reward for each above it,
            ("budget_weight", np.float64),  # ... the penalty for each budget spent too much,
            ("violation_weight", np.float64),  # ... and for each unit of either violation.
        ],
    )
)


class Standing(NamedTuple):
    """How the walk's set stands to the rules."""

    tally: Tally
    # Only for a `min_distance` above 1, which the walk needs to be led towards:
    too_close: Integers  # `min_distance`, less the distance to each solution.
    holds: NDArray[np.bool_]  # [candidate, solution]


class Walk(NamedTuple):
    """The set that is being changed."""

    now: Any
    members: Integers  # The candidate in each slot of the swap table, or NONE.
    order: Integers  # The slots, those in use first.
    slots: Integers  # Of each candidate.
    marginal: Floats  # The diversity that each candidate brings, plus noise.
    outside: Floats  # The same in the table's precision, but -inf for members.
    tabu_until: Integers  # The move at which a candidate may next be added or dropped.
    rules: Standing


class Plans(NamedTuple):
    sets: Sets  # The solutions, any earlier plans that they must differ from, and a spare row.
    counts: Integers  # How many of those hold each candidate.
    marginal_by_count: Floats  # What an element brings if 0, 1, 2, ... other solutions hold it.
    min_distance: int
    marked: NDArray[np.bool_]  # Scratch space, all False between uses.


class State(NamedTuple):
    """Helpers take only the parts that they use: each array that one is handed takes time to compile."""

    setting: Setting
    walk: Walk
    plans: Plans
    elite: Sets  # A set's row is its hash.
    thresholds: Floats  # Of each solution.
    bias: Floats  # What each candidate brings besides diversity. A linear score is here.
    normals: Floats  # A visit's noise is a stretch of these.
    stream: Stream


@inline
def added_violations(rules: Standing, v: Any, step: int) -> int:
    """How the sum of the two violations would change if v were added (step 1) or dropped (step -1)."""
    change = added_violation(rules.tally, v, step)
    for j, short in enumerate(rules.too_close):
        change += max(0, short + (step if rules.holds[v, j] else -step)) - max(0, short)
    return change


@inline
def book_rules(rules: Standing, now: Any, v: Any, step: int) -> None:
    """Note in the limits and the distances that v is added (step 1) or dropped (step -1)."""
    now.limit_violation += book(rules.tally, v, step)
    for j, short in enumerate(rules.too_close):
        rules.too_close[j] += step if rules.holds[v, j] else -step
        now.distance_violation += max(0, rules.too_close[j]) - max(0, short)


@inline
def toggle(table: Any, walk: Walk, prices: Integers, v: int) -> None:
    """Add a candidate to the walk's set, or drop it if it is a member."""
    now, slot = walk.now, walk.slots[v]
    step = 1 if slot == NONE else -1
    now.length += step
    now.room -= step * prices[v]
    book_rules(walk.rules, now, v, step)
    if step > 0:
        slot = walk.slots[v] = walk.order[now.length - 1]
        walk.members[slot], walk.outside[v] = v, -math.inf
        now.value = _add(table, v, slot)
    else:
        place = now.length
        while walk.order[place] != slot:
            place -= 1
        walk.order[place], walk.order[now.length] = walk.order[now.length], slot
        walk.slots[v], walk.members[slot], walk.outside[v] = NONE, NONE, walk.marginal[v]
        now.value = _drop(table, v, slot)
