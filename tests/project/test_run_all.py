"""`run_all.sh` in scratch checkouts whose path has spaces, with small notebooks of the tests' own."""

import json
import os
import re
import shutil
import signal
import sys
import tomllib
from contextlib import suppress

import nbformat
import psutil
import pytest
import yaml
from checkouts import ROOT, files, run, running, scratch_checkout, started, wait_until
from nbformat.v4 import new_code_cell, new_notebook
from packaging.requirements import Requirement

from subdiv_study.driver import Status

START = """
import study_tasks
from subdiv_study import parameters
from subdiv_study.notebook import Notebook

nb = Notebook("01_draw", globals(), runs=parameters.integer(1))
"""
DRAW = """
import contextlib, io
with contextlib.redirect_stdout(io.StringIO()) as printed:
    nb.save(nb.map(study_tasks.draw, range(runs), "Draws"), "draws.json")
printed.getvalue().count("computed")
"""


@pytest.fixture
def checkout(tmp_path):
    return scratch_checkout(tmp_path / "my {own} checkout")


def add_notebook(checkout, name, *sources, **settings):
    parameters = new_code_cell(
        "runs = 6\nseed = 0\nworkers = 1\noutput_dir = None", metadata={"tags": ["parameters"]}
    )
    metadata = {
        "kernelspec": {"name": "python3", "display_name": "Python 3", "language": "python"},
        "subdiv": {"quick": {"runs": 2}, **settings},
    }
    notebook = new_notebook(cells=[parameters, *map(new_code_cell, sources)], metadata=metadata)
    nbformat.write(notebook, checkout / "notebooks" / f"{name}.ipynb")


def run_all(checkout, *options, **variables):
    return run(
        checkout / "run_all.sh", *options, cwd=checkout.parent, **{"SUBDIV_ENV": "current", **variables}
    )


def last_outputs(path):
    return [output["data"]["text/plain"] for output in nbformat.read(path, 4).cells[-1].outputs]


def test_a_full_run_leaves_a_clean_notebook_and_results_that_check_holds_it_to(checkout):
    add_notebook(checkout, "01_draw", START, DRAW)
    add_notebook(checkout, "13_benchmarks", "1 / 0")
    (templates := checkout / "docs/templates").mkdir(parents=True)
    (templates / "README.md.jinja").write_text('It drew {{ result("draws") | length }}.')
    assert run_all(checkout).returncode == 0
    assert (checkout / "README.md").read_text() == "It drew 6."
    executed = checkout / "notebooks/01_draw.ipynb"
    assert [cell.execution_count for cell in nbformat.read(executed, 4).cells] == [1, 2, 3]
    assert not any(litter in executed.read_text() for litter in ("papermill", "it/s", "checkout", "iopub"))

    checked = run_all(checkout, "--check")
    assert (checked.returncode, "all equal" in checked.stdout) == (0, True)
    assert last_outputs(checkout / "runs/check/notebooks/01_draw.ipynb") == ["6"], "it reused checkpoints"

    (checkout / "data/results/draws.json").write_text("[]")
    checked = run_all(checkout, "--check")
    assert (checked.returncode, "draws.json differs" in checked.stdout) == (1, True)


def test_quick_is_small_and_writes_only_to_ignored_folders(checkout):
    add_notebook(checkout, "01_draw", START, DRAW)
    before = files(checkout)
    assert run_all(checkout, "--quick").returncode == 0
    assert last_outputs(checkout / "runs/quick/notebooks/01_draw.ipynb") == ["2"]
    assert {
        k: v for k, v in files(checkout).items() if not k.startswith(("runs/", ".checkpoints/"))
    } == before


def test_a_failing_notebook_stops_the_run_and_is_named(checkout):
    add_notebook(checkout, "00_overview", "print('last')")
    add_notebook(checkout, "01a_broken", "1 / 0")
    before = files(checkout / "notebooks")
    done = run_all(checkout)
    assert done.returncode == 1
    assert "notebooks/01a_broken.ipynb failed in cell 2: ZeroDivisionError" in done.stderr
    assert (checkout / "runs/failed/01a_broken.ipynb").is_file()
    assert files(checkout / "notebooks") == before


def test_an_independent_notebook_runs_beside_earlier_ones_and_before_later_ones(checkout):
    meet = "import os, time\nopen('{}', 'w').close()\nwhile not os.path.exists('{}'): time.sleep(0.05)"
    add_notebook(checkout, "01_first", meet.format("a", "b"))
    slow = "time.sleep(3); open('c', 'w').close()"
    add_notebook(checkout, "10_beside", meet.format("b", "a"), slow, independent=True)
    add_notebook(checkout, "00_overview", "open('c').close(); 1 / 0")
    assert "00_overview.ipynb failed in cell 2: ZeroDivisionError" in run_all(checkout).stderr


def test_a_failure_also_ends_the_notebook_beside_it(checkout):
    add_notebook(checkout, "01_broken", "1 / 0")
    add_notebook(checkout, "10_endless", "import time; time.sleep(1e6)", independent=True)
    done = run_all(checkout)
    assert (done.returncode, "01_broken.ipynb failed" in done.stderr) == (1, True)


@pytest.mark.parametrize("terminal", [True, False])
def test_running_notebooks_share_one_status_line_and_warnings_stay(checkout, capsys, monkeypatch, terminal):
    monkeypatch.setattr("sys.stdout.isatty", lambda: terminal)
    monkeypatch.setenv("COLUMNS", "100")
    monkeypatch.setattr(Status, "running", {})
    monkeypatch.setattr(Status, "logged", float("inf"))
    for name in "01_a", "02_b":
        add_notebook(checkout, name, "1", "2")
        status = Status(checkout / "notebooks" / f"{name}.ipynb")
        status.start_cell(2)
        status.write("subdiv is compiling its inner loops\n")
    status.write("A warning\n")
    monkeypatch.setattr(Status, "logged", -float("inf"))
    status.write("\rRuns:  50%|##  | 3/6 [00:01<00:01]")
    shown = [line.split("\r\033[K")[-1] for line in capsys.readouterr().out.rstrip("\n").split("\n")]
    assert shown == ["A warning", "01_a cell 2/3, compiling | 02_b cell 2/3, run 3/6"]


def test_no_independent_notebook_reads_a_result():
    for path in ROOT.glob("notebooks/*.ipynb"):
        if nbformat.read(path, 4).metadata.get("subdiv", {}).get("independent"):
            assert json.loads((ROOT / f"data/results/manifests/{path.stem}.json").read_text())["inputs"] == {}


def test_bench_runs_the_benchmark_notebook_alone(checkout):
    add_notebook(checkout, "01_broken", "1 / 0")
    add_notebook(checkout, "13_benchmarks", "runs")
    assert run_all(checkout, "--bench").returncode == 0
    assert last_outputs(checkout / "notebooks/13_benchmarks.ipynb") == ["6"]


def test_docs_builds_a_site_with_its_own_mathematics_and_fails_on_a_broken_link(checkout):
    shutil.copytree(ROOT / "docs/site", checkout / "docs/site", ignore=shutil.ignore_patterns("tutorial.py"))
    (checkout / "figures").mkdir()
    for path in [*ROOT.glob("figures/graphs.*"), ROOT / "notebooks/01_data.ipynb"]:
        shutil.copy(path, checkout / path.relative_to(ROOT))
    (checkout / "README.md").write_text(
        "# Home\n\nTake $x^2$ from [here](docs/site/reference.md) or [there](lost.md)."
    )
    done = run_all(checkout, "--docs")
    assert done.returncode == 1
    assert "lost.md" in done.stderr
    assert "reference.md'" not in done.stderr
    page = (checkout / "build/site/README.html").read_text()
    assert "<msup><mi>x</mi><mn>2</mn></msup>" in page
    assert not re.search(r'<(script|link)[^>]*"https?:', page)

    site = checkout / "build/site"
    assert (site / "_static/STIXTwoMath-Regular.ttf").is_file()
    assert "OPEN FONT LICENSE" in (site / "_static/STIXTwoMath-LICENSE.txt").read_text()
    assert "<h1>The graphs that" in (site / "figures/graphs.html").read_text()
    assert {"01_data.ipynb", "graphs.csv"} <= {path.name for path in site.glob("_downloads/*/*")}
    notebook = (site / "notebooks/01_data.html").read_text()
    assert re.search(r'href="../_images/\w+.png"><img alt="The adjacency matrix', notebook)
    reference = (site / "docs/site/reference.html").read_text()
    for method in "Coverage.from_points", "Population.served":
        assert re.search(rf'"py method">\s*<dt[^>]*id="subdiv.{method}"', reference)
    assert re.findall(r'id="subdiv.(\w+).oracle"', reference) == ["Objective"]


def test_ctrl_c_ends_compiled_loops_and_every_process(checkout):
    busy, workers = checkout / "busy", 2
    busy.mkdir()
    endless = f"nb.map(study_tasks.endless, range(4), 'Runs', marker={str(busy)!r})"
    add_notebook(checkout, "01_draw", f"workers = {workers}", START, endless)
    with started(checkout / "run_all.sh", cwd=checkout, SUBDIV_ENV="current") as job:
        wait_until(lambda: len(list(busy.iterdir())) == workers or job.poll() is not None)
        children = psutil.Process(job.pid).children(recursive=True)
        try:
            os.killpg(job.pid, signal.SIGINT)
            assert job.wait(120) == 130
            wait_until(lambda: not any(map(running, children)))
        finally:
            for child in filter(running, children):
                with suppress(psutil.NoSuchProcess):
                    child.kill()
    log = (checkout / "log").read_text()
    assert ("Interrupted. Run again to resume." in log, "Traceback" in log) == (True, False)


@pytest.mark.parametrize("options", [["--quik"], ["--quick", "--check"], [""]])
def test_unknown_options_are_refused(checkout, options):
    done = run_all(checkout, *options)
    assert (done.returncode, "Usage" in done.stderr) == (2, True)


def test_help_needs_no_environment(checkout):
    done = run_all(checkout, "--help", SUBDIV_ENV="venv")
    assert (done.returncode, "--quick" in done.stdout, list(checkout.glob(".env*"))) == (0, True, [])


@pytest.fixture
def tools(checkout, tmp_path):
    """Stand-ins for micromamba and Python that log their arguments and make empty environments."""
    folder = tmp_path / "tools"
    folder.mkdir()
    for name in ("micromamba", "python3.11"):
        (folder / name).write_text(f"""#!/bin/sh
echo "$(basename "$0") $*" >> "{folder}/log"
for word; do
    case $word in */.env-conda | */.env-venv) mkdir -p "$word/bin" && cp "$0" "$word/bin/python" ;; esac
done
""")
        (folder / name).chmod(0o755)
    for name in ("environment.yml", "pyproject.toml"):
        shutil.copy(ROOT / name, checkout)
    shutil.copytree(ROOT / "locks", checkout / "locks")
    (folder / "uname").write_text("#!/bin/sh\necho Linux x86_64\n")
    (folder / "uname").chmod(0o755)
    return folder


def test_a_python_without_wheels_is_refused_with_the_versions_that_work(checkout, tools):
    for name in ("python3.11", "python3.12", "python3.13", "python3", "python"):
        (tools / name).write_text(
            f'#!/bin/sh\nexec "{sys.executable}" -c "import sys; sys.version_info = (3, 14, 0); $2"\n'
        )
        (tools / name).chmod(0o755)
    done = run_all(checkout, "--lab", SUBDIV_ENV="venv", PATH=f"{tools}:{os.environ['PATH']}")
    assert done.returncode == 2
    assert "Python 3.11, 3.12 or 3.13" in done.stderr


def test_the_environment_is_built_once_and_again_when_its_pins_change(checkout, tools):
    def builds():
        assert run_all(checkout, "--lab", SUBDIV_ENV="", PATH=f"{tools}:{os.environ['PATH']}").returncode == 0
        log = (tools / "log").read_text().splitlines()
        return [line.split()[-1] for line in log if line.startswith("micromamba env create")]

    assert builds() == builds() == ["locks/conda-linux-64.yml"], "run ./run_all.sh --lock"
    (checkout / "environment.yml").write_text("dependencies:\n  - numpy==2.0.0\n")
    assert builds()[1:] == ["environment.yml"], "an outdated lock must not override the new pins"
    assert (tools / "log").read_text().splitlines()[-1].startswith("python -m jupyterlab")


def test_papermill_gets_its_options_and_the_environments_own_kernel(checkout, tmp_path):
    add_notebook(checkout, "01_draw", "runs")
    decoy = tmp_path / "home/kernels/python3"
    decoy.mkdir(parents=True)
    (decoy / "kernel.json").write_text('{"argv": ["false"], "display_name": "Other", "language": "python"}')
    options = (
        f"{checkout.name}/notebooks/01_draw.ipynb".replace("{own}", "{{own}}"),
        "out.ipynb",
        "-p",
        "runs",
        "4",
    )
    home = {"JUPYTER_DATA_DIR": str(tmp_path / "home"), "JUPYTER_PREFER_ENV_PATH": "0"}
    assert run_all(checkout, "--papermill", *options, **home).returncode == 0
    assert last_outputs(tmp_path / "out.ipynb") == ["4"]


def test_papermill_ends_in_the_notebooks_error_and_not_in_its_own_traceback(checkout):
    add_notebook(checkout, "01_broken", "1 / 0")
    done = run(
        checkout / "run_all.sh",
        "--papermill",
        "notebooks/01_broken.ipynb",
        "-",
        cwd=checkout,
        SUBDIV_ENV="current",
    )
    assert done.returncode == 1
    assert "ZeroDivisionError" in done.stderr
    assert "papermill/execute.py" not in done.stderr


def test_pip_gets_every_pin_and_the_pins_satisfy_the_package(checkout, tools):
    assert run_all(checkout, "--lab", SUBDIV_ENV="venv", PATH=f"{tools}:{os.environ['PATH']}").returncode == 0
    assert "micromamba" not in (tools / "log").read_text()
    locked = (checkout / ".env-venv/pins.txt").read_text()
    assert locked == (ROOT / "locks/pip.txt").read_text(), "run ./run_all.sh --lock"
    pins = dict(line.split("==") for line in locked.splitlines()[1:])
    _python, _pip, *conda, pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    assert pins.items() > dict(pin.replace("-base", "").split("==") for pin in conda + pip["pip"]).items()
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    extras = [
        line for name, lines in project["optional-dependencies"].items() if name != "bench" for line in lines
    ]
    for needed in map(Requirement, project["dependencies"] + extras):
        assert pins[needed.name] in needed.specifier


@pytest.mark.parametrize(
    "lock", [ROOT / "locks/pip.txt", *ROOT.glob("locks/*.yml")], ids=lambda path: path.name
)
def test_a_lock_file_holds_only_names_and_versions(lock):
    layout = {"channels:", "conda-forge", "nodefaults", "dependencies:", "pip:"}
    entries = {line.strip(" -") for line in lock.read_text().splitlines()[1:]} - layout
    assert [entry for entry in entries if not re.fullmatch(r"[\w.-]+==[\w.!+]+", entry)] == []
