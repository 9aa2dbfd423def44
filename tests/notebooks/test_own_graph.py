"""The paper's experiments on a graph from a file."""

import json
from pathlib import Path

import networkx as nx
import pandas as pd
import papermill
import pytest
from checkouts import ROOT

import subdiv
from subdiv_study import paper
from subdiv_study.runner import run_tasks

LABELS = ["=1+1", "New York", "007", "7", "<b>&$x$", "NA", 'a "b"', "Zürich"]
CELL = paper.Cell(2, "coverage", "uniform", 1, 0, 1)


def execute(name, folder, **parameters):
    parameters["output_dir"] = str(folder / "out")
    papermill.execute_notebook(ROOT / "notebooks" / f"{name}.ipynb", None, parameters, cwd=folder)


@pytest.fixture
def ring(tmp_path, monkeypatch):
    monkeypatch.setenv("SUBDIV_CHECKPOINTS", str(tmp_path / "checkpoints"))
    edges = pd.DataFrame(nx.cycle_graph(LABELS).edges, columns=["source", "target"])
    edges.to_csv(path := tmp_path / "my_ring & $co.csv", index=False)
    return {"graph": str(path), "directed": False, "options": {"lookalikes": True}}


def test_the_tables_need_no_file_and_the_solutions_have_its_labels(ring, tmp_path):
    execute("02_experiments", tmp_path, **ring, B=3, m=1, mu=4, runs=2, iterations=300, workers=1)
    Path(ring["graph"]).unlink()
    execute("03_statistics", tmp_path)
    rows = pd.read_csv(tmp_path / "out/data/results/paper_populations.csv.gz").query("problem == 'coverage'")
    f = subdiv.Coverage.from_graph(nx.cycle_graph(LABELS))
    assert [f(json.loads(nodes)) for nodes in rows["nodes"]] == rows["value"].tolist()
    assert r"my\_ring \& \$co.csv" in (tmp_path / "out/figures/table4.tex").read_text()
    for name in "07_replication", "08_settings":
        with pytest.raises(papermill.PapermillExecutionError, match="run 02_experiments on frb30-15-1"):
            execute(name, tmp_path)


def test_the_operators_run_even_from_empty_solutions(ring, tmp_path):
    execute("09a_operators", tmp_path, **ring, B=2, m=[0, 2], mu=3, runs=2, offspring=100, workers=1)
    runs = pd.read_csv(tmp_path / "out/data/results/operators_runs.csv")
    assert runs["cell"].nunique() == 4


def test_a_changed_file_is_not_answered_from_checkpoints(tmp_path):
    def best(cell, rng, settings):
        return paper.written(paper.sample(cell, rng, settings).solutions[0], settings.graph)

    for hub in "a", "b":
        (tmp_path / "star.csv").write_text(f"source,target\n{hub},x\n{hub},y\n{hub},z\n")
        shared = {"settings": paper.Settings(paper.open_graph(str(tmp_path / "star.csv"), False))}
        assert run_tasks(best, [CELL], seed=0, shared=shared, checkpoints=tmp_path) == [f'["{hub}"]']


def test_a_copy_of_a_benchmark_is_the_same_problem(tmp_path):
    nx.write_graphml(subdiv.load_graph("frb30-15-1"), path := tmp_path / "copy.graphml")
    cell, copy = paper.CELLS[-1], paper.Settings(paper.open_graph(str(path)))
    assert paper.sample(cell, 0, copy).solutions == paper.sample(cell, 0).solutions


def test_refusals_name_their_cause(ring):
    with pytest.raises(ValueError, match=r"'frb30' is no file in .*, nor one of frb30-15-1"):
        paper.open_graph("frb30")
    with pytest.raises(ValueError, match="are for a file"):
        paper.open_graph("frb30-15-1", directed=True)
    with pytest.raises(ValueError, match="does not give a direction"):
        paper.open_graph(**ring | {"directed": None})
    settings = paper.Settings(paper.open_graph(**ring), cost="all")
    with pytest.raises(ValueError, match=r"B = 2 fits no node .* the cheapest costs 3"):
        paper.check_budgets([paper.Cell(4, "coverage", "knapsack", 2, 1, 5)], settings)
