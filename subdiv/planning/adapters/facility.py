"""Facility location, as the search sees it."""

import copy
import math
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from subdiv._checks import fits_in_memory
from subdiv.objective import Floats, Indices, Oracle, Rows, rows_of
from subdiv.planning.adapters.base import Adapter, Supply
from subdiv.planning.adapters.nearest_two import NearestTwo
from subdiv.planning.extremes import nearest_sites
from subdiv.planning.facility import FacilityLocation, Saving
from subdiv.planning.points import Space
from subdiv.planning.similarities import NOBODY


class FacilityAdapter(Adapter[FacilityLocation]):
    monotone = True

    def swap_table(self, candidates: Indices, gains: Floats, losses: Floats, extra: Floats) -> NearestTwo:
        f = self.f
        gains[: len(candidates)], m = f._alone[candidates], len(f._items)
        data = f._rows, f._geometry_of(candidates), self._providers(candidates), f._offset
        served = np.zeros(m), np.zeros(m), np.zeros(m, np.int64)
        empty = np.full(len(candidates), NOBODY), np.full(len(losses), NOBODY), np.zeros(2)
        return NearestTwo(candidates, gains, losses, extra, *data, *served, *empty, np.zeros(1, bool))

    def _providers(self, candidates: Indices) -> Rows:
        """For each client, the candidates and their similarities, the greatest first."""
        f = self.f
        n, m = len(candidates), len(f._items)
        if f._geometry and n:
            lengths, columns = nearest_sites(f._distances, candidates, min(f._neighbours, n))
            entries = (f._geometry.farthest[:, None] - lengths) * f._weights[:, None]
        elif sparse.issparse(matrix := f._matrix()):
            starts, columns, entries = rows_of(matrix[candidates].T.tocsr(), True)
            order = np.lexsort((-entries, np.repeat(np.arange(m), np.diff(starts))))
            return Rows(starts, columns[order], entries[order])
        else:
            advice = "keep each client's best few, in a sparse matrix or with neighbours=20"
            fits_in_memory(28 * n * m, f"searching {n:,} × {m:,} similarities", advice)
            columns, entries = np.empty((m, n), np.uint32), np.empty((m, n))
            for first in range(0, m, 32):  # A few columns at a time stay in the processor's cache.
                for client, column in enumerate(
                    matrix[:, first : first + 32].take(candidates, 0).T.copy(), first
                ):
                    columns[client] = order = column.argsort()[::-1]
                    entries[client] = column[order]
        starts = np.arange(m + 1) * columns.shape[1]
        return Rows(starts, columns.astype(np.uint32, copy=False).ravel(), entries.ravel())

    def work(self, size: int) -> float:
        f = self.f
        n, m = len(f._labels), len(f._items)
        filled = n * m if f._geometry else len(f._rows.entries)
        row, column = filled / n, min(filled / m, 2 * n / size)
        if f._geometry:  # Distances are worked out afresh, and a client looks at all sites near it.
            row, column = 2 * row, 2 * column + 2 * n / math.sqrt(size)
        return 2 * row + 4 * min(row, 2 * m / size) * (4 + column)

    def served(self, members: Indices) -> Floats:
        return self.f._served(members)

    def weights(self) -> Floats:
        return self.f._weights

    def part(self, kept: NDArray[np.bool_]) -> FacilityLocation:
        if (geometry := self.f._geometry) is None:
            return FacilityLocation(self.f._matrix()[:, kept])
        part = copy.copy(self.f)
        part._weights = self.f._weights * kept
        part._geometry = geometry._replace(weights=part._weights)
        vars(part).pop("_alone", None)
        return part

    def profiles(self, best: Indices, entries: int) -> Any:
        """A site serves a client in full if none is closer, and not at all from twice the usual detour on."""
        f, present = self.f, np.flatnonzero(self.f._weights)
        if not len(present):
            return None
        closest = f._served(np.arange(len(f._labels), dtype=np.uint32))
        detours = abs(f._served(best)[present] - closest[present])
        reach = max(2 * np.average(detours, weights=f._weights[present]), 1e-100)
        source = f._similarity if f._distances is None else f._distances
        if sparse.issparse(source):
            profiles = source[:, present]
            profiles.data = np.maximum(0, 1 - abs(profiles.data - closest[present][profiles.indices]) / reach)
            profiles.eliminate_zeros()
            return profiles
        blocks, shuffled = [], np.random.default_rng(0).permutation(present)
        for clients in np.array_split(shuffled, 1 + len(present) // 32):
            block = source.distances(clients=clients) if isinstance(source, Space) else source[:, clients]
            blocks.append(sparse.csr_array(np.maximum(0, 1 - abs(block - closest[clients]) / reach)))
            if (entries := entries - blocks[-1].nnz) <= 0:
                break
        return sparse.hstack(blocks, "csr")

    def supply(self) -> Supply | None:
        ones = np.ones(len(self.f._items))
        return None if self.f._geometry else Supply(self.f._matrix(), ones, ones)


class DistanceAdapter(FacilityAdapter):
    """For distances, a value is a distance saved, but the user thinks in the distance that is left."""

    def base(self, oracle: Oracle, settled: Indices, best: Indices) -> float:
        """A client whom the settled sites do not reach would make any saving look vast.

        So it counts as twice as far from them as from the `best` plan. That gives it about the slack that
        it would have if nothing were settled.
        """
        f = self.f
        if not len(settled) or f._unserved(settled) is None or f._unserved(best) is not None:
            return super().base(oracle, settled, best)
        before, present = f._served(settled), f._weights > 0
        before = np.where(before < np.inf, before, 2 * f._served(best))
        return max(0.0, f._require_distances() - math.fsum(before[present] * f._weights[present]))

    def threshold(self, quality: float, best: float, base: float) -> float:
        """A quality of 0.95 allows the least total ÷ 0.95, and needs 95% of any saving on the base."""
        total = self._total(best) / quality if quality else self.f._worst
        by_saving = super().threshold(quality, best, base) if base else 0.0
        return min(best, max(float(self.f.value_at(total)), by_saving, self.floor(best)))

    def quality(self, value: float, best: float, base: float) -> float:
        by_saving = super().quality(value, best, base) if base else 1.0
        return min(self._total(best) / self._total(value), by_saving)

    def floor(self, best: float) -> float:
        """Every client must be served, so the empty set never passes."""
        return min(best, max(float(self.f.value_at(self.f._worst)), math.ulp(best)))

    def check_threshold(self, threshold: float) -> None:
        if (
            threshold > 0
            and not isinstance(threshold, Saving)
            and np.mean(self.f._alone >= threshold) >= 0.75
        ):
            raise ValueError(
                f"nearly any one site meets threshold={threshold:g}, which is a distance saved. For a "
                "distance to keep within, pass f.value_at(total=...) or f.value_at(mean=...)"
            )

    def _total(self, value: float) -> float:
        return max(0.0, self.f._require_distances() - value)
