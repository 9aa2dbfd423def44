import numpy as np
import pytest
from checkouts import ROOT

import subdiv
from subdiv_study import paper, results
from subdiv_study.notebook import definitions

misprints = definitions("07_replication")


@pytest.fixture(scope="module")
def sound():
    """Our own runs, printed as the paper prints its own: tables without a slip."""
    tables = results.summarise(results.read_runs(ROOT / "data/results/paper_runs.csv"))
    return tables.round(4).round({"threshold_mean": 2}).set_index(["table", "B", "m", "mu"])


def found(tables):
    return misprints.misprints(tables.reset_index())[["table", "B", "m", "mu", "measure"]].to_numpy().tolist()


def test_sound_tables_raise_no_alarm(sound):
    assert found(sound) == []
    assert not misprints.against_ceilings(sound.reset_index())["impossible_std"].any()


def test_planted_slips_are_found_and_nothing_else(sound):
    tables, threshold = sound.copy(), ["threshold_mean", "threshold_std"]
    tables.loc[(1, 10, 8, 5), "divea_entropy_mean"] = 23.2194  # 10·log₂5 = 23.21928
    tables.loc[(2, 15, 2, 5), "sampling_entropy_mean"] = 4.6440  # 2·log₂5 = 4.64386
    tables.loc[(2, 15, 8, 5), threshold] = tables.loc[(2, 15, 5, 5), threshold]
    mean, std = tables.loc[(4, 100, 30, 5), ["divea_entropy_mean", "divea_entropy_std"]]
    tables.loc[(3, 100, 10, 5), threshold] = round(mean, 2), std
    assert found(tables) == [
        [1, 10, 8, 5, "divea_entropy"],
        [2, 15, 2, 5, "sampling_entropy"],
        [2, 15, 8, 5, "threshold"],
        [3, 100, 10, 5, "threshold"],
    ]


def test_one_run_below_the_ceiling_has_the_greatest_spread(sound):
    runs = 10 * np.log2(5) - np.eye(paper.RUNS)[0]
    row = sound.loc[[(1, 10, 8, 5)]].reset_index().assign(divea_entropy_mean=round(runs.mean(), 4))
    for std, impossible in [(runs.std(ddof=1), False), (1.01 * runs.std(ddof=1), True)]:
        checked = misprints.against_ceilings(row.assign(divea_entropy_std=round(std, 4)))
        assert checked["impossible_std"].tolist() == [False, impossible]


def test_whole_numbers_pass_their_test_and_others_seldom_do():
    samples = np.random.default_rng(0).normal(400, 2, (300, paper.RUNS))

    def share(samples):
        printed = zip(samples.mean(1).round(2), samples.std(1, ddof=1).round(4), strict=True)
        return np.mean([misprints.fits_whole_numbers(*entry) for entry in printed])

    assert share(samples.round()) == 1
    assert share(samples) < 0.02


@pytest.mark.parametrize(("neighbours", "ties"), [("all", "lowest"), ("higher", "highest")])
def test_expected_coverage_is_the_mean_over_all_pairs(neighbours, ties):
    graph = paper.arcs("frb30-15-1", neighbours, ties)
    core = subdiv.dgs(subdiv.Coverage.from_graph(graph), budget=3, margin=0, mu=1).solutions[0]
    covered = set(core).union(*(graph[v] for v in core))
    misses = np.array(
        [[u != v and u not in graph[v] for u in set(graph) - covered] for v in set(graph) - core]
    )
    both_miss = (misses.astype(float) @ misses.T)[np.triu_indices(len(misses), 1)]
    expected = misprints.expected_coverage(5, 2, paper.Settings(neighbours=neighbours, ties=ties))
    assert expected == pytest.approx(len(graph) - both_miss.mean())
