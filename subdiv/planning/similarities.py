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
BLOCK = 32  # The candidates in a block of a `Geometry`.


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
    # A swap table sorts its candidates into compact blocks, and skips those that lie far from a client.
    order: Any = np.empty(0, np.uint32)
    places: Floats = np.empty((0, 0))  # A row for each axis, in that order.
    centres: Floats = np.empty((0, 0))  # The same for the blocks, ...
    radii: Floats = np.empty(0)  # ... whose candidates lie within these.
    squares: Floats = np.empty(0)  # Room for SciPy's distances, or the candidates' squared ones ...
    gaps: Floats = np.empty(0)  # ... and for those of the centres.

    @classmethod
    def of(cls, space: Space, farthest: Floats, weights: Floats, step: float) -> Self:
        sites, clients, cosine = space.sites, space.clients, space.metric == "cosine"
        name = "" if cosine or space.metric == "euclidean" else space.metric
        letters = np.array(list(name.encode()), np.uint8)
        return cls(sites, clients, clients.T.copy(), space.globe, cosine, letters, farthest, weights, step)

    def among(self, candidates: Any) -> Self:
        """With room of its own, for a swap table of these sites."""
        sites = self.sites[candidates]
        own = self._replace(row=np.empty(len(self.clients)), squares=np.empty(len(sites)))
        if len(self.metric) or not len(sites):
            return own
        from scipy.spatial import KDTree

        order, firsts = KDTree(sites, BLOCK // 4).indices.astype(np.uint32), np.arange(0, len(sites), BLOCK)
        sites = sites[order]
        centres = (np.minimum.reduceat(sites, firsts) + np.maximum.reduceat(sites, firsts)) / 2
        offsets = np.linalg.norm(sites - centres.repeat(BLOCK, axis=0)[: len(sites)], axis=1)
        radii = np.maximum.reduceat(offsets, firsts)
        return own._replace(
            order=order, places=sites.T.copy(), centres=centres.T.copy(), radii=radii, gaps=radii.copy()
        )


@inline
def saving_at(geometry: Geometry, distance: float, client: Any) -> float:
    """A client's similarity to a site at this distance."""
    saving, step = max(geometry.farthest[client] - distance, 0.0) * geometry.weights[client], geometry.step
    return saving if saving > step * 2**52 else np.rint(saving / step) * step


@inline
def _straight(geometry: Geometry, square: float) -> float:
    """The distance of two points, given the square of the straight line between them. On a globe, a chord."""
    return square / 2 if geometry.cosine else math.sqrt(square)


@inline
def _arc(geometry: Geometry, chord: float) -> float:
    return math.asin(min(chord / 2, 1.0)) * (2 * geometry.globe)


@inline
def square_distances(point: Floats, by_axis: Floats, first: int, squares: Floats) -> None:
    """From a point to others, from the `first` on. An axis at a time, the compiler takes several at once."""
    for axis in range(len(point)):
        others, here = by_axis[axis, first:], point[axis]
        for i in range(len(squares)):
            squares[i] = (squares[i] if axis else 0.0) + (others[i] - here) ** 2


@inline
def distances(geometry: Geometry, point: Floats, by_axis: Floats, first: int, room: Floats) -> None:
    """The same for the geometry's own distances."""
    square_distances(point, by_axis, first, room)
    for i in range(len(room)):
        room[i] = _straight(geometry, room[i])
    for i in range(len(room) if geometry.globe else 0):
        room[i] = _arc(geometry, room[i])


@inline
def similarity(geometry: Geometry, site: Any, client: Any) -> float:
    sites, clients, square = geometry.sites, geometry.clients, 0.0
    for axis in range(sites.shape[1]):
        square += (sites[site, axis] - clients[client, axis]) ** 2
    straight = _straight(geometry, square)
    return saving_at(geometry, _arc(geometry, straight) if geometry.globe else straight, client)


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
        distances(geometry, geometry.sites[v], geometry.by_axis, 0, row)
    for client in range(len(row)):
        row[client] = saving_at(geometry, row[client], client)
    return rows.columns[:0], row[:]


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
