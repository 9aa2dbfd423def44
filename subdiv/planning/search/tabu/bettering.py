"""The swaps that are better for everyone. Nobody would choose a plan that is one such swap from another."""

from typing import Any, NamedTuple

from subdiv._jit import allow_interrupt, kernel, method, pasted
from subdiv.objective import Floats
from subdiv.planning.limits import added_violation
from subdiv.planning.search.tabu.arrays import NONE, Setting, State, Walk, toggle
from subdiv.planning.search.tabu.visit import move_to, store

# Once u is dropped, v *stands in* for it if it serves everyone as well as u did. Where an item counts only
# its best provider, v then wins back all of u's loss, and the gains show that. Other tables have this method.
_stands_in = method("stands_in", lambda table, pair, wins_back: wins_back)


class Scratch(NamedTuple):
    before: Floats  # The gains before a drop.
    rounding: float  # Differences of value up to this count as none.
    is_frugal: bool  # Whether the cost may not rise.


@kernel
def better(table: Any, state: State, scratch: Scratch) -> None:
    """Change the first solution until no add or swap betters it, and drop what that leaves as padding."""
    setting, walk, population = state.setting, state.walk, state.plans.sets
    move_to(table, walk, setting.prices, population, 0)
    slot = unchanged = 0
    while unchanged < len(walk.members):
        allow_interrupt()
        u = walk.members[slot]  # NONE if the slot is empty, which tries an add.
        is_fixed = u != NONE and setting.required[u]
        unchanged = 0 if not is_fixed and _replace(table, setting, walk, u, scratch) else unchanged + 1
        slot = (slot + 1) % len(walk.members)
    store(walk, population, 0)


@pasted
def _replace(table: Any, setting: Setting, walk: Walk, u: int, scratch: Scratch) -> bool:
    """Put the best candidate that stands in for u in its place, or else none if u is padding."""
    now = walk.now
    before, rounding, is_frugal = scratch
    for v in range(len(before)):
        before[v] = table.gains[v]
    value, room = now.value, now.room
    if u != NONE:
        toggle(table, walk, setting.prices, u)
    loss, chosen = value - now.value, u
    if loss <= setting.negligible and not now.limit_violation and now.length:
        chosen = NONE
    most, dearest = loss + rounding, now.room - (room if is_frugal else 0)
    for v in range(len(setting.ranks)):
        if table.gains[v] <= most or walk.slots[v] != NONE or setting.prices[v] > dearest:
            continue
        if now.limit_violation + added_violation(walk.rules.tally, v, 1) > 0:
            continue
        if u == NONE or _stands_in(table, (u, v), table.gains[v] - before[v] >= loss - rounding):
            chosen, most = v, table.gains[v] + rounding
    if chosen != NONE:
        toggle(table, walk, setting.prices, chosen)
    return chosen != u
