"""Distances that have gaps, in memory or in a file, and what the gaps mean."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from subdiv._checks import choice, number
from subdiv._inputs import Labels, labelled_matrix
from subdiv.objective import Floats, Integers, show

_MIRROR = "gaps='mirror' if each distance holds both ways"


class Pairs(NamedTuple):
    """A number for some pairs of a site and a client."""

    sites: Labels
    clients: Labels
    numbers: Any  # A COO array, in which a stored 0 is a number.

    @classmethod
    def of(
        cls, sites: Iterable[Hashable], clients: Iterable[Hashable], numbers: Mapping[Any, float]
    ) -> "Pairs":
        """From a number for each (site, client). Pairs with other labels than these are left out."""
        sites, clients = [*dict.fromkeys(sites)], [*dict.fromkeys(clients)]
        places = np.array([*map(positions, (sites, clients), zip(*numbers, strict=True))])
        known = (places >= 0).all(axis=0)
        entries = np.array([*numbers.values()])[known], places[:, known]
        return cls(sites, clients, sparse.coo_array(entries, (len(sites), len(clients))))

    def finite(self) -> "Pairs":
        """Without the pairs that have no way."""
        known = self.numbers.data < np.inf
        entries = self.numbers.data[known], np.array(self.numbers.coords)[:, known]
        return self._replace(numbers=sparse.coo_array(entries, self.numbers.shape))

    def dense(self, gap: float) -> Floats:
        """With `gap` for the other pairs. A pair that is listed twice gets the sum."""
        is_given = np.zeros(self.numbers.shape, bool)
        is_given[self.numbers.coords] = True
        return np.where(is_given, self.numbers.toarray(), float(gap))


def distance_matrix(distances: Any, gaps: str | None) -> tuple[Labels, Labels, Any]:
    """The labels of sites and clients, and their distances: a dense array, or CSR if some are missing."""
    sites, clients, matrix = labelled_matrix("distances", distances, gaps=True)
    if sparse.issparse(matrix):
        pairs = Pairs(sites, clients, matrix.tocoo())
    elif gaps or not (matrix < np.inf).all() or _could_be_triangle(matrix):
        pairs = listed(sites, clients, matrix)
    else:
        return sites, clients, matrix
    # Without labels, only a square matrix can be one of the same places.
    if (is_labelled := hasattr(distances, "columns")) or len(sites) == len(clients) or gaps == "mirror":
        pairs = completed(pairs, gaps, labelled=is_labelled)
    sites, clients, numbers = pairs = pairs.finite()
    is_full = numbers.nnz == len(sites) * len(clients) and not sparse.issparse(matrix)
    return sites, clients, pairs.dense(np.inf) if is_full else numbers.tocsr()


def within(distances: Any, radius: float) -> Any:
    """A CSR array that marks the distances up to `radius`. A gap is beyond it, and a stored 0 is not."""
    radius = number("radius", radius, 0)
    if not sparse.issparse(distances):
        return sparse.csr_array(distances <= radius)
    near = sparse.csr_array(distances, copy=True)
    near.data = near.data <= radius
    near.eliminate_zeros()
    return near


def _could_be_triangle(matrix: Floats) -> bool:
    return len(matrix) == len(matrix.T) > 2 and not (matrix[0].any() and matrix[:, 0].any())


def listed(sites: Labels, clients: Labels, matrix: Floats) -> Pairs:
    """The pairs of a dense matrix, in which NaN is a gap."""
    given = ~np.isnan(matrix)
    return Pairs(sites, clients, sparse.coo_array((matrix[given], given.nonzero()), matrix.shape))


def positions(labels: Iterable[Hashable], wanted: Iterable[Hashable]) -> Integers:
    """Where each of the wanted labels stands among the labels, or -1."""
    position = {label: i for i, label in enumerate(labels)}
    return np.array([position.get(label, -1) for label in wanted], int)


def completed(
    pairs: Pairs,
    gaps: str | None,
    error: Callable[[str], Exception] = ValueError,
    lookalikes: bool | None = None,
    labelled: bool = True,
) -> Pairs:
    """The distances, both ways if `gaps` says so, and with 0 from each place to itself.

    Sites and clients that are numbered apart share labels by chance. An own distance above 0 shows that.
    Numbers surely name the same places only if both sides have just the same ones, and the positions in a
    matrix without labels only if its pairs go both ways. In doubt, the `error` asks for `gaps`.
    """
    choice("gaps", gaps, "mirror", "unreachable")
    sites, clients, given = pairs = _mirrored(pairs.finite()) if gaps == "mirror" else pairs
    if not lookalikes:
        _check_spelling(pairs, error)
    rows = positions(sites, clients)
    is_own = rows[given.col] == given.row
    own, shared = given.data[is_own], np.flatnonzero(rows >= 0)
    if not len(shared) or own[own < np.inf].any():
        return pairs
    lacking, returns = np.setdiff1d(shared, given.col[is_own]), _returns(pairs)
    is_square = len(sites) == len(clients) == len(shared)
    is_sure = isinstance(clients[int(shared[0])], str) or (is_square and (labelled or returns.all()))
    if not (gaps or is_sure or len(own)):
        raise error(
            f"{show((clients[j] for j in shared.tolist()), 6)} are both sites and clients, and have no "
            "distance from themselves. If they are the same places, give each a 0, as SciPy's setdiag(0) "
            f"does, or pass {_MIRROR}. Otherwise pass gaps='unreachable'."
        )
    # A table that has own distances lists its pairs in full. Without them, one pair both ways proves little.
    is_partial = not len(own) and (len(shared) < len(clients) or 3 * returns.sum() < 2 * len(returns))
    is_one_way = not returns.all() and (is_partial or not returns.any())
    if is_one_way and not gaps and 2 * len(shared) >= max(given.shape):
        raise error(f"distances are given one way only. Pass {_MIRROR}, or else gaps='unreachable'.")
    if not is_sure:
        return pairs
    places = np.r_[given.row, rows[lacking]], np.r_[given.col, lacking]
    return Pairs(sites, clients, sparse.coo_array((np.r_[given.data, 0 * lacking], places), given.shape))


def _check_spelling(pairs: Pairs, error: Callable[[str], Exception]) -> None:
    """A gap between the site "Mill" and the client "MILL" may be none."""
    sites, clients = ({str(label).casefold(): label for label in side} for side in pairs[:2])
    if sites.keys() == clients.keys() and pairs.numbers.nnz < len(sites) ** 2:
        for key, client in clients.items():
            if str(client) != str(sites[key]):
                raise error(f"one client is {client!r}, which looks like {sites[key]!r}. Spell them alike.")


def _keys(pairs: Pairs) -> tuple[Labels, Integers, Integers]:
    """All the places, and a number for each pair, as it is and the other way round."""
    sites, clients, given = pairs
    places = [*dict.fromkeys([*sites, *clients])]
    tails, heads = given.row.astype(int), positions(places, clients)[given.col]
    return places, tails * len(places) + heads, heads * len(places) + tails


def _returns(pairs: Pairs) -> Any:
    """For each way from one place to another, whether the way back is given. A 0 may be a mere filling."""
    _, there, back = _keys(pairs)
    is_way = (pairs.numbers.data > 0) & (there != back)
    return np.isin(back[is_way], there[is_way])


def _mirrored(pairs: Pairs) -> Pairs:
    """The other half of a triangle may hold zeros, which give way."""
    places, there, back = _keys(pairs)
    numbers, n = np.tile(pairs.numbers.data, 2), len(places)
    order = np.argsort(numbers == 0, kind="stable")
    keys, first = np.unique(np.r_[there, back][order], return_index=True)
    return Pairs(places, places, sparse.coo_array((numbers[order[first]], divmod(keys, n)), (n, n)))
