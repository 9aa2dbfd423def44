"""The linear relaxation, in which elements may be chosen in part, solved by Benders cuts.

Any floors give a linear bound on how well a set serves an item. Its sum over a group of items is a *cut*.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from subdiv.objective import Floats, Integers
from subdiv.planning import highs
from subdiv.planning.certificates.instance import ROUNDING, Instance, Sets
from subdiv.planning.certificates.scores import bound_from, pieces
from subdiv.planning.certificates.service import Service
from subdiv.planning.deadlines import left

_GROUPS = 250  # More groups need fewer rounds of cuts, but make each programme slower.
_PENALTY = 1e4  # The least price of breaking a row. Allowing that keeps a programme feasible, with duals.
_PIECES_A_SECOND = 20_000  # With more, even handing the programme over would take too long.


class Cuts(NamedTuple):
    """Each says that the value of its group is at most constant + slopes · shares."""

    groups: Integers
    constants: Floats
    slopes: Any
    floors: Any  # Of the group's items, less their tops.


class Relaxation:
    """Shares of the elements that keep the budget and the limits, and values of groups that keep the cuts."""

    def __init__(self, instance: Instance, service: Service, grouped: bool = True) -> None:
        self.instance, self.service, self.grouped = instance, service, grouped
        starts, elements, _ = service.columns
        # Items with the same best element are alike, so they share a group.
        rank = np.argsort(np.argsort(np.r_[elements, 0][starts[:-1]], kind="stable"))
        count = min(_GROUPS, len(rank)) if grouped else len(rank)
        groups = rank * count // len(rank)
        self.grouping = sparse.csr_array((np.ones(len(rank)), (groups, np.arange(len(rank)))))
        self.most = self.grouping @ service.top  # The greatest value of each group.
        self.unit = self.most.mean()  # The programme counts value in this unit.
        self.cuts = Cuts(groups[:0], self.most[:0], sparse.csr_array((0, instance.n)), self.grouping[:0])

    def by_gains(self, row: Sets) -> float:
        """A bound on any set's value that needs no solver: floors that suit one set, and then a knapsack."""
        floor = self.service.floor_at(self.instance.shares(row[None]))
        rest, costs = self.service.above(floor), self.instance.costs
        gains = rest.matrix.sum(axis=1)
        ratios = gains / (costs + 1e-30)
        order = np.argsort(-ratios)
        rate = np.r_[ratios[order], 0][np.searchsorted(np.cumsum(costs[order]), 1)]
        return (rest.base + rate + (gains - rate * costs).clip(0).sum()) * (1 + ROUNDING)

    def bounds(
        self, deadline: float, diversity: bool = False, without: int | None = None
    ) -> Iterator[tuple[float, Floats]]:
        """Yield ever better bounds on the diversity, or else on one set's value, each with its floors."""
        instance, last = self.instance, -np.inf
        curve = pieces(
            instance.n, instance.curve if diversity else np.zeros(2), 24 if self.grouped else instance.mu
        )
        if self.grouped and len(curve.slopes) > _PIECES_A_SECOND * left(deadline):
            return
        allowed = np.arange(instance.n) != without
        centre = instance.shares(instance.known) * allowed
        # Single linear items need no cuts but those at 0.
        self._cut(centre if self.grouped else np.zeros(instance.n), self.most)
        while (solved := self._solve(deadline, curve, allowed, diversity)).status == 0:
            yield self._proved(np.maximum(-solved.ineqlin.marginals, 0), allowed, diversity)
            shares, values = solved.x[: instance.n], solved.x[-1 - len(self.most) : -1] * self.unit
            if solved.fun > last + 1e-6:  # Drop slack cuts, but only after progress, or it could cycle.
                last = solved.fun
                binding = solved.ineqlin.residual[len(instance.caps) + 1 :] < 0.02
                self.cuts = Cuts._make(part[binding] for part in self.cuts)
            centre = (centre + shares) / 2  # Cuts nearer the middle serve for longer.
            if not self._cut(shares, values):
                return
            self._cut(centre, values)

    def _cut(self, shares: Floats, values: Floats) -> bool:
        """Add the cuts that are tight at `shares`, for the groups whose `values` they forbid."""
        service, grouping, old = self.service, self.grouping, self.cuts
        floor = service.floor_at(shares)
        slopes, constants = grouping @ service.above(floor).matrix.T, grouping @ floor
        new = np.flatnonzero(constants + slopes @ shares < values - 1e-6 * self.unit)
        self.cuts = Cuts(
            groups=np.r_[old.groups, new],
            constants=np.r_[old.constants, constants[new]],
            slopes=sparse.vstack([old.slopes, slopes[new]], format="csr"),
            floors=sparse.vstack([old.floors, grouping[new].multiply(floor - service.top)], format="csr"),
        )
        return len(new) > 0

    def _solve(self, deadline: float, curve: Any, allowed: Any, diversity: bool) -> Any:
        """The variables are the shares, their pieces, the groups' values, and how far the rows are broken."""
        instance, cuts, groups = self.instance, self.cuts, len(self.most)
        no_pieces = sparse.csr_array((len(instance.caps), len(curve.slopes)))
        rules = [instance.rows, no_pieces, None, -np.ones((len(instance.caps), 1))]
        threshold = [None, None, -np.ones((1, groups)), -np.ones((1, 1))]
        cutting = [-cuts.slopes / self.unit, None, sparse.eye_array(groups, format="csr")[cuts.groups], None]
        needed = instance.threshold - self.service.base if diversity else 0
        value_costs = np.full(groups, 0 if diversity else -1)
        tops = np.r_[allowed, curve.widths, self.most / self.unit, np.inf]
        return highs.solve(
            np.r_[np.zeros(instance.n), -curve.slopes, value_costs, max(_PENALTY, 100 * instance.n)],
            deadline,
            {},
            A_ub=sparse.block_array([rules, threshold, cutting]),
            b_ub=np.r_[instance.caps, -needed / self.unit, cuts.constants / self.unit],
            A_eq=sparse.hstack(
                [sparse.eye_array(instance.n), -curve.adder, sparse.csr_array((instance.n, groups + 1))]
            ),
            b_eq=np.zeros(instance.n),
            bounds=np.c_[np.zeros(len(tops)), tops],
        )

    def _proved(self, duals: Floats, allowed: Any, diversity: bool) -> tuple[float, Floats]:
        """Whatever the duals are, they give floors, prices and a rate for which this bound holds."""
        instance, service = self.instance, self.service
        prices, (weight,), on_cuts = np.split(duals, [len(instance.caps), len(instance.caps) + 1])
        weight = weight if diversity else 1.0
        floor = np.maximum(service.top + on_cuts @ self.cuts.floors / max(weight, 1e-9), 0)
        rate, rest = weight / self.unit, service.above(floor)
        gains = rest.matrix.sum(axis=1)
        # A set that keeps the rules scores at most `highest`, less the rate times its value.
        scores = prices @ instance.rows - rate * gains
        highest = prices @ instance.caps + rate * rest.base
        highest += ROUNDING * (
            prices @ (abs(instance.caps) + instance.size)
            + rate * (service.ceiling + gains.max() * instance.size)
        )
        if diversity:
            return bound_from(scores, highest - rate * instance.threshold, instance.curve), floor
        return (highest - scores[allowed].clip(max=0).sum()) / rate, floor
