"""The tables of a population that need the toolkit. The methods of `Population` describe them."""

from typing import Any

import numpy as np
import pandas as pd

from subdiv._checks import Seed, fits_in_memory, generator
from subdiv.objective import losses_of, oracle_of
from subdiv.planning.adapters import adapter_of
from subdiv.planning.likeness import alike_of, checked_alike, likeness_of, to_plan
from subdiv.population import Population, problem_of


def contributions(plans: Population, rng: Seed) -> pd.DataFrame:
    f = problem_of("this population", plans).objective
    sets, labels = [f._indices(solution) for solution in plans], plans.frequencies().index
    exact, worth = adapter_of(f).stand_in(sets[0], generator(rng))
    fits_in_memory(8 * len(plans) * len(labels), "the table of contributions", "take fewer solutions")
    table = np.full((len(plans), len(labels)), np.nan)
    column = {label: i for i, label in enumerate(labels)}
    for row, members in zip(table, sets, strict=True):
        row[[column[f._labels[v]] for v in members.tolist()]] = worth * losses_of(
            oracle_of(exact, None), members
        )
    return pd.DataFrame(table, plans._numbers(), labels)


def likeness(plans: Population, alike: Any) -> pd.DataFrame:
    f = problem_of("this population", plans).objective
    sets = [f._indices(solution) for solution in plans]
    alike = (alike_of(plans, f) or True) if alike is None else checked_alike(alike, f)
    if (measure := likeness_of(alike, adapter_of(f), sets[np.argmax(plans.values)])) is None:
        raise TypeError("likeness() needs Coverage or FacilityLocation, or else a matrix as alike=")
    fits_in_memory(32 * len(plans) ** 2, f"the likeness of {len(plans):,} solutions", "take fewer")
    sums, sizes = np.empty((len(plans), len(plans))), np.array([len(members) for members in sets])
    for row, members in zip(sums, sets, strict=True):
        nearest = to_plan(measure, members, True)
        nearest[members] = 1  # Even an element that serves nobody is like itself.
        row[:] = [nearest[other].sum() for other in sets]
    table = (sums + sums.T) / np.maximum(1, sizes + sizes[:, None])
    return pd.DataFrame(table, plans._numbers(), plans._numbers())


def served(plans: Population) -> pd.DataFrame:
    f = problem_of("this population", plans).objective
    fits_in_memory(16 * len(plans) * len(f._items), "the table of who is served", "take fewer solutions")
    rows = np.array([adapter_of(f).served(f._indices(solution)) for solution in plans])
    return pd.DataFrame(rows, plans._numbers(), pd.Index(f._items, tupleize_cols=False))
