"""The definitions on which the study of regret rests, against brute force and known values."""

from itertools import combinations, product

import numpy as np
import pytest

import subdiv
from subdiv_study.notebook import definitions

study = definitions("12d_regret")
SITES, BUDGET = 9, 3


@pytest.fixture(params=range(3))
def p(request):
    rng = np.random.default_rng(request.param)
    reach, weights = rng.random((SITES, 40)) < 0.25, rng.integers(1, 1000, 40) / 2**15
    f = subdiv.Coverage(
        {v: set(np.flatnonzero(row).tolist()) for v, row in enumerate(reach)},
        weights=dict(enumerate(weights)),
    )
    line = np.arange(SITES) ** 1.1
    return study.problem(f, BUDGET, reach, weights, abs(line - line[:, None]), 0.3)


def ranked(p):
    return sorted(map(frozenset, combinations(range(SITES), BUDGET)), key=p.f, reverse=True)


def neighbours(plan):
    return [plan - {out} | {new} for out in plan for new in {*range(SITES)} - plan] + [plan]


def test_an_area_is_the_nearest_sites_and_scores_are_standard(p):
    assert np.flatnonzero(p.area[4]).tolist() == [3, 4, 5]
    things = study.hidden(p, 0.3, BUDGET**0.5, 20_000, np.random.default_rng(0))
    assert (things["vetoed sites"] < 0).mean() == pytest.approx(0.3, abs=0.01)
    assert {tuple(row < 0) for row in things["vetoed area"]} == set(map(tuple, p.area))
    assert np.cov(things["independent scores"].T) == pytest.approx(np.eye(SITES), abs=0.05)
    assert np.cov(things["regional scores"].T)[4, 2:] == pytest.approx(
        np.array([1, 2, 3, 2, 1, 0, 0]) / 3, abs=0.05
    )


def test_vetoes_are_repaired_as_greedy_would(p):
    plan, bonus = {0, 4, 7}, study.hidden(p, 0.3, 0, 12, np.random.default_rng(0))["vetoed area"]
    for row, before, after, _ in zip(
        bonus, *study.after_vetoes(p, *study.as_rows(p, [plan]), bonus), strict=True
    ):
        out = set(np.flatnonzero(row).tolist())
        assert before == pytest.approx(p.f(plan - out))
        assert after == pytest.approx(
            subdiv.greedy(p.f, budget=BUDGET, required=plan - out, forbidden=out).value
        )


def test_scores_are_repaired_by_the_best_swap_and_hindsight_lies_between_that_and_the_optimum(p):
    plan, bonus = frozenset({0, 4, 7}), np.random.default_rng(0).normal(0, 0.05, (6, SITES))
    [start] = study.as_rows(p, [plan])
    for row, before, after, swapped in zip(bonus, *study.after_scores(p, start, bonus), strict=True):
        worth = {other: p.f(other) + row[list(other)].sum() for other in ranked(p)}
        assert before == pytest.approx(worth[plan])
        assert after == pytest.approx(max(map(worth.get, neighbours(plan))))
        assert after == pytest.approx(worth[frozenset(np.flatnonzero(swapped))])
        peaks = [worth[top] for top in worth if worth[top] == max(map(worth.get, neighbours(top)))]
        assert any(
            study.hindsight(p, start, row) == pytest.approx(peak) for peak in peaks if peak >= after - 1e-9
        )


def test_the_rivals_do_what_their_names_say(p):
    best, rng = ranked(p)[0], np.random.default_rng(0)
    found = study.k_best(p, best, 6)
    for k in range(1, 6):
        near = {other for plan in found[:k] for other in neighbours(plan)} - set(found[:k])
        assert p.f(found[k]) == max(map(p.f, near))

    found = study.disjoint_greedy(p.f, BUDGET, best, 5)
    assert found[0] == best
    assert sorted(v for plan in found for v in plan) == list(range(SITES))

    good = ranked(p)[:15]
    found = study.hop_skip_jump(p, best, 4, p.f(good[-1]), 1000, rng)
    for k in range(1, 4):
        reuse = {plan: sum(len(plan & old) for old in found[:k]) for plan in good if plan not in found[:k]}
        assert reuse[found[k]] == min(reuse.values())

    found = study.divea(p, best, 4, p.f(good[-1]), 2000, rng)
    assert (found[0], len(found)) == (best, 4)
    assert best != found[1]
    assert min(map(p.f, found)) >= p.f(good[-1])


def test_the_formulas_give_known_values():
    assert study.expected_best(2) == pytest.approx(1 / np.sqrt(np.pi))
    assert study.expected_best(3) == pytest.approx(1.5 / np.sqrt(np.pi))
    assert study.score_bounds(np.eye(3)) == pytest.approx([1.5 / np.sqrt(np.pi)] * 2)
    chance = sum(
        0.2 ** sum(out) * 0.8 ** (5 - sum(out))
        for out in product([0, 1], repeat=5)
        if any(not any(out[v] for v in plan) for plan in [(0, 1, 2), (0, 3, 4)])
    )
    assert study.some_untouched(2, 3, 1, 0.2) == pytest.approx(chance)
