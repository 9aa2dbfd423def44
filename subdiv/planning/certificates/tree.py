"""Listing the good sets that score more than a cutoff, by branch and bound on several threads."""

import math
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numba
import numpy as np
from scipy import sparse

from subdiv.coverage import set_bits
from subdiv.objective import Floats, rows_of
from subdiv.planning.certificates.branching import Elements, Path, branch
from subdiv.planning.certificates.instance import ROUNDING, Instance, Sets
from subdiv.planning.certificates.service import Service
from subdiv.planning.deadlines import left

_BATCH = 2048  # Sets that the kernel finds, or about ...
_WORK = 20_000_000  # ... how many numbers it reads, before it lets Python look at the clock.
_MAX_THREADS = 8
_COARSE = 48  # A coarse price drops at least this many bits, which leaves a budget at most 256 steps.


def fits(instance: Instance) -> bool:
    """Whether a tree's arrays are of a sensible size."""
    items = len(instance.service.top) if instance.service else 0
    rows = instance.n * ((instance.room >> _shift(instance)) + 4) + items
    return (instance.size + 2) * rows + (30 + len(instance.caps)) * instance.n <= instance.capacity


def _shift(instance: Instance) -> int:
    common = int(np.bitwise_or.reduce(instance.prices)) | 1 << 56  # Whole costs end in many zeros.
    return max(_COARSE, (common & -common).bit_length() - 1)


class Tree:
    """With a `floor` for each item, sets are overrated, but gains overlap less and so cut earlier.

    A caller may raise `threshold` and `cutoff` during a search, and change `scores` between two. Without a
    matrix, only costs and scores cut.
    """

    def __init__(self, instance: Instance, floor: Floats | None = None) -> None:
        self.instance = instance
        self.scores = np.zeros(instance.n)
        service = instance.service or Service(math.inf, sparse.csr_array((instance.n, 0)), np.empty(0), False)
        if floor is not None:
            service = service.above(floor)
        self.service = service
        matrix, rows = service.matrix, rows_of(service.matrix, True)

        # Dense rows of ones are counted faster as bits.
        words = 4 * math.ceil(len(service.top) / 256)
        if service.additive or (matrix.data != 1).any() or instance.n * words > 2 * matrix.nnz:
            words = 0
        bits = np.zeros((instance.n, words), np.uint64)
        if words:
            set_bits(rows, bits)

        # Unless the tree's values are exact, the oracle has the last word.
        self.exact = words > 0 and floor is None and service.base % 1 == 0
        self.slack = 0.0
        if instance.service:
            self.slack = ROUNDING * (service.base + matrix.sum(axis=1).max() * (instance.size + 2))
        self.width = (instance.room >> _shift(instance)) + 1  # Of a knapsack's table.
        self.work = 1 + _WORK // (self.width + (words or matrix.nnz // instance.n))
        limits = 2 + np.arange(
            len(instance.problem.at_most)
        )  # Their rows follow the budget's and the size's.
        self.elements = Elements(
            prices=instance.prices,
            shift=_shift(instance),
            scores=self.scores,
            bits=bits,
            rows=rows,
            tops=service.top if service.additive else np.empty(0),
            groups=instance.rows[limits].astype(bool).toarray(),
            caps=instance.caps[limits],
        )
        self.path = self._path()
        branch(self.elements, self.path, -1, 0, 0.0, 0.0, 0)  # Compile before any thread needs it.

    def _path(self) -> Path:
        n, depth, words = self.instance.n, self.instance.size + 2, self.elements.bits.shape[1]
        return Path(
            chosen=np.zeros(depth, int),
            uncovered=~np.zeros((depth, words), np.uint64),
            levels=np.zeros((depth, 0 if words else len(self.service.top))),
            values=np.full(depth, self.service.base),
            totals=np.zeros(depth),
            rooms=np.full(depth, self.instance.room),
            lists=np.zeros((depth, n), np.uint32),
            lengths=np.zeros(depth, int),
            places=np.zeros(depth, int),
            gains=np.zeros((depth, n)),
            best=np.zeros((depth, 2, n + 1, self.width)),
            ratios=np.zeros(n),
            found=np.zeros((_BATCH, self.instance.size), int),
            found_values=np.zeros(_BATCH),
            part=0,
            parts=1,
        )

    def search(
        self,
        deadline: float,
        threshold: float | None = None,
        cutoff: float = -math.inf,
        fixed: Any = (),
        without: Any = (),
    ) -> Iterator[tuple[Sets, Floats]]:
        """Yield in batches, with their values, all such sets that hold `fixed` and nothing of `without`.

        A search of the whole tree uses all of numba's threads.
        """
        self.threshold = self.instance.threshold if threshold is None else threshold
        self.cutoff = cutoff
        elements = self.elements._replace(scores=self.scores)
        listed = np.delete(np.arange(self.instance.n), [*fixed, *without])
        parts = 1 if len(fixed) else min(vars(numba.config)["NUMBA_NUM_THREADS"], _MAX_THREADS)
        paths = [self.path] + [self._path() for _ in range(1, parts)]
        paths = [path._replace(part=part, parts=parts) for part, path in enumerate(paths)]
        for path in paths:
            path.chosen[: len(fixed)] = fixed
            path.lengths[len(fixed)] = len(listed)
            path.lists[len(fixed), : len(listed)] = listed
        sizes = dict.fromkeys(range(parts), -1)  # Where each unfinished part goes on from.

        def advance(part: int) -> tuple[int, int]:
            goal = self.threshold - self.slack
            return branch(elements, paths[part], sizes[part], len(fixed), goal, float(self.cutoff), self.work)

        with ThreadPoolExecutor(parts) as threads:
            run = threads.map if parts > 1 else map
            while sizes and left(deadline):
                steps = list(run(advance, sizes))
                for part, (size, count) in zip(list(sizes), steps, strict=True):
                    sizes[part] = size
                    if size < 0:
                        del sizes[part]
                    if count:
                        sets = np.sort(paths[part].found[:count])
                        values = paths[part].found_values[:count] if self.exact else None
                        yield self.instance.good(sets, values, self.threshold, deadline)
