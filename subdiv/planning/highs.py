"""The one way to call HiGHS, through SciPy. A call keeps a deadline, and yields to Ctrl-C."""

import atexit
import threading
from concurrent.futures import Future
from typing import Any

from subdiv._jit import clock
from subdiv.planning.deadlines import left

_GRACE = 0.25  # The seconds that HiGHS gets beyond its deadline, to hand over what it has.


def solve(costs: Any, deadline: float, options: dict[str, Any], **programme: Any) -> Any:
    """The result of SciPy's `milp` if the programme has an `integrality`, and otherwise of `linprog`.

    HiGHS ignores Ctrl-C, and may overrun its deadline. So it runs in a thread, which can be left behind.
    """
    seconds, result = left(deadline), Future[Any]()
    from scipy import optimize  # Loading it takes none of those seconds.

    solver: Any = optimize.milp if "integrality" in programme else optimize.linprog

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
