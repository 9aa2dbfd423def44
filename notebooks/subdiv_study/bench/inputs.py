"""The inputs that several benchmarks share. Elements are numbered from 0."""

from typing import Any

import numpy as np

import subdiv
from subdiv_study.bench.checks import Task, incidence


def neighbourhoods(name: str) -> list[set[int]]:
    """Each node of a benchmark graph with its neighbours."""
    graph = subdiv.load_graph(name)
    return [{v - 1 for v in (u, *graph[u])} for u in graph]


def paper_task(constraint: str, budget: int, mu: int, threshold: float = 0) -> Task:
    """Coverage on frb30-15-1. A node's knapsack cost is 1 plus its higher-numbered neighbours."""
    sets = neighbourhoods("frb30-15-1")
    costs = np.array([sum(v >= u for v in members) for u, members in enumerate(sets)])
    return Task(incidence(sets), costs if constraint == "knapsack" else None, budget, mu, threshold)


def sample(f: Any, task: Task, margin: int, rng: Any) -> subdiv.Population:
    """The greedy sampling that suits the task's constraint."""
    if task.costs is None:
        return subdiv.dgs(f, budget=task.budget, margin=margin, mu=task.mu, rng=rng)
    return subdiv.gdgs(f, costs=task.costs, budget=task.budget, margin=margin, mu=task.mu, rng=rng)


def diversify(f: Any, task: Task, evaluations: int | None, rng: Any) -> subdiv.Population:
    """In the paper's setting, which allows padding and repeats."""
    return subdiv.diversify(
        f,
        costs=task.costs,
        budget=task.budget,
        mu=task.mu,
        threshold=task.threshold,
        padding=True,
        min_distance=0,
        evaluations=evaluations,
        rng=rng,
        progress=False,
    )
