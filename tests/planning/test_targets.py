"""Targets, against exact fractions."""

from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import subdiv
from subdiv import Targets
from subdiv.objective import oracle_of, value_of
from subdiv.planning.adapters import adapter_of


def exact(amounts, targets, weights, members):
    held = [sum(map(Fraction, column[list(members)].tolist())) for column in amounts.T]
    shares = [min(1, h / Fraction(t)) if t else 1 for h, t in zip(held, targets.tolist(), strict=True)]
    return float(sum(Fraction(w) * s for w, s in zip(weights.tolist(), shares, strict=True))), shares


def instance(seed, n=30, m=6):
    rng = np.random.default_rng(seed)
    amounts = rng.lognormal(0, 2, (n, m)) * (rng.random((n, m)) < 0.5) * 10.0 ** rng.integers(-9, 9, m)
    return amounts, amounts.sum(axis=0) * rng.choice([0, 0.1, 0.5, 1], m), rng.random(m), rng


@pytest.mark.parametrize("seed", range(10))
def test_values_and_shares_are_those_of_the_formula(seed):
    amounts, targets, weights, rng = instance(seed)
    f = Targets(amounts, targets, weights)
    for size in range(31):
        members = rng.permutation(30)[:size]
        value, shares = exact(amounts, targets, weights, members)
        assert f(members.tolist()) == pytest.approx(value, rel=1e-12)
        assert adapter_of(f).served(members) == pytest.approx(list(map(float, shares)), abs=1e-12)
    assert f(range(30)) == adapter_of(f).all_met
    alone = np.minimum(1, amounts / np.where(targets > 0, targets, np.inf))
    assert adapter_of(f).supply().shares().toarray() == pytest.approx(alone, abs=1e-12)


def test_a_value_depends_neither_on_the_order_nor_on_earlier_sets():
    amounts, targets, weights, rng = instance(0, n=900)
    f = Targets(amounts, targets, weights)
    oracle, members = oracle_of(f, None), np.arange(900, dtype=np.uint32)
    for _ in range(200):
        i, j, size = rng.integers(900, size=3)
        members[[i, j]] = members[[j, i]]
        assert value_of(oracle, members, size) == f(members[:size].tolist())


def test_a_met_target_counts_in_full():
    for a in range(1, 40):
        for b in range(1, 40):
            assert Targets([[a / 10], [b / 10]], (a + b) / 10)({0, 1}) == 1
    column = np.full((10_000, 1), 0.1)
    assert Targets(column, 0.3 * sum(column[:, 0].tolist()))(range(3000)) == 1
    assert Targets([[1e6 - 1e-6], [1]], 1e6)({0}) < 1


def test_every_form_of_input_gives_the_same_objective():
    frame = pd.DataFrame([[0, 5], [3, 0], [1, 1]], index=["c", "a", "b"], columns=["oak", "owl"])
    f = Targets(frame, {"owl": 2, "oak": 4}, pd.Series({"owl": 10, "oak": 1}))
    assert (f({"a"}), f({"a", "b"}), f({"c"})) == (0.75, 6, 10)
    assert Targets(sparse.coo_array(frame.to_numpy()), [4, 2], [1, 10])({1, 2}) == 6
    assert Targets(frame > 0, 2)({"a", "b"}) == 1.5
    assert Targets(frame, [0, 2])(set()) == 1


def test_greedy_takes_the_best_gain_at_each_step():
    amounts, targets, weights, _ = instance(3)
    picks = subdiv.greedy(Targets(amounts, targets, weights), budget=5).elements
    for k in range(5):
        best = max(exact(amounts, targets, weights, {*picks[:k], v})[0] for v in range(30))
        assert exact(amounts, targets, weights, picks[: k + 1])[0] == pytest.approx(best)


@pytest.mark.parametrize(
    ("owls", "targets", "message"),
    [
        (-1, 1, "row 'b', column 'owl'"),
        (1, {"oak": 1}, "no target for 'owl'"),
        (1, {"oak": 1, "owl": 1, "elk": 1}, "target for 'elk'"),
        (1, [1, -1], "target of 'owl'"),
        (1, [1, 3.5], "target of 'owl' is 3.5, but all the elements together hold only 3"),
    ],
)
def test_errors_name_the_item(owls, targets, message):
    with pytest.raises(ValueError, match=message):
        Targets(pd.DataFrame({"oak": [1, 1], "owl": [2, owls]}, index=["a", "b"]), targets)
