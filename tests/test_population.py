import copy
import pickle
from dataclasses import FrozenInstanceError, fields, replace
from html.parser import HTMLParser

import pytest

from subdiv import Coverage, OneMax, Population, dgs, divea

TWO = Population(
    solutions=(frozenset("ba"), frozenset("a")),
    values=(3.0, 2.5),
    costs=(1.5, 1.0),
    budget=2,
    threshold=2.5,
    evaluations=7,
)


class Page(HTMLParser):
    """The tags of some HTML, and the text of its code elements."""

    def __init__(self, population):
        super().__init__()
        self.tags, self.code, self._inside = [], [], False
        self.feed(population._repr_html_())

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)
        self._inside = tag == "code"

    def handle_endtag(self, tag):
        self._inside = False

    def handle_data(self, data):
        if self._inside:
            self.code.append(data)


@pytest.mark.parametrize("name", [*(field.name for field in fields(Population)), "entropy", "distinct"])
def test_nothing_can_be_assigned(name):
    with pytest.raises(FrozenInstanceError):
        setattr(TWO, name, 0)


def test_a_result_holds_only_plain_immutable_values():
    start = dgs(OneMax(9), budget=3, margin=1, mu=2, rng=0)
    for population in start, divea(start, iterations=50, rng=0):
        assert {type(population.solutions), type(population.values), type(population.costs)} == {tuple}
        assert {type(X) for X in population} == {frozenset}
        assert {type(v) for X in population for v in X} | {type(population.evaluations)} == {int}
        assert set(map(type, (*population.values, *population.costs, population.threshold))) == {float}
        assert hash(population) == hash(replace(population))


def test_it_is_a_collection_of_its_solutions():
    repeated = replace(TWO, solutions=(frozenset("a"),) * 2)
    assert (len(TWO), list(TWO), TWO.distinct, TWO.entropy) == (2, [{"a", "b"}, {"a"}], 2, 0.5)
    assert (len(repeated), repeated.distinct, repeated.entropy) == (2, 1, 0)


def test_repr_is_a_summary():
    assert repr(TWO) == "<Population: 2 solutions (2 distinct), entropy 0.5 bits, value >= 2.5, cost <= 2>"
    assert repr(TWO).isascii()  # So any console can print it.


def test_a_population_is_a_sequence_of_its_solutions():
    assert (TWO[0], TWO[-1], TWO[:1]) == (*TWO.solutions, TWO.solutions[:1])


def test_the_frame_has_a_row_per_solution():
    assert TWO.to_frame().reset_index().to_dict("list") == {
        "solution": [1, 2],
        "value": [3.0, 2.5],
        "cost": [1.5, 1.0],
        "size": [2, 1],
        "elements": [("a", "b"), ("a",)],
    }


def test_the_frame_shows_standard_errors_if_there_are_any():
    assert replace(TWO, standard_errors=(0.1, 0.2)).to_frame()["standard_error"].tolist() == [0.1, 0.2]


def test_empty_solutions_and_mixed_labels_can_be_shown():
    mixed = replace(TWO, solutions=(frozenset({"a", 1, (2, 3)}), frozenset()))
    assert mixed.to_frame()["elements"].tolist() == [(1, "a", (2, 3)), ()]
    assert Page(mixed).code == ["1", "a", "(2, 3)"]


def test_labels_stay_text_in_html():
    labels = ["<script>alert(1)</script>", "</td>", "a &amp; b", "$5 to $6", '"東京"', "long " * 50 + "name"]
    page = Page(replace(TWO, solutions=(frozenset(labels), frozenset())))
    assert page.code == sorted(labels)
    assert set(page.tags) == set(Page(TWO).tags)


def test_html_says_what_it_leaves_out_of_a_large_population():
    population = dgs(OneMax(500), budget=100, margin=50, mu=200, rng=0)
    assert len(Page(population).code) == 30 * 30
    assert "and 70 more" in population._repr_html_()
    assert "200 solutions" in population._repr_html_()


@pytest.mark.parametrize("clone", [copy.copy, copy.deepcopy, lambda P: pickle.loads(pickle.dumps(P))])
def test_a_copy_is_equal_and_evolves_alike(clone):
    start = dgs(Coverage({v: {v, v // 2} for v in range(20, 0, -1)}), budget=4, margin=2, mu=3, rng=0)
    assert clone(start) == start
    assert divea(clone(start), iterations=500, rng=1) == divea(start, iterations=500, rng=1)


def test_solutions_from_elsewhere_are_measured_and_read():
    f = Coverage({"a": {1, 2}, "b": {2, 3}, ("c", 1): {4}})
    plans = Population.from_solutions(f, [["a", "b"], {"a", ("c", 1)}, {"a"}], budget=3, costs=[1, 2, 0.5])
    assert (plans.values, plans.costs, plans.threshold) == ((3, 3, 2), (3, 1.5, 1), 2)
    assert list(plans.frequencies().items()) == [("a", 1), ("b", 1 / 3), (("c", 1), 1 / 3)]
    assert plans.distances().to_numpy().tolist() == [[0, 2, 1], [2, 0, 1], [1, 1, 0]]
    assert plans.contributions().fillna(-1).to_numpy().tolist() == [[1, 1, -1], [2, -1, 1], [2, -1, -1]]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"budget": 1}, "solution 2 costs 2, more than the budget of 1"),
        ({"threshold": 2}, "solution 1 has the value 1.0, below the threshold 2"),
        ({"values": [1, 5]}, "solution 2 is worth 2.0, not the 5.0"),
        ({"values": [1]}, "1 values for 2 solutions"),
        ({"solutions": []}, "the number of solutions"),
    ],
)
def test_solutions_that_break_a_promise_are_refused(arguments, message):
    with pytest.raises(ValueError, match=message):
        Population.from_solutions(OneMax(3), **{"solutions": [{0}, {1, 2}], "budget": 2} | arguments)


def test_the_constructor_too_refuses_a_broken_budget():
    with pytest.raises(ValueError, match="more than the budget"):
        replace(TWO, budget=1)
    with pytest.raises(ValueError, match=r"use Population\.from_solutions"):
        replace(dgs(OneMax(3), budget=1, margin=0, mu=1), solutions=(frozenset({0, 1}),))
