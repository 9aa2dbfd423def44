"""How different solutions are: a sum over the elements of one concave function of each one's count."""

import math
from collections import Counter
from collections.abc import Collection, Hashable, Iterable
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray


def entropy(solutions: Iterable[Collection[Hashable]]) -> float:
    """The entropy of a population in bits: the sum of -p·log₂p over the elements.

    Here p is the share of the solutions that hold the element, so an element in all of them, or in
    none, adds nothing.

    Args:
        solutions: Sets of elements, or a `Population`.

    Returns:
        The entropy, which is 0 if all the solutions are equal.

    >>> entropy([{"a", "b"}, {"a", "c"}])
    1.0
    """
    sets = []
    for solution in solutions:
        if isinstance(solution, str | bytes) or not isinstance(solution, Iterable):
            raise TypeError(f"each solution must be a set of elements, not {solution!r}")
        elements = list(solution)
        sets.append(frozenset(elements))
        if len(sets[-1]) < len(elements):
            raise ValueError(
                f"solution {len(sets)} lists {Counter(elements).most_common(1)[0][0]!r} more than once; "
                "a solution is the set of its elements, not a row of 0s and 1s"
            )
    mu = len(sets)
    if mu == 0:
        raise ValueError("solutions is empty: entropy needs at least one solution")
    frequencies = Counter(Counter(chain.from_iterable(sets)).values())
    return math.fsum(times * k / mu * math.log2(mu / k) for k, times in frequencies.items())


def h(p: ArrayLike) -> Any:
    """-p·log₂p, elementwise, with h(0) = 0."""
    p = np.asarray(p, dtype=np.float64)
    return 0.0 - p * np.log2(np.where(p > 0, p, 1.0))


def check_measure(measure: str) -> None:
    if measure not in ("entropy", "hamming"):
        raise ValueError(f"measure must be 'entropy' or 'hamming', not {measure!r}")


def terms(measure: str, mu: int) -> NDArray[np.float64]:
    """What an element adds to the diversity of `mu` solutions if 0, 1, ..., `mu` of them hold it.

    "entropy" is in bits. "hamming" is the sum, over all pairs of solutions, of the elements in which the two
    differ: an element that c solutions hold tells c × (mu - c) pairs apart.
    """
    check_measure(measure)
    counts = np.arange(mu + 1.0)
    return h(counts / mu) if measure == "entropy" else counts * (mu - counts)
