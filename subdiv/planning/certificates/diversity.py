"""The stages that bound a population's diversity, and find better populations."""

import math
from contextlib import suppress

import numpy as np

from subdiv._jit import clock
from subdiv.planning.certificates import listing, mixtures
from subdiv.planning.certificates.instance import Sets
from subdiv.planning.certificates.proof import SAME, Proof
from subdiv.planning.certificates.relaxation import Relaxation
from subdiv.planning.certificates.scores import bound_from, highest_scoring, mixed_bound, totals
from subdiv.planning.deadlines import left, part_of

MAX_PROGRAMME = 400_000  # Entries of the matrix + elements × μ. Beyond this the programme takes minutes.
_PLENTY = 2000  # If rebuilding finds this many sets, all the good ones will be too many to list.
_NEARLY = 0.7  # In bits: how far below the highest score they are listed instead.
_REBUILT = 150  # Sets that are partly rebuilt between two solves of the programme.


def relax_exactly(proof: Proof, deadline: float) -> None:
    """If items are served linearly, one programme of a moderate size is the whole relaxation."""
    instance, service = proof.instance, proof.instance.service
    if not (proof.has_gap and service):
        return
    if service.matrix.nnz + instance.n * instance.mu <= MAX_PROGRAMME and service.linear:
        relax(proof, deadline, Relaxation(instance, service, grouped=False))


def relax(proof: Proof, deadline: float, relaxation: Relaxation | None = None) -> None:
    for bound, _ in (relaxation or proof.relaxation).bounds(deadline, diversity=True):
        proof.relaxed = True
        proof.tighten(bound, "the linear relaxation, in which elements may be chosen in part")


def _rescore(proof: Proof, pool: Sets, deadline: float, smooth: bool = False) -> float:
    """Take the scores that suit a pool best. Return the highest total in it."""
    if smooth:
        proof.scores = mixtures.smooth_scores(proof.instance, pool, proof.scores, deadline)
    else:
        start = highest_scoring(pool, proof.scores, _REBUILT)
        proof.scores = mixtures.best_scores(proof.instance, pool, start, deadline)
    return totals(pool, proof.scores).max()


def generate(proof: Proof, deadline: float) -> None:
    """Column generation by large neighbourhood search: rebuild a few elements of high-scoring sets."""
    rng = np.random.default_rng(0)
    freed = 2
    while freed < proof.instance.size:
        highest = _rescore(proof, proof.pool, deadline, smooth=True)
        tree = proof.tree
        tree.scores = proof.scores
        starts = highest_scoring(proof.pool, proof.scores, 2 * _REBUILT)
        until = part_of(deadline, 1 / 8)
        found = []
        with suppress(TimeoutError):
            for row in rng.choice(starts, min(_REBUILT, 4 * len(starts))):
                kept = rng.permutation(row[row < proof.instance.n])[freed:]
                for sets, _ in tree.search(until, cutoff=0.97 * highest, fixed=kept):
                    found.append(highest_scoring(sets, proof.scores, 5))
                    tree.cutoff = totals(sets, proof.scores).max(initial=tree.cutoff)
        new = proof.learn(found)
        if new < 10 and clock() < until:  # This neighbourhood is used up.
            freed += 1


def price(proof: Proof, deadline: float) -> None:
    """Column generation by exact search. Each search that ends proves a bound."""
    instance = proof.instance
    first, last_duration = True, 0.0
    while proof.needs_sets and left(deadline) > 0.7 * last_duration:  # Later searches are quicker.
        highest_known = _rescore(proof, proof.pool, deadline, smooth=first)
        began = clock()
        proof.tree.scores = proof.scores
        cutoff = highest_known
        if first:  # Try for the whole list, or else for the sets that other scores may favour.
            cutoff = -math.inf if len(proof.pool) < _PLENTY else highest_known - _NEARLY
        highest = listing.sift(proof, deadline, cutoff)
        bound = mixed_bound(instance, proof.scores, highest)
        proof.tighten(bound, "column generation, proved by branch and bound")
        if not first and highest < highest_known + SAME:  # No scores are better.
            ideal = bound_from(proof.scores, highest, instance.curve)
            with suppress(TimeoutError):
                choose(proof, part_of(deadline, 0.1))
            if proof.has_gap:  # A better population can hold only sets that score nearly the highest.
                listing.list_all(proof, deadline, highest - instance.mu * (ideal - proof.reached + SAME))
        first, last_duration = False, clock() - began


def choose(proof: Proof, deadline: float) -> None:
    """Pick the best μ from ever more of the pool's highest-scoring sets."""
    if not proof.has_gap:
        return
    instance = proof.instance
    pool = instance.solutions(proof.pool, deadline)
    highest = _rescore(proof, pool, deadline)
    ideal = bound_from(proof.scores, highest, instance.curve)
    listed = f"a list of all {len(pool):,} solutions that could matter"
    if proof.complete:
        proof.tighten(ideal, f"the best mixture of {listed}")
    pool = highest_scoring(pool, proof.scores, len(pool), kind="stable")
    count = 250
    while proof.has_gap and mixtures.fits(instance, pool[:count]):
        sets = np.unique(np.r_[pool[:count], instance.sets_of(proof.best)], axis=0)
        chosen, bound = mixtures.best_population(instance, sets, deadline)
        if chosen is not None and instance.diversity(chosen) > proof.reached + SAME:
            proof.adopt(chosen)
        others = pool[count:]
        if proof.complete:
            if len(others):  # A population with one of these falls short of the ideal by its lag over μ.
                lag = highest - totals(others[:1], proof.scores)[0]
                bound = max(bound, ideal - lag / instance.mu)
            proof.tighten(bound, f"integer programming over {listed}")
        if not len(others):
            return
        count *= 4
