import re

import numpy as np
import pandas as pd
import pytest
from checkouts import ROOT
from scipy import stats

from subdiv_study import paper, results
from subdiv_study.notebook import definitions

judge = definitions("07_replication").judge


def runs_of(cell, count=12, **measures):
    """Runs whose measures have exactly these means and standard deviations."""
    unit = stats.zscore(np.arange(count), ddof=1)
    return pd.DataFrame({name: mean + std * unit for name, (mean, std) in measures.items()}).assign(
        **cell._asdict()
    )[[*results.KEYS, *measures]]


def coverage(B, m, mu):
    return paper.Cell(2, "coverage", "uniform", B, m, mu)


@pytest.mark.parametrize("side", [-1, 1])
@pytest.mark.parametrize(("beyond", "verdict"), [(0.004, "reproduced"), (0.006, "not reproduced")])
def test_the_limit_is_three_of_welchs_standard_errors_plus_the_rounding(side, beyond, verdict):
    error = 1 / stats.ttest_ind_from_stats(1, 2.0, 12, 0, 1.2360, 30, equal_var=False).statistic
    difference = side * (3 * error + beyond)
    row = judge(runs_of(coverage(10, 2, 5), threshold=(429.70 + difference, 2.0))).iloc[0]
    assert row["verdict"] == verdict
    assert row["difference"] == pytest.approx(difference)
    assert (row["low"] <= 0 <= row["high"]) == (abs(row["z"]) <= 3) == (verdict == "reproduced")
    assert row["high"] - row["low"] == pytest.approx(6 * error + 0.01)


@pytest.mark.parametrize(
    ("measure", "cell", "ours", "verdict"),
    [
        ("divea_entropy", (10, 8, 20), 10 * np.log2(20), "reproduced"),
        ("divea_entropy", (10, 8, 20), 43.2192, "not reproduced"),
        ("threshold", (15, 2, 5), 449, "reproduced"),
        ("threshold", (15, 2, 5), 448.99, "not reproduced"),
    ],
)
def test_constant_runs_must_round_to_the_printed_mean(measure, cell, ours, verdict):
    row = judge(runs_of(coverage(*cell), **{measure: (ours, 0)})).iloc[0]
    assert row["verdict"] == verdict
    assert (row["z"] == 0) == (verdict == "reproduced")


@pytest.mark.parametrize("ours", [429.53, 409])
def test_our_runs_neither_make_nor_unmake_a_misprint(ours):
    runs = runs_of(coverage(10, 5, 5), threshold=(ours, 1), sampling_entropy=(0, 1))
    judged = judge(runs).set_index("measure")
    assert judged["verdict"].to_dict() == {"threshold": "misprint", "sampling_entropy": "not reproduced"}
    assert judged["evidence"].astype(bool).tolist() == [True, False]


def test_one_run_gives_no_verdict():
    with pytest.raises(ValueError, match="at least 2 runs"):
        judge(runs_of(coverage(10, 2, 5), threshold=(430, 1)).head(1))


def test_the_docs_give_the_verdicts_on_the_committed_runs():
    judged = judge(results.read_runs(ROOT / "data/results/paper_runs.csv"))
    page = (ROOT / "docs/replication.md").read_text("utf-8")
    for name, part in judged.groupby("table"):
        counts = [(part["verdict"] == v).sum() for v in ("reproduced", "not reproduced", "misprint")]
        assert re.search(r"\| +{} \| +{} \| +{} \| +{} \|".format(name, *counts), page)
