"""The committed notebooks: their form, and the path from the experiments to the tables."""

import json
import re

import nbformat
import pandas as pd
import papermill
import pytest
from checkouts import ROOT, files

from subdiv_study.parameters import EXECUTION
from subdiv_study.store import read_manifests

NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))
each_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)


def defaults(notebook):
    [cell] = [cell for cell in notebook.cells if "parameters" in cell.metadata.get("tags", [])]
    values = {}
    exec(cell.source, {}, values)
    return values


@each_notebook
def test_a_notebook_checks_its_parameters_first(path):
    notebook = nbformat.read(path, 4)
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert "parameters" in code[0].metadata["tags"]
    assert re.search(rf'Notebook\(\s*"{path.stem}",\s*globals\(\)', code[1].source)
    assert defaults(notebook)["output_dir"] is None
    assert set(notebook.metadata.get("subdiv", {}).get("quick", {})) <= set(defaults(notebook))


@each_notebook
def test_a_notebook_carries_no_litter(path):
    notebook = nbformat.read(path, 4)
    assert "papermill" not in notebook.metadata
    for cell in notebook.cells:
        assert not {"papermill", "execution"} & set(cell.metadata)
        assert "injected-parameters" not in cell.metadata.get("tags", [])
        for output in cell.get("outputs", []):
            assert output.output_type != "error"
            assert output.get("name") != "stderr", output.text
            shown = {kind: data for kind, data in output.get("data", {}).items() if kind != "image/png"}
            text = json.dumps([output.get("text"), shown])
            assert not re.search(r"(?<![\w.<])/(home|Users|root|tmp|work|opt|usr|var)/| at 0x|it/s\]", text)


@each_notebook
def test_a_notebook_imports_no_private_name(path):
    code = "\n".join(cell.source for cell in nbformat.read(path, 4).cells if cell.cell_type == "code")
    assert not re.findall(r"^\s*(?:from|import) .*\b_\w+", code, re.MULTILINE)


@each_notebook
def test_a_notebook_loads_code_only_from_earlier_ones(path):
    loaded = re.findall(r'definitions\(\\"(\w+)', path.read_text("utf-8"))
    assert [name for name in loaded if f"{name}.ipynb" >= path.name] == []


@each_notebook
def test_links_lead_to_files(path):
    targets = []
    for cell in nbformat.read(path, 4).cells:
        suffix = r"\w+" if cell.cell_type == "markdown" else "ipynb|md"  # Computed prose has links too.
        targets += re.findall(rf"\]\(([\w./-]+\.(?:{suffix}))(?:#[^)]*)?\)", cell.source)
    assert [target for target in targets if not (path.parent / target).exists()] == []


def test_the_overview_links_every_notebook():
    overview = NOTEBOOKS[0].read_text()
    assert [path.name for path in NOTEBOOKS[1:] if f"({path.name})" not in overview] == []


@pytest.mark.parametrize("name", read_manifests(ROOT))
def test_committed_results_are_complete_and_have_the_default_parameters(name):
    manifest = read_manifests(ROOT)[name]
    expected = defaults(nbformat.read(ROOT / "notebooks" / f"{name}.ipynb", 4))
    assert manifest["parameters"] == {key: value for key, value in expected.items() if key not in EXECUTION}
    assert [file for file in manifest["files"] if not (ROOT / file).is_file()] == []


def execute(name, folder, **parameters):
    parameters["output_dir"] = str(folder / "out")
    papermill.execute_notebook(ROOT / "notebooks" / f"{name}.ipynb", None, parameters, cwd=folder)


def test_the_tables_are_those_of_the_runs(tmp_path, monkeypatch):
    monkeypatch.setenv("SUBDIV_CHECKPOINTS", str(tmp_path / "checkpoints"))
    before = files(ROOT / "data")
    cells = {
        "problem": "coverage",
        "constraint": "uniform",
        "graph": "frb35-17-1",
        "B": 6,
        "m": [0, 2],
        "mu": 4,
    }
    execute("02_experiments", tmp_path, **cells, runs=6, iterations=100_000, workers=1)
    execute("03_statistics", tmp_path)
    runs = pd.read_csv(tmp_path / "out/data/results/paper_runs.csv")
    table = pd.read_csv(tmp_path / "out/figures/table2.csv")
    assert table["DIVEA entropy (3) mean"].tolist() == pytest.approx(
        runs.groupby("m")["divea_entropy"].mean().tolist()
    )
    assert table["DGS entropy (2) mean"][0] == 0
    assert table["DIVEA entropy (3) stat"][1] == "2(+)"
    assert sorted(path.name for path in tmp_path.glob("out/figures/table*")) == [
        "table2.csv",
        "table2.md",
        "table2.tex",
    ]
    assert files(ROOT / "data") == before


def test_a_mistyped_papermill_parameter_stops_the_notebook(tmp_path):
    with pytest.raises(papermill.PapermillExecutionError, match="Did you mean 'iterations'") as failure:
        execute("02_experiments", tmp_path, iteration=5)
    assert "Traceback" not in str(failure.value)
    assert not (tmp_path / "out").exists()
