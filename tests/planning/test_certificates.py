"""No bound is below the optimum that enumeration finds, and each is as tight as its method allows."""

import math
from dataclasses import replace
from itertools import combinations, combinations_with_replacement

import numpy as np
import pytest
from examples import best_entropy, exact_objective, good_sets
from scipy.optimize import linprog
from scipy.special import entr

from subdiv import (
    Coverage,
    FacilityLocation,
    Influence,
    Limit,
    OneMax,
    Population,
    SetFunction,
    Targets,
    certify,
    dgs,
    entropy,
    entropy_bound,
    gdgs,
    load_graph,
)
from subdiv.planning.certificates import listing
from subdiv.planning.certificates.instance import Instance
from subdiv.planning.certificates.tree import Tree


def sampled(kind, rng, priced):
    n, mu = int(rng.integers(2, 9)), int(rng.integers(1, 5))
    f, plain = exact_objective(kind, n, rng)
    if not priced:
        budget = int(rng.integers(0, 5))
        return dgs(f, budget=budget, margin=budget // 3, mu=mu, rng=rng), plain, np.ones(n)
    costs, budget = rng.integers(0, 9, n) / 4, rng.integers(0, 16) / 4
    return gdgs(f, costs=costs, budget=budget, margin=budget / 4, mu=mu, rng=rng), plain, costs


@pytest.mark.parametrize("kind", ["coverage", "weighted coverage", "complements"])
@pytest.mark.parametrize("priced", [False, True])
def test_no_population_exceeds_the_bound(kind, priced):
    rng = np.random.default_rng(0)
    for _ in range(30):
        start, plain, costs = sampled(kind, rng, priced)
        optimum = best_entropy(good_sets(plain, costs, start.budget, start.threshold), len(start))
        assert entropy_bound(start) >= optimum - 1e-9


def test_the_coverage_bound_equals_the_primal_programme():
    rng = np.random.default_rng(1)
    for _ in range(15):
        n, items, mu = 10, 25, int(rng.integers(2, 7))
        covers, costs, weights = rng.random((n, items)) < 0.15, rng.uniform(1, 3, n), rng.random(items)
        start = gdgs(Coverage(covers, weights), costs=costs, budget=7, margin=0.5, mu=mu, rng=rng)
        # The variables: each element's chance of each count, then how far each item is covered.
        shares = np.kron(np.eye(n), np.arange(mu + 1) / mu)
        size, nothing = (np.cumsum(np.sort(costs)) <= 7).sum(), np.zeros(items)
        rows = [np.r_[costs @ shares, nothing], np.r_[shares.sum(axis=0), nothing]]
        rows += [np.r_[0 * shares[0], -weights], *np.c_[-(covers.T @ shares), np.eye(items)]]
        primal = linprog(
            np.r_[-entr(shares.sum(axis=0)) / np.log(2), nothing],
            rows,
            np.r_[7, size, -start.threshold, nothing],
            np.c_[np.kron(np.eye(n), np.ones(mu + 1)), np.zeros((n, items))],
            np.ones(n),
            bounds=(0, 1),
        )
        assert entropy_bound(start) == pytest.approx(-primal.fun, abs=1e-6)


def test_disjoint_solutions_are_the_bound_when_elements_abound():
    start = dgs(Influence(load_graph("frb30-15-1"), simulations=1), budget=3, margin=1, mu=7, rng=0)
    assert entropy_bound(start) == pytest.approx(3 * math.log2(7))


def test_an_indispensable_element_lowers_the_bound():
    f = Coverage({"key": set(range(100)), **{i: {100 + i} for i in range(20)}})
    assert entropy_bound(dgs(f, budget=2, margin=1, mu=4, rng=0)) == pytest.approx(math.log2(4))


def test_a_loaded_population_needs_its_objective(tmp_path):
    dgs(OneMax(5), budget=2, margin=1, mu=2, rng=0).save(tmp_path / "p.json")
    with pytest.raises(ValueError, match="has no objective"):
        entropy_bound(Population.load(tmp_path / "p.json"))
    assert entropy_bound(Population.load(tmp_path / "p.json", objective=OneMax(5))) == 2


def test_weights_of_very_different_sizes_leave_the_bound_above_the_entropy():
    found = Population.from_solutions(Coverage([{0}, {0, 1}], [8e9, 30]), [{1}] * 4, budget=1)
    assert entropy_bound(found) >= found.entropy == certify(found).bound == 0


KINDS = ["coverage", "weighted coverage", "dense facilities", "targets", "roads", "complements"]
WITH_A_MATRIX = KINDS[:4]


def objective(kind, n, rng):
    """An objective and its plain function. A set that is no solution at any threshold is worth -1."""
    if kind == "targets":  # Powers of two keep the plain sums exact.
        amounts, weights = rng.integers(0, 6, (n, 4)) * (rng.random((n, 4)) < 0.6), rng.integers(0, 4, 4)
        targets = rng.choice([0, 2, 4, 8], 4)
        targets[targets > amounts.sum(axis=0)] = 0

        def met(X):
            held = amounts[list(X)].sum(axis=0)
            return weights @ np.where(held >= targets, 1, held / np.maximum(targets, 1))

        return Targets(amounts, targets, weights), met
    if kind == "roads":
        roads = np.where(rng.random((n, 5)) < rng.choice([0, 0.4]), np.inf, rng.integers(0, 9, (n, 5)))
        roads[0] = 9
        f = FacilityLocation.from_distances(roads)
        return f, lambda X: f(X) if roads[list(X)].min(axis=0, initial=np.inf).sum() < np.inf else -1
    return exact_objective(kind, n, rng)


def ruled(kind, rng, n=8, most=14, measure="entropy"):
    """A random problem with rules: a population, all sets that keep the rules by value, and the good ones."""
    while True:
        f, plain = objective(kind, n, rng)
        costs = rng.integers(0, 9, n) / rng.choice([4, 7]) if rng.random() < 0.6 else np.ones(n)
        budget, mu, apart = int(rng.integers(1, 5)), int(rng.integers(2, 5)), int(rng.choice([0, 0, 1, 3]))
        required, forbidden = (set(rng.choice(n, rng.integers(2)).tolist()) for _ in range(2))
        group, padding = set(rng.choice(n, 4).tolist()), bool(rng.random() < 0.7)
        low, high = [(0, n), (0, 1), (1, 2)][rng.integers(3)]

        def keeps(X, required=required, forbidden=forbidden, group=group, low=low, high=high):
            return required <= X and not forbidden & X and low <= len(X & group) <= high

        values = {
            X: plain(X)
            for X in good_sets(plain, costs, budget + 1e-12, 0)
            if keeps(X) and (padding or not any(keeps(X - {v}) and plain(X - {v}) >= plain(X) for v in X))
        }
        if not values:
            continue
        threshold = sorted(values.values())[-rng.integers(1, min(most, len(values)) + 1)]
        good = [X for X in values if values[X] >= threshold]
        chosen = [good[i] for i in rng.integers(len(good), size=mu)]
        if len(good) <= most and far_apart(chosen, apart):
            rules = {"required": required, "forbidden": forbidden, "limits": [Limit(group, low, high)]}
            rules |= {"min_distance": apart, "padding": padding, "budget": budget, "costs": costs}
            start = Population.from_solutions(f, chosen, threshold=threshold, **rules)
            return replace(start, measure=measure), values, good


def with_choice(kind, rng, measure):
    """Such a problem in which some free element adds value, so that the stages for a matrix run."""
    while True:
        start, values, good = ruled(kind, rng, n=9, most=16, measure=measure)
        if len(set(values.values())) > 1:
            return start, values, good


def skip_the_full_list(monkeypatch):
    plain = listing.list_all

    def above_a_cutoff(proof, deadline, cutoff=None):
        if cutoff is not None:
            plain(proof, deadline, cutoff)

    monkeypatch.setattr(listing, "list_all", above_a_cutoff)


def far_apart(sets, least):
    return all(len(X ^ Y) >= least for X, Y in combinations(sets, 2))


def hamming(sets):
    return sum(len(X ^ Y) for X, Y in combinations(sets, 2))


def optimum_of(start, good):
    groups = combinations_with_replacement(good, len(start))
    measure = entropy if start.measure == "entropy" else hamming
    return max(measure(group) for group in groups if far_apart(group, start.rules.min_distance))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("measure", ["entropy", "hamming"])
def test_small_problems_with_rules_are_solved_exactly(kind, measure):
    rng = np.random.default_rng(len(measure + kind) + ord(measure[0]))
    for _ in range(12):
        start, values, good = ruled(kind, rng, measure=measure)
        proof, optimum = certify(start, seconds=600), optimum_of(start, good)
        assert proof.bound == pytest.approx(optimum, abs=1e-9)
        assert entropy_bound(start, measure) >= optimum - 1e-9
        assert proof.value_bound == max(values.values())
        assert proof.essential == frozenset.intersection(*good)
        if optimum < start.diversity + 1e-9:
            assert (proof.gap, proof.better) == (0, None)
        else:
            assert proof.gap == pytest.approx(1 - start.diversity / optimum)
            assert proof.better.diversity == pytest.approx(optimum)
            assert (proof.better.rules, proof.better.measure) == (start.rules, measure)
            assert set(proof.better) <= set(good)
            assert far_apart(proof.better, start.rules.min_distance)


@pytest.mark.parametrize("kind", WITH_A_MATRIX)
@pytest.mark.parametrize("skipped", [[], ["diversity.generate", "diversity.price", "value.maximise"]])
def test_the_stages_for_large_problems_hold_on_small_ones(kind, skipped, monkeypatch):
    skip_the_full_list(monkeypatch)
    for name in skipped:
        monkeypatch.setattr(f"subdiv.planning.certificates.{name}", lambda *_: None)
    rng = np.random.default_rng(3)
    for measure in ["entropy", "hamming"] * 3:
        start, values, good = with_choice(kind, rng, measure)
        proof, optimum = certify(start, seconds=600), optimum_of(start, good)
        assert proof.bound >= optimum - 1e-9
        assert proof.value_bound >= max(values.values())
        assert proof.essential <= frozenset.intersection(*good)
        if not skipped:
            assert proof.bound == pytest.approx(optimum, abs=1e-6)
            assert proof.value_bound == pytest.approx(max(values.values()))
            assert proof.essential == frozenset.intersection(*good)


@pytest.mark.parametrize("kind", ["bits", "similarities", "floors", "targets", "targets with floors"])
def test_the_tree_finds_what_plain_enumeration_finds(kind):
    rng = np.random.default_rng(4)
    every = (np.arange(2**12)[:, None] >> np.arange(12) & 1).astype(bool)
    for trial in range(10):
        matrix = (rng.random((12, 300 if kind == "bits" else 30)) < rng.uniform(0.1, 0.4)) * 1.0
        matrix *= 1 if kind == "bits" else rng.integers(1, 9, matrix.shape)
        costs = rng.integers(0, 6, 12) if trial % 2 else rng.uniform(0.5, 5, 12)
        budget, targets = int(rng.integers(5, 25)), np.where(matrix.sum(axis=0) >= 8, 8, 0)
        if "targets" in kind:
            f, values = Targets(matrix, targets, targets), np.minimum(every @ matrix, targets).sum(axis=1)
        else:
            f, values = FacilityLocation(matrix), (every[:, :, None] * matrix).max(axis=1).sum(axis=1)
        values[every @ costs > budget] = -1
        threshold, scores, cutoff = (
            values.max() * rng.uniform(0.7, 1),
            rng.normal(1, 1, 12),
            rng.uniform(-2, 5),
        )
        best = set(np.flatnonzero(every[values.argmax()]).tolist())
        instance = Instance(
            Population.from_solutions(f, [best], budget=budget, costs=costs, threshold=threshold), None, 1e6
        )
        tree = Tree(instance, rng.random(30) * instance.service.top if "floors" in kind else None)
        tree.scores = scores[instance.free]
        found = [
            instance.members(row).tolist() for sets, _ in tree.search(math.inf, cutoff=cutoff) for row in sets
        ]
        wanted = every[(values >= threshold) & (every @ scores > cutoff)]
        assert sorted(found) == sorted(np.flatnonzero(X).tolist() for X in wanted)


@pytest.mark.parametrize("threads", [1, 3])
def test_the_tree_sorts_long_lists_with_ties_alike_on_every_thread(threads, monkeypatch):
    monkeypatch.setattr("numba.config.NUMBA_NUM_THREADS", threads)
    rng = np.random.default_rng(6)
    covers, costs = rng.random((60, 40)) < 0.15, rng.integers(2, 4, 60)
    wanted = []
    for size in range(1, 5):
        sets = np.array(list(combinations(range(60), size)))
        sets = sets[costs[sets].sum(axis=1) <= 9]
        wanted += sets[covers[sets].any(axis=1).sum(axis=1) >= 26].tolist()
    start = Population.from_solutions(Coverage(covers), wanted[:1], budget=9, costs=costs, threshold=26)
    instance = Instance(start, None, 1e6)
    found = [instance.members(row).tolist() for sets, _ in Tree(instance).search(math.inf) for row in sets]
    assert len(wanted) > 100
    assert sorted(found) == sorted(wanted)


def test_an_element_in_all_our_solutions_need_not_be_essential():
    f = Coverage({"a": {1, 2}, "twin": {1, 2}, "hub": {3, 4, 5}, "b": {6}})
    assert certify(Population.from_solutions(f, [{"a", "hub"}] * 3, budget=2)).essential == {"hub"}


@pytest.mark.parametrize("f", [OneMax(40), SetFunction(len, range(40))])
def test_without_time_the_bound_is_counting(f):
    proof = certify(Population.from_solutions(f, [{0, 1, 2}] * 4, budget=3), seconds=0)
    assert (proof.bound, proof.gap, proof.essential, proof.better) == (pytest.approx(6), 1, set(), None)
    assert "counting" in proof.method
    assert proof.value_bound >= 3


def test_influence_is_only_counted():
    start = dgs(Influence(load_graph("frb30-15-1"), simulations=1), budget=3, margin=1, mu=7, rng=0)
    proof = certify(start)
    assert (proof.bound, proof.value_bound, proof.essential) == (entropy_bound(start), 450, set())
    with pytest.raises(ValueError, match="seconds must be"):
        certify(start, seconds=-1)


@pytest.mark.parametrize("kind", WITH_A_MATRIX)
@pytest.mark.parametrize("plenty", [0, 10**6])
def test_column_generation_reaches_the_optimum_without_a_full_list(kind, plenty, monkeypatch):
    monkeypatch.setattr("subdiv.planning.certificates.diversity._PLENTY", plenty)

    def without_room(plain):
        def stage(proof, deadline, cutoff=-math.inf):
            with monkeypatch.context() as patch:
                if cutoff == -math.inf:
                    patch.setattr(proof.instance, "capacity", -1)
                return plain(proof, deadline, cutoff)

        return stage

    monkeypatch.setattr(listing, "list_all", without_room(listing.list_all))
    monkeypatch.setattr(listing, "sift", without_room(listing.sift))
    monkeypatch.setattr("subdiv.planning.certificates.diversity.generate", lambda *_: None)
    rng = np.random.default_rng(5)
    for measure in ["entropy", "hamming"] * 3:
        start, _, good = with_choice(kind, rng, measure)
        assert certify(start, seconds=600).bound == pytest.approx(optimum_of(start, good), abs=1e-6)


def test_amounts_that_add_up_are_not_taken_for_coverage():
    """Each plan needs all of one feature's four units, and any two of the other's six."""
    f = Targets([[1, 0]] * 4 + [[0, 1]] * 6, targets=[4, 2])
    start = Population.from_solutions(f, [set(range(6))] * 3, budget=6, threshold=2)
    assert entropy_bound(start) == pytest.approx(2 * math.log2(3))
    proof = certify(start, measure="hamming")
    assert (proof.bound, proof.better.hamming, proof.essential) == (12, 12, {0, 1, 2, 3})
    with pytest.raises(ValueError, match="measure must be"):
        certify(start, measure="jaccard")


def test_solutions_of_required_elements_alone_can_be_improved(monkeypatch):
    skip_the_full_list(monkeypatch)
    f = FacilityLocation.from_points(np.random.default_rng(0).random((12, 2)))
    proof = certify(Population.from_solutions(f, [{0}] * 3, budget=3, required={0}))
    assert proof.bound == proof.better.entropy == pytest.approx(2 * math.log2(3))


def test_the_quick_bound_comes_before_any_tree(monkeypatch):
    def out_of_time(*_):
        monkeypatch.setattr("subdiv.planning.deadlines.clock", lambda: math.inf)
        raise TimeoutError

    f = Coverage({"key": set(range(100)), **{i: {100 + i} for i in range(20)}})
    start = Population.from_solutions(f, [{"key", 0}] * 4, budget=2)
    quick = entropy_bound(start)
    monkeypatch.setattr(Tree, "__init__", out_of_time)
    assert certify(start).bound == quick == pytest.approx(2)
