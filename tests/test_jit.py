"""Compiled code: its cache is never wrong, and it lets Ctrl-C and other threads through."""

import os
import pickle
import re
import shutil
import signal
import subprocess
import sys
import threading
from pathlib import Path

import pytest
from checkouts import run

import subdiv
from subdiv._jit import NEVER_COMPILED

# Each huge call would run for many minutes. After a little CPU time a timer runs the handler of Ctrl-C.
# The call is in its loop by then, since a small call before it has done the compiling.
SCRIPT = """
import signal
import networkx as nx
import numpy as np
from subdiv import FacilityLocation, Influence, OneMax, SetFunction, dgs, divea, diversify

signal.signal(signal.SIGVTALRM, signal.default_int_handler)

def interrupt(call, small, huge):
    before = call(small)
    signal.setitimer(signal.ITIMER_VIRTUAL, 0.15)
    try:
        call(huge)
    except KeyboardInterrupt:
        print(call(small) == before)

stuck = dgs(OneMax(1), budget=0, margin=0, mu=1)  # Every offspring is over the budget.
interrupt(lambda k: divea(stuck, iterations=k, rng=0), 10, 10**15)
moving = dgs(OneMax(50), budget=5, margin=2, mu=5, rng=0)
interrupt(lambda k: divea(moving, iterations=k, rng=0), 10, 10**15)
many = OneMax(300_000)
interrupt(lambda k: dgs(many, budget=k, margin=0, mu=1, rng=0), 2, 300_000)
wide = FacilityLocation(np.ones((2, 2_000_000)))
interrupt(lambda k: dgs(wide, budget=2, margin=2, mu=k, rng=0), 1, 100_000)
spread = Influence(nx.path_graph(5), 0.5)
interrupt(lambda k: spread.estimate({0}, simulations=k, rng=0), 10, 10**15)
python = dgs(SetFunction(len, range(50)), budget=5, margin=2, mu=5, rng=0)
interrupt(lambda k: divea(python, iterations=k, rng=0), 10, 10**15)
hard = dict(f=OneMax(90), costs=np.arange(90) + 1, budget=60, mu=9, threshold=3, rng=0)
interrupt(lambda k: diversify(evaluations=k, **hard), 1000, 10**15)
"""


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs an interval timer")
def test_ctrl_c_stops_compiled_loops_and_leaves_their_inputs_usable():
    child = subprocess.run(
        [sys.executable, "-c", SCRIPT], capture_output=True, text=True, timeout=240, check=False
    )
    assert child.stdout.split() == ["True"] * 7, child.stderr


def test_another_thread_runs_during_a_long_call():
    start = subdiv.dgs(subdiv.OneMax(50), budget=5, margin=2, mu=5, rng=0)
    subdiv.divea(start, iterations=1)
    worker, turns = threading.Thread(target=lambda: subdiv.divea(start, iterations=15_000_000)), 0
    worker.start()
    while worker.is_alive():
        turns += 1
        worker.join(0.001)
    assert turns > 2


def test_an_evolution_of_a_python_function_runs_in_another_process(tmp_path):
    run = subdiv.Evolution(
        subdiv.dgs(subdiv.SetFunction(len, range(9)), budget=3, margin=1, mu=4, rng=0), rng=0
    )
    (tmp_path / "run").write_bytes(pickle.dumps(run))
    run.advance(1000)
    code = (
        "import pickle; run = pickle.load(open('run', 'rb')); "
        "run.advance(1000); print(run.population.entropy)"
    )
    assert output(code, tmp_path) == [str(run.population.entropy)]


OWN = """
from typing import NamedTuple
import numpy as np
from subdiv import Objective

class CappedOracle(NamedTuple):
    amounts: np.ndarray
    cap: int

    def value(self, members, size):
        total = 0
        for v in members[:size]:
            total += self.amounts[v]
        return FACTOR * float(min(total, self.cap))

class CappedSum(Objective):
    submodular = True

    def __init__(self, amounts, cap):
        super().__init__(amounts)
        self._amounts, self._cap = self.arrange(list(amounts.values())), cap

    def oracle(self, rng):
        return CappedOracle(self._amounts, self._cap)

f = CappedSum({"c": 5, "a": 1, "b": 3}, cap=7)
"""
COUNT = "import subdiv; print(subdiv.Coverage([{1, 2}, {2, 3}], [1, 1, 1, 1])({0, 1}))"
LOGGED = "import logging, sys; logging.basicConfig(stream=sys.stdout); "


def output(code, folder, **environment):
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "1"} | environment
    child = subprocess.run([sys.executable, "-c", code], cwd=folder, env=environment, capture_output=True)
    assert child.returncode == 0, child.stderr.decode()
    return child.stdout.decode().split()


def test_a_class_that_is_defined_again_runs_its_new_code(unlisted):
    for factor in 1, 100:
        exec(OWN.replace("FACTOR", str(factor)), namespace := {"__name__": "cell"})
        assert namespace["f"]({"a", "b"}) == 4 * factor
    assert subdiv.greedy(namespace["f"], budget=2).elements == ("c", "b")
    plans = subdiv.diversify(namespace["f"], budget=2, mu=2, threshold=600, rng=0)
    assert set(plans) == {frozenset("cb"), frozenset("ca")}


def test_a_users_oracle_may_call_numba_functions_and_raise():
    helper = """
import numba

@numba.njit
def checked(total):
    if total > 8:
        raise ValueError("too much")
    return float(total)
"""
    code = OWN.replace("FACTOR * float(min(total, self.cap))", "checked(total)")
    exec(helper + code, namespace := {"__name__": "cell"})
    assert namespace["f"]({"a", "b"}) == 4
    with pytest.raises(ValueError, match="too much"):
        namespace["f"]({"a", "b", "c"})


def test_an_edit_to_compiled_code_costs_a_compilation_which_is_announced(tmp_path):
    package, cache = tmp_path / "subdiv", {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    shutil.copytree(Path(subdiv.__file__).parent, package, ignore=shutil.ignore_patterns("__pycache__"))
    both = f"{COUNT}; import own; print(own.f({{'a', 'b'}}))"
    (tmp_path / "own.py").write_text(OWN.replace("FACTOR", "1"))
    assert output(both, tmp_path, **cache) == ["3.0", "4.0"]
    assert len(list((tmp_path / "cache").rglob("*.nbc"))) == 1  # The user's class left nothing there.
    assert output(LOGGED + COUNT, tmp_path, **cache) == ["3.0"]

    (tmp_path / "own.py").write_text(OWN.replace("FACTOR", "100"))
    assert output(both, tmp_path, **cache) == ["3.0", "400.0"]

    for name in "readers/table.py", "planning/plot/maps.py":
        (package / name).write_text((package / name).read_text("utf-8") + "# An edit.\n", "utf-8")
    assert output(LOGGED + COUNT, tmp_path, **cache) == ["3.0"]

    source = package / "coverage.py"  # Not the kernel's own file.
    source.write_text(source.read_text().replace("return coarse + fine", "return 2 * coarse + fine"))
    said = output(LOGGED + COUNT, tmp_path, **cache)
    assert ("compiling" in said, said[-1]) == (True, "6.0")


def test_compiled_code_takes_nothing_from_the_folders_that_the_cache_ignores():
    ignored = "|".join(NEVER_COMPILED)
    for path in Path(subdiv.__file__).parent.rglob("*.py"):
        text = path.read_text("utf-8")
        if path.parent.name in NEVER_COMPILED:
            assert not re.search(r"numba|@(kernel|inline|pasted)", text), path
        elif path.name != "plot.py":
            assert not re.search(rf"^(from|import) subdiv\S*\b({ignored})\b", text, re.MULTILINE), path


def test_a_listed_problem_never_enters_the_tabu_search(monkeypatch):
    monkeypatch.delattr("subdiv.planning.search.tabu.schedule.sweep")
    f = subdiv.Coverage([{i, (i + 1) % 9} for i in range(9)])
    for call in subdiv.diversify, subdiv.shortlist:
        assert len(call(f, budget=2, mu=3, rng=0)) == 3


POOL = """
import multiprocessing
import subdiv


def count():
    return subdiv.OneMax(2)({0})


if __name__ == "__main__":
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        print(pool.apply(count))
"""


def test_workers_compile_without_a_notice(tmp_path):
    (tmp_path / "pool.py").write_text(POOL)
    done = run(sys.executable, "pool.py", cwd=tmp_path, NUMBA_CACHE_DIR=str(tmp_path / "cache"))
    assert (done.stdout.strip(), done.stderr) == ("1.0", "")


OWN_TABLE = """
from typing import NamedTuple
import numpy as np
import subdiv

class Size(NamedTuple):
    gains: np.ndarray
    losses: np.ndarray
    extra: np.ndarray

    def value(self, members, size):
        return float(size)

    def add(self, v, slot):
        self.losses[slot] = 1
        return self.losses.sum()

    def drop(self, v, slot):
        self.losses[slot] = 0
        return self.losses.sum()

class Own(subdiv.Objective):
    def oracle(self, rng):
        return Size(*np.zeros((3, 1)))

    def swap_table(self, candidates, gains, losses, extra):
        gains[:] = 1
        return Size(gains, losses, extra)

for f in subdiv.OneMax(99), subdiv.SetFunction(len, range(99)), Own(range(99)):
    print(subdiv.diversify(f, budget=2, mu=2, threshold=2, evaluations=100, rng=0).entropy)
"""


def test_every_kind_of_table_runs_without_the_compiler(tmp_path):
    assert output(OWN_TABLE, tmp_path, NUMBA_DISABLE_JIT="1") == ["2.0"] * 3


def test_without_numbas_internal_flag_the_results_are_the_same(tmp_path):
    hidden = (
        "import sys, numba.core.cpu as cpu; sys.modules[cpu.__name__] = None; "
        "import subdiv._jit; sys.modules[cpu.__name__] = cpu; "
    )
    check = "; print('_nrt' in subdiv._jit._OPTIONS)"
    assert output(COUNT + check, tmp_path) == ["3.0", "True"]
    assert output(hidden + COUNT + check, tmp_path, NUMBA_CACHE_DIR=str(tmp_path)) == ["3.0", "False"]
