"""Notebook 09a invites readers to add an operator, and its findings must stay true when they do."""

import json
import re

import nbformat
import papermill
from checkouts import ROOT


def test_bit_flips_are_quoted_wherever_they_stand(tmp_path, monkeypatch):
    monkeypatch.setenv("SUBDIV_CHECKPOINTS", str(tmp_path / "checkpoints"))
    notebook = nbformat.read(ROOT / "notebooks" / "09a_operators.ipynb", 4)
    [cell] = [cell for cell in notebook.cells if "OPERATORS = {" in cell.source]
    cell.source = cell.source.replace("OPERATORS = {", 'OPERATORS = {"mine": add_and_repair,')
    nbformat.write(notebook, edited := tmp_path / "09a_operators.ipynb")
    parameters = {"runs": 2, "offspring": 500, "workers": 1, "output_dir": str(tmp_path / "out")}
    executed = papermill.execute_notebook(edited, None, parameters, cwd=tmp_path)

    outputs = json.dumps([cell.get("outputs") for cell in executed.cells])
    tables = json.loads((tmp_path / "out/data/results/operators.json").read_text())["tables"]
    stored = {number: f"{table['entropy']['bit flips (the paper)']:.1f}" for number, table in tables.items()}
    assert dict(re.findall(r"In Table (\d), .*? bit flips have (\d+\.\d)", outputs)) == stored
    assert stored["4"] != f"{tables['4']['entropy']['mine']:.1f}"
