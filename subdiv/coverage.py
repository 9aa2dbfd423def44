"""Coverage: the total weight of the items that the chosen elements cover."""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from subdiv import _inputs
from subdiv._checks import MAX_ELEMENTS, integer
from subdiv._jit import inline, kernel, popcount
from subdiv.objective import Floats, Indices, Objective, Oracle, Rows, Units, rows_of


class Bitsets(NamedTuple):
    """The oracle for dense sets of unweighted items: a row of bits per element."""

    rows: NDArray[np.uint64]

    def value(self, members: Indices, size: int) -> float:
        rows = self.rows
        covered = 0
        for block in range(rows.shape[1] // 4):  # Four words at a time stay in registers.
            a = b = c = d = np.uint64(0)
            for i in range(size):
                v = members[i]
                a |= rows[v, 4 * block]
                b |= rows[v, 4 * block + 1]
                c |= rows[v, 4 * block + 2]
                d |= rows[v, 4 * block + 3]
            covered += popcount(a) + popcount(b) + popcount(c) + popcount(d)
        return float(covered)


class Tallies(NamedTuple):
    """The oracle for any sets. It remembers the last set it was asked about, and pays for the difference.

    A set's final member is looked up but not remembered, since it is the one most likely to be replaced.
    """

    rows: Rows  # The items of each element.
    weights: Floats  # Two parts an item (see _split), or no rows if all weigh 1.
    tally: NDArray[np.int32]  # How many elements of the last set cover each item.
    status: NDArray[np.uint8]  # 1 for the elements of the last set.
    last: Indices  # Its size, then its elements.
    total: Floats  # Its value, in two parts.

    def value(self, members: Indices, size: int) -> float:
        if size == 0:
            return 0.0
        _remember(self, members, size - 1)
        v, tally, weights = members[size - 1], self.tally, self.weights
        starts, items, _ = self.rows
        span = range(np.uint64(starts[v]), np.uint64(starts[v + 1]))
        if len(weights) == 0:
            new = 0
            for i in span:
                new += tally[items[i]] == 0
            return self.total[0] + new
        coarse, fine = self.total[0], self.total[1]
        for i in span:
            item = items[i]
            coarse += (tally[item] == 0) * weights[item, 0]
            fine += (tally[item] == 0) * weights[item, 1]
        return coarse + fine


@inline
def _remember(oracle: Tallies, members: Indices, size: int) -> None:
    """Make `members[:size]` the last set."""
    status, last = oracle.status, oracle.last
    same = 0
    while same < min(size, last[0]) and members[same] == last[same + 1]:
        same += 1
    for i in range(same, size):
        if status[members[i]] == 0:
            _count(oracle, members[i], 1)
        status[members[i]] = 2
    for i in range(same + 1, last[0] + 1):
        if status[last[i]] == 1:
            _count(oracle, last[i], -1)
            status[last[i]] = 0
    last[0] = size
    for i in range(same, size):
        last[i + 1] = members[i]
        status[members[i]] = 1


@inline
def _count(oracle: Tallies, element: int, step: int) -> None:
    """Add (step 1) or take away (step -1) an element."""
    (starts, items, _), tally, weights = oracle.rows, oracle.tally, oracle.weights
    changed, coarse, fine = 0, 0.0, 0.0
    for item in items[starts[element] : starts[element + 1]]:
        alone = tally[item] == (step < 0)
        tally[item] += step
        changed += alone
        if len(weights):
            coarse += alone * weights[item, 0]
            fine += alone * weights[item, 1]
    oracle.total[0] += step * (coarse if len(weights) else changed)
    oracle.total[1] += step * fine


def _split(weights: Floats) -> Floats:
    """Each weight as a coarse and a fine part, on grids so chosen that every sum of parts is exact.

    A set's value is then the same to the last bit in whatever order its elements came and went.
    """
    if weights.max(initial=0) > 1e290:
        raise ValueError(f"a weight of {weights.max():g} could overflow a sum: scale the weights down")
    total = math.fsum(weights.tolist())
    coarse_step = max(4 * math.ulp(total), 2.0**-1000)
    fine_step = coarse_step * 2.0 ** (len(weights).bit_length() - 52)
    coarse = np.round(weights / coarse_step) * coarse_step
    parts = np.column_stack([coarse, np.round((weights - coarse) / fine_step) * fine_step])
    if len(lost := weights[abs(parts.sum(axis=1) - weights) > 1e-9 * weights]):
        raise ValueError(
            f"a weight of {lost.max():g} is too small to count beside a total of {total:g}: "
            f"set the weights below {1e9 * fine_step:.0e} to 0"
        )
    return parts


@kernel
def set_bits(sets: Rows, rows: NDArray[np.uint64]) -> None:
    starts, items, _ = sets
    for v in range(len(rows)):
        for item in items[starts[v] : starts[v + 1]]:
            rows[v, item >> 6] |= np.uint64(1) << np.uint64(item & 63)


class Coverage(Objective):
    """The number, or total weight, of the items that a solution's elements cover between them.

    Args:
        sets: A mapping from label to items, a list of sets, or a 0/1 matrix (NumPy, SciPy or pandas) with a
            row per element.
        weights: A mapping from item to weight, or a sequence indexed by item. By default each is 1.

    >>> f = Coverage({"north": {1, 2}, "south": {2, 3}}, weights={1: 0.5, 2: 1, 3: 2})
    >>> f({"north", "south"})
    3.5
    """

    submodular = True

    def __init__(self, sets: Any, weights: Any = None) -> None:
        if hasattr(sets, "adjacency"):
            raise TypeError("sets is a graph: use Coverage.from_graph")
        if _is_matrix(sets):
            labels, items, matrix = _inputs.labelled_matrix("sets", sets)
            matrix = sparse.csr_array(matrix)
            if (other := matrix.data[matrix.data != 1]).size:
                raise ValueError(f"a matrix of sets holds only 0 and 1, not {other[0]}; try FacilityLocation")
        else:
            keyed, table = _inputs.is_keyed(sets), sets
            if isinstance(sets, str | bytes | set | frozenset) or not isinstance(sets, Iterable):
                raise TypeError(f"sets must be a mapping, a list of sets or a 0/1 matrix, not {sets!r:.80}")
            rows = [items for _, items in table.items()] if keyed else list(sets)
            labels = list(table.keys()) if keyed else range(len(rows))
            items, matrix = _inputs.incidence(labels, rows)
            if weights is not None and not _inputs.is_keyed(weights) and np.ndim(weights) == 1:
                weights = dict(enumerate(weights))
            if _inputs.is_keyed(weights):  # An item that only the weights name is one that nothing covers.
                items = list(dict.fromkeys([*items, *weights.keys()]))
                matrix.resize(len(rows), len(items))
        self._build(labels, items, matrix, weights)

    @classmethod
    def from_graph(cls, graph: Any, weights: Any = None) -> Self:
        """Coverage in which a node covers itself and its (out-)neighbours.

        Args:
            graph: A NetworkX graph, or a SciPy sparse adjacency matrix.
            weights: The nodes' weights, as for `Coverage`.

        Returns:
            The objective, whose elements and items are the nodes.
        """
        nodes, matrix = _inputs.arcs(graph)
        matrix = sparse.csr_array(matrix, dtype=bool) + sparse.eye_array(len(nodes), dtype=bool, format="csr")
        return cls._from_matrix(nodes, nodes, matrix, weights)

    @classmethod
    def from_points(
        cls,
        sites: Any,
        demand: Any,
        radius: float,
        metric: str | None = None,
        weights: Any = None,
    ) -> Self:
        """Coverage in which a site covers the demand points up to `radius` away.

        Points are an array, a DataFrame whose index holds the labels, or a GeoDataFrame. Columns named as
        latitude and longitude, or a geographic CRS, put them on the globe, and `radius` is in kilometres.
        Columns named x and y, a projected CRS or a bare array put them in the plane, in their own unit.
        Where a projection would distort distances, they are measured on the globe, still in its unit.

        Args:
            sites: The points that can be chosen.
            demand: The points to cover.
            radius: The greatest distance that covers.
            metric: "haversine" for latitude and longitude, or the name of any metric of SciPy's `cdist`, such
                as "cosine", which measures through all the columns. By default the points decide, as above.
            weights: A mapping from demand point to weight, or a sequence in their order. By default each is
                1.

        Returns:
            The objective, whose elements are the sites.
        """
        from subdiv.planning import points

        labels, items, space = points.locate(sites, demand, metric, "demand")
        return cls._from_matrix(labels, items, space.within(radius), weights)

    @classmethod
    def from_distances(
        cls, distances: Any, radius: float, weights: Any = None, *, gaps: str | None = None
    ) -> Self:
        """Coverage in which a site covers the clients up to `radius` away.

        Args:
            distances: A matrix with a row per site and a column per client. Infinity, NaN or a gap in a
                sparse matrix means that there is no way, but a place that is a site and a client is 0 from
                itself.
            radius: The greatest distance that covers.
            weights: A mapping from client to weight, or a sequence in the clients' order. By default each is
                1.
            gaps: For distances that are given one way only, such as a triangle. With "mirror", a distance
                holds both ways. With "unreachable", it does not.

        Returns:
            The objective. A client that no site reaches stays an item, which is never covered.

        >>> Coverage.from_distances([[1, 4, 9], [9, 5, 7]], radius=4)({0, 1})
        2.0
        """
        from subdiv.planning.distances import distance_matrix, within

        labels, items, matrix = distance_matrix(distances, gaps)
        return cls._from_matrix(labels, items, within(matrix, radius), weights)

    @classmethod
    def _from_matrix(cls, labels: _inputs.Labels, items: _inputs.Labels, matrix: Any, weights: Any) -> Self:
        """From a CSR matrix that needs no checking."""
        coverage = cls.__new__(cls)
        coverage._build(labels, items, matrix, weights)
        return coverage

    def _build(self, labels: _inputs.Labels, items: _inputs.Labels, matrix: Any, weights: Any) -> None:
        Objective.__init__(self, labels)
        if not isinstance(self._order, slice):
            matrix = matrix[self._order]
        self._items, self._rows = items, rows_of(matrix, False)
        self._weights, self._units = np.empty((0, 2)), Units(total_weight=float(len(items)))
        self._alone = np.diff(matrix.indptr).astype(np.float64)
        self._bitsets = None
        words = 4 * math.ceil(len(items) / 256)
        if weights is not None:
            self._weights = _split(_inputs.amounts_by_label("weight", weights, items))
            self._alone = (matrix @ self._weights).sum(axis=1)
            self._units = Units(total_weight=float(self._weights.sum(axis=0).sum()))
        elif words <= max(8, self._alone.mean() / 2):
            self._bitsets = Bitsets(np.zeros((len(labels), words), np.uint64))
            set_bits(self._rows, self._bitsets.rows)

    def oracle(self, rng: np.random.Generator | None) -> Oracle:
        if self._bitsets is not None:
            return self._bitsets
        n = len(self._labels)
        scratch = np.zeros(len(self._items), np.int32), np.zeros(n, np.uint8), np.zeros(n + 1, np.uint32)
        return Tallies(self._rows, self._weights, *scratch, np.zeros(2))

    def _singletons(self, oracle: Oracle, wanted: NDArray[np.bool_]) -> Floats:
        return self._alone


def _is_matrix(sets: Any) -> bool:
    if getattr(sets, "ndim", None) == 2:
        return True
    if not (isinstance(sets, list | tuple) and sets):
        return False
    if not all(isinstance(row, list | tuple | np.ndarray) and len(row) == len(sets[0]) for row in sets):
        return False
    if len(sets[0]) == 0 or any(entry not in (0, 1) for row in sets for entry in row):
        return False
    if all(len(set(row)) == len(row) for row in sets):
        raise ValueError(f"{sets!r:.80} could be a 0/1 matrix or lists of items: pass a NumPy array, or sets")
    return True


class OneMax(Coverage):
    """The size of a solution, over the elements 0 to n - 1: the simplest submodular function.

    Args:
        n: The number of elements.

    >>> OneMax(5)({0, 3})
    2.0
    """

    def __init__(self, n: int) -> None:
        n = integer("n", n, 1, MAX_ELEMENTS)
        self._build(range(n), range(n), sparse.eye_array(n, dtype=bool, format="csr"), None)
