"""Labels, which every objective treats alike."""

import numpy as np
import pytest

from subdiv import Coverage, OneMax, SetFunction, dgs


def test_elements_keep_the_order_given():
    assert Coverage({"b": {1}, "c": {2}, "a": {3}}).elements == ("b", "c", "a")


@pytest.mark.parametrize("labels", [range(9, 0, -2), ["007", 7, ("x", 1), None, 2.5, "NA"]])
def test_results_do_not_depend_on_the_order_of_the_labels(labels):
    forward, backward = (
        dgs(SetFunction(len, V), budget=3, margin=1, mu=5, rng=0) for V in (labels, labels[::-1])
    )
    assert forward == backward
    assert frozenset().union(*forward) <= set(labels)


@pytest.mark.parametrize(
    "solution", [{0, 3}, [3, 0], np.array([0, 3]), range(0, 4, 3), {0: "", 3: ""}.keys()]
)
def test_any_collection_of_labels_is_a_solution(solution):
    assert Coverage(np.eye(4), weights=[1, 2, 4, 8])(solution) == 9


@pytest.mark.parametrize(
    ("solution", "error", "message"),
    [
        ({"1"}, ValueError, "'1' is not an element; the elements are labelled like 0"),
        ({-1}, ValueError, "-1 is not an element"),
        ({3}, ValueError, "3 is not an element"),
        (1, TypeError, r"such as \{1\}"),
        ("ab", TypeError, r"such as \{'ab'\}"),
    ],
)
def test_what_is_no_solution_is_named(solution, error, message):
    with pytest.raises(error, match=message):
        OneMax(3)(solution)


@pytest.mark.parametrize(
    ("elements", "message"),
    [
        ([], "needs 1 to 50,000,000 elements, not 0"),
        (range(10**12), "not more"),
        ("aba", "'a' is listed twice"),
    ],
)
def test_no_elements_too_many_or_a_repeated_one_are_refused(elements, message):
    with pytest.raises(ValueError, match=message):
        SetFunction(len, elements)
