"""The benchmarks' checks. Nothing here depends on a time, or needs a peer installed."""

import functools
import math
import operator
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from subdiv_study import paper
from subdiv_study.bench import checks, covers, evolution, facility, inputs, reach, report, scale
from subdiv_study.bench.process import Contender
from subdiv_study.bench.race import Case, race

SETS = [{0, 1, 2}, {0, 1}, {3, 4}, {2, 5}, {3}, {4, 5}]
TASK = checks.Task(checks.incidence(SETS), None, budget=2, mu=2, threshold=4)


def covered(members):
    return len(set().union(*(SETS[v] for v in members)))


def test_greedy_is_checked_step_by_step_whichever_way_ties_go():
    assert checks.greedy_value(TASK.covers, 2, [0, 2]) == checks.greedy_value(TASK.covers, 2, [5, 0]) == 5
    with pytest.raises(ValueError, match="gains 1 where 2 is possible"):
        checks.greedy_value(TASK.covers, 2, [0, 3])
    with pytest.raises(ValueError, match="1 different elements"):
        checks.greedy_value(TASK.covers, 2, [0, 0])


@pytest.mark.parametrize(
    ("solutions", "cause"),
    [
        ([[0, 2]], "not 2"),
        ([[0, 2], [0, 2, 3]], "above the budget"),
        ([[0, 2], [0, 1]], "below the threshold"),
    ],
)
def test_an_invalid_population_gets_no_entropy(solutions, cause):
    assert checks.valid_entropy(TASK, [[0, 2], [0, 5]]) == 1
    with pytest.raises(ValueError, match=cause):
        checks.valid_entropy(TASK, solutions)


def test_a_cover_is_checked_and_every_generated_one_can_be_covered():
    cover = covers.Cover(TASK.covers, np.arange(6.0))
    assert covers.cost_of(cover, [0, 2, 5]) == 7
    with pytest.raises(ValueError, match="leaves 1 items uncovered"):
        covers.cost_of(cover, [0, 2])
    for case in covers.cases(50, 1, 0):
        assert covers.cost_of(case.data, list(range(len(case.data.costs)))) == case.data.costs.sum()


def test_means_must_agree_within_their_errors():
    ours = [9, 11] * 50  # The standard error of the difference is 0.142.
    assert checks.same_mean([10.5] * 100, ours) == 10.5
    for wrong in 10.6, 9.4, math.nan:
        with pytest.raises(ValueError, match="its mean is"):
            checks.same_mean([wrong] * 100, ours)


def test_the_peer_written_here_finds_the_optimum_of_a_small_task():
    good = [members for members in combinations(range(6), 2) if covered(members) >= 4]
    best = max(map(checks.plain_entropy, combinations(good, 2)))
    evolved = evolution.plain_divea(
        lambda bits: covered(np.flatnonzero(bits)), TASK, [[0, 2]] * 2, 1000, np.random.default_rng(0)
    )
    assert checks.valid_entropy(TASK, evolved) == best


def test_the_knapsack_task_is_the_papers():
    assert inputs.paper_task("knapsack", 100, 5).costs.tolist() == list(paper.costs("knapsack").values())


def test_a_random_graph_has_exactly_ten_edges_a_node():
    graph = scale.random_graph(22, np.random.default_rng(0))  # 220 of the 231 possible.
    assert (graph.nnz, graph.diagonal().sum(), (graph != graph.T).nnz) == (440, 0, 0)


def test_the_least_effort_is_found_to_within_a_fifth():
    for needed in range(16, 1025):
        assert needed <= reach.least_effort(functools.partial(operator.le, needed), 16, 1024) <= 1.2 * needed
    assert reach.least_effort(lambda effort: False, 16, 1024) is None


def test_a_race_checks_an_answer_from_a_new_process_and_stops_at_a_wrong_one():
    def check(answers, ours):
        if answers != [3]:
            raise ValueError(f"it is {answers}")
        return 3

    case = Case("Bits", 7, [Contender("counter", operator.attrgetter("bit_count"))], check)
    [row] = race(case, rounds=2, patience=math.inf).itertuples()
    assert (row.contender, row.answer, row.samples) == ("counter", 3, 2)
    with pytest.raises(ValueError, match=r"Bits: the answer of counter is wrong: it is \[1\]"):
        race(case._replace(data=8), rounds=2, patience=math.inf)


def test_a_peer_is_stopped_at_its_limit_and_the_lead_says_so():
    ours = Contender("ours", lambda data: lambda: data)
    endless = Contender("endless", lambda data: lambda: sum(range(10**15)), limit=0.1)
    case = Case("Wait", 7, [ours, endless], lambda answers, ours: {"answer": answers[0], "plans": 1})
    rows = race(case, rounds=1, patience=1)
    assert (rows["stopped"].tolist(), rows["median"][1], rows["plans"][0]) == ([False, True], 0.1, 1)
    assert report.readable(rows, "Number")["Number"].tolist() == ["7", "stopped"]
    assert report.lead(rows)[1].startswith("over ")


def test_a_lead_is_over_the_fastest_peer():
    rows = pd.DataFrame({"contender": ["subdiv", "slow", "fast"], "median": [0.002, 1, 0.009]})
    assert report.lead(rows.assign(stopped=False)) == (pytest.approx(4.5), "4.5× fast")


def test_plans_are_judged_and_copies_count_once():
    def judge(*plans, costs=None):
        return checks.judge_plans(plans, lambda rows: covered(rows) >= 4, 2, costs)

    assert judge([0, 2], [0, 5]) == {"answer": 1, "plans": 2}
    assert judge([0, 2], [2, 0]) == {"answer": 0, "plans": 1}
    with pytest.raises(ValueError, match="misses its threshold"):
        judge([0, 2], [0, 1])
    with pytest.raises(ValueError, match="costs 3, above the budget"):
        judge([0, 2], costs=np.full(6, 1.5))


@pytest.mark.parametrize(("linear", "from_both_ends"), [(False, 2.75), (True, 3)])
def test_spreads_on_a_path_are_the_exact_ones_and_share_their_cascades(linear, from_both_ends):
    path = sparse.csr_array([[0, 1, 0], [1, 0, 1], [0, 1, 0]])
    found = checks.spreads(path, [[0], [1], [0, 2]], 2000, 0, linear=linear)
    assert found.mean(axis=0) == pytest.approx([2, 3, from_both_ends], abs=0.09)  # Four standard errors.
    assert np.array_equal(checks.spreads(path, [[0]], 50, 0, linear=linear), found[:50, :1])


def test_facility_answers_are_checked_against_the_matrix():
    case = facility.greedy_case("small", np.array([[3.0, 0, 0], [0, 2, 2], [1, 1, 1]]), 2)
    assert case.check([[1, 0]], [[0, 1]]) == 7
    with pytest.raises(ValueError, match=r"worth 5\.0, and subdiv's 7\.0"):
        case.check([[0, 2]], [[0, 1]])
