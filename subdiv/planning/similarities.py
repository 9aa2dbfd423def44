"""The oracle of facility location.

Similarities are stored as dense rows or as sparse rows, or else worked out from a `Geometry` when needed.
"""

import math
from typing import Any, NamedTuple, Self

import numba
import numpy as np
from numpy.typing import NDArray

from subdiv._jit import inline
from subdiv.objective import Floats, Indices, Rows
from subdiv.planning.points import Space, between

NOBODY = -1


class Geometry(NamedTuple):
    """Points, whose similarity is the weighted distance that a site saves against the farthest one."""

    sites: Floats
    clients: Floats
    by_axis: Floats  # The clients again, with a row for each axis.
    globe: float  # As in a `Space`.
    cosine: bool  # If so, the points are unit vectors.
    metric: NDArray[np.uint8]  # The letters of its name in SciPy, or none if straight lines tell it.
    farthest: Floats  # Of each client.
    weights: Floats
    step: float  # Similarities are multiples of this.
    row: Floats = np.empty(0)  # Room for one site's.
    # A swap table sorts its candidates along one axis, so that those near a client lie in a short strip.
    axis: int = 0
    order: Any = np.empty(0, np.uint32)
    places: Floats = np.empty((0, 0))  # A row for each axis, in that order.
    squares: Floats = np.empty(0)  # Room for SciPy's distances, or a strip's squared ones ...
    near: Any = np.empty(0, np.uint32)  # ... and for its candidates within reach.

    @classmethod
    def of(cls, space: Space, farthest: Floats, weights: Floats, step: float) -> Self:
        sites, clients, cosine = space.sites, space.clients, space.metric == "cosine"
        name = "" if cosine or space.metric == "euclidean" else space.metric
        letters, axis = np.array(list(name.encode()), np.uint8), int(sites.std(axis=0).argmax())
        return cls(sites, clients, clients.T.copy(), space.globe, cosine, letters, farthest, weights, step, axis=axis)


@inline
def saving_at(geometry: Geometry, distance: float, client: Any) -> float:
    """A client's similarity to a site at this distance."""
    saving, step = max(geometry.farthest[client] - distance, 0.0) * geometry.weights[client], geometry.step
    return saving if saving > step * 2**52 else np.rint(saving / step) * step


@inline
def distance_of(geometry: Geometry, square: float) -> float:
    """The distance of two points, given the square of the straight line between them."""
    if geometry.globe:
        return math.asin(min(math.sqrt(square) / 2, 1.0)) * (2 * geometry.globe)
    return square / 2 if geometry.cosine else math.sqrt(square)


@inline
def square_distances(point: Floats, by_axis: Floats, first: int, squares: Floats) -> None:
    """From a point to others, from the `first` on. An axis at a time, the compiler takes several at once."""
    for axis in range(len(point)):
        others, here = by_axis[axis, first:], point[axis]
        for i in range(len(squares)):
            squares[i] = (squares[i] if axis else 0.0) + (others[i] - here) ** 2


@inline
def similarity(geometry: Geometry, site: Any, client: Any) -> float:
    sites, clients, square = geometry.sites, geometry.clients, 0.0
    for axis in range(sites.shape[1]):
        square += (sites[site, axis] - clients[client, axis]) ** 2
    return saving_at(geometry, distance_of(geometry, square), client)


def _by_scipy(metric: Any, sites: Floats, chosen: Any, clients: Floats, client: Any, room: Floats) -> None:
    """Start `room` with the distances from the `chosen` sites but NOBODY, to one client or, if None, all."""
    chosen = np.atleast_1d(chosen)
    clients = clients if client is None else clients[[client]]
    distances = between(sites[chosen[chosen != NOBODY]], clients, metric.tobytes().decode())
    room[: distances.size] = distances.ravel()


@inline
def measure(geometry: Geometry, chosen: Any, client: Any, room: Floats) -> None:
    """Call `_by_scipy` from compiled code. Only whole arrays, not slices, can pass to Python."""
    metric, sites, clients = geometry.metric, geometry.sites, geometry.clients
    with numba.objmode():
        _by_scipy(metric, sites, chosen, clients, client, room)


@inline
def row_of(rows: Rows, geometry: Geometry | None, v: Any) -> tuple[Indices, Floats]:
    """An element's clients, or none if it serves them all, and its similarities to them."""
    if geometry is None:
        first, end = rows.starts[v], rows.starts[v + 1]
        return rows.columns[first:end], rows.entries[first:end]
    row = geometry.row
    if len(geometry.metric):
        measure(geometry, v, None, row)
    else:
        square_distances(geometry.sites[v], geometry.by_axis, 0, row)
        for client in range(len(row)):
            row[client] = distance_of(geometry, row[client])
    for client in range(len(row)):
        row[client] = saving_at(geometry, row[client], client)
    return rows.columns[:0], geometry.row[:]


def add_exactly(a: float, b: float) -> float:
    """a + b, in a sum that never rounds, so that the compiler may add several terms at a time."""
    return a + b


inline(add_exactly, fastmath={"reassoc"})


@inline
def split(number: float, offset: float) -> tuple[float, float]:
    """A coarse and a fine part. Summing these apart makes a total independent of the order."""
    coarse = (number + offset) - offset
    return coarse, number - coarse


class Similarities(NamedTuple):
    """The oracle of facility location. It remembers the last set but for its final member."""

    rows: Rows
    geometry: Geometry | None
    offset: float  # Exceeds any value. Adding and subtracting it rounds to a grid on which sums are exact.
    best: Floats  # Each client's best similarity in the remembered set.
    last: Indices  # Its size, then its elements.
    total: Floats  # Its value, in a coarse and a fine part.

    def value(self, members: Indices, size: int) -> float:
        if size == 0:
            return 0.0
        last, same = self.last, 0
        while same < min(size - 1, last[0]) and members[same] == last[same + 1]:
            same += 1
        if same < last[0]:
            _forget(self)
        for i in range(last[0], size - 1):
            _remember(self, members[i])
            last[0], last[i + 1] = i + 1, members[i]
        coarse, fine = _with(self, members[size - 1])
        return coarse + fine


@inline
def _with(oracle: Similarities, v: Any) -> tuple[float, float]:
    """The two parts of the value of the remembered set and v."""
    (clients, row), best, offset = row_of(oracle.rows, oracle.geometry, v), oracle.best, oracle.offset
    coarse = fine = 0.0
    if len(oracle.rows.columns) == 0:
        for i in range(len(row)):
            high, low = split(row[i] if row[i] > best[i] else best[i], offset)
            coarse, fine = add_exactly(coarse, high), add_exactly(fine, low)
        return coarse, fine
    for i, client in enumerate(clients):
        new, old = split(max(row[i], best[client]), offset), split(best[client], offset)
        coarse, fine = coarse + (new[0] - old[0]), fine + (new[1] - old[1])
    return oracle.total[0] + coarse, oracle.total[1] + fine


@inline
def _remember(oracle: Similarities, v: Any) -> None:
    (clients, row), best = row_of(oracle.rows, oracle.geometry, v), oracle.best
    if len(clients) == 0:
        for i in range(len(row)):
            best[i] = row[i] if row[i] > best[i] else best[i]
        return
    oracle.total[0], oracle.total[1] = _with(oracle, v)
    for i, client in enumerate(clients):
        best[client] = max(best[client], row[i])


@inline
def _forget(oracle: Similarities) -> None:
    starts, clients, _ = oracle.rows
    if len(clients) == 0:
        for client in range(len(oracle.best)):
            oracle.best[client] = 0.0
    else:
        for v in oracle.last[1 : oracle.last[0] + 1]:
            for client in clients[starts[v] : starts[v + 1]]:
                oracle.best[client] = 0.0
    oracle.last[0], oracle.total[0], oracle.total[1] = 0, 0.0, 0.0
