"""The swap table of facility location, which keeps each client's best two members."""

import math
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from subdiv._jit import allow_interrupt, inline
from subdiv.objective import Floats, Indices, Rows
from subdiv.planning.adapters.swaps import settle
from subdiv.planning.similarities import (
    BLOCK,
    NOBODY,
    Geometry,
    distances,
    measure,
    row_of,
    saving_at,
    similarity,
    split,
    square_distances,
)


class NearestTwo(NamedTuple):
    """The swap table of facility location."""

    candidates: Indices
    gains: Floats
    losses: Floats
    extra: Floats
    rows: Rows  # The clients of each element.
    geometry: Geometry | None
    providers: Rows  # Of each client, the most similar candidate first. With a geometry, only the first few.
    offset: float
    best: Floats  # Each client's greatest similarity to a member ...
    second: Floats  # ... and the next.
    owner: NDArray[np.int64]  # The slot of its best member.
    slots: NDArray[np.int64]  # Of each candidate.
    members: NDArray[np.int64]  # The element in each slot.
    total: Floats
    is_paused: NDArray[np.bool_]  # One flag: whether the gains and `extra` are left to be worked out anew.

    def add(self, v: int, slot: int) -> float:
        self.slots[v], self.members[slot] = slot, self.candidates[v]
        return _serve(self, v, slot, 1)

    def drop(self, v: int, slot: int) -> float:
        self.slots[v] = self.members[slot] = NOBODY
        return _serve(self, v, slot, -1)

    def _leap(self, is_far: bool, has_landed: bool) -> None:
        """To replace most members, follow only the best two, and then fill the table. That is quicker."""
        self.is_paused[0] = is_far and not has_landed
        if is_far and has_landed:
            _fill(self)


@inline
def _fill(table: NearestTwo) -> None:
    gains, extra = table.gains, table.extra
    gains.fill(0)
    extra.fill(0)
    for client in range(np.uint64(len(table.best))):
        for is_extra in range(2 if len(extra) else 1):
            row, low, high = gains, table.best[client], math.inf
            if is_extra:
                row, low, high = extra[table.owner[client]], table.second[client], low
            if low < high:
                _credit(table, table.geometry, row, client, low, high, 1)


@inline
def _serve(table: NearestTwo, v: int, slot: int, step: int) -> float:
    """Add (step 1) or drop (step -1) a candidate. `rival` and `third` are a client's best two without it."""
    geometry, extra, is_kept_up = table.geometry, table.extra, not table.is_paused[0]
    clients, row = row_of(table.rows, geometry, table.candidates[v])
    coarse = fine = 0.0
    for i in range(len(row)):
        client, own = np.uint64(clients[i] if len(clients) else i), row[i]
        if own < table.second[client] or own == 0:
            continue
        rival, third, owner = table.best[client], table.second[client], table.owner[client]
        if step < 0:
            rival, third, owner = _best_two(table, geometry, client)
        middle = min(own, rival)
        if middle > third:
            table.losses[owner] -= step * (middle - third)
            if is_kept_up and len(extra):
                _credit(table, geometry, extra[owner], client, third, middle, -step)
        if own > rival:
            new, old = split(own, table.offset), split(rival, table.offset)
            coarse, fine = coarse + (new[0] - old[0]), fine + (new[1] - old[1])
            if is_kept_up and (step > 0 or not len(extra)):
                into, sign = (extra[slot], 1) if len(extra) else (table.gains, -step)
                _credit(table, geometry, into, client, rival, own, sign)
        if step > 0:
            rival, third, owner = max(own, rival), middle, slot if own > rival else owner
        table.best[client], table.second[client], table.owner[client] = rival, third, owner
    return settle(table, slot, step, coarse, fine)


@inline
def _best_two(table: NearestTwo, geometry: Geometry | None, client: Any) -> tuple[float, float, int]:
    """A client's two greatest similarities to members, and the slot of the first."""
    best, second, owner = 0.0, 0.0, NOBODY
    if geometry is not None:
        if len(geometry.metric):
            measure(geometry, table.members, client, geometry.squares)
        measured = 0
        for slot, site in enumerate(table.members):
            if site == NOBODY:
                continue
            if len(geometry.metric):
                own = saving_at(geometry, geometry.squares[measured], client)
                measured += 1
            else:
                own = similarity(geometry, site, client)
            best, second, owner = max(own, best), max(second, min(own, best)), slot if own > best else owner
        return best, second, owner
    starts, candidates, entries = table.providers
    for i in range(np.uint64(starts[client]), np.uint64(starts[client + np.uint64(1)])):
        if table.slots[candidates[i]] != NOBODY:
            if owner != NOBODY:
                return best, entries[i], owner
            best, owner = entries[i], table.slots[candidates[i]]
    return best, second, owner


@inline
def _credit(
    table: NearestTwo, geometry: Geometry | None, row: Floats, client: Any, low: float, high: float, sign: int
) -> None:
    """Give each candidate the part of its similarity to a client that lies between `low` and `high`."""
    starts, candidates, entries = table.providers
    first, end = np.uint64(starts[client]), np.uint64(starts[client + np.uint64(1)])
    if geometry is not None and entries[end - np.uint64(1)] > low:  # The first few are not enough.
        _credit_near(geometry, table.candidates, row, client, low, high, sign)
        return
    for i in range(first, end):
        if entries[i] <= low:
            break
        row[candidates[i]] += sign * (min(entries[i], high) - low)


@partial(inline, forceinline=False)  # It is long to compile, and takes far longer than a call.
def _credit_near(
    geometry: Geometry, candidates: Indices, row: Floats, client: Any, low: float, high: float, sign: int
) -> None:
    """The same, for the blocks within reach. A chord of the globe is shorter than its arc."""
    if len(geometry.metric):  # Under a metric of SciPy's, any may be within reach.
        measure(geometry, candidates, client, geometry.squares)
        for v, distance in enumerate(geometry.squares):
            row[v] += sign * max(min(saving_at(geometry, distance, client), high) - low, 0.0)
        return
    allow_interrupt()
    point, globe, radii = geometry.clients[client], geometry.globe, geometry.radii
    reach = (geometry.farthest[client] - low / geometry.weights[client]) / (globe if globe else 1.0)
    if geometry.cosine:
        reach = math.sqrt(2 * max(reach, 0.0))
    square_distances(point, geometry.centres, 0, geometry.gaps)
    first = 0  # Of a run of such blocks.
    for block in range(len(radii) + 1):
        if block < len(radii) and geometry.gaps[block] <= (reach + radii[block]) ** 2:
            continue
        if first < block:
            order = geometry.order[first * BLOCK : block * BLOCK]
            credits = geometry.squares[: len(order)]
            distances(geometry, point, geometry.places, first * BLOCK, credits)
            for i in range(len(order)):  # By itself, this loop takes several at once.
                credits[i] = sign * max(min(saving_at(geometry, credits[i], client), high) - low, 0.0)
            for i in range(len(order)):
                row[order[i]] += credits[i]
        first = block + 1
