"""The order of a proof's stages, from the cheapest to the most expensive."""

from collections.abc import Callable
from contextlib import suppress

from subdiv.planning.certificates import diversity, listing, tree, value
from subdiv.planning.certificates.proof import Proof
from subdiv.planning.deadlines import part_of


def prove(proof: Proof, deadline: float) -> None:
    """Give each stage a share of the time that is left. One that is cut short keeps what it proved."""

    def run(stage: Callable[[Proof, float], None], share: float) -> None:
        with suppress(TimeoutError):
            stage(proof, part_of(deadline, share))

    instance = proof.instance
    if not instance.problem.adapter.exact:
        proof.value_bound = instance.problem.n
        return
    instance.require_monotone()
    proof.value_bound = instance.total_value
    if not instance.size:
        return

    run(value.leave_out, 0.1)
    can_branch = tree.fits(instance)
    if not instance.service:  # Without a matrix, all we can do is try every set.
        if can_branch:
            run(listing.list_all, 0.8)
            run(diversity.choose, 0.9)
        return

    run(diversity.relax_exactly, 0.8)
    run(value.relax, 0.2)
    if can_branch:
        run(listing.list_all, 0.02)
    run(value.find_essential, 0.4)
    if proof.needs_sets and not proof.relaxed:
        run(diversity.relax, 0.4)
    if can_branch:
        run(value.maximise, 0.02)
        for stage, share in (diversity.generate, 0.09), (diversity.choose, 0.02), (diversity.price, 0.98):
            if proof.needs_sets:
                run(stage, share)
        run(diversity.choose, 0.9)
    run(value.find_essential, 0.7)
    if can_branch:
        run(value.maximise, 1)
