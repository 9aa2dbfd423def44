"""Facility location: how well the chosen elements serve every client."""

import math
from collections.abc import Hashable, Iterable
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from subdiv import _inputs
from subdiv._checks import fits_in_memory, integer, number
from subdiv.objective import Floats, Indices, Objective, Oracle, Rows, Units, rows_of
from subdiv.planning import points
from subdiv.planning.distances import distance_matrix
from subdiv.planning.extremes import farthest_distances, nearest_sites
from subdiv.planning.similarities import Geometry, Similarities


class Saving(float):
    """A threshold from `value_at`, which cannot be a distance given by mistake."""


class FacilityLocation(Objective):
    """The sum, over the clients, of each one's greatest similarity to a chosen element, times its weight.

    Entries are rounded to about 10⁻³¹ × clients² of the greatest one, so that a value never depends on the
    order of addition.

    Args:
        similarity: A non-negative matrix (NumPy, SciPy or pandas) with a row per element and a column per
            client. The elements are the row numbers, or a DataFrame's index.
        weights: A mapping from client to weight, or a sequence in the clients' order. By default each is 1.

    >>> FacilityLocation([[1.0, 0.5, 0.0], [0.0, 0.75, 1.0]])({0, 1})
    2.75
    """

    submodular = True
    _farthest: float | None = None  # If made from distances: a set's value plus its total distance.
    _distances: Any = None  # If made from distances: a matrix of them, or the Space of the points.
    _geometry: Geometry | None = None  # Takes the place of stored similarities ...
    _neighbours = 0  # ... but for this many of each client's.

    def __init__(self, similarity: Any, weights: Any = None) -> None:
        labels, clients, matrix = _inputs.labelled_matrix("similarity", similarity)
        self._name(labels, clients, weights)
        self._similarity = matrix = matrix[self._order].copy()
        if weights is not None:
            matrix = (matrix * self._weights).tocsr() if sparse.issparse(matrix) else matrix * self._weights
        self._store(matrix)

    @classmethod
    def from_distances(cls, distances: Any, weights: Any = None, *, gaps: str | None = None) -> Self:
        """The p-median problem: bring down the clients' total distance to their nearest chosen element.

        A set's value is the distance that it saves against serving each client from its farthest element, but
        `quality` is judged in total distance. Reaching a client that some element cannot reach earns a bonus
        that outweighs any distance, so a set that serves everyone is worth more than any that does not.

        Args:
            distances: A matrix with a row per site and a column per client. Infinity, NaN or a gap in a
                sparse matrix means that there is no way, but a place that is a site and a client is 0 from
                itself.
            weights: A mapping from client to weight, or a sequence in the clients' order. By default each is
                1. A client of weight 0 need not be served.
            gaps: As for `Coverage.from_distances`.

        Returns:
            The objective, whose elements are the sites.

        >>> FacilityLocation.from_distances([[0, 4, 9], [9, 5, 1]], weights=[1, 2, 1]).total_distance({0, 1})
        9.0
        """
        labels, clients, matrix = distance_matrix(distances, gaps)
        f = cls.__new__(cls)
        f._name(labels, clients, weights)
        f._distances = matrix[f._order].copy()
        f._store_savings(f._distances.copy())
        return f

    @classmethod
    def from_points(
        cls,
        sites: Any,
        clients: Any = None,
        metric: str | None = None,
        neighbours: int | None = None,
        weights: Any = None,
    ) -> Self:
        """`from_distances` for points, which are given and measured as for `Coverage.from_points`.

        Args:
            sites: The points that can be chosen.
            clients: The points to serve. By default, the sites.
            metric: As for `Coverage.from_points`.
            neighbours: To save memory, store only this many nearest sites for each client, and work out other
                distances when needed. No value changes. It takes a few times as long, and the time still
                grows with sites × clients. It takes far longer with a metric other than euclidean, haversine,
                cosine, seuclidean and mahalanobis.
            weights: A mapping from client to weight, or a sequence in the clients' order. By default each is
                1.

        Returns:
            The objective, whose elements are the sites.
        """
        labels, names, space = points.locate(sites, sites if clients is None else clients, metric, "clients")
        f, n, m = cls.__new__(cls), len(labels), len(names)
        f._name(labels, names, weights)
        f._distances = space = space._replace(sites=space.sites[f._order], site_labels=f._labels)
        if neighbours is None:
            fits_in_memory(24 * n * m, f"all {n:,} × {m:,} distances", "store fewer, as with neighbours=20")
            f._store_savings(space.distances())
            return f
        f._neighbours = k = min(integer("neighbours", neighbours, 1), n)
        fits_in_memory(48 * k * m, f"{k:,} neighbours for each of {m:,} clients", "use fewer neighbours")
        farthest = farthest_distances(space)
        f._farthest = f._worst = math.fsum(farthest * f._weights)
        step = f._choose_grid(((farthest - nearest_sites(space, slice(None), 1)[0][:, 0]) * f._weights).max())
        f._geometry = Geometry.of(space, farthest, f._weights, step)
        f._rows = rows_of(sparse.csr_array((n, m)), True)
        return f

    def total_distance(self, solution: Iterable[Hashable]) -> float:
        """The sum of each client's weight times its distance to the nearest element of `solution`.

        Args:
            solution: A set of elements.

        Returns:
            The total, which is infinite if a client is left unserved.
        """
        self._require_distances()
        present = self._weights > 0
        return math.fsum(self._served(self._indices(solution))[present] * self._weights[present])

    def mean_distance(self, solution: Iterable[Hashable]) -> float:
        """The total distance of `solution`, divided by the total weight of the clients.

        Args:
            solution: A set of elements.

        Returns:
            The mean, which is infinite if a client is left unserved.
        """
        return self.total_distance(solution) / self._demand if self._demand else math.nan

    def value_at(self, total: float | None = None, mean: float | None = None) -> float:
        """The `threshold` for solutions that serve everyone within this `total`, or this `mean`, distance.

        Args:
            total: The greatest total distance.
            mean: The greatest mean distance, in place of `total`.

        Returns:
            The value of a solution at exactly that distance.

        >>> f = FacilityLocation.from_distances([[0, 4, 9], [9, 5, 1]])
        >>> f({0}) >= f.value_at(total=13) > f({1})
        True
        """
        farthest = self._require_distances()
        if (total is None) == (mean is None):
            raise TypeError("value_at needs one of total and mean")
        total = number("total", total, 0) if mean is None else number("mean", mean, 0) * self._demand
        # A solution at exactly that distance passes, however its value was rounded.
        return Saving(max(0.0, farthest - min(total, self._worst) - 8 * math.ulp(farthest)))

    @property
    def _units(self) -> Units:  # type: ignore[override]
        return Units() if self._farthest is None else Units(self._farthest, self._demand)

    def _require_distances(self) -> float:
        if self._farthest is None:
            raise ValueError("this objective holds similarities: make it with from_distances or from_points")
        return self._farthest

    def _name(self, labels: _inputs.Labels, clients: _inputs.Labels, weights: Any) -> None:
        Objective.__init__(self, labels)
        if not clients:
            raise ValueError("the matrix has no columns: it needs one for each client")
        weights = np.ones(len(clients)) if weights is None else weights
        self._items, self._weights = clients, _inputs.amounts_by_label("weight", weights, clients).copy()
        self._demand = math.fsum(self._weights)

    def _store_savings(self, matrix: Any) -> None:
        """Turn distances into similarities, in place. `_worst` bounds the total of a set that serves all."""
        weights, bonus, farthest = self._weights, np.zeros(1), _by_column(np.maximum, matrix, 0.0)
        if sparse.issparse(matrix):
            clients = matrix.indices
            ways = np.bincount(clients, minlength=len(weights))
            if (cut_off := (ways == 0) & (weights > 0)).any():
                raise ValueError(
                    f"no site reaches the client {self._items[cut_off.argmax()]!r}: "
                    "give it a distance or the weight 0, or leave it out"
                )
            bonus = ((ways < matrix.shape[0]) & (weights > 0)) * _power_above(
                2 * math.fsum(farthest * weights)
            )
            matrix.data = (farthest[clients] - matrix.data) * weights[clients] + bonus[clients]
        else:
            np.subtract(farthest, matrix, out=matrix)
            matrix *= weights
        self._store(matrix)
        self._worst = math.fsum(farthest * weights)
        self._farthest = self._worst + math.fsum(bonus)

    def _store(self, matrix: Any) -> None:
        """Keep these weighted similarities, rounded in place."""
        if sparse.issparse(matrix):
            self._rows = rows_of(matrix, True)
        else:
            starts = np.arange(len(matrix) + 1) * matrix.shape[1]
            self._rows = Rows(starts, np.empty(0, np.uint32), matrix.ravel())
        entries = self._rows.entries
        step = self._choose_grid(entries.max(initial=0))
        small = entries < step * 2**52  # The others are multiples of the step already.
        entries[small] = np.rint(entries[small] / step) * step

    def _choose_grid(self, greatest: float) -> float:
        """Set the oracle's offset. Return a step, far below `greatest`, whose multiples add up exactly."""
        m = len(self._items)
        if greatest > 1e300 / m:
            raise ValueError(f"the matrix holds {greatest}, so its sums could overflow: scale it down")
        self._offset = _power_above(2 * m * greatest)
        return max(math.ulp(self._offset) * 2.0 ** (m.bit_length() - 53), math.ulp(0))

    def oracle(self, rng: np.random.Generator | None) -> Oracle:
        scratch = np.zeros(len(self._items)), np.zeros(len(self._labels) + 1, np.uint32), np.zeros(2)
        return Similarities(self._rows, self._geometry_of(slice(0)), self._offset, *scratch)

    def _geometry_of(self, candidates: Any) -> Geometry | None:
        return None if self._geometry is None else self._geometry.among(candidates)

    @cached_property
    def _alone(self) -> Floats:
        return super()._singletons(self.oracle(None), np.ones(len(self._labels), bool))

    def _singletons(self, oracle: Oracle, wanted: NDArray[np.bool_]) -> Floats:
        return self._alone

    def _matrix(self) -> Any:
        """The stored similarities, times their clients' weights."""
        (starts, clients, entries), shape = self._rows, (len(self._labels), len(self._items))
        if len(clients) == len(entries):
            return sparse.csr_array((entries, clients, starts), shape=shape)
        return entries.reshape(shape)

    def _served(self, members: Indices) -> Floats:
        """Each client's distance to the nearest member, or else its greatest similarity to one."""
        if self._distances is None:
            return _by_column(np.maximum, self._similarity[members], 0.0)
        if not isinstance(self._distances, points.Space):
            return _by_column(np.minimum, self._distances[members], np.inf)
        if not len(members):
            return np.full(len(self._items), np.inf)
        return nearest_sites(self._distances, members, 1)[0][:, 0]

    def _unserved(self, members: Indices) -> Hashable | None:
        """A client that no member reaches, if there is one."""
        if self._distances is None or (len(members) and not sparse.issparse(self._distances)):
            return None
        left_out = np.isinf(self._served(members)) & (self._weights > 0)
        return self._items[int(left_out.argmax())] if left_out.any() else None


def _power_above(number: float) -> float:
    """A power of two, so that adding it rounds as little as can be."""
    return 2.0 ** math.frexp(number)[1]


def _by_column(extreme: np.ufunc, matrix: Any, empty: float) -> Floats:
    """The least or greatest entry that each column stores."""
    if not sparse.issparse(matrix):
        return extreme.reduce(matrix, initial=empty)
    result = np.full(matrix.shape[1], empty)
    extreme.at(result, matrix.indices, matrix.data)
    return result
