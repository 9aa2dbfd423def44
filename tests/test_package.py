"""What holds for the package as a whole."""

import ast
import doctest
import importlib
import inspect
import os
import pickle
import random
import re
import shutil
import subprocess
import sys
import warnings
from pathlib import Path

import cloudpickle
import networkx as nx
import numpy as np
import pytest
from examples import EXACT, digraph, exact_objective

import subdiv

ROOT = Path(subdiv.__file__).parent
WITH_EXAMPLES = [
    ".".join(path.relative_to(ROOT.parent).with_suffix("").parts).removesuffix(".__init__")
    for path in sorted(ROOT.rglob("*.py"))
    if b">>> " in path.read_bytes()
]


def all_four(f):
    costs = {v: 1 + i % 3 for i, v in enumerate(sorted(f.elements))}
    uniform = subdiv.dgs(f, budget=3, margin=1, mu=3, rng=0)
    knapsack = subdiv.gdgs(f, costs=costs, budget=5, margin=2, mu=3, rng=0)
    evolved = subdiv.divea(knapsack, iterations=500, rng=0)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "found only|random")
        best = subdiv.diversify(f, costs=costs, budget=5, mu=3, quality=0.7, evaluations=2000, rng=0)
    return uniform, knapsack, evolved, best


@pytest.mark.parametrize("name", WITH_EXAMPLES)
def test_the_examples_in_docstrings_hold(name):
    failed, attempted = doctest.testmod(importlib.import_module(name))
    assert failed == 0 < attempted


@pytest.mark.parametrize("kind", [*EXACT, "onemax", "influence"])
def test_every_objective_works_with_all_four_algorithms(kind):
    if kind == "onemax":
        f, plain = subdiv.OneMax(12), len
    elif kind == "influence":  # Every arc is live, so the estimates are exact.
        f = subdiv.Influence(digraph((v, v + 1, 1) for v in range(0, 12, 2)), "p", 2)
        plain = lambda X: len(X | {v | 1 for v in X})  # noqa: E731
    else:
        f, plain = exact_objective(kind, 12, np.random.default_rng(0))
    populations = all_four(f)
    for population in populations:
        assert population.values == tuple(map(plain, population))
        assert min(population.values) >= population.threshold
        assert max(population.costs) <= population.budget
    assert populations[-1].entropy > 0


def test_a_python_function_takes_the_same_path_as_compiled_code():
    f, plain = exact_objective("coverage", 30, np.random.default_rng(0))
    compiled, called = all_four(f)[:3], all_four(subdiv.SetFunction(plain, range(30)))[:3]
    assert [P.solutions for P in compiled] == [P.solutions for P in called]


def test_seeds_alone_decide_and_global_random_state_is_left_alone():
    def state():
        return pickle.dumps((random.getstate(), np.random.get_state()))  # noqa: NPY002

    graph, before = nx.karate_club_graph(), state()
    first = all_four(subdiv.Influence(graph, 0.1, 10))
    subdiv.dgs(subdiv.Influence(graph), budget=2, margin=1, mu=2)
    assert state() == before
    assert all_four(subdiv.Influence(graph, 0.1, 10)) == first


STANDING_ALONE = """
import sys

sys.modules["subdiv.planning"] = sys.modules["subdiv.readers"] = None  # An editable install would find them.
import subdiv

graph = subdiv.load_graph("frb30-15-1")
for f in (
    subdiv.Coverage.from_graph(graph),
    subdiv.Influence(graph, simulations=2),
    subdiv.OneMax(30),
    subdiv.SetFunction(len, range(30)),
):
    costs = {v: 1 + v % 3 for v in f.elements}
    uniform = subdiv.dgs(f, budget=3, margin=2, mu=4, rng=0)
    for start in uniform, subdiv.gdgs(f, costs=costs, budget=4, margin=2, mu=4, rng=0):
        end = subdiv.divea(start, iterations=200, rng=0)
        assert end.entropy == subdiv.entropy(end) >= start.entropy > 0
    end.save("end.json", overwrite=True)
    assert subdiv.Population.load("end.json", objective=f, costs=costs) == end
print(subdiv.__file__)
"""


def test_the_core_runs_without_the_toolkit_and_the_readers(tmp_path):
    shutil.copytree(
        ROOT, tmp_path / "subdiv", ignore=shutil.ignore_patterns("planning", "readers", "__pycache__")
    )
    # The copy has no machine code yet, and plain Python is sooner done than compiling.
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1", "PYTHONPATH": str(tmp_path)}
    command = [sys.executable, "-c", STANDING_ALONE]
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert done.stdout.strip() == str(tmp_path / "subdiv/__init__.py"), done.stderr


def parsed(folder):
    return {path: ast.parse(path.read_text("utf-8")) for path in ROOT.glob(folder)}


@pytest.mark.parametrize(
    ("folder", "above"),
    [("*.py", "planning|readers"), ("planning/**/*.py", "readers"), ("planning/search/**/*.py", "questions")],
)
def test_imports_run_one_way(folder, above):
    """No import names a layer above, or a public name that the package would fetch from there.

    The exceptions are `plot`, and the bodies of the core's public methods.
    """
    for path, tree in parsed(folder).items():
        classes = [node for node in tree.body if isinstance(node, ast.ClassDef) and path.parent == ROOT]
        methods = [node for kind in classes for node in kind.body if isinstance(node, ast.FunctionDef)]
        exempt = {line for method in methods if method.name[0] != "_" for line in method.body}
        for node in {*ast.walk(tree)} - exempt if path != ROOT / "plot.py" else ():
            if isinstance(node, ast.Import | ast.ImportFrom):
                assert not re.search(rf"\b({above}|subdiv_study)\b|import subdiv$", ast.unparse(node)), path
                names = {name.name for name in node.names}
                assert getattr(node, "module", "") != "subdiv" or not names & {*subdiv.__all__}


def private_attributes(trees, of_self):
    """The private names after a dot, after `self` or else after anything else."""
    nodes = (node for tree in trees.values() for node in ast.walk(tree) if isinstance(node, ast.Attribute))
    return {
        node.attr
        for node in nodes
        if re.match("_[a-z]", node.attr) and (ast.unparse(node.value) == "self") == of_self
    }


def test_the_toolkit_uses_just_the_interface_that_the_manual_names():
    core = parsed("*.py")
    classes = (node for tree in core.values() for node in ast.walk(tree) if isinstance(node, ast.ClassDef))
    members = (getattr(node, "target", node) for kind in classes for node in kind.body)
    defined = {getattr(node, "name", getattr(node, "id", "")) for node in members}
    defined |= private_attributes(core, of_self=True)
    used = private_attributes(parsed("planning/**/*.py") | parsed("readers/*.py"), of_self=False)
    manual = (ROOT.parent / "docs/architecture.md").read_text("utf-8")
    section = manual.partition("## The core's interface")[2].partition("\n## ")[0]
    assert used & defined == {*re.findall(r"`(_\w+)`", section)}


def test_the_front_door_has_no_tricks():
    """So an editor finds each name and each method's signature in the source."""
    code = "import subdiv; print(*map(type, [subdiv, subdiv.greedy, subdiv.plot]))"
    environment = os.environ | {"EAGER_IMPORT": "1"}
    done = subprocess.run([sys.executable, "-c", code], env=environment, capture_output=True, text=True)
    assert done.stdout == "<class 'module'> <class 'function'> <class 'module'>\n", done.stderr
    for kind, name in (subdiv.Coverage, "from_points"), (subdiv.Population, "served"):
        assert f"    def {name}(" in inspect.getsource(kind)


def test_a_function_that_uses_the_package_can_be_sent_to_a_worker():
    assert pickle.loads(cloudpickle.dumps(lambda: subdiv.greedy))() is subdiv.greedy


def test_the_plots_can_be_imported_as_a_module():
    assert importlib.import_module("subdiv.plot").plans is subdiv.plot.plans
    assert Path(subdiv.plot.__file__) == ROOT / "plot.py"


def test_the_core_loads_neither_the_toolkit_nor_matplotlib_nor_jupyter():
    code = "import sys; from subdiv import Coverage, Influence, dgs, divea; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert "numba" in loaded.split()
    unwanted = "matplotlib", "seaborn", "IPython", "ipykernel", "jupyter", "nbformat", "papermill", "ioh"
    unwanted += "subdiv.planning", "subdiv.readers"
    assert not [name for name in loaded.split() if name.startswith(unwanted)]
