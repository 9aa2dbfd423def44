import tracemalloc

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from subdiv import Coverage, FacilityLocation


@pytest.mark.parametrize("objective", [Coverage, FacilityLocation])
def test_a_sparse_frame_stays_sparse(objective):
    frame = pd.DataFrame.sparse.from_spmatrix(sparse.eye_array(20_000, 500, format="csc"))
    objective(frame.iloc[:2, :2])({0})
    tracemalloc.start()
    f = objective(frame)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 20_000 * 500
    assert f({0, 3, 600}) == 2


def test_sparse_columns_keep_their_fill_values_beside_dense_ones():
    columns = {
        "a": pd.arrays.SparseArray([0, 3]),
        "b": pd.arrays.SparseArray([2, 1], fill_value=2),
        "c": [4, 0],
    }
    f = FacilityLocation(pd.DataFrame(columns, index=["Mill", "Hall"]))
    assert (f({"Mill"}), f({"Hall"})) == (6, 4)


@pytest.mark.parametrize("bad", [-1.0, np.nan])
def test_a_bad_sparse_entry_is_named(bad):
    frame = pd.DataFrame({"a": pd.arrays.SparseArray([0, bad], fill_value=0)}, index=["Mill", "Hall"])
    with pytest.raises(ValueError, match="row 'Hall', column 'a'"):
        FacilityLocation(frame)
