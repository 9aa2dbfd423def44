import math
import re
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

from subdiv import SetFunction, dgs, divea, diversify, gdgs


def test_the_function_gets_a_frozenset_of_the_labels():
    seen = []
    SetFunction(lambda X: seen.append(X) or 0, iter(["b", ("c", 1), "a"]))([("c", 1), "a"])
    assert seen == [{"a", ("c", 1)}]
    assert type(seen[0]) is frozenset


@pytest.mark.parametrize("one", [1, True, np.True_, np.float32(1), np.array(1), Fraction(1), Decimal(1)])
def test_any_real_number_is_a_value(one):
    assert SetFunction(lambda X: one, "a")({"a"}) == 1


@pytest.mark.parametrize(
    ("value", "error"),
    [
        (math.nan, ValueError),
        (-math.inf, ValueError),
        (np.array(math.nan), ValueError),
        (None, TypeError),
        ("1", TypeError),
        (np.str_("1"), TypeError),
        (np.complex128(1j), TypeError),
        (np.ones(2), TypeError),
        (np.ma.masked, TypeError),
    ],
)
def test_a_bad_value_is_reported_with_its_set(value, error):
    with pytest.raises(error, match=r"(?s)the function returned .* for the set \{'a', 'c'\}"):
        SetFunction(lambda X: value, "abc")({"c", "a"})


@pytest.mark.parametrize("fault", [lambda: math.nan, lambda: 1 / 0], ids=["nan", "raises"])
@pytest.mark.parametrize(
    "run",
    [
        lambda f: dgs(f, budget=2, margin=0, mu=1, rng=0),
        lambda f: dgs(f, budget=2, margin=2, mu=50, rng=0),
        lambda f: gdgs(f, costs=[1, 1, 1], budget=2, margin=0, mu=1, rng=0),
        lambda f: diversify(f, budget=2, mu=3, rng=0),
    ],
    ids=["greedy", "sampling", "gdgs", "diversify"],
)
def test_an_algorithm_reports_the_set_at_fault(run, fault):
    with pytest.raises(ValueError, match=re.escape("for the set {'a', 'c'}")):
        run(SetFunction(lambda chosen: fault() if chosen == {"a", "c"} else len(chosen), "abc"))


def test_divea_reports_the_set_at_fault_and_keeps_the_cause():
    f = SetFunction(lambda chosen: 1 / 0 if chosen == {"b", "c"} else len(chosen), "abc")
    start = dgs(f, budget=2, margin=0, mu=3)  # Greedy never tries a pair without "a".
    with pytest.raises(ValueError, match=r"raised ZeroDivisionError.* for the set \{'b', 'c'\}") as caught:
        divea(start, iterations=1000, rng=0)
    assert isinstance(caught.value.__cause__, ZeroDivisionError)


def test_ctrl_c_in_the_function_stays_ctrl_c():
    def interrupted(X):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        dgs(SetFunction(interrupted, "ab"), budget=1, margin=0, mu=1)


@pytest.mark.parametrize(
    ("func", "elements", "message"), [("ab", len, "func must be"), (len, 5, r"range\(10\)")]
)
def test_a_bad_argument_is_named(func, elements, message):
    with pytest.raises(TypeError, match=message):
        SetFunction(func, elements)
