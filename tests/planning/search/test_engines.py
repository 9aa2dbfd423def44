"""Each engine finds the greatest linear score that enumeration finds."""

import itertools
from functools import partial

import numpy as np
import pytest

from subdiv import Coverage, Limit, Targets
from subdiv.objective import oracle_of
from subdiv.planning.ruled import RuledProblem
from subdiv.planning.search.effort import Effort
from subdiv.planning.search.flips.schedule import FlipSearch
from subdiv.planning.search.greedy import construct
from subdiv.planning.search.listing import Listing
from subdiv.planning.search.protocol import Score
from subdiv.planning.search.tabu.arrays import Tuning
from subdiv.planning.search.tabu.schedule import TabuSearch
from subdiv.rules import Rules

ENGINES = {"listing": Listing, "tabu": partial(TabuSearch, tuning=Tuning()), "flips": FlipSearch}


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("kind", ["coverage", "targets"])
@pytest.mark.parametrize("engine", ENGINES)
def test_the_score_may_have_either_sign_and_weigh_value_in(engine, kind, seed):
    rng = np.random.default_rng(seed)
    amounts = rng.integers(1, 9, (12, 20)) * (rng.random((12, 20)) < 0.25)
    f = Coverage(amounts > 0, rng.random(20)) if kind == "coverage" else Targets(amounts, amounts.sum(0) / 2)
    padding = engine == "flips"  # It prunes only after a visit, so padding that scores well can mislead it.
    rules = Rules(frozenset({0}), frozenset({11}), (Limit({1, 2, 3}, at_most=1),), padding=padding)
    problem = RuledProblem(f, 11, rng.integers(1, 4, 12), rules)
    subsets = (frozenset(X) for size in range(13) for X in itertools.combinations(range(12), size))
    values = {X: f(X) for X in subsets if not problem.breach(np.array([*X], np.uint32))}
    lean = [X for X in values if padding or all(values[X - {v}] < values[X] for v in X - {0})]

    greedy = construct(problem, oracle_of(f, None))
    search = ENGINES[engine](problem, np.flatnonzero(problem.affordable).astype(np.uint32), greedy, rng)
    own, threshold, winners = rng.normal(size=12), 0.6 * greedy.values[-1], set()
    for worth in 0, 1, 30:
        scores = {X: own[[*X]].sum() + worth * values[X] for X in lean if values[X] >= threshold}
        effort = Effort(search.usual_evaluations(10))
        found = frozenset(search.maximise(Score(own, worth), greedy.members, threshold, effort).tolist())
        assert scores[found] == pytest.approx(max(scores.values()))
        winners.add(found)
    assert len(winners) > 1
