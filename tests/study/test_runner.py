import shutil
import signal
import sys
from ast import literal_eval
from dataclasses import make_dataclass

import numpy as np
import psutil
import pytest
import study_tasks
from checkouts import ROOT, run, running, started, wait_until
from study_tasks import draw

from subdiv_study import runner
from subdiv_study.runner import run_tasks

TASKS = [("cell", number) for number in range(8)]


@pytest.fixture
def calls(capsys):
    """The tasks that `draw` has computed in this process since the last look."""
    return lambda: [
        literal_eval(line.removeprefix("computed ")) for line in capsys.readouterr().out.splitlines()
    ]


def test_tasks_and_seeds_get_different_streams():
    assert len({*run_tasks(draw, TASKS, seed=0), *run_tasks(draw, TASKS, seed=1)}) == 2 * len(TASKS)


def test_order_and_subset_change_no_result():
    assert run_tasks(draw, TASKS[::-3], seed=0) == run_tasks(draw, TASKS, seed=0)[::-3]


def test_a_key_alone_decides_the_stream():
    tasks = [make_dataclass("Task", [field])(3) for field in ("run", "renamed")]
    assert (
        run_tasks(draw, tasks, seed=0, key=lambda task: ("cell", 3))
        == 2 * run_tasks(draw, TASKS, seed=0)[3:4]
    )


def test_tasks_with_one_key_share_no_checkpoint(tmp_path):
    for task in (1, 2):
        assert run_tasks(lambda task, rng: task, [task], seed=0, key=bool, checkpoints=tmp_path) == [task]


def test_a_task_is_known_by_its_content():
    plain, fancy = (3, {"a": 1, "b": [1, 2]}), [np.int64(3), {"b": np.array([1, 2]), "a": 1}]
    assert run_tasks(draw, [plain], seed=0) == run_tasks(draw, [fancy], seed=0)


def test_shared_arguments_leave_the_streams_alone():
    assert run_tasks(draw, TASKS, seed=0, shared={"scale": 2}) == [
        2 * x for x in run_tasks(draw, TASKS, seed=0)
    ]


def test_only_missing_tasks_are_computed(tmp_path, calls):
    run_tasks(draw, TASKS[:5], seed=0, checkpoints=tmp_path)
    resumed = run_tasks(draw, TASKS, seed=0, checkpoints=tmp_path)
    assert calls() == TASKS
    assert resumed == run_tasks(draw, TASKS, seed=0)


@pytest.mark.parametrize("change", [{"seed": 1}, {"shared": {"scale": 3}}])
def test_other_parameters_reuse_no_checkpoint(tmp_path, calls, change):
    run_tasks(draw, TASKS, seed=0, checkpoints=tmp_path)
    run_tasks(draw, TASKS, **{"seed": 0, **change}, checkpoints=tmp_path)
    assert calls() == 2 * TASKS


def test_a_change_deep_inside_the_data_reuses_no_checkpoint(tmp_path):
    data = np.zeros(5000)
    for value in (0, 1):
        data[2500] = value
        assert run_tasks(lambda task, rng: data.sum(), [1], seed=0, checkpoints=tmp_path) == [value]


def test_edited_code_reuses_no_checkpoint(tmp_path):
    shutil.copytree(ROOT / "subdiv", tmp_path / "subdiv", ignore=shutil.ignore_patterns("*.nb?"))
    (tmp_path / "mine.py").write_text("def job(task, rng):\n    print('computed')\n")
    script = """
import mine, pathlib
from subdiv_study.runner import run_tasks
run_tasks(mine.job, [1], seed=0, checkpoints=pathlib.Path("kept"))
"""

    def computes_after_editing(name):
        with open(tmp_path / name, "a") as file:
            file.write("\njob.edited = 1" if name == "mine.py" else "# edited\n")
        done = run(sys.executable, "-c", script, cwd=tmp_path)
        assert done.returncode == 0, done.stderr
        return "computed" in done.stdout

    edits = ["notes.txt", "notes.txt", "subdiv/evolution.py", "mine.py"]
    assert [computes_after_editing(name) for name in edits] == [True, False, True, True]


def test_code_edited_under_a_running_kernel_is_not_checkpointed(tmp_path, monkeypatch):
    monkeypatch.setattr(runner, "_code_fingerprint", lambda: "edited since it was imported")
    run_tasks(draw, TASKS, seed=0, checkpoints=tmp_path)
    assert not list(tmp_path.iterdir())


def test_a_damaged_checkpoint_is_recomputed(tmp_path, calls):
    expected = run_tasks(draw, TASKS, seed=0, checkpoints=tmp_path)
    path = next(tmp_path.glob("*/*"))
    path.write_bytes(path.read_bytes()[:-3])
    assert run_tasks(draw, TASKS, seed=0, checkpoints=tmp_path) == expected
    assert len(calls()) == len(TASKS) + 1


def test_a_killed_run_resumes_to_the_same_results(tmp_path, calls):
    script = f"""
import pathlib, study_tasks
from subdiv_study.runner import run_tasks
run_tasks(study_tasks.mortal_draw, {TASKS}, seed=0, checkpoints=pathlib.Path())
"""
    assert run(sys.executable, "-c", script, cwd=tmp_path, DIE_AT_TASK="4").returncode == -signal.SIGKILL
    resumed = run_tasks(study_tasks.mortal_draw, TASKS, seed=0, checkpoints=tmp_path)
    assert calls() == TASKS[3:]
    assert resumed == run_tasks(draw, TASKS, seed=0)


def test_workers_leave_when_their_parent_is_killed(tmp_path):
    script = """
import pathlib, time, study_tasks
from subdiv_study.runner import run_tasks
run_tasks(study_tasks.draw, range(4), seed=0, workers=2)
pathlib.Path("idle").touch()
time.sleep(600)
"""
    with started(sys.executable, "-c", script, cwd=tmp_path) as parent:
        wait_until((tmp_path / "idle").exists)
        children = psutil.Process(parent.pid).children()
    assert len(children) >= 2
    wait_until(lambda: not any(map(running, children)))


def test_a_failing_task_raises_and_keeps_the_finished_ones(tmp_path):
    with pytest.raises(ZeroDivisionError, match="task three"):
        run_tasks(study_tasks.fail_on_three, range(6), seed=0, checkpoints=tmp_path)
    assert len(list(tmp_path.glob("*/*"))) == 3


def test_a_lost_worker_says_how_to_resume():
    with pytest.raises(RuntimeError, match=r"worker process was lost.*again to resume"):
        run_tasks(study_tasks.fatal, range(2), seed=0, workers=2)


def test_a_task_with_no_stable_key_is_refused():
    with pytest.raises(TypeError, match="cannot hold the type Task: pass key="):
        run_tasks(draw, [make_dataclass("Task", [])()], seed=0)
