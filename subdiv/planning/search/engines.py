"""Which engine suits which task on a problem, and which elements it should try."""

import math
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from subdiv.construction import Greedy
from subdiv.objective import Indices
from subdiv.planning.adapters.coverage import CoverageAdapter
from subdiv.planning.adapters.targets import TargetsAdapter
from subdiv.planning.ruled import RuledProblem
from subdiv.planning.search.covers.schedule import CoverSearch
from subdiv.planning.search.flips.schedule import FlipSearch
from subdiv.planning.search.job import Job
from subdiv.planning.search.listing import Listing, count_sets
from subdiv.planning.search.protocol import EngineKind
from subdiv.planning.search.tabu.schedule import TabuSearch

_WORK = 1000  # Flips beat a table of targets that changes in more places at a move than this × 100 items ...
# ... but beyond 100 items, they ever more rarely meet all the targets at once.


class Engines(NamedTuple):
    """The engine for each task."""

    spread: EngineKind
    climb: EngineKind
    maximise: EngineKind
    separate: EngineKind  # Spreads plans by their likeness.
    better: EngineKind  # A tabu search, whose table shows the swaps that better a plan for everyone.
    reserve: EngineKind | None = None  # Spreads once more, if the first found too few plans.


def engines_for(problem: RuledProblem, start: Greedy, job: Job, covering: bool) -> Engines:
    """`covering` says that a good set must reach all that can be reached."""
    adapter, caps = problem.adapter, job.caps
    tabu, flips = partial(TabuSearch, tuning=job.tuning), FlipSearch
    lean = partial(tabu, swapping=False)  # Where the whole table is too slow to keep.
    slow = adapter.interpreted and caps.seconds is not None  # A listing cannot be cut short.
    if count_sets(problem, start) < (math.inf if caps.evaluations is None else caps.evaluations) and not slow:
        return Engines(Listing, Listing, Listing, tabu, lean)
    # Swaps spread plans best, but only a price on each item meets the last targets on a tight budget.
    if isinstance(adapter, TargetsAdapter):
        if adapter.work(len(start.members)) > _WORK * max(100, len(adapter.f._items) ** 2 / 100):
            return Engines(flips, flips, flips, tabu, lean, reserve=tabu)
        return Engines(tabu, flips, flips if covering else tabu, tabu, tabu, reserve=flips)
    if isinstance(adapter, CoverageAdapter) and covering:
        return Engines(tabu, tabu, CoverSearch, tabu, tabu, reserve=flips)
    return Engines(tabu, tabu, tabu, tabu, tabu)


def candidates_of(problem: RuledProblem, start: Greedy, kept: Sequence[Indices], most: int) -> Indices:
    """The members of `start` and of the sets `kept`, and at most so many others: the best for their price."""
    listed = np.flatnonzero(problem.affordable)
    if len(listed) > most:
        per_price = start.gains[listed] / (problem.prices[listed] + 1)
        # Ties go by rank. NumPy's own choice among them depends on the processor.
        bar = -np.partition(-per_price, most)[most]
        best = np.r_[listed[per_price > bar], listed[per_price == bar]][:most]
        listed = listed[problem.holds(np.concatenate([best, start.members, *kept]))[listed]]
    return listed.astype(np.uint32)
