import csv
import io
import random

import networkx as nx
import pytest

from subdiv import read_costs

COSTS = {"Old Mill": 1250.5, "Hall": 3, "Pier": 0}
ROWS = "Old Mill,1250.5\nHall,3\nPier,0\n"

FORMS = {
    "no header": ROWS,
    "header": "site,cost\n" + ROWS,
    "header in another language": "Ort,Kosten\n" + ROWS,
    "title": "Sensor costs\nsite,cost\n" + ROWS,
    "title with a comma": "Sensor costs, second draft\n\nsite,cost\n" + ROWS,
    "padded title": "Sensor costs,\n,\nsite,cost\n" + ROWS,
    "title and no header": "Sensor costs\n\n" + ROWS,
    "details above": "Year,2024\n\nsite,cost\n" + ROWS,
    "two header rows": "Details,Values\nsite,cost\n" + ROWS,
    "units": "site,cost\n,EUR\n" + ROWS,
    "comments and gaps": "# it's 5\" wide\nsite,cost\nOld Mill,1250.5\n\n% note\n  \nHall,3\nPier,0\n,\n",
    "comments with commas": "# Costs, draft\nsite,cost\n# checked, twice\n" + ROWS,
    "repeated header": "site,cost\nOld Mill,1250.5\nsite,cost\nHall,3\nPier,0",
    "repeated row": ROWS + "Hall,3.0\n",
    "tabs": ROWS.replace(",", "\t"),
    "spaces": '"Old Mill"  1250.5\nHall 3  # rented\nPier 0\n',
    "padded": ROWS.replace(",", " , "),
    "decimal commas": "site;cost\nOld Mill;1250,5\nHall;3\nPier;0\n",
    "decimal commas and no header": "Old Mill;1250,5\nHall;3,0\nPier;0,0\n",
    "thousands points": "site;cost\nOld Mill;1.250,50 €\nHall;3 €\nPier;0 €\n",
    "thousands commas": 'site,cost\nOld Mill,"$1,250.50"\nHall,$3\nPier,$0\n',
    "separator line": "sep=|\n" + ROWS.replace(",", "|"),
    "cost first": "cost,site\n1250.5,Old Mill\n3,Hall\n0,Pier\n",
    "extra columns": 'site,height,Cost (EUR),note\nOld Mill,9,1250.5,"two\nlines"\nHall,8,3,\nPier,7,0\n',
    "row numbers": ",site,cost\n0,Old Mill,1250.5\n1,Hall,3\n2,Pier,0\n",
    "empty last column": "site,cost,\n" + ROWS.replace("\n", ",\n"),
}


@pytest.mark.parametrize("form", FORMS)
def test_an_ordinary_form_gives_the_same_costs_as_a_clean_file(write, form):
    assert read_costs(write(FORMS[form])) == COSTS


@pytest.mark.parametrize("separator", ",;\t")
def test_any_label_that_the_csv_module_writes_comes_back(write, separator):
    rng = random.Random(0)
    for _ in range(100):
        labels = ["".join(rng.choices("ab0 ,;#%\"'東я\t=", k=rng.randint(1, 6))).strip() for _ in range(6)]
        costs = {f"{label}{i}k": rng.randint(0, 400) / 4 for i, label in enumerate(labels)}
        out = io.StringIO()
        writer = csv.writer(out, delimiter=separator, quoting=csv.QUOTE_NONNUMERIC)
        writer.writerows([("site", "cost"), *costs.items()])
        assert read_costs(write(out.getvalue())) == costs


def test_labels_are_kept_as_written(write):
    assert list(read_costs(write("id,cost\n007,1\n7,2\nNA,3\nnull,4\n東京,5\n"))) == [
        "007",
        "7",
        "NA",
        "null",
        "東京",
    ]


def test_labels_are_integers_only_if_all_are(write):
    assert read_costs(write("10,1\n-3,2\n0,4\n")) == {10: 1, -3: 2, 0: 4}


def test_labels_take_the_type_of_the_elements(write):
    path = write("1,5\n2,6\n")
    assert read_costs(path, ["2", "1"]) == {"2": 6, "1": 5}
    assert read_costs(path, nx.Graph([(1, 2)])) == {1: 5, 2: 6}


def test_another_column_of_labels_is_asked_for(write):
    path = write("id,name,cost\n1,Mill,5\n2,Hall,6\n")
    with pytest.raises(ValueError, match="columns="):
        read_costs(path, ["Mill", "Hall"])
    assert read_costs(path, ["Mill", "Hall"], columns=("name", "cost")) == {"Mill": 5, "Hall": 6}


def test_a_missing_cost_is_named_with_the_labels_that_are_left(write):
    with pytest.raises(ValueError, match=r"no row for \['007'\]\. Its other labels are \['7'\]"):
        read_costs(write("id,cost\n8,1\n7,2\n"), ["007", "8"])


def test_surplus_rows_are_left_out_with_a_warning(write):
    with pytest.warns(UserWarning, match="left out .'Pier'"):
        assert read_costs(write(ROWS), ["Hall", "Old Mill"]) == {"Hall": 3, "Old Mill": 1250.5}


def test_a_total_is_left_out_only_if_it_adds_up(write):
    with pytest.warns(UserWarning, match="left out .*total"):
        assert read_costs(write(ROWS + "Total,1253.5\n")) == COSTS
    with pytest.raises(ValueError, match=r"line 4: .*could be a total"):
        read_costs(write(ROWS + "Total,9\n"))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("site,cost\nMill,1\nHall,\n", "line 3: .*'Hall'.* has nothing in column 'cost'"),
        ("Mill,\nHall,1\nPier,2\n", "line 1: .*'Mill'.* has nothing"),
        ("Mill,n/a\nHall,1\nPier,2\n", "line 1: "),
        ("site,cost\nMill,1\nHall,-2\n", "line 3: .*'Hall'.* at least 0"),
        ("site,cost\nMill,1\nHall,NaN\n", "line 3: .*'NaN' in column 'cost', which is not a number"),
        ("site,cost\nMill,1\nHall,1e999\n", "line 3: .*must be finite"),
        ("site,cost\nMill,1\nHall,1_0\n", "line 3: .*not a number"),
        ("site,cost\nMill,1\n,2\n", "line 3: .*a label that is missing"),
        ("site,cost\nMill,1\nMill,2\n", "line 3: .*'Mill'.* another number than line 2"),
        ("site,cost\nMill,1\nHall,1,250\n", "line 3: .*has 3 cells, not 2"),
        ("site,cost\nMill,1\nHal", "line 3: .*truncated"),
        ('site,cost\n"Mill,1\nHall,2\n', "line 2: a quote"),
        ('site,cost,note\nMill,1,"a\nHall,2,"b"\n', "line 2: a quote"),
        ("site;cost\nMill;1,5\nHall;2.5\n", "line 3: .*decimal mark"),
        ("site,cost\nMill,$1\nHall,€2\n", "line 3: .*another currency"),
    ],
)
def test_damage_is_reported_with_file_line_and_cause(write, content, message):
    with pytest.raises(ValueError, match=rf"data\.csv, {message}"):
        read_costs(write(content))


@pytest.mark.parametrize(
    ("content", "option", "costs"),
    [
        ("site;cost\nMill;1.234\n", {"decimal": ","}, {"Mill": 1234}),
        ("site;cost\nMill;1.234\n", {"decimal": "."}, {"Mill": 1.234}),
        ('site,cost\nMill,"1,234"\n', {"decimal": "."}, {"Mill": 1234}),
        ("site,cost\n#1 Quay,2\nMill,5\n", {"comments": False}, {"#1 Quay": 2, "Mill": 5}),
        ("site,cost\n#1 Quay,2\nMill,5\n", {"comments": True}, {"Mill": 5}),
        ("site,cost\nMill,1\n# 2 Quay,5\n", {"comments": False}, {"Mill": 1, "# 2 Quay": 5}),
        ("% cover,5\nMill,1\n", {"comments": False}, {"% cover": 5, "Mill": 1}),
        ("site\tcost\nMill\t1\n// Quay\t5\n", {"comments": True}, {"Mill": 1}),
        ("site,name,zip\na,Mill,90210\n", {"columns": ("name", "zip")}, {"Mill": 90210}),
        ("a\t1.250\nb\t980\nc\t12.000\n", {"decimal": ","}, {"a": 1250, "b": 980, "c": 12000}),
        ("a 1.250\nb 980\n", {"decimal": "."}, {"a": 1.25, "b": 980}),
        ("a|1.250\nb|980\n", {"decimal": ","}, {"a": 1250, "b": 980}),
        ("Ort,2024\nMill,5\n#Hall,2\n", {"comments": True, "header": True}, {"Mill": 5}),
        ("tract,POP2000,HOUSEHOLDS,BUS_COUNT\na,4135,1679,112\n", {"columns": (0, "POP2000")}, {"a": 4135}),
        ("site,cost\nMill,1\nMILL,2\n", {"lookalikes": True}, {"Mill": 1, "MILL": 2}),
        ("Station,6\nHall,2\n", {"header": False}, {"Station": 6, "Hall": 2}),
        (
            "site,cost_eur,weight\nMill,5,60\nHall,7,80\n",
            {"columns": (0, "cost_eur")},
            {"Mill": 5, "Hall": 7},
        ),
        ("site,rent,weight\nMill,5,60\nHall,7,80\n", {"columns": (0, "rent")}, {"Mill": 5, "Hall": 7}),
        ("site,rent,power\nMill,5,6\n", {"columns": ("Site", "power")}, {"Mill": 6}),
        ("Mill,5,6\nHall,7,8\n", {"columns": (0, 1)}, {"Mill": 5, "Hall": 7}),
        ("Costs, draft\n\nMill;1,5\nHall;2,5\n", {"separator": ";"}, {"Mill": 1.5, "Hall": 2.5}),
    ],
)
def test_an_ambiguity_names_the_option_that_settles_it(write, content, option, costs):
    path = write(content)
    with pytest.raises(ValueError, match=f"{next(iter(option))}="):
        read_costs(path)
    assert read_costs(path, **option) == costs


@pytest.mark.parametrize("top", ["Mill,5 /  / ", "Ort,Kosten / Mill,5 /  / ", "Ort,Kosten / "])
def test_a_label_that_is_also_a_column_name_begins_no_table(write, top):
    costs = read_costs(write(f"{top}Station,6 / Hall,2"))
    assert (costs["Station"], "Mill" in costs) == (6, "Mill" in top)


def test_a_weight_counts_if_no_other_number_could(write):
    path = write("name,kind,lat,lon,weight / Mill,shop,52.1,21.0,4 / Hall,inn,52.2,21.1,9")
    assert read_costs(path) == {"Mill": 4, "Hall": 9}
    assert read_costs(write("lat,lon,people / 52.1,21.0,4 / 52.2,21.1,9")) == {0: 4, 1: 9}


@pytest.mark.parametrize("options", [{}, {"columns": (0, 1)}])
@pytest.mark.parametrize("content", ["mast,1,2,3 / price,40,25,31", "site,Mill,Hall / Cost (EUR),5,7"])
def test_costs_in_a_row_are_to_be_transposed(write, content, options):
    with pytest.raises(ValueError, match="Transpose"):
        read_costs(write(content), **options)
    columns = zip(*(row.split(",") for row in content.split(" / ")), strict=True)
    assert list(read_costs(write(" / ".join(map(",".join, columns)))).values()) in ([40, 25, 31], [5, 7])
