import numpy as np
import pandas as pd
import pytest
from scipy import stats

import subdiv
from subdiv_study import paper, results
from subdiv_study.notebook import definitions

variants, experiment = definitions("08_settings"), definitions("02_experiments")
Variant, Trial = variants.Variant, variants.Trial

VARIANTS = [Variant(), Variant(baseline="candidate"), Variant(baseline="winner"), Variant(retry=True)]
COVERAGE = paper.Cell(4, "coverage", "knapsack", 100, 20, 5)


@pytest.mark.parametrize("variant", VARIANTS)
def test_without_noise_every_variant_is_gdgs(variant):
    rng = np.random.default_rng(0)
    for _ in range(40):
        f = subdiv.Coverage(rng.random((8, 12)) < 0.3, weights=rng.random(12))
        costs, margin = rng.integers(1, 12, 8).astype(float), int(rng.integers(6))
        core = set(variants.noisy_greedy(f, costs, 10, margin, variant))
        room = 10 - costs[list(core)].sum()
        fillers = {v for v in range(8) if costs[v] <= room}
        sampled = subdiv.gdgs(f, costs=costs, budget=10, margin=margin, mu=30, rng=rng)
        assert all(core <= solution <= core | fillers for solution in sampled.solutions)


@pytest.mark.parametrize(("baseline", "second"), [("step", 1), ("candidate", 1), ("winner", 2)])
def test_a_lucky_estimate_that_is_kept_favours_the_expensive_element(baseline, second):
    luck = iter([1.5])

    def f(members):
        return sum([9, 2, 3][v] for v in members) + (next(luck, 0) if members == [0] else 0)

    # The true gains per cost are 2/1 and 3/2. Against the lucky f({0}) they are 0.5/1 and 1.5/2.
    assert variants.noisy_greedy(f, np.array([1.0, 1, 2]), 3, 0, Variant(baseline=baseline)) == [0, second]


def test_under_noise_the_plain_variant_has_the_distribution_of_gdgs():
    cell, settings = paper.Cell(3, "influence", "knapsack", 30, 5, 5), paper.Settings(simulations=10)
    rng = np.random.default_rng(0)

    def sizes_and_thresholds(variant):
        starts = [variants.sample(cell, rng, variant) for _ in range(50)]
        assert max(max(start.costs) for start in starts) <= cell.B
        return [(len(start.solutions[0]), start.threshold, start.entropy) for start in starts]

    gdgs = sizes_and_thresholds(Variant(settings))
    plain = sizes_and_thresholds(Variant(settings, greedy_simulations=10))
    kept = sizes_and_thresholds(Variant(settings, baseline="winner"))
    assert stats.ttest_ind(gdgs, plain).pvalue.min() > 0.001
    assert stats.ttest_ind(gdgs, kept, alternative="greater").pvalue[0] < 0.001


def test_a_trial_of_the_default_variant_is_the_papers_run():
    row = variants.repeat(Trial("", COVERAGE, Variant(), 1, (0, 500, 2000)), np.random.default_rng(0))
    threshold, entropy, _ = experiment.run((COVERAGE, 1), np.random.default_rng(0), paper.FITTED, 2000)
    assert row["divea_entropy"].tolist() == [entropy[stop] for stop in (0, 500, 2000)]
    assert set(row["threshold"]) == {threshold}


def test_the_spread_is_unbiased_for_few_runs_and_sees_a_doubling():
    rng, table = np.random.default_rng(0), results.published().query("table == 3")
    cells = table.loc[table.index.repeat(3)]
    # The published spread stands for an estimate from 30 runs, whose logarithm is 0.0174 too low.
    stds = cells[[f"{measure}_std" for measure in results.MEASURES]].to_numpy() * np.exp(0.0174)
    samples = (dict(zip(results.MEASURES, rng.normal(0, stds * [1, 1, 2]).T, strict=True)) for _ in range(60))
    offsets = [variants.spread(cells[results.KEYS].assign(**sample))["offset"] for sample in samples]
    assert np.mean(offsets, axis=0) == pytest.approx([0, 0, np.log(2)], abs=0.08)


def test_misfit_sums_up_the_differences_and_skips_misprints():
    # Published: 449 ± 0 in the first two cells. The third is a misprint.
    cells = {(15, 2, 5): [445, 447], (15, 2, 10): [453, 453], (10, 5, 5): [0, 0]}
    runs = pd.DataFrame(
        paper.Cell(2, "coverage", "uniform", *cell)._asdict() | {"variant": "a", "threshold": value}
        for cell, values in cells.items()
        for value in values
    )
    [row] = variants.misfit(runs, ["variant"]).itertuples()
    assert (row.offset, row.standard_error, row.rms) == pytest.approx((0.5, 0.5, 12.5**0.5))
    assert (row.reproduced, row.means) == (1, 2)
