"""The one wrapper of HiGHS."""

import re
import signal
import threading
from pathlib import Path

import pytest

import subdiv
from subdiv._jit import clock
from subdiv.planning import highs


def test_it_solves_both_kinds_of_programme():
    assert highs.solve([-1], clock() + 60, {}, bounds=(0, 2.5)).x == [2.5]
    assert highs.solve([-1], clock() + 60, {}, bounds=(0, 2.5), integrality=1).x == [2]


@pytest.mark.skipif(not hasattr(signal, "pthread_kill"), reason="needs POSIX signals")
def test_a_solver_that_never_returns_yields_to_ctrl_c_and_to_the_deadline(monkeypatch):
    released = threading.Event()

    def stuck(costs, options):
        if costs == "interrupt":
            signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
        released.wait()

    monkeypatch.setattr("scipy.optimize.linprog", stuck)
    with pytest.raises(KeyboardInterrupt):
        highs.solve("interrupt", clock() + 60, {})
    with pytest.raises(TimeoutError):
        highs.solve("wait", clock() + 0.05, {})
    released.set()


def test_nothing_else_calls_highs():
    files = Path(subdiv.__file__).parent.rglob("*.py")
    assert [path.name for path in files if re.search("milp|linprog", path.read_text("utf-8"))] == ["highs.py"]
