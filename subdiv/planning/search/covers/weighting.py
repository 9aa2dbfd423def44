"""Local search by item weights: stay just below the cheapest cover, and let uncovered items grow heavier.

A step adds the best set for one uncovered item, and drops the worst members until the rest are cheaper than
the best cover yet. A set's *score* is the weight that it would gain or, for a member, that only it covers.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from subdiv import _queue
from subdiv._jit import allow_interrupt, inline, kernel
from subdiv._random import Stream, below, new_stream
from subdiv.objective import Integers, Rows, rows_of

NONE = -1
_SAVING = 2**12  # Prices that differ by less stand for the same cost.
_FIRST_WEIGHT = 100  # A step adds 1. So the first steps do not undo a good start.
_QUEUEING = 10  # A change in the queue takes about as long as looking at so many entries.

# The records of a set, of an item, and of the walk.
SET = np.dtype(
    [("price", "i8"), ("score", "i8"), ("changed", "i8"), ("inside", "?"), ("may_return", "?")], True
)
ITEM = np.dtype([("weight", "i8"), ("tally", "i8"), ("owner", "i8"), ("place", "i8")])
NOW = np.dtype([("steps", "i8"), ("work", "i8"), ("uncovered", "i8"), ("spent", "i8"), ("least", "i8")])


class Walk(NamedTuple):
    contents: Rows  # The items of each set.
    providers: Rows  # The sets of each item.
    sets: NDArray[Any]
    items: NDArray[Any]  # An owner is the exclusive or of the members that cover the item.
    uncovered: Integers  # Those items come first. Each knows its `place` here.
    queue: _queue.Queue  # The members that may be dropped, the worst first.
    best: NDArray[np.bool_]  # The cheapest cover yet.
    now: NDArray[Any]
    stream: Stream


def begin(items: Any, prices: Integers, cover: NDArray[np.bool_], rng: np.random.Generator) -> Walk:
    """The walk at a cover, given each set's items as a 0/1 CSR matrix. No price may be 0."""
    (n, m), now = items.shape, np.zeros(1, NOW)
    sets, state = np.zeros(n, SET), np.zeros(m, ITEM)
    sets["price"], sets["score"], sets["may_return"] = prices, _FIRST_WEIGHT * np.diff(items.indptr), True
    state["weight"], state["place"] = _FIRST_WEIGHT, np.arange(m)
    now["uncovered"], now["least"] = m, prices[cover].sum()
    rows = rows_of(items, False), rows_of(items.tocsc(), False)
    walk = Walk(*rows, sets, state, np.arange(m), _queue.empty_queue(n), cover.copy(), now, new_stream(rng))
    advance(walk, np.flatnonzero(cover), 0)
    return walk


@kernel
def advance(walk: Walk, start: Integers, work: int) -> None:
    """Add the sets `start`, and then make steps until so many entries have been looked at."""
    now = walk.now[0]
    for v in start:
        _flip(walk, v)
        _rank(walk.queue, walk.sets, v)
    now.work = 0
    while now.work < work:
        allow_interrupt()
        now.steps += 1
        added = _best_for(walk, walk.uncovered[below(walk.stream, now.uncovered)]) if now.uncovered else NONE
        v = added
        while True:
            if v != NONE:
                _flip(walk, v)
            if not now.uncovered and now.spent <= now.least - _SAVING:
                now.least = now.spent
                for u in range(len(walk.best)):
                    walk.best[u] = walk.sets[u].inside
            if now.spent <= max(0, now.least - _SAVING):
                break
            v = added if _queue.is_empty(walk.queue) else _queue.leader(walk.queue)
        if added != NONE and walk.sets[added].inside:  # Only now may it be dropped.
            _rank(walk.queue, walk.sets, added)
        _weigh(walk)


@inline
def _best_for(walk: Walk, item: int) -> int:
    """The set of an item with the most score for its price, or of equals the one that is longest unchanged.

    A dropped set comes last, until one of its items has been covered or uncovered.
    """
    starts, providers, _ = walk.providers
    best, most = NONE, -1.0
    for v in providers[starts[item] : starts[item + 1]]:
        one = walk.sets[v]
        rate = one.may_return * one.score / one.price
        if rate > most or (rate == most and one.changed < walk.sets[best].changed):
            best, most = int(v), rate
    walk.now[0].work += starts[item + 1] - starts[item]
    return best


@inline
def _flip(walk: Walk, v: int) -> None:
    """Add a set, or drop it if it is a member."""
    now, one, (starts, providers, _) = walk.now[0], walk.sets[v], walk.providers
    step, score = -1 if one.inside else 1, one.score
    for i in walk.contents.columns[walk.contents.starts[v] : walk.contents.starts[v + 1]]:
        item = walk.items[i]
        others, owner = item.tally - (step < 0), item.owner ^ (v if step < 0 else 0)
        item.tally += step
        item.owner ^= v
        change = step * item.weight
        if others == 0:
            for u in providers[starts[i] : starts[i + 1]]:
                walk.sets[u].score -= change
                walk.sets[u].may_return = True
            now.work += starts[i + 1] - starts[i]
            now.uncovered -= step
            _exchange(walk.items, walk.uncovered, item.place, now.uncovered - (step < 0))
        elif others == 1:
            walk.sets[owner].score -= change
            now.work += _QUEUEING
            if _queue.holds(walk.queue, owner):
                _rank(walk.queue, walk.sets, owner)
    one.inside, one.may_return, one.score, one.changed = step > 0, False, score, now.steps
    _queue.update(walk.queue, v, _queue.OUT)
    now.spent += step * one.price
    now.work += walk.contents.starts[v + 1] - walk.contents.starts[v] + 2 * _QUEUEING


@inline
def _exchange(items: NDArray[Any], listed: Integers, one: int, other: int) -> None:
    listed[one], listed[other] = listed[other], listed[one]
    items[listed[one]].place, items[listed[other]].place = one, other


@inline
def _rank(queue: _queue.Queue, sets: NDArray[Any], v: int) -> None:
    """The worst member has the least score for its price, or of equals has been there longest."""
    _queue.update(queue, v, -(sets[v].score + 1e-9 * sets[v].changed) / sets[v].price)


@inline
def _weigh(walk: Walk) -> None:
    now, (starts, providers, _) = walk.now[0], walk.providers
    for i in walk.uncovered[: now.uncovered]:
        walk.items[i].weight += 1
        for v in providers[starts[i] : starts[i + 1]]:
            walk.sets[v].score += 1
        now.work += starts[i + 1] - starts[i]
