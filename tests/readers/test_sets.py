import random

import pandas as pd
import pytest

from subdiv import read_sets

SETS = {"Old Mill": {"north", "east"}, "Hall": {"east"}, "Pier": {"north", "east", "west"}}
PAIRS = "Old Mill,north\nOld Mill,east\nHall,east\nPier,north\nPier,east\nPier,west\n"
LISTS = "Old Mill,north,east\nHall,east\nPier,north,east,west\n"
MATRIX = "north,east,west\nOld Mill,1,1,0\nHall,0,1,0\nPier,1,1,1\n"

FORMS = {
    "pairs": PAIRS,
    "pairs with a header": "site,district\n" + PAIRS,
    "pairs with a title": "Who covers what\n\nset,element\n" + PAIRS + "Hall,east\n",
    "pairs with more columns": "sensor,item,note\n" + PAIRS.replace("\n", ",ok\n"),
    "pairs, item first": "item,set\n"
    + "\n".join(",".join(row.split(",")[::-1]) for row in PAIRS.split("\n")),
    "lists": LISTS,
    "lists with a header": "site,covers\n" + LISTS,
    "padded lists": "site,item 1,item 2,item 3\nOld Mill,north,east,\nHall,east,,\nPier,north,east,west\n",
    "lists with spaces": '"Old Mill" north east\nHall east\nPier north east west\n',
    "lists after a colon": "Old Mill: north, east\nHall: east\nPier: north, east, west\n",
    "lists in a cell": "site,covers\nOld Mill,north; east\nHall,east\nPier,north;east;west\n",
    "lists in a quoted cell": 'site,covers\nOld Mill,"north, east"\nHall,east\nPier,"north,east,west"\n',
    "lists from pandas": pd.Series(SETS).map(sorted).rename_axis("site").rename("covers").to_csv(),
    "matrix": "site," + MATRIX,
    "matrix with an empty corner": "," + MATRIX,
    "matrix of crosses": "site," + MATRIX.replace("1", "x").replace("0", ""),
    "matrix with group names": "Place,,Districts,\nsite," + MATRIX,
    "matrix with remarks": "site,north,east,west,note\n" + MATRIX.partition("\n")[2].replace("\n", ",ok\n"),
    "matrix, labels last": "north,east,west,site\n1,1,0,Old Mill\n0,1,0,Hall\n1,1,1,Pier\n",
}


@pytest.mark.parametrize("form", FORMS)
def test_every_layout_gives_the_same_sets(write, form):
    assert read_sets(write(FORMS[form], "sets.txt")) == SETS


def test_numbered_sets_come_back_from_each_layout(write):
    rng = random.Random(0)
    for _ in range(30):
        sets = {i: set(rng.sample(range(15), rng.randint(2, 6))) for i in rng.sample(range(40), 8)}
        pairs = pd.DataFrame([(i, item) for i in sets for item in sets[i]], columns=["set", "item"])
        lists = "\n".join(" ".join(map(str, [i, *sets[i]])) for i in sets)
        matrix = pd.crosstab(pairs["set"], pairs["item"])
        for content in (pairs.to_csv(), pairs.to_csv(index=False, header=False), matrix.to_csv()):
            assert read_sets(write(content)) == sets
        assert read_sets(write(lists), layout="lists") == sets


def test_an_element_that_covers_nothing_is_kept(write):
    assert read_sets(write("site,district\nMill,\nHall,east\n")) == {"Mill": set(), "Hall": {"east"}}


def test_elements_and_items_become_integers_independently(write):
    assert read_sets(write("set,item\n1,007\n1,7\n")) == {1: {"007", "7"}}


@pytest.mark.parametrize(
    ("layout", "items"), [("pairs", {"Lee, Ann"}), ("lists", {"Lee", "Ann"})], ids=["one", "several"]
)
def test_a_comma_in_a_cell_is_settled_by_the_layout(write, layout, items):
    path = write('site,covers\nMill,"Lee, Ann"\n')
    with pytest.raises(ValueError, match="layout="):
        read_sets(path)
    assert read_sets(path, layout=layout) == {"Mill": items}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("site,district\nMill,north\nHal", "3: .*truncated"),
        ("site,district\nMill,north\nMill,", "3: .*lacks its item"),
        ("site," + MATRIX.replace("Hall,0", "Hall,2"), "3: .*'2' under 'north'"),
        ("site," + MATRIX[:-3], "4: .*truncated"),
        ("site," + MATRIX + "Hall,1,1,1\n", "5: .*repeats the label of line 3"),
        ("site," + MATRIX[:-2], "4: .*'' under 'west'"),
        ("Mill,north,1\nMill,east,0\n", "1: .*several readings"),
        ("Mill,north,0.5\nHall,east,0.7\n", "1: .*several readings"),
        ("site,district,active\nMill,north,1\nMill,east,0\n", "2: .*may say how far"),
    ],
)
def test_damage_is_reported_with_file_line_and_cause(write, content, message):
    with pytest.raises(ValueError, match=rf"data\.csv, line {message}"):
        read_sets(write(content))


@pytest.mark.parametrize(
    ("content", "layout", "sets"),
    [
        (
            "Mill,north,east / Hall,east,west / Mill,south,centre",
            "lists",
            {"Mill": {"north", "east", "south", "centre"}, "Hall": {"east", "west"}},
        ),
        (
            "1 3 5 / 2 3 6 / 1 4 6 / 2 4 5",
            "transactions",
            {0: {1, 3, 5}, 1: {2, 3, 6}, 2: {1, 4, 6}, 3: {2, 4, 5}},
        ),
        ("9 7 5 / 4 2 / 3 8 1", "transactions", {0: {9, 7, 5}, 1: {4, 2}, 2: {3, 8, 1}}),
        ("1 7 5 / 1 8 3 / 2 7 4", "pairs", {1: {7, 8}, 2: {7}}),
    ],
)
def test_rows_with_several_readings_need_a_layout(write, content, layout, sets):
    path = write(content)
    with pytest.raises(ValueError, match=f"line 1: .*layout='{layout}'"):
        read_sets(path)
    assert read_sets(path, layout=layout) == sets


def test_transactions_may_be_single_items_with_spaces(write):
    path = write("whole milk / tea / whole milk,tea", "baskets")
    assert read_sets(path, layout="transactions") == {0: {"whole milk"}, 1: {"tea"}, 2: {"whole milk", "tea"}}


@pytest.mark.parametrize("options", [{"columns": ("pu", "species")}, {"layout": "pairs"}])
@pytest.mark.parametrize(
    "content",
    [
        "pu,species,amount / 10,1,1 / 10,2,0 / 11,1,0 / 11,2,1 / 12,1,0",
        "species\tpu\tamount / 1\t10\t0.5 / 1\t11\t0.0 / 1\t12\t0 / 2\t11\t0.5",
    ],
)
def test_an_amount_of_zero_covers_nothing(write, content, options):
    assert read_sets(write(content), **options) == {10: {1}, 11: {2}, 12: set()}


@pytest.mark.parametrize("name", ["distance", "dist_km", "travel time", "Entfernung"])
def test_distances_need_a_radius(write, name):
    path = write(f"site,district,{name} / Mill,north,0 / Mill,east,9 / Hall,north,7 / Hall,east,2.5")
    with pytest.raises(ValueError, match=r"radius=.*read_distances"):
        read_sets(path)
    assert read_sets(path, radius=2.5) == {"Mill": {"north"}, "Hall": {"east"}}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("site,district,distance / Mill,north,1 / Mill,east,9 / Hall,east,2", "radius="),
        ("species,pu,amount / 23,2,49.5 / 16,2,48.25", "read_marxan"),
        ("student,school,time,message / 1,7,12.5,ok / 1,8,30,ok / 2,7,8,ok", "read_distances"),
        ("pu,sp1,sp2,sp3 / 1,7,7,3 / 2,5,2,5", "read_similarity"),
        ("0 1 2 3 / 30 31 32 / 33 34", "layout='transactions'"),
        ("1,0,1 / 0,1,1 / 1,1,0", "a 0/1 matrix needs names"),
    ],
)
def test_amounts_and_distances_are_not_taken_for_memberships(write, content, message):
    with pytest.raises(ValueError, match=message):
        read_sets(write(content, "sets"))


def test_a_radius_needs_to_know_which_column_holds_the_elements(write):
    path = write("tract,store,metres / t1,Mill,5 / t2,Mill,9 / t2,Hall,1")
    with pytest.raises(ValueError, match="columns="):
        read_sets(path, radius=5)
    assert read_sets(path, radius=5, columns=("store", "tract")) == {"Mill": {"t1"}, "Hall": {"t2"}}


def test_a_pair_that_begins_like_a_comment_is_not_dropped(write):
    path = write("site,district / Mill,north / # 2 Quay,east")
    with pytest.raises(ValueError, match=r"line 3: .*comments="):
        read_sets(path)
    assert read_sets(path, comments=False) == {"Mill": {"north"}, "# 2 Quay": {"east"}}


def test_a_first_pair_that_begins_like_a_comment_is_not_dropped(write):
    with pytest.raises(ValueError, match=r"line 1: .*comments="):
        read_sets(write("# 2 Quay,north / Mill,north / Mill,east"))
    for comment in "# site,district", "# Who covers what, and where":
        assert read_sets(write(f"{comment} / Mill,north / Mill,east")) == {"Mill": {"north", "east"}}


@pytest.mark.parametrize("rows", [2, 3, 6])
def test_a_matrix_without_labels_has_numbered_rows(write, rows):
    lines = ["1,0,1", "0,1,0"] * 3
    expected = dict(enumerate(([{"A", "C"}, {"B"}] * 3)[:rows]))
    assert read_sets(write(" / ".join(["A,B,C", *lines[:rows]]))) == expected
    assert read_sets(write("id,B,C / 1,0,1 / 0,1,0")) == {1: {"C"}, 0: {"B"}}
