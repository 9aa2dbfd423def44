"""The stages that bound one set's value. An element is essential if sets without it miss the threshold."""

import math
from contextlib import suppress

import numpy as np

from subdiv.objective import Floats
from subdiv.planning.certificates import tree
from subdiv.planning.certificates.proof import SAME, Proof
from subdiv.planning.deadlines import left, part_of


def leave_out(proof: Proof, deadline: float) -> None:
    """An element is essential if all the others together fall short."""
    instance = proof.instance
    for v in proof.suspects():
        left(deadline)
        if instance.value(np.delete(np.arange(instance.n), v)) < instance.threshold:
            proof.essential.add(v)


def _relaxed_bound(
    proof: Proof, deadline: float, enough: float, without: int | None = None
) -> tuple[float, Floats | None]:
    """A bound on one set's value, which stops once it is under `enough`; and floors, if they say much."""
    service = proof.relaxation.service
    least, floor = math.inf, service.top
    with suppress(TimeoutError):
        for bound, its_floor in proof.relaxation.bounds(deadline, without=without):
            if bound < least:
                least, floor = bound, its_floor
            if least < enough:
                break
    if least >= (proof.best_value + service.ceiling) / 2:
        return least, None
    # The best floors hide from the tree what a set fails to serve, and let poor sets through.
    leeway = floor if service.linear else np.minimum(floor, service.top - floor).clip(0)
    return least, floor - 0.3 * leeway


def relax(proof: Proof, deadline: float) -> None:
    """Bound the value by the linear relaxation, and keep its floors for the tree."""
    relaxed, proof.floor = _relaxed_bound(proof, deadline, proof.best_value * (1 + SAME))
    best_set = proof.instance.known[np.argmax(proof.best.values)]
    bound = min(relaxed, proof.value_bound, proof.relaxation.by_gains(best_set))
    proof.value_bound = math.floor(bound) if proof.relaxation.service.whole else bound


def find_essential(proof: Proof, deadline: float) -> None:
    """Bound the value without each suspect, and then search for a good set that lacks it."""
    instance, suspects = proof.instance, proof.suspects()
    floors = {}
    for done, v in enumerate(suspects):
        until = part_of(deadline, 1 / (len(suspects) - done + 1))
        bound, floors[v] = _relaxed_bound(proof, until, instance.threshold, without=v)
        if bound < instance.threshold:
            proof.essential.add(v)
    if not tree.fits(instance):
        return
    for v in suspects:
        waiting = [u for u in proof.suspects() if u >= v]
        if v not in waiting:
            continue
        until = part_of(deadline, 1 / len(waiting))
        with suppress(TimeoutError):
            for sets, _ in tree.Tree(instance, floors[v]).search(until, without=[v]):
                if len(sets):
                    proof.learn([sets])
                    break
            else:
                proof.essential.add(v)


def maximise(proof: Proof, deadline: float) -> None:
    """Search for ever more valuable sets. If the search ends, the last is the best."""
    if proof.value_bound <= proof.best_value + SAME * abs(proof.best_value):
        return
    step = 0.5 if proof.relaxation.service.whole else 0
    for sets, values in proof.tree.search(deadline, threshold=proof.best_value + step):
        if len(sets):
            proof.best_value = values.max()
            proof.tree.threshold = proof.best_value + step
            proof.learn([sets[[values.argmax()]]])
    proof.value_bound = proof.best_value
