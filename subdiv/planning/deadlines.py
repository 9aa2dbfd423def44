"""Keeping a deadline, in our own loops and in HiGHS."""

import atexit
import threading
from concurrent.futures import Future
from typing import Any

from subdiv._jit import clock

_GRACE = 0.25  # The seconds that HiGHS gets beyond its deadline, to hand over what it has.


def left(deadline: float) -> float:
    """The seconds until `deadline`. A stage of a proof ends at this error, and keeps what it proved."""
    if (seconds := deadline - clock()) <= 0:
        raise TimeoutError
    return seconds


def part_of(deadline: float, share: float) -> float:
    """An earlier deadline, after this share of the time that is left."""
    return clock() + share * left(deadline)


def solve(solver: Any, deadline: float, costs: Any, options: dict[str, Any], **programme: Any) -> Any:
    """The result of SciPy's `linprog` or `milp`.

    HiGHS ignores Ctrl-C, and may overrun its deadline. So it runs in a thread, which can be left behind.
    """
    seconds, result = left(deadline), Future[Any]()

    def run() -> None:
        try:
            result.set_result(solver(costs, options=options | {"time_limit": seconds}, **programme))
        except Exception as error:
            result.set_exception(error)

    thread = threading.Thread(target=run, daemon=True)
    try:
        thread.start()
        return result.result(min(seconds + _GRACE, threading.TIMEOUT_MAX))
    finally:
        if not result.done():  # Python aborts if HiGHS returns during shutdown, so wait if it soon will.
            atexit.register(thread.join, None if clock() > deadline else 0.5)
