"""The result of every algorithm."""

import copy
import html
import math
import os
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain
from typing import TYPE_CHECKING, Any, Literal, Self

import numpy as np

from subdiv import _storage
from subdiv._checks import MAX_MU, Seed, fits_in_memory, generator, integer, number
from subdiv.measures import check_measure, entropy
from subdiv.objective import Indices, Objective, Units, in_order, oracle_of, value_of
from subdiv.problem import Problem
from subdiv.rules import NO_RULES, Asked, Elements, Limit, Rules, distance_rows, stated

if TYPE_CHECKING:
    import pandas as pd

Merit = Literal["value", "cost"] | None

_SHOWN = 30  # Jupyter shows this many solutions, and this many elements of each.


@dataclass(frozen=True, repr=False, kw_only=True)
class Population:
    """Solutions that all fit `budget`, keep `rules` and have a value of at least `threshold`.

    The algorithms return one, and `from_solutions` makes one. It is a sequence of its solutions, so
    `plans[0]` is the first, and it cannot be changed.

    Attributes:
        solutions: A frozenset of labels for each solution.
        values: Each solution's value.
        costs: Each solution's cost.
        budget: The most that a solution may cost.
        threshold: The least that a solution may be worth.
        evaluations: The sets that the call which made this population evaluated.
        standard_errors: Those of the values if they were validated by simulation, or else None.
        rules: The `Rules` that the solutions keep.
        measure: The diversity that was sought, "entropy" or "hamming".
        merit: "value" or "cost" if the first solution is the best found in that, and the others follow in
            order; or else None.
    """

    solutions: tuple[frozenset[Any], ...]
    values: tuple[float, ...]
    costs: tuple[float, ...]
    budget: float
    threshold: float
    evaluations: int
    standard_errors: tuple[float, ...] | None = None
    rules: Rules = NO_RULES
    measure: str = "entropy"
    merit: Merit = None
    _units: Units = field(default=Units(), compare=False)
    _asked: Asked = field(default=Asked(), compare=False)
    _problem: Problem | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        if not len(self.solutions) == len(self.values) == len(self.costs):
            raise ValueError(f"there must be a value and a cost for each of the {len(self)} solutions")
        if problem := self._problem:
            cost_of = {one: problem.cost(problem.objective._indices(one)) for one in set(self.solutions)}
            costs = tuple(map(cost_of.__getitem__, self))
            if (self.budget, self.rules, self.costs) != (problem.budget, problem.rules, costs):
                raise ValueError("to change the solutions, budget or rules, use Population.from_solutions")
        check_measure(self.measure)
        if self.merit not in (None, "value", "cost"):
            raise ValueError(f"merit must be 'value', 'cost' or None, not {self.merit!r}")
        if self.rules:
            self.rules.check(self.solutions)
        for j, (value, cost) in enumerate(zip(self.values, self.costs, strict=True), 1):
            if not value >= self.threshold:
                raise ValueError(f"solution {j} has the value {value}, below the threshold {self.threshold}")
            if not (cost <= self.budget or math.isclose(cost, self.budget, rel_tol=1e-8)):
                raise ValueError(
                    f"solution {j} costs {cost:.15g}, more than the budget of {self.budget:.15g}"
                )

    @classmethod
    def from_solutions(
        cls,
        f: Objective,
        solutions: Iterable[Elements],
        *,
        budget: float,
        costs: Any = None,
        threshold: float | None = None,
        values: Iterable[float] | None = None,
        required: Elements = (),
        forbidden: Elements = (),
        limits: Iterable[Limit] = (),
        min_distance: int = 0,
        padding: bool = True,
        rng: Seed = None,
    ) -> "Population":
        """Solutions from elsewhere, checked against the budget, the rules and the threshold.

        Args:
            f: The objective.
            solutions: Sets of elements.
            budget: The most that a solution may cost.
            costs: A mapping from label to cost, or a sequence in the order of `f.elements`. By default each
                is 1.
            threshold: The least that a solution may be worth. By default, their least value.
            values: For `Influence`, they stand in for new estimates. Otherwise they must be the true values.
            required: Elements that every solution holds. They count in the budget.
            forbidden: Elements that no solution holds.
            limits: A `Limit` for each group of elements whose number is bounded.
            min_distance: The fewest elements by which two solutions differ. 0 allows repeats.
            padding: Whether a solution may hold elements that add nothing.
            rng: A seed or a NumPy `Generator`, for the estimates of `Influence`.

        Returns:
            A `Population` of the solutions, in the order given.

        Raises:
            ValueError: If a solution fails a check.

        >>> from subdiv import OneMax
        >>> Population.from_solutions(OneMax(4), [{0, 1}, {0, 2}], budget=2)
        <Population: 2 solutions (2 distinct), entropy 1 bits, value >= 2, cost <= 2>
        """
        rules = stated(NO_RULES, required, forbidden, limits, min_distance, padding)
        problem = Problem(f, budget, costs, rules)
        sets, oracle = [f._indices(solution) for solution in solutions], oracle_of(f, generator(rng))
        integer("the number of solutions", len(sets), 1, MAX_MU)
        for j, members in enumerate(sets, 1):
            if fault := problem.fault(members):
                raise ValueError(f"solution {j} {fault}")
        given = None if values is None else [number("each of values", value) for value in values]
        if given is not None and len(given) != len(sets):
            raise ValueError(f"there are {len(given):,} values for {len(sets):,} solutions")
        if given is None:
            given = found = [value_of(oracle, members, len(members)) for members in sets]
        else:
            found = list(map(f._true_value, sets, given))
        for j, (said, true) in enumerate(zip(given, found, strict=True), 1):
            if not math.isclose(said, true, rel_tol=1e-6):
                raise ValueError(f"solution {j} is worth {true}, not the {said} in values")
        least = min(found) if threshold is None else number("threshold", threshold)
        return assemble(problem, sets, found, threshold=least, evaluations=len(sets) if values is None else 0)

    @cached_property
    def entropy(self) -> float:
        """The diversity of the solutions, in bits."""
        return entropy(self.solutions)

    @property
    def hamming(self) -> int:
        """The sum, over all pairs of solutions, of the elements that only one of the two holds."""
        return sum(count * (len(self) - count) for count in Counter(chain.from_iterable(self)).values())

    @property
    def diversity(self) -> float:
        """The `entropy` or the `hamming` sum, whichever is this population's `measure`."""
        return getattr(self, self.measure)

    @property
    def distinct(self) -> int:
        """How many different solutions there are."""
        return len(set(self.solutions))

    @property
    def total_distances(self) -> tuple[float, ...] | None:
        """Each solution's total distance, if the objective was made from points or distances."""
        farthest = self._units.farthest
        return None if farthest is None else tuple(max(0.0, farthest - value) for value in self.values)

    def __len__(self) -> int:
        return len(self.solutions)

    def __iter__(self) -> Iterator[frozenset[Any]]:
        return iter(self.solutions)

    def __getitem__(self, position: Any) -> Any:
        return self.solutions[position]

    def _asking(self, **asked: Any) -> Self:
        """The same solutions, as the answer to this question. They need no second check."""
        twin = copy.copy(self)
        vars(twin)["_asked"] = self._asked._replace(**asked)
        return twin

    def to_frame(self) -> "pd.DataFrame":
        """The solutions as a table.

        Returns:
            A DataFrame with a row per solution, numbered from 1, of its value, cost, size and sorted
            elements. If the best solution comes first, a column says what each gives up against it. With
            `current`, two more list what it opens and what it closes.
        """
        import pandas as pd

        totals, (_, demand, total_weight) = self.total_distances, self._units
        columns = {
            "value": self.values,
            "standard_error": self.standard_errors,
            "total_distance": totals,
            "mean_distance": np.divide(totals, demand) if totals and demand else None,
            "uncovered": np.subtract(total_weight, self.values) if total_weight else None,
            "cost": self.costs,
            **self._given_up(),
            "size": [len(solution) for solution in self],
            "elements": [in_order(tuple(solution)) for solution in self],
        }
        if today := self.rules.current:
            columns["opens"] = [in_order(tuple(solution - today)) for solution in self]
            columns["closes"] = [in_order(tuple(today - solution)) for solution in self]
        return pd.DataFrame(
            {name: data for name, data in columns.items() if data is not None}, self._numbers()
        )

    def _given_up(self) -> dict[str, Any]:
        """What each solution loses against the first, under a name that tells the unit."""
        if not self.merit:
            return {}
        lost = self.values[0] - np.array(self.values)
        if self.merit == "cost" or (len(set(self.costs)) > 1 and not lost.any()):
            return {"extra_cost": np.array(self.costs) - self.costs[0]}
        if self._units.demand:
            return {"extra_distance": lost / self._units.demand}
        return {"extra_uncovered" if self._units.total_weight else "value_lost": lost}

    def frequencies(self) -> "pd.Series":
        """The share of the solutions that hold each chosen element.

        Returns:
            A Series by element, the most common first.
        """
        import pandas as pd

        counts = Counter(chain.from_iterable(self))
        labels = sorted(in_order(tuple(counts)), key=lambda label: -counts[label])
        index = pd.Index(labels, name="element", tupleize_cols=False)
        return pd.Series([counts[label] / len(self) for label in labels], index, float, "frequency")

    def distances(self) -> "pd.DataFrame":
        """For each two solutions, the number of elements that only one of them holds.

        Returns:
            A DataFrame with a row and a column per solution, numbered from 1.
        """
        import pandas as pd

        fits_in_memory(30 * len(self) ** 2, f"the distances of {len(self):,} solutions", "take fewer")
        return pd.DataFrame(np.array(list(distance_rows(self.solutions))), self._numbers(), self._numbers())

    def _numbers(self) -> "pd.Index":
        import pandas as pd

        return pd.RangeIndex(1, len(self) + 1, name="solution")

    def contributions(self, *, rng: Seed = 0) -> "pd.DataFrame":
        """The value that each solution loses without each of its elements.

        Args:
            rng: A seed or a NumPy `Generator`. For `Influence` the values are estimates, from one sample of
                cascades that it draws.

        Returns:
            A DataFrame with a row per solution and a column per chosen element, NaN where a solution lacks
            it.
        """
        from subdiv.planning import tables

        return tables.contributions(self, rng)

    def likeness(self, alike: Any = None) -> "pd.DataFrame":
        """How alike each two solutions are: 1 if their elements do the same jobs, and 0 if no two are alike.

        It is the mean, over the elements of both, of each one's likeness to the most alike of the other
        solution.

        Args:
            alike: A matrix as for `diversify`, or True for the objective's own likeness. By default, the
                matrix that the search had, or else the objective's own. A saved population needs its matrix
                again.

        Returns:
            A DataFrame with a row and a column per solution, numbered from 1.

        Raises:
            TypeError: If there is no matrix, and the objective has no likeness of its own.
        """
        from subdiv.planning import tables

        return tables.likeness(self, alike)

    def served(self, by: Any = None) -> "pd.DataFrame":
        """How well each solution serves each item or client, or each region.

        Args:
            by: Each item's region, as a mapping or Series, or as a sequence in the items' order.

        Returns:
            A DataFrame with a row per solution and a column per item. For `Coverage` it says True or False,
            and for `Targets` the share of the target that is met. For `FacilityLocation` it has the distance
            to the nearest element, or else the greatest similarity. With `by` it has a column per region,
            which sums those times the items' weights. So a row adds up to the value, or the total distance.
        """
        from subdiv.planning import tables

        return tables.served(self, by)

    def members(self, sites: "pd.DataFrame") -> "pd.DataFrame":
        """The rows of your own table that each solution holds.

        Args:
            sites: A DataFrame whose index holds the labels. A GeoDataFrame stays one, so that `to_file` can
                write the result as a GeoPackage.

        Returns:
            A row for each element of each solution, after a new column "solution" with its number.
        """
        from subdiv.planning import tables

        return tables.members(self, sites)

    def save(self, path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Write a JSON file that `Population.load` opens. It holds the results, not the objective.

        Args:
            path: The file to write.
            overwrite: Whether to replace a file that exists.
        """
        _storage.save(vars(self), path, overwrite)

    @classmethod
    def load(
        cls, path: str | os.PathLike[str], *, objective: Objective | None = None, costs: Any = None
    ) -> Self:
        """Open a saved population.

        Args:
            path: A file that `save` wrote.
            objective: The one that it was found with. `divea`, the bounds, `served`, `likeness` and
                `contributions` need it.
            costs: The costs that it was found with, if any. They go with `objective`.

        Returns:
            The `Population`.

        Raises:
            ValueError: If the file is not valid, or the objective and costs do not give its numbers.
        """
        population = _storage.load(path, cls)
        if objective is None:
            if costs is not None:
                raise ValueError("costs belong to an objective: pass objective= as well")
            return population
        if costs is None and population.budget % 1:
            raise ValueError(f"{path}: its budget is {population.budget}, so pass costs= as well")
        problem = Problem(objective, population.budget, costs, population.rules)
        for j in range(len(population)):
            try:
                population._confirm(j, problem)
            except ValueError as error:
                raise ValueError(f"{path}: solution {j + 1}: {error}") from error.__cause__
        saved, now = population._units.farthest, objective._units.farthest
        if saved is not None and not (now is not None and math.isclose(saved, now, rel_tol=1e-9)):
            raise ValueError(
                f"{path}: it was saved with other distances; pass the objective that it was found with"
            )
        return replace(population, _units=objective._units, _problem=problem)

    def _confirm(self, j: int, problem: Problem) -> None:
        """Raise unless the problem gives solution `j` the cost and the value that it was saved with."""
        members = problem.objective._indices(self.solutions[j])
        if (cost := problem.cost(members)) != self.costs[j]:
            raise ValueError(
                f"it was saved with cost {self.costs[j]} but now costs {cost}; "
                "pass the costs that it was found with"
            )
        if fault := problem.fault(members):
            raise ValueError(f"it {fault}")
        value = problem.objective._true_value(members, self.values[j])
        if not math.isclose(value, self.values[j], rel_tol=1e-6):
            raise ValueError(
                f"it was saved with value {self.values[j]} but is now worth {value}; "
                "pass the objective that it was found with"
            )

    def __repr__(self) -> str:
        return f"<Population: {self._summary()}>"

    def _bar(self) -> str:
        """The threshold, in the user's terms."""
        farthest = self._units.farthest
        if farthest is None:
            return f"value >= {self.threshold:.6g}"
        return f"total distance <= {farthest - self.threshold:.6g}"

    def _summary(self) -> str:
        good = self._bar()
        diverse = (
            f"entropy {self.entropy:.4g} bits"
            if self.measure == "entropy"
            else f"Hamming sum {self.hamming:,}"
        )
        return (
            f"{len(self)} solutions ({self.distinct} distinct), {diverse}, {good}, cost <= {self.budget:.6g}"
        )

    def _repr_html_(self) -> str:
        def listing(labels: Sequence[Any]) -> str:
            more = f" and {len(labels) - _SHOWN:,} more" if len(labels) > _SHOWN else ""
            # A code element keeps Jupyter from typesetting dollar signs as mathematics.
            return ", ".join(f"<code>{html.escape(str(label))}</code>" for label in labels[:_SHOWN]) + more

        frame = self.to_frame()
        for name in frame.filter(["elements", "opens", "closes"]):
            frame[name] = frame[name].map(listing)
        table = frame.to_html(escape=False, border=0, max_rows=_SHOWN, float_format="{:.6g}".format)
        return f"<p><strong>Population:</strong> {html.escape(self._summary())}</p>{table}"


def assemble(problem: Problem, sets: Sequence[Indices], values: Sequence[float], **rest: Any) -> Population:
    """The population whose solutions are `sets`, under the user's labels. It raises if one breaks a rule."""
    return Population(
        solutions=tuple(map(problem.objective._solution, sets)),
        values=tuple(values),
        costs=tuple(map(problem.cost, sets)),
        budget=problem.budget,
        rules=problem.rules,
        _units=problem.objective._units,
        _asked=Asked(costs_checksum=problem.checksum),
        _problem=problem,
        **rest,
    )


def problem_of(name: str, population: Population) -> Problem:
    """The problem that the argument called `name` solves."""
    if not isinstance(population, Population):
        raise TypeError(f"{name} must be a Population, such as dgs returns, not {type(population).__name__}")
    if population._problem is None:
        raise ValueError(
            f"{name} has no objective: open it with Population.load(path, objective=f, costs=...)"
        )
    return population._problem
