"""`diversify` keeps its promises, and finds what enumeration finds."""

import itertools
import math
import pickle
import time
import warnings

import networkx as nx
import numpy as np
import pytest
from examples import EXACT, best_entropy, exact_objective, good_sets
from scipy import sparse
from scipy.optimize import milp
from scipy.sparse.csgraph import shortest_path

import subdiv
from subdiv import Coverage, Influence, OneMax, SetFunction, diversify

pytestmark = pytest.mark.filterwarnings("ignore:.*found only", "ignore:random")

PAPER = {"padding": True, "min_distance": 0, "alike": False}

FRB = subdiv.load_graph("frb30-15-1")
COSTS = {u: 1 + sum(v > u for v in FRB[u]) for u in FRB}


@pytest.fixture(scope="module")
def frb():
    return Coverage.from_graph(FRB)


@pytest.mark.parametrize("kind", ["coverage", "weighted coverage", "complements"])
@pytest.mark.parametrize("priced", [False, True])
def test_it_finds_the_enumerated_optimum(kind, priced, either_way):
    rng = np.random.default_rng(1)
    for _ in range(12):
        n, mu = int(rng.integers(3, 9)), int(rng.integers(2, 5))
        f, plain = exact_objective(kind, n, rng)
        costs = rng.integers(0, 5, n) if priced else np.ones(n)
        budget = int(rng.integers(2, 7) if priced else rng.integers(1, 4))
        found = diversify(
            f,
            budget=budget,
            costs=costs if priced else None,
            mu=mu,
            quality=rng.choice([0.6, 0.8, 1.0]),
            evaluations=20_000,
            rng=rng,
            **PAPER,
        )
        good = good_sets(plain, costs, budget, found.threshold)
        assert set(found.solutions) <= set(good)
        best = [X for X in good if plain(X) == max(map(plain, good))]
        assert found.solutions[0] in best
        # A walk may miss the best choice among several best plans. The others must suit the one it has.
        first = best if either_way == "listed" else found.solutions[:1]
        assert found.entropy >= best_entropy(good, mu, first=first) - 1e-9
        arguments = {"budget": budget, "costs": costs if priced else None, "evaluations": 20_000, "rng": rng}
        pure = diversify(f, mu=mu, threshold=found.threshold, **arguments, **PAPER)
        assert pure.entropy == pytest.approx(best_entropy(good, mu))


@pytest.mark.parametrize("kind", [kind for kind in EXACT if kind != "sparse facilities"])
def test_every_solution_is_good_and_reported_truly(kind):
    rng = np.random.default_rng(2)
    for _ in range(25):
        n, mu, cap = int(rng.integers(1, 40)), int(rng.integers(1, 9)), int(rng.choice([0, 1, 7, 150, 900]))
        f, plain = exact_objective(kind, n, rng)
        costs, budget = rng.integers(0, 9, n) / 4, rng.integers(0, 30) / 4
        found = diversify(
            f, budget=budget, costs=costs, mu=mu, quality=rng.random(), evaluations=cap, rng=rng
        )
        assert 1 <= len(found) == found.distinct <= mu
        assert all(plain(solution - {v}) < plain(solution) for solution in found for v in solution)
        assert found.values == tuple(map(plain, found))
        assert found.costs == tuple(costs[list(solution)].sum() for solution in found)
        assert min(found.values) >= found.threshold
        assert max(found.costs) <= budget
        assert found.evaluations <= cap


@pytest.mark.parametrize("cap", [1, 2, 3, 50, 333, 5000])
def test_evaluations_are_counted_and_capped(cap):
    calls = []

    def func(chosen):
        calls.append(chosen)
        return len({v % 11 for v in chosen} | {v % 7 + 11 for v in chosen})

    arguments = {"f": SetFunction(func, range(25)), "budget": 6, "mu": 12, "quality": 1, "rng": 0}
    diversify(**arguments, evaluations=0)
    greedy_calls = len(calls)
    found = diversify(**arguments, evaluations=cap)
    assert found.evaluations <= cap
    # Not counted: the values of the solutions as each phase begins and ends, and of five random ones.
    assert len(calls) - 2 * greedy_calls <= cap + 4 * 12 + 5
    calls.clear()
    subdiv.best_solution(arguments["f"], budget=6, evaluations=cap, rng=0)
    assert len(calls) - greedy_calls <= cap + 6  # And the gains of the answer.


@pytest.mark.parametrize(("budget", "threshold", "mu"), [(10, 430, 5), (10, 428, 20), (15, 449, 20)])
def test_it_stops_at_the_proven_optimum_on_the_hardest_uniform_cells(frb, budget, threshold, mu):
    found = diversify(frb, budget=budget, mu=mu, threshold=threshold, evaluations=10**6, rng=0)
    assert found.entropy == pytest.approx(budget * math.log2(mu))
    assert found.evaluations < 200_000


def test_it_far_exceeds_divea_under_the_knapsack_constraint(frb):
    start = subdiv.gdgs(frb, costs=COSTS, budget=100, margin=10, mu=10, rng=0)
    found = diversify(frb, budget=100, costs=COSTS, mu=10, threshold=start.threshold, rng=0, **PAPER)
    assert found.entropy > 2 * subdiv.divea(start, rng=0).entropy


@pytest.mark.parametrize("p", [10, 20])
def test_best_solution_finds_the_p_median_that_integer_programming_proves(p):
    n, rng = 70, np.random.default_rng(p)
    roads = np.where(np.eye(n, k=1) + (rng.random((n, n)) < 0.02), rng.integers(1, 101, (n, n)), 0)
    distances = shortest_path(roads, directed=False)
    # The variables: which sites are open, then which site serves which client.
    one, ones = sparse.eye_array(n), np.ones((1, n))
    rows = [
        [ones, None],
        [None, sparse.kron(ones, one)],
        [-sparse.kron(one, ones.T), sparse.eye_array(n * n)],
    ]
    sides = np.r_[p, np.ones(n), np.full(n * n, -1)], np.r_[p, np.ones(n), np.zeros(n * n)]
    costs, whole = np.r_[np.zeros(n), distances.ravel()], np.arange(n + n * n) < n
    least = milp(costs, constraints=(sparse.block_array(rows), *sides), integrality=whole).fun
    f, optimum = subdiv.FacilityLocation(distances.max() - distances), n * distances.max() - round(least)
    assert subdiv.greedy(f, budget=p).value < subdiv.best_solution(f, budget=p, rng=0).value == optimum


def test_the_units_of_values_and_costs_do_not_matter():
    rng = np.random.default_rng(3)
    graph, weights, costs = nx.gnm_random_graph(150, 600, seed=3), rng.random(150), rng.uniform(1, 3, 150)

    def run(value_unit, cost_unit):
        f = Coverage.from_graph(graph, weights * value_unit)
        return diversify(f, budget=15 * cost_unit, costs=costs * cost_unit, mu=8, evaluations=30_000, rng=0)

    assert run(2.0**-40, 2.0**30).solutions == run(1, 1).solutions
    assert run(1e9, 1e-7).entropy == pytest.approx(run(1, 1).entropy, rel=0.03)


def test_a_seed_fixes_the_result(frb):
    first, again, other = (diversify(frb, budget=10, mu=5, rng=seed) for seed in (1, 1, 2))
    assert first == again != other


def test_quality_is_a_share_of_the_best_value_and_not_of_greedys(either_way):
    f = Coverage({"wide": {1, 2, 3, 4}, "left": {0, 1, 2}, "right": {3, 4, 5}})
    assert subdiv.greedy(f, budget=2).value == 5
    assert diversify(f, budget=2, mu=1, quality=0.9, rng=0).threshold == 0.9 * 6


def test_no_solution_is_better_than_the_one_that_quality_is_measured_against(frb):
    for seed in range(8):
        found = diversify(frb, budget=8, mu=10, quality=0.99, evaluations=3000, rng=seed)
        assert found.threshold >= 0.99 * max(found.values)


def test_quality_is_measured_from_the_value_of_the_empty_set():
    found = diversify(
        SetFunction(lambda chosen: len(chosen) - 10, range(9)), budget=2, mu=2, quality=0.75, rng=0
    )
    assert (found.threshold, found.values) == (-8.5, (-8, -8))


def test_a_threshold_above_greedy_is_climbed_to(either_way):
    f = Coverage({"wide": {1, 2, 3, 4}, "left": {0, 1, 2}, "right": {3, 4, 5}})
    assert diversify(f, budget=2, mu=1, threshold=6, rng=0).solutions == ({"left", "right"},)


def test_an_unreachable_threshold_is_refused_with_the_best_value(either_way):
    with pytest.raises(
        subdiv.NoSolutionError, match=r"threshold 4: the best value found .* is 3\."
    ) as caught:
        diversify(OneMax(9), budget=3, mu=2, threshold=4, rng=0)
    assert pickle.loads(pickle.dumps(caught.value)).best == 3


def test_it_returns_fewer_solutions_rather_than_copies(either_way):
    with pytest.warns(UserWarning, match="^found only 3 of the 5 solutions"):
        found = diversify(OneMax(3), budget=2, mu=5, quality=1, rng=0)
    assert sorted(map(sorted, found)) == [[0, 1], [0, 2], [1, 2]]
    with warnings.catch_warnings(action="error"):
        assert len(diversify(OneMax(3), budget=2, mu=5, quality=1, min_distance=0, rng=0)) == 5


def test_it_finds_many_different_solutions_where_repeats_would_be_as_diverse(either_way):
    for seed in range(5):
        assert diversify(OneMax(8), budget=3, mu=50, quality=1, rng=seed).distinct == 50


def test_without_padding_an_objective_with_a_cap_still_gets_disjoint_solutions():
    found = diversify(
        SetFunction(lambda chosen: min(len(chosen), 20), range(100)), budget=22, mu=5, quality=1, rng=0
    )
    assert found.entropy == pytest.approx(20 * math.log2(5))


def test_without_padding_it_does_better_than_pruning_the_padded_answer():
    points = np.random.default_rng(0).random((200, 2))
    f = Coverage.from_points(points, points, radius=0.2)
    arguments = {"budget": 20, "mu": 8, "threshold": 200, "rng": 0}
    pruned = []
    for solution in diversify(f, padding=True, **arguments):
        for v in sorted(solution):
            solution = solution - {v} if f(solution - {v}) == 200 else solution
        pruned.append(solution)
    assert diversify(f, **arguments).entropy > subdiv.entropy(pruned)


@pytest.mark.parametrize(
    ("arguments", "solution"),
    [
        ({"budget": 0}, set()),
        ({"budget": 9}, {0, 1, 2}),
        ({"budget": 1, "costs": [2, 2, 2]}, set()),
        ({"budget": 0, "costs": [0, 0, 1]}, {0, 1}),
        ({"budget": 0.3, "costs": [0.1, 0.2, 5]}, {0, 1}),
    ],
)
@pytest.mark.parametrize("mu", [1, 3])
def test_budgets_that_leave_no_choice(arguments, solution, mu, either_way):
    graph = nx.empty_graph(3)
    for f in Coverage.from_graph(graph), Influence(graph):
        assert diversify(f, mu=mu, quality=1, rng=0, **arguments).solutions == (solution,)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"quality": 95}, "quality must be"),
        ({"quality": 0.9, "threshold": 1}, "not both"),
        ({"threshold": math.nan}, "threshold must be"),
        ({"evaluations": -1}, "evaluations must be"),
        ({"mu": 0}, "mu must be"),
        ({"measure": "jaccard"}, "measure must be"),
    ],
)
def test_a_bad_argument_is_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        diversify(OneMax(5), **{"budget": 2, "mu": 2, **arguments})


@pytest.mark.parametrize("seed", range(10))
def test_a_solution_that_shares_nothing_makes_way_for_another(seed, unlisted):
    # Beside the pair {0, 1} only one more element fits. The optimum is {0, 3} and {1, 2}.
    assert diversify(OneMax(4), costs=[3, 2, 4, 3], budget=6, mu=2, threshold=1, rng=seed).entropy == 2


def test_progress_changes_no_result(frb, capsys):
    arguments = {"budget": 100, "costs": COSTS, "mu": 4, "evaluations": 5000, "rng": 0}
    assert diversify(frb, progress=True, **arguments) == diversify(frb, **arguments)
    assert "100%" in capsys.readouterr().err


@pytest.mark.parametrize("arguments", [{"budget": 10, "quality": 0.97}, {"budget": 100, "costs": COSTS}])
def test_influence_solutions_survive_a_new_measurement(arguments):
    f = Influence(FRB, rng=1)
    found = diversify(f, mu=20, evaluations=30_000, rng=0, **arguments)
    means, errors = np.array([f.estimate(solution) for solution in found]).T
    assert found.distinct > 10
    assert found.evaluations <= 30_000
    assert np.mean(means >= found.threshold) >= 0.95
    assert means.min() >= 0.99 * found.threshold
    assert (abs(means - found.values) < 4 * np.hypot(errors, found.standard_errors)).all()


def test_influence_solutions_are_good_in_the_exact_model():
    stars = nx.disjoint_union_all([nx.star_graph(k) for k in (9, 9, 8, 8, 8, 3)])
    outward = nx.DiGraph(list(stars.edges))

    def exact(seeds):  # A leaf that is no seed turns active with chance 1/2 if its centre is one.
        return len(seeds) + sum(0.5 for u, v in outward.edges if u in seeds and v not in seeds)

    found = diversify(Influence(outward, p=0.5), budget=2, mu=5, threshold=9.6, min_distance=0, rng=0)
    good = [set(pair) for pair in itertools.combinations(outward, 2) if exact(pair) >= 9.6]
    assert all(solution in good for solution in found)
    assert found.entropy == pytest.approx(best_entropy(good, 5))


def test_an_influence_threshold_out_of_reach_is_refused_with_the_best_estimate():
    with pytest.raises(ValueError, match=r"threshold 100: the best value found .* is 4\d\.\d+ ±"):
        diversify(Influence(FRB), budget=10, mu=3, threshold=100, evaluations=2000, rng=0)


def test_a_function_that_is_not_submodular_is_searched_before_it_is_refused():
    calls = set()

    def needle(chosen):
        calls.add(chosen)
        return len(chosen) + 5 * ({17, 23} <= chosen) + 20 * ({5, 17, 23} <= chosen)

    arguments = {"f": SetFunction(needle, range(40)), "budget": 5, "mu": 2, "evaluations": 20_000, "rng": 0}
    with pytest.raises(subdiv.NoSolutionError) as caught:
        diversify(threshold=31, **arguments)
    assert (caught.value.best, len(calls) > 5000) == (30, True)  # Moves among known sets count too.
    assert diversify(threshold=30, **arguments).entropy == 2


def test_spare_freedom_goes_to_value():
    f = Coverage(np.eye(40), weights=np.arange(40.0))
    assert set().union(*diversify(f, budget=4, mu=3, quality=0.1, alike=False, rng=0)) == set(range(28, 40))


def test_a_threshold_that_random_solutions_meet_is_reported():
    f = Coverage(np.eye(200), weights=np.linspace(90, 100, 200))
    with pytest.warns(UserWarning, match=r"random solutions have a quality of about 0\.95.*such as 0\.98"):
        diversify(f, budget=20, mu=3, quality=0.9, rng=0)
    with warnings.catch_warnings(action="error"):
        diversify(f, budget=20, mu=3, quality=0.98, rng=0)


def test_seconds_stop_a_search_that_has_no_other_cap(frb, monkeypatch):
    ticks = itertools.count()
    monkeypatch.setattr(time, "monotonic", lambda: next(ticks) / 1000)  # Each look at the clock takes 1 ms.
    found = diversify(frb, budget=100, costs=COSTS, mu=5, seconds=2, rng=0)
    assert 1500 < next(ticks) < 2100
    assert found.entropy > 10


def test_a_search_that_the_clock_ends_too_soon_says_so(frb):
    with pytest.warns(UserWarning, match="time ran out: found only 1 of the 5.*raise the seconds"):
        diversify(frb, budget=10, mu=5, seconds=0, rng=0)
    with pytest.warns(UserWarning, match="quality 0.9: time ran out"):
        subdiv.frontier(frb, budget=10, mu=5, qualities=[0.9], min_distance=0, seconds=0, rng=0)
    with pytest.raises(subdiv.NoSolutionError, match=r"before time ran out.*seconds"):
        diversify(frb, budget=10, mu=5, threshold=450, seconds=0, rng=0)


@pytest.mark.parametrize("seconds", [0.1, 3])
def test_seconds_hold_for_a_slow_function(seconds, monkeypatch):
    calls = []
    monkeypatch.setattr(time, "monotonic", lambda: 1e6 + len(calls) / 100)  # Each call takes 10 ms.
    f = SetFunction(lambda chosen: calls.append(chosen) or len({v % 17 for v in chosen}), range(40))
    if seconds < 1:
        with pytest.raises(subdiv.NoSolutionError, match="time ran out before greedy"):
            diversify(f, budget=4, mu=3, seconds=seconds, rng=0)
    else:
        assert len(diversify(f, budget=4, mu=3, seconds=seconds, rng=0)) == 3
    assert len(calls) / 100 <= 1.2 * seconds + 0.5


def test_a_search_goes_on_from_its_start(frb):
    arguments = {"f": frb, "budget": 100, "costs": COSTS, "mu": 5, "rng": 0}
    first = diversify(quality=0.98, evaluations=300, **arguments)
    assert diversify(start=first, evaluations=0, **arguments).solutions == first.solutions
    more = diversify(start=first, **arguments)
    assert (more.threshold, more.entropy > first.entropy) == (first.threshold, True)
    banned = set(first.solutions[0]) - set(first.solutions[1])
    assert not banned & set().union(*diversify(start=first, quality=0.9, forbidden=banned, **arguments))


@pytest.mark.parametrize("noisy", [False, True])
def test_along_a_frontier_entropy_never_falls_as_quality_does(noisy):
    graph, qualities = nx.karate_club_graph(), [0.9, 1.0, 0.7, 0.89]
    f = Influence(graph, 0.2) if noisy else Coverage.from_graph(graph)
    found = subdiv.frontier(f, budget=3, mu=4, qualities=qualities, evaluations=300, min_distance=0, rng=0)
    entropies = [found[quality].entropy for quality in sorted(qualities, reverse=True)]
    assert list(found) == qualities
    assert entropies == sorted(entropies)
    assert entropies[0] < entropies[-1]


def test_a_frontier_says_which_quality_has_too_few_solutions():
    with pytest.warns(UserWarning, match="quality 1.0 is left out: found only 1 of the 2"):
        found = subdiv.frontier(Coverage([{0, 1}, {2}]), budget=1, mu=2, qualities=[1, 0.5], min_distance=1)
    assert list(found) == [0.5]


def test_quality_is_judged_in_total_distance():
    points = np.random.default_rng(0).random((60, 2))
    f, apart = subdiv.FacilityLocation.from_points(points), np.linalg.norm(points - points[:, None], axis=2)
    allowed = apart[list(subdiv.best_solution(f, budget=5, rng=0))].min(axis=0).sum() / 0.9
    found = diversify(f, budget=5, mu=20, quality=0.9, rng=0)
    totals = [apart[list(solution)].min(axis=0).sum() for solution in found]
    assert found.to_frame()["total_distance"].tolist() == pytest.approx(totals)
    assert found.to_frame()["mean_distance"].tolist() == pytest.approx(np.divide(totals, 60))
    assert 0.95 * allowed < max(totals) <= allowed


def test_no_client_is_served_without_a_site(either_way):
    f = subdiv.FacilityLocation.from_distances([[100, 101], [101, 100]])
    assert set(diversify(f, budget=1, mu=3, rng=0)) == {frozenset({0}), frozenset({1})}
    assert len(subdiv.greedy(subdiv.FacilityLocation.from_distances([[7, 7]]), budget=1)) == 1
    apart = subdiv.FacilityLocation.from_distances([[1, np.inf], [np.inf, 1]])
    for call in subdiv.greedy, subdiv.best_solution, lambda f, budget: diversify(f, budget=budget, mu=2):
        with pytest.raises(subdiv.NoSolutionError, match="reaches every client"):
            call(apart, budget=1)
    gaps = subdiv.FacilityLocation.from_distances(np.where(np.eye(3).repeat(2, axis=0), 1, np.inf))
    assert [len(plan) for plan in diversify(gaps, budget=3, mu=4, threshold=0, rng=0)] == [3] * 4
    assert len(subdiv.cheapest(gaps, threshold=0, rng=0)) == 3


@pytest.mark.parametrize("measure", ["entropy", "hamming"])
def test_new_plans_add_the_most_diversity_to_those_already_seen(measure, either_way):
    rng = np.random.default_rng(6)
    score = (
        subdiv.entropy
        if measure == "entropy"
        else lambda sets: sum(len(a ^ b) for a, b in itertools.combinations(sets, 2))
    )
    for _ in range(6):
        f, plain = exact_objective("weighted coverage", 8, rng)
        arguments = {"budget": 3, "mu": 2, "padding": True, "rng": rng}
        first = diversify(f, quality=0.6, measure=measure, **arguments)
        good = good_sets(plain, np.ones(8), 3, first.threshold)
        best = [X for X in good if plain(X) == max(map(plain, good))]
        pairs = (pair for pair in itertools.product(best, good) if pair[0] != pair[1])
        assert first.diversity == pytest.approx(max(map(score, pairs)))
        more = diversify(f, unlike=first, **arguments)
        assert (more.threshold, more.measure) == (first.threshold, measure)
        assert set(more) <= set(good) - set(first)
        pairs = itertools.combinations(set(good) - set(first), 2)
        assert score([*first, *more]) == pytest.approx(max(score([*first, *pair]) for pair in pairs))


def test_unlike_takes_any_sets_and_refuses_when_nothing_is_left(either_way):
    seen = [{0, 1, 2, 3}, {0, 1}, {0, 2}]  # The first is over the budget, and holds a forbidden element.
    arguments = {"f": OneMax(4), "budget": 2, "mu": 1, "quality": 1, "forbidden": {3}, "rng": 0}
    assert diversify(unlike=seen, **arguments).solutions == ({1, 2},)
    with pytest.raises(subdiv.NoSolutionError, match="found only 0 of the 1"):
        diversify(unlike=[*seen, {1, 2}], **arguments)


def test_new_plans_differ_from_earlier_ones_that_were_allowed_to_repeat():
    first = diversify(OneMax(3), budget=1, mu=4, quality=1, forbidden={2}, min_distance=0, rng=0)
    assert diversify(OneMax(3), budget=1, mu=3, unlike=first, forbidden=(), rng=0).solutions == ({2},)


def test_served_says_who_is_covered():
    plans = subdiv.Population.from_solutions(
        Coverage({"a": {"x", "y"}, "b": {"z"}}), [{"a"}, {"b"}], budget=1
    )
    assert plans.served()[["x", "y", "z"]].to_numpy().tolist() == [[True, True, False], [False, False, True]]
    with pytest.raises(TypeError, match="needs Coverage"):
        subdiv.Population.from_solutions(SetFunction(len, "ab"), [{"a"}], budget=1).served()


@pytest.mark.parametrize("kind", ["coverage", "sparse facilities"])
@pytest.mark.parametrize("priced", [False, True])
def test_a_problem_too_large_for_a_table_is_searched_nearly_as_well(kind, priced, monkeypatch):
    rng = np.random.default_rng(5)
    f, plain = exact_objective(kind, 60, rng)
    costs = rng.integers(1, 4, 60) if priced else None
    arguments = {"budget": 8, "costs": costs, "mu": 4, "quality": 0.85, "required": {0}, "rng": 0}
    whole = diversify(f, **arguments, evaluations=20_000)
    monkeypatch.setattr("subdiv.planning.search.tabu.setup._CELLS", 0)
    found = diversify(f, **arguments, evaluations=20_000)
    assert found.values == tuple(map(plain, found))
    assert found.entropy >= 0.85 * whole.entropy > 0


@pytest.mark.parametrize("limited", [False, True])
def test_the_few_good_elements_among_very_many_are_all_found(limited):
    sizes = np.random.default_rng(0).permutation(np.r_[[10] * 500, [9] * 5000, [2] * 45_000])
    starts = np.r_[0, sizes.cumsum()]
    f = Coverage(sparse.csr_array((np.ones(starts[-1]), np.arange(starts[-1]), starts)))
    good = np.flatnonzero(sizes == 10)
    limits = [subdiv.Limit(group, 1, 1) for group in good.reshape(50, 10).tolist()] * limited
    found = diversify(f, budget=50, mu=10, threshold=500, limits=limits, rng=0)
    assert sorted(v for solution in found for v in solution) == good.tolist()


def test_what_cannot_fit_in_memory_is_refused_before_any_call():
    f = SetFunction(lambda chosen: pytest.fail("it was called"), range(20_000))
    with pytest.raises(ValueError, match="pass the limit"):
        diversify(f, budget=20_000, mu=10**5)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("os.sysconf", lambda name: 2**15, raising=False)  # 1 GB
        with pytest.raises(ValueError, match=r"need about 28\.0 GB of memory.*lower mu"):
            diversify(f, budget=2000, mu=10**5)
