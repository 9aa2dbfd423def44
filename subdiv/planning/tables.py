"""The tables that the toolkit adds to `Population` as methods."""

from typing import Any

import numpy as np
import pandas as pd

from subdiv._checks import Seed, fits_in_memory, generator
from subdiv.objective import losses_of, oracle_of
from subdiv.planning.adapters import adapter_of
from subdiv.planning.likeness import alike_of, checked_alike, likeness_of, to_plan
from subdiv.population import Population, problem_of


def contributions(self: Population, *, rng: Seed = 0) -> pd.DataFrame:
    """The value that each solution loses without each of its elements.

    Args:
        rng: A seed or a NumPy `Generator`. For `Influence` the values are estimates, from one sample of
            cascades that it draws.

    Returns:
        A DataFrame with a row per solution and a column per chosen element, NaN where a solution lacks it.
    """
    f = problem_of("this population", self).objective
    sets, labels = [f._indices(solution) for solution in self], self.frequencies().index
    exact, worth = adapter_of(f).stand_in(sets[0], generator(rng))
    fits_in_memory(8 * len(self) * len(labels), "the table of contributions", "take fewer solutions")
    table = np.full((len(self), len(labels)), np.nan)
    column = {f._index[v]: i for i, v in enumerate(labels)}
    for row, members in zip(table, sets, strict=True):
        row[[column[v] for v in members.tolist()]] = worth * losses_of(oracle_of(exact, None), members)
    return pd.DataFrame(table, self._numbers(), labels)


def likeness(self: Population, alike: Any = None) -> pd.DataFrame:
    """How alike each two solutions are: 1 if their elements do the same jobs, and 0 if no two are alike.

    It is the mean, over the elements of both, of each one's likeness to the most alike of the other solution.

    Args:
        alike: A matrix as for `diversify`, or True for the objective's own likeness. By default, the matrix
            that the search had, or else the objective's own. A saved population needs its matrix again.

    Returns:
        A DataFrame with a row and a column per solution, numbered from 1.

    Raises:
        TypeError: If there is no matrix, and the objective has no likeness of its own.
    """
    f = problem_of("this population", self).objective
    sets = [f._indices(solution) for solution in self]
    alike = (alike_of(self, f) or True) if alike is None else checked_alike(alike, f)
    if (measure := likeness_of(alike, adapter_of(f), sets[np.argmax(self.values)])) is None:
        raise TypeError("likeness() needs Coverage or FacilityLocation, or else a matrix as alike=")
    fits_in_memory(32 * len(self) ** 2, f"the likeness of {len(self):,} solutions", "take fewer")
    sums, sizes = np.empty((len(self), len(self))), np.array([len(members) for members in sets])
    for row, members in zip(sums, sets, strict=True):
        nearest = to_plan(measure, members, True)
        nearest[members] = 1  # Even an element that serves nobody is like itself.
        row[:] = [nearest[other].sum() for other in sets]
    table = (sums + sums.T) / np.maximum(1, sizes + sizes[:, None])
    return pd.DataFrame(table, self._numbers(), self._numbers())


def served(self: Population) -> pd.DataFrame:
    """How well each solution serves each item or client.

    Returns:
        A DataFrame with a row per solution and a column per item. For `Coverage` it says True or False, and
        for `Targets` the share of the target that is met. For `FacilityLocation` it has the distance to the
        nearest element, or else the greatest similarity.
    """
    f = problem_of("this population", self).objective
    fits_in_memory(16 * len(self) * len(f._items), "the table of who is served", "take fewer solutions")
    rows = np.array([adapter_of(f).served(f._indices(solution)) for solution in self])
    return pd.DataFrame(rows, self._numbers(), pd.Index(f._items, tupleize_cols=False))
