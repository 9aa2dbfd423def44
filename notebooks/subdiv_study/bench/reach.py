"""How long DIVEA and `diversify` take to reach the entropy that the paper prints for a cell."""

import math
import time
import warnings
from collections.abc import Callable
from statistics import median
from typing import Any

import numpy as np

import subdiv
from subdiv.measures import terms
from subdiv.planning.ceilings import ceiling
from subdiv_study.bench import inputs
from subdiv_study.bench.checks import valid_entropy
from subdiv_study.bench.race import quartiles

_PRINTED = 5e-5  # The tables have four decimals.
_EFFORTS = {"divea": (1024, 2**22), "diversify": (16, 2**15)}  # The least and most iterations or evaluations.


def least_effort(enough: Callable[[int], bool], low: int, high: int) -> int | None:
    """Double from `low` until it is enough, then narrow down to within 19%. None if `high` is not enough."""
    effort = low
    while not enough(effort):
        if effort >= high:
            return None
        effort *= 2
    for step in (2**0.5, 2**0.25) if effort > low else ():
        if enough(fewer := round(effort / step)):
            effort = fewer
    return effort


def measure(cell: Any, runs: int, seed: int) -> dict[str, Any]:
    """The least effort at which the median run of each method reaches a published row's entropy, timed.

    Run i of both methods has the threshold of the same greedy sample. DIVEA's time includes drawing that
    sample, as that of `diversify` includes its greedy start. `idle` is `diversify` with no evaluations.
    """
    task = inputs.paper_task(cell.constraint, cell.B, cell.mu)
    f = subdiv.Coverage(task.covers)
    # One printed entropy is above what any population can have.
    most = ceiling(terms("entropy", cell.mu), len(f.elements), cell.B) if task.costs is None else math.inf
    goal = min(cell.divea_entropy_mean, most) - _PRINTED
    seeds = np.random.SeedSequence([seed, cell.B, cell.m, cell.mu]).spawn(runs)
    tasks = [task._replace(threshold=inputs.sample(f, task, cell.m, s).threshold) for s in seeds]

    def divea(i: int, effort: int) -> subdiv.Population:
        rng = np.random.default_rng(seeds[i])
        return subdiv.divea(inputs.sample(f, task, cell.m, rng), iterations=effort, rng=rng)

    def diversify(i: int, effort: int) -> subdiv.Population | None:
        try:
            return inputs.diversify(f, tasks[i], effort, seeds[i])
        except subdiv.NoSolutionError:  # A lucky sample can set a threshold above greedy's value.
            return None

    def timed(method: Callable[[int, int], Any], effort: int) -> dict[str, float]:
        ends, times = [], []
        for i in range(runs):
            begun = time.process_time()
            ends.append(method(i, effort))
            times.append(time.process_time() - begun)
        entropies = (
            valid_entropy(t, end.solutions) if end else 0 for t, end in zip(tasks, ends, strict=True)
        )
        return {"effort": effort, "entropy": median(entropies), **quartiles(times)}

    def result(method: Callable[[int, int], Any]) -> dict[str, Any]:
        def enough(effort: int) -> bool:
            ends = (method(i, effort) for i in range(runs))
            return median(end.entropy if end else 0 for end in ends) >= goal

        low, high = _EFFORTS[method.__name__]
        effort = least_effort(enough, low, high)
        found = {"reached": effort is not None, **timed(method, effort or high)}
        return {f"{method.__name__}_{key}": value for key, value in found.items()}

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "only .* distinct|random")  # A short search, at a given threshold.
        row = {name: getattr(cell, name) for name in ("constraint", "B", "m", "mu")}
        row |= {"goal": goal, **result(divea), **result(diversify), "idle": timed(diversify, 0)["median"]}
    # If DIVEA never got there, this understates the speed-up.
    return row | {"speedup": row["diversify_reached"] * row["divea_median"] / row["diversify_median"]}
