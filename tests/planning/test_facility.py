import math
from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from subdiv import FacilityLocation, dgs, divea
from subdiv.objective import value_of

MATRIX = (np.random.default_rng(0).random((12, 30)) - 0.5).clip(0).astype(np.float32).astype(float)
FORMS = {
    "lists": MATRIX.tolist(),
    "float32": MATRIX.astype(np.float32),
    "columns first": np.asfortranarray(MATRIX),
    "frame, reversed": pd.DataFrame(MATRIX).iloc[::-1, ::-1],
    "csr": sparse.csr_array(MATRIX),
    "coo of float32": sparse.coo_matrix(MATRIX.astype(np.float32)),
}


def result(f):
    return divea(dgs(f, budget=4, margin=2, mu=4, rng=0), iterations=500, rng=0)


@pytest.mark.parametrize("form", [np.array, sparse.csr_array])
@pytest.mark.parametrize("scale", [0, 1e-310, 1e-9, 1, 1e250])
def test_the_value_is_the_exact_sum_of_the_column_maxima(form, scale):
    rng = np.random.default_rng(0)
    matrix = scale * rng.random((10, 40)) * (rng.random((10, 40)) < 0.4)
    oracle = FacilityLocation(form(matrix)).oracle(None)
    for size in list(range(11)) * 5:
        order = rng.permutation(10).astype(np.uint32)
        assert value_of(oracle, order, size) == math.fsum(matrix[order[:size]].max(axis=0, initial=0))


def test_the_order_of_the_elements_does_not_change_a_bit():
    entries = [1e18, 0.1, 0.2, 0.3]  # 0.1 + 0.2 + 0.3 != 0.3 + 0.2 + 0.1
    oracle = FacilityLocation(sparse.diags_array(entries)).oracle(None)
    [value] = {value_of(oracle, np.array(order, np.uint32), 3) for order in permutations([1, 2, 3])}
    assert value == pytest.approx(0.6)


@pytest.mark.parametrize("form", FORMS)
def test_a_matrix_in_any_form_gives_the_same_result(form):
    assert result(FacilityLocation(FORMS[form])) == result(FacilityLocation(MATRIX))


@pytest.mark.parametrize("dtype", [bool, np.uint8, np.float32])
def test_a_sparse_matrix_of_a_narrow_type_is_widened(dtype):
    assert FacilityLocation(sparse.csr_array(np.ones((1, 300), dtype)))({0}) == 300


@pytest.mark.parametrize("form", [np.array, sparse.csr_array])
def test_changing_the_matrix_afterwards_changes_nothing(form):
    matrix = form(np.eye(2))
    f = FacilityLocation(matrix)
    matrix[0, 0] = 9
    assert f({0}) == 1


@pytest.mark.parametrize(
    ("similarity", "error", "message"),
    [
        ([[1, 2], [3, -4]], ValueError, "similarity in row 1, column 1 must be .* at least 0, not -4"),
        (sparse.csr_array([[0, 0], [0, 0], [math.nan, 1]]), ValueError, "row 2, column 0.*nan"),
        (pd.DataFrame({"x": [1, None]}, index=["a", "b"]), ValueError, "row 'b', column 'x'.*nan"),
        (pd.DataFrame({"x": [1], "name": ["a"]}), TypeError, "column 'name' must be a number, not 'a'"),
        ([[1, "a"]], TypeError, "row 0, column 1 must be a number, not 'a'"),
        (np.ma.masked_equal([[1, 9]], 9), ValueError, "row 0, column 1 is masked"),
        ([[1, 2], [3]], ValueError, "same length"),
        ([1, 2], ValueError, r"a row per element, not of shape \(2,\)"),
        (np.ones((2, 0)), ValueError, "no columns"),
        (np.ones((0, 2)), ValueError, "elements, not 0"),
        ([[1e308, 1e308]], ValueError, "could overflow"),
    ],
)
def test_bad_input_is_named(similarity, error, message):
    with pytest.raises(error, match=message):
        FacilityLocation(similarity)


def test_clients_count_by_their_weights():
    for form in np.array, sparse.csr_array:
        f = FacilityLocation(form([[1, 0, 2], [0, 3, 1]]), weights=[10, 100, 0])
        assert f({0, 1}) == 310
        assert f._served(np.array([0, 1])).tolist() == [1, 3, 2]
