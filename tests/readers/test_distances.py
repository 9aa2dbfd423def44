from math import inf

import pandas as pd
import pytest

from subdiv import Coverage, read_costs, read_distances, read_sets, read_similarity, read_table

ROADS = pd.DataFrame(
    [[671.5, inf, 0], [40, 1333.25, inf]], ["Store 2", "Store 1"], ["060750479.10", "060750352.00", "7"]
)
LONG = ROADS.rename_axis("site").reset_index().melt("site", var_name="client", value_name="metres")
LONG = LONG[LONG["metres"] < inf].sort_index(key=lambda i: i % 2, kind="stable")


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (ROADS.to_csv(), {}),
        (ROADS.replace(inf, None).to_csv(index_label="site"), {}),
        (LONG.to_csv(index=False), {}),
        (LONG.iloc[:, ::-1].to_csv(sep=";", decimal=","), {}),
        (pd.concat([LONG, LONG]).to_csv(index=False), {}),
        (LONG.assign(demand=5).to_csv(index=False, header=list("abcd")), {"columns": ("a", "b", "c")}),
    ],
)
def test_each_form_gives_the_same_distances_and_a_gap_is_unreachable(write, content, options):
    pd.testing.assert_frame_equal(read_distances(write(content), **options), ROADS, check_like=True)


@pytest.mark.parametrize("keys", [("060750479.10", "060750352.00"), ("12", "7"), ("007", "7")])
def test_keys_line_up_with_the_weights(write, keys):
    a, b = keys
    roads = read_distances(write(f"site,client,km / Mill,{a},1 / Mill,{b},9 / Hall,{b},2", "roads.csv"))
    path = write(f"id,people / {b},30 / {a},400")
    people = read_costs(path)
    assert set(roads) == set(read_table(path).index) == set(people)
    f = Coverage.from_distances(roads, radius=5, weights=people)
    assert (f({"Mill"}), f({"Hall"})) == (400, 30)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("site,client,km / Mill,a,1 / Mill,a,2", "line 3: .*'Mill', 'a'.* another number than line 2"),
        ("site,client,km / Mill,a,1 / Hall,b,-2", "line 3: .*'Hall', 'b'.* at least 0"),
        ("site,client,km,minutes / Mill,a,1,3 / Hall,b,2,4", "columns="),
        ("store,101,102 / a,1,2 / b,3,4", "header=True"),
        ("store,tract,total / 1,7,5.5 / 1,8,6 / 2,7,3", "columns="),
        ("site,a,b / s,1 km,2 / t,3 km,4", "'1 km' in column 'a'"),
        ("site,MILL,HALL / Mill,,5 / Hall,5,", "'MILL', which looks like 'Mill'"),
        ("site,lat,lon / Mill,52.1,13.4 / Hall,52.2,13.5", "coordinates"),
    ],
)
def test_a_fault_is_refused_by_name(write, content, message):
    with pytest.raises(ValueError, match=message):
        read_distances(write(content))


PLACES = pd.DataFrame([[0, 5, 70], [5, 0, 30], [70, 30, 0]], list("ABC"), list("ABC"), float)


@pytest.mark.parametrize(
    "content",
    [
        ",A,B,C / A,,5,70 / B,5,,30 / C,70,30,",
        ",A,B,C / A,-,5,70 / B,5,–,30 / C,70,30,0",
        "store,C,A,B / A,70,,5 / B,30,5, / C,,70,30",
        "site,client,km / A,B,5 / A,C,70 / B,A,5 / B,C,30 / C,A,70 / C,B,30",
    ],
)
def test_a_place_is_no_distance_from_itself(write, content):
    roads = read_distances(write(content))
    pd.testing.assert_frame_equal(roads, PLACES, check_like=True)
    assert roads.loc[["B", "C"]].min().sum() == 5


@pytest.mark.parametrize(
    "content",
    [
        ",A,B,C / A,,5,70 / B,,,30 / C,,,",
        ",A,B,C / A,0,, / B,5,0, / C,70,30,0",
        ",A,B,C / A,0,5,70 / B,0,0,30 / C,0,0,0",
        ",A,B / B,5, / C,70,30",
        "site,client,km / A,B,5 / A,C,70 / B,C,30",
    ],
)
def test_a_triangle_holds_both_ways_on_the_callers_word(write, content):
    path = write(content)
    with pytest.raises(ValueError, match=r"one way only.*gaps='mirror'"):
        read_distances(path)
    pd.testing.assert_frame_equal(read_distances(path, gaps="mirror"), PLACES, check_like=True)


def test_one_way_roads_stay_one_way(write):
    roads = read_distances(write(",A,B / A,,5 / B,,"), gaps="unreachable")
    assert roads.to_numpy().tolist() == [[0, 5], [inf, 0]]
    assert read_distances(write(",A,B,C / A,,5,9 / B,6,, / C,,,")).loc["C", "A"] == inf


def test_sites_and_clients_that_are_numbered_apart_are_not_the_same_places(write):
    assert read_distances(write(",1,2 / 1,4,7 / 2,3,")).loc[2, 2] == inf
    path = write("site,client,km / 1,2,4 / 2,1,3 / 2,3,8")
    with pytest.raises(ValueError, match="gaps='unreachable'"):
        read_distances(path)
    assert read_distances(path, gaps="unreachable").loc[1, 1] == inf


@pytest.mark.parametrize(
    ("content", "columns", "sites"),
    [
        ("tract,store,metres / t1,A,2 / t2,A,5 / t1,B,4", ("store", "tract", "metres"), ["A", "B"]),
        ("store,tract,duration / A,1,2 / B,2,5", (0, 1, 2), ["A", "B"]),
        ("site,client,road,people / A,x,main,2 / B,x,lane,5", (0, 1, 3), ["A", "B"]),
    ],
)
def test_a_column_whose_role_is_unknown_is_asked_for(write, content, columns, sites):
    path = write(content)
    with pytest.raises(ValueError, match="columns="):
        read_distances(path)
    assert list(read_distances(path, columns=columns).index) == sites


def test_a_matrix_under_an_unknown_corner_needs_its_layout(write):
    path = write("Ort,Nord,Ost / A,1,2 / B,2,5")
    with pytest.raises(ValueError, match="layout='matrix'"):
        read_distances(path)
    assert read_distances(path, layout="matrix").loc["B"].to_dict() == {"Nord": 2, "Ost": 5}


@pytest.mark.parametrize(
    "content",
    [
        "from,to,km / A,x,5 / A,y,7 / B,x,1",
        "To,From,km / x,A,5 / y,A,7 / x,B,1",
        "origin,destination,distance / A,x,5 / A,y,7 / B,x,1",
        "origin_id,destination_id,total_cost / A,x,5 / A,y,7 / B,x,1",
        "InputID,TargetID,Distance / A,x,5 / A,y,7 / B,x,1",
        "distance,name,DestinationName,demand / 5,A,x,60 / 7,A,y,80 / 1,B,x,60",
        "origin,facility,km / x,A,5 / y,A,7 / x,B,1",
    ],
)
def test_the_ways_start_at_the_sites_unless_a_name_says_otherwise(write, content):
    roads = read_distances(path := write(content))
    assert roads.to_dict("index") == {"A": {"x": 5, "y": 7}, "B": {"x": 1, "y": inf}}
    assert read_sets(path, radius=5) == {"A": {"x"}, "B": {"x"}}


@pytest.mark.parametrize("pairs", ["A,B,5 / B,A,5 / A,C,70 / B,C,30", "A,B,5 / A,C,70 / B,C,30"])
def test_a_place_that_is_only_a_client_may_be_a_site_too(write, pairs):
    path = write(f"site,client,km / {pairs}")
    for read in read_distances, lambda path: read_sets(path, radius=10):
        with pytest.raises(ValueError, match=r"data\.csv: .*gaps='mirror'.*gaps='unreachable'"):
            read(path)
    pd.testing.assert_frame_equal(read_distances(path, gaps="mirror"), PLACES)
    assert read_sets(path, radius=10, gaps="mirror") == {"A": {"A", "B"}, "B": {"A", "B"}, "C": {"C"}}
    assert list(read_distances(path, gaps="unreachable").index) == ["A", "B"]


def test_a_place_covers_itself(write):
    path = write("site,client,km / A,B,5 / A,C,70 / B,A,5 / B,C,30 / C,A,70 / C,B,30")
    assert read_sets(path, radius=10) == {"A": {"A", "B"}, "B": {"A", "B"}, "C": {"C"}}


@pytest.mark.parametrize("reader", [read_distances, read_similarity])
@pytest.mark.parametrize(
    "values", [[[9.5, 4.5, 7.5], [6.5, 8.5, 3.5]], [[9, 4, 7], [6, 8, 3]], [[1, 5, 7], [5, 1, 3], [7, 3, 1]]]
)
def test_the_column_numbers_that_pandas_writes_are_no_site(write, reader, values):
    path = write(pd.DataFrame(values).to_csv(index=False))
    with pytest.raises(ValueError, match="header=True"):
        reader(path)
    assert reader(path, header=True).to_numpy().tolist() == values
    assert reader(path, header=False).to_numpy().tolist() == [[0, 1, 2], *values]


@pytest.mark.parametrize("name", ["cost", "Cost (EUR)", "price_usd", "capacity", "weight"])
def test_a_fact_about_the_sites_is_no_client(write, name):
    content = f"site,a,b,c,{name} / Mill,1,2,4,90 / Hall,5,3,9,70"
    with pytest.raises(ValueError, match="call them 'note', or pass layout='matrix'"):
        read_distances(write(content))
    assert list(read_distances(write(content), layout="matrix")) == ["a", "b", "c", name]
    assert list(read_distances(write(content.replace(name, "note")))) == ["a", "b", "c"]


def test_sites_and_clients_that_only_look_alike_stay_apart_on_the_callers_word(write):
    roads = read_distances(write("site,MILL,HALL / Mill,,5 / Hall,5,"), lookalikes=True)
    assert roads.to_numpy().tolist() == [[inf, 5], [5, inf]]
