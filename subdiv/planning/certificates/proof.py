"""What has been proved so far."""

import math
from functools import cached_property

import numpy as np

from subdiv.objective import Floats
from subdiv.planning.certificates.instance import Instance, Sets
from subdiv.planning.certificates.relaxation import Relaxation
from subdiv.planning.certificates.scores import counting_bound
from subdiv.planning.certificates.tree import Tree
from subdiv.population import Population, assemble

SAME = 1e-9  # Diversities and scores that are closer than this differ by rounding alone.


class Proof:
    """The stages share this. It is true at every moment, so they may be cut short at any."""

    def __init__(self, instance: Instance, population: Population) -> None:
        self.instance = instance
        self.best = population
        self.reached = instance.diversity(instance.known)  # Like `bound`, it is in `instance.unit`.
        self.bound = math.inf
        self.best_value = max(population.values)
        self.value_bound = math.inf
        self.essential: set[int] = set()
        self.pool = np.unique(instance.known, axis=0)  # The good sets that are known.
        self.complete = False  # Whether the pool holds every set that a better population could.
        self.relaxed = False  # Whether the linear relaxation has been solved.
        self.scores = np.zeros(instance.n)
        self.floor: Floats | None = None  # For the tree.
        self.tighten(counting_bound(instance), "counting the elements that fit the budget")

    @cached_property
    def relaxation(self) -> Relaxation:
        assert self.instance.service
        return Relaxation(self.instance, self.instance.service)

    @cached_property
    def tree(self) -> Tree:
        return Tree(self.instance, self.floor)

    @property
    def has_gap(self) -> bool:
        return self.bound > self.reached

    @property
    def needs_sets(self) -> bool:
        """Whether a better population might hold sets that the pool lacks."""
        return self.has_gap and not self.complete

    @property
    def stated_bound(self) -> float:
        """The bound in the measure's own unit. One that was reached equals that figure to the last bit."""
        if self.has_gap:
            return self.bound * self.instance.unit
        return float(getattr(self.best, self.instance.measure))

    def tighten(self, bound: float, method: str) -> None:
        if self.instance.measure == "hamming" and bound < math.inf:  # It is a whole number.
            bound = math.floor((bound + SAME) * self.instance.unit) / self.instance.unit
        if bound < self.bound - SAME:
            self.bound, self.method = float(bound), method
        if self.bound < self.reached + SAME:
            self.bound = self.reached

    def suspects(self) -> list[int]:
        """The elements that all known good sets hold, but that are not yet proved essential."""
        counts = np.bincount(self.pool.ravel())[: self.instance.n]
        in_all = np.flatnonzero(counts == len(self.pool))
        return sorted(set(in_all.tolist()) - self.essential)

    def learn(self, batches: list[Sets]) -> int:
        """Add sets to the pool. Return how many are new."""
        before = len(self.pool)
        rows = np.ascontiguousarray(np.concatenate([self.pool, *batches]))
        as_bytes = rows.view(f"V{rows.strides[0]}")  # These sort faster than rows.
        self.pool = rows[np.unique(as_bytes, return_index=True)[1]]
        return len(self.pool) - before

    def adopt(self, sets: Sets) -> None:
        """Make these sets the best population."""
        instance = self.instance
        self.reached = instance.diversity(sets)
        if self.bound < self.reached + SAME:
            self.bound = self.reached
        sets = sets[np.argsort(instance.lag(sets), kind="stable")]
        self.best = assemble(
            instance.problem,
            list(map(instance.members, sets)),
            list(map(instance.value, sets)),
            threshold=self.best.threshold,
            evaluations=instance.mu,
            measure=instance.measure,
            merit=instance.merit,
        )._asking(**self.best._asked._asdict())
