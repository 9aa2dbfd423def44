"""A total is told by its name, or else by an exact sum."""

import numpy as np
import pandas as pd
import pytest

from subdiv import read_costs, read_distances, read_graph, read_sets, read_similarity, read_table


@pytest.mark.parametrize("reader", [read_costs, read_table])
@pytest.mark.parametrize(
    "rows",
    [
        "1,5 / 2,7 / Total (2 sites),12",
        "1,5 / 2,7 / Subtotal,12",
        "1,5 / 2,7 / GESAMT,12",
        "1,5 / 2,7 / 合計,12",
        "Total,12 / 1,5 / 2,7",
    ],
)
def test_a_total_that_is_named_and_adds_up_is_left_out(write, reader, rows):
    clean = pd.DataFrame(reader(write("site,cost / 1,5 / 2,7")), index=[1, 2])
    with pytest.warns(UserWarning, match="left out .* as a total"):
        found = reader(path := write(f"site,cost / {rows}"))
    assert len(found) == 2
    pd.testing.assert_frame_equal(pd.DataFrame(found, index=[1, 2]), clean)
    assert len(reader(path, totals=False)) == 3


@pytest.mark.parametrize(
    ("reader", "content"),
    [
        (read_costs, "site,cost / Mill,5 / Hall,7 / Total,12 / Average,6"),
        (read_costs, "site,cost / Mill,5 / North Total,5 / Hall,7 / South Total,7 / Grand Total,12"),
        (read_costs, "site,cost / Mill,33.3 / Hall,66.6 / Summe,100"),
        (read_table, "district,name,cost / North,Mill,5 / North,Hall,7 / North,Mean,6"),
        (read_distances, "site,a,b,Total,Mean / Mill,1,2,3,1.5 / Hall,4,9,13,6.5"),
        (read_distances, "site,client,km / Mill,a,1 / Mill,Total,1 / Hall,a,4 / Hall,b,2 / Hall,Total,6"),
        (read_similarity, "site,All,a,b / Mill,3,1,2 / Hall,13,4,9"),
        (read_sets, "site,north,east,Total / Mill,1,1,2 / Hall,0,1,1"),
    ],
)
def test_any_other_that_is_named_takes_the_callers_word(write, reader, content):
    with pytest.raises(ValueError, match=r"could be a total.*totals=True.*totals=False"):
        reader(path := write(content))
    with pytest.warns(UserWarning, match="left out"):
        found = reader(path, totals=True)
    assert list(getattr(found, "index", found)) == ["Mill", "Hall"]
    assert not {"Total", "Mean", "All"} & {*found}


def test_what_is_called_a_total_can_be_data(write):
    assert read_costs(write("site,cost / Mill,5 / Total,9"), totals=False)["Total"] == 9
    assert list(read_similarity(write("site,a,sum / A,1,0.5 / B,0,0.25"), totals=False)) == ["a", "sum"]


@pytest.mark.filterwarnings("ignore:.*left out 'All'")
@pytest.mark.parametrize("how", ["sum", "mean"])
def test_the_margins_that_pandas_writes_are_no_sites_or_clients(write, how):
    pairs = pd.DataFrame({"site": [*"aaabbb"], "client": [*"uvwuvw"], "km": [1, 8, 4, 6, 3, 20]})
    path = write(pairs.pivot_table("km", "site", "client", how, margins=True).to_csv())
    with pytest.raises(ValueError, match="'All' could be a total"):
        read_distances(path)
    assert read_distances(path, totals=True).to_numpy().ravel().tolist() == pairs["km"].tolist()


@pytest.mark.parametrize(
    ("reader", "content"),
    [
        (read_costs, "site,cost / Mill,5 / Hall,7 / Land,12"),
        (read_table, "name,lat,lon,people / Land,,,12 / Mill,52.1,21,5 / Hall,52.2,21.1,7"),
        (read_table, "name,lat,lon,people / A,52.1,21,5 / B,52.2,21.1,7 / C,52,20,1 / Land,52.1,20.7,13"),
        (read_table, "lat,lon,people / 52.1,21,5 / 52.2,21.1,7 / ,,12"),
        (read_distances, "site,a,b / Mill,1,2 / Hall,4,9 / Land,5,11"),
        (read_similarity, "site,a,b,Land / Mill,1,2,3 / Hall,4,9,13"),
    ],
)
def test_an_exact_sum_is_refused_under_any_name(write, reader, content):
    with pytest.raises(ValueError, match=r"could be a total.*totals=False"):
        reader(path := write(content))
    assert len(reader(path, totals=False)) == content.count(" / ")


def test_data_that_do_not_add_up_are_read(write):
    assert read_costs(write("site,cost / Mill,5 / Hall,5")) == {"Mill": 5, "Hall": 5}
    assert len(read_costs(write("site,cost / Mill,5 / Average Joe's,7 / Total Garage,9"))) == 3
    assert len(read_costs(write("site,cost / Mill,1000 / Hall,1001 / Pier,2000"))) == 3
    assert read_distances(write("site,a,b / Mill,1,2 / Hall,4,9 / Pier,5,7")).shape == (3, 2)
    assert len(read_table(write("site,rating,cost / Mill,Average,5 / Hall,All,7"))) == 2


def test_the_shops_of_one_city_are_no_totals_of_each_other(write):
    rng = np.random.default_rng(0)
    for n in range(3, 28):
        shops = pd.DataFrame({"name": [f"Shop {i}" for i in range(n)], "zip": rng.integers(94102, 94135, n)})
        shops[["lat", "lon"]] = rng.normal([37.77, -122.41], 0.02, (n, 2)).round(2)
        assert len(read_table(write(shops.to_csv(index=False)))) == n


def test_a_zero_shows_that_a_sparse_row_is_no_total(write):
    content = "site,a,b,c / Mill,1,5,0 / Hall,1,0,7 / Pier,2,0,0"
    assert read_similarity(write(content)).loc["Pier", "a"] == 2
    assert read_sets(write("site,a,b,c / Mill,1,1,0 / Hall,1,0,1 / Pier,1,0,0"))["Pier"] == {"a"}


def test_an_element_that_the_other_data_names_is_no_total(write):
    assert read_costs(write("a,1 / b,2 / c,3"), ["a", "b", "c"]) == {"a": 1, "b": 2, "c": 3}


def test_among_words_only_the_last_row_can_be_a_total(write):
    words = "from,to,count / all,mean,2 / total,sum,5 / the,all,1"
    assert read_graph(write(words), directed=True).size() == 3
    with pytest.warns(UserWarning, match="left out"):
        assert read_graph(write(f"{words} / Total,,8"), directed=True).size() == 3
