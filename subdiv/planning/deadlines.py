"""Keeping a deadline in our own loops."""

from subdiv._jit import clock


def left(deadline: float) -> float:
    """The seconds until `deadline`. A stage of a proof ends at this error, and keeps what it proved."""
    if (seconds := deadline - clock()) <= 0:
        raise TimeoutError
    return seconds


def part_of(deadline: float, share: float) -> float:
    """An earlier deadline, after this share of the time that is left."""
    return clock() + share * left(deadline)
