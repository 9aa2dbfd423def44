"""Swap tables against the plain function, through random adds and drops."""

from itertools import product

import numpy as np
import pytest
from examples import EXACT, exact_objective

from subdiv import FacilityLocation
from subdiv.planning.adapters import adapter_of


@pytest.mark.parametrize(("kind", "rows"), list(product(EXACT[:5], (0, 5))))
def test_a_table_values_every_add_drop_and_swap(kind, rows):
    rng = np.random.default_rng(0)
    for _ in range(6):
        f, plain = exact_objective(kind, 12, rng)
        candidates = rng.permutation(12)[:9].astype(np.uint32)
        table, slots = adapter_of(f).swap_table(candidates, np.zeros(9), np.zeros(5), np.zeros((rows, 9))), {}
        for slot in rng.integers(5, size=40).tolist():
            if slot in slots:
                value = table.drop(slots.pop(slot), slot)
            else:
                slots[slot] = int(rng.choice([v for v in range(9) if v not in slots.values()]))
                value = table.add(slots[slot], slot)
            X = set(candidates[list(slots.values())].tolist())
            assert value == plain(X)
            outside = [v for v in range(9) if v not in slots.values()]
            assert table.gains[outside].tolist() == [plain(X | {v}) - value for v in candidates[outside]]
            for place, u in slots.items():
                rest = X - {candidates[u]}
                assert table.losses[place] == value - plain(rest)
                if rows:
                    after = plain(rest) + table.gains + table.extra[place]
                    assert after[outside].tolist() == [plain(rest | {v}) for v in candidates[outside]]


@pytest.mark.parametrize("metric", ["euclidean", "haversine"])
@pytest.mark.parametrize(("rows", "neighbours"), [(0, 3), (5, 1), (5, 4), (5, 99)])
def test_a_table_with_few_neighbours_is_as_exact(metric, rows, neighbours, monkeypatch):
    monkeypatch.setattr(
        "subdiv.planning.adapters.nearest_two.allow_interrupt", lambda: None
    )  # Run as Python.
    rng = np.random.default_rng(0)
    sites, clients = rng.integers(5, size=(12, 2)), rng.integers(5, size=(30, 2))  # With many ties.
    weights = rng.integers(3, size=30)
    f, plain = (FacilityLocation.from_points(sites, clients, metric, k, weights) for k in (neighbours, None))
    candidates = rng.permutation(12)[:9].astype(np.uint32)
    table, slots = adapter_of(f).swap_table(candidates, np.zeros(9), np.zeros(5), np.zeros((rows, 9))), {}
    for slot in rng.integers(5, size=40).tolist():
        if slot in slots:
            value = table.drop(slots.pop(slot), slot)
        else:
            slots[slot] = int(rng.choice([v for v in range(9) if v not in slots.values()]))
            value = table.add(slots[slot], slot)
        X = set(candidates[list(slots.values())].tolist())
        assert value == f(X) == pytest.approx(plain(X))
        assert table.gains == pytest.approx([plain(X | {v}) - value for v in candidates], abs=1e-8)
        for place, u in slots.items() if rows else ():
            after = value - table.losses[place] + table.gains + table.extra[place]
            assert after == pytest.approx([plain(X - {candidates[u]} | {v}) for v in candidates])


@pytest.mark.parametrize(("metric", "neighbours"), [(None, None), (None, 2), ("haversine", 2), ("cosine", 2)])
def test_a_table_that_is_filled_after_a_leap_values_every_swap(metric, neighbours, monkeypatch):
    monkeypatch.setattr("subdiv.planning.adapters.nearest_two.allow_interrupt", lambda: None)
    rng = np.random.default_rng(0)
    sites, clients = rng.normal(size=(200, 2)), rng.normal(size=(20, 2))  # Several blocks of sites.
    f, plain = (FacilityLocation.from_points(sites, clients, metric, k) for k in (neighbours, None))
    table = adapter_of(f).swap_table(
        np.arange(200, dtype=np.uint32), np.zeros(200), np.zeros(6), np.zeros((6, 200))
    )
    table.add(199, 0)
    table._leap(True, False)
    table.drop(199, 0)
    for v in range(5):
        table.add(v, v)
    table._leap(True, True)
    value, X = table.add(5, 5), set(range(6))
    for u in X:
        after = value - table.losses[u] + table.gains + table.extra[u]
        assert after == pytest.approx([plain(X - {u} | {v}) for v in range(200)])
