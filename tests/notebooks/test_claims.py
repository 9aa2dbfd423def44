import pandas as pd
import pytest

from subdiv_study import paper, results
from subdiv_study.notebook import definitions

claims = definitions("07_replication")

RISES = claims.Trend("6", "A larger μ raises DIVEA's entropy", (4,), "divea_entropy", "mu", 1)


def summary(*series):
    """A series over μ for each margin. A step between two cells has a standard error of 1."""
    cells = [
        paper.Cell(4, "coverage", "knapsack", 100, 10 * i, 5 * j)._asdict() | {"divea_entropy_mean": mean}
        for i, means in enumerate(series, 1)
        for j, mean in enumerate(means, 1)
    ]
    return pd.DataFrame(cells).assign(
        divea_entropy_std=2.0, sampling_entropy_mean=0.0, sampling_entropy_std=0.0, runs=8
    )


@pytest.mark.parametrize(
    ("series", "tally", "verdict"),
    [
        ([[0, 3.1, 7], [-9, -5, 0]], (4, 0, 0), "holds"),
        ([[0, 2.9, 7]], (1, 1, 0), "holds on average"),
        ([[0, 2, 4]], (0, 2, 0), "holds on average"),
        ([[0, 1, 2]], (0, 2, 0), "no clear trend"),
        ([[0, 9, 5]], (1, 0, 1), "holds in part"),
        ([[0, -2, -4]], (0, 2, 0), "does not hold"),
        ([[0, -4, -4]], (0, 1, 1), "does not hold"),
        ([[0], [9]], (0, 0, 0), "not tested"),
    ],
)
def test_a_trend_is_judged_within_each_series(series, tally, verdict):
    cells = summary(*series).sample(frac=1, random_state=0)
    assert claims.tally(claims.steps(cells, RISES)) == tally
    assert claims.trend_verdict(cells, RISES) == verdict


def test_a_trend_has_a_direction_an_axis_and_its_own_tables():
    cells = summary([9, 19], [0, 10])
    assert claims.trend_verdict(cells, RISES._replace(along="m", sign=-1)) == "holds"
    assert claims.trend_verdict(cells, RISES._replace(along="m")) == "does not hold"
    assert claims.trend_verdict(cells, RISES._replace(tables=(3,))) == "not tested"


def test_the_gain_is_divea_minus_sampling():
    cells = summary([10, 20]).assign(sampling_entropy_mean=[0, 15], sampling_entropy_std=1.5)
    [step] = claims.steps(cells, RISES._replace(measure="gain")).itertuples()
    assert (step.change, step.error) == pytest.approx((-5, 1.25))


def test_only_the_misprints_are_left_out_of_the_published_trends():
    printed, kept = claims.entries(results.published()), claims.entries(claims.SOUND)
    blank = kept["mean"].isna()
    columns = [*results.KEYS, "measure"]
    assert kept[blank][columns].to_numpy().tolist() == claims.MISPRINTS[columns].to_numpy().tolist()
    assert kept[~blank].equals(printed[~blank])


def test_a_claim_holds_only_if_every_check_passes():
    cases = [[True] * 3, [True, True, False], [True, False], []]
    expected = ["holds", "holds in part", "does not hold", "not tested"]
    assert list(map(claims.share_verdict, cases)) == expected
