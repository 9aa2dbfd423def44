"""`read_table`, and workbooks in every reader."""

import numpy as np
import openpyxl
import pandas as pd
import pytest

from subdiv import read_costs, read_graph, read_sets, read_similarity, read_table

pytestmark = pytest.mark.filterwarnings("error")

SITES = pd.DataFrame(
    {"lat": [52.5, -3.25], "zip": ["01067", "10115"], "district": ["NA", "east"], "cost": [3, 1250]},
    pd.Index(["007", "Old Mill"], name="site"),
)


@pytest.fixture
def workbook(tmp_path):
    def workbook(**sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
        book.save(tmp_path / "book.xlsx")
        return tmp_path / "book.xlsx"

    return workbook


@pytest.mark.parametrize(
    "content",
    [
        SITES.to_csv(),
        "Sites\n\n" + SITES.to_csv(sep=";", decimal=","),
        SITES.reset_index().iloc[:, [1, 2, 0, 3, 4]].to_csv(index=False),
    ],
)
def test_a_table_keeps_labels_numbers_and_text(write, content):
    pd.testing.assert_frame_equal(read_table(write(content)), SITES)


def test_the_label_column_can_be_chosen_and_a_gap_is_nan(write):
    path = write("id,name,cost / 1,Mill,2.5 / 2,Hall,n/a")
    assert list(read_table(path).index) == [1, 2]
    assert np.array_equal(
        read_table(path, label="name")["cost"][["Mill", "Hall"]], [2.5, np.nan], equal_nan=True
    )


def test_faults_in_a_table_are_named(write):
    with pytest.raises(ValueError, match=r"line 3: .*repeats the label of line 2"):
        read_table(write("site,cost / Mill,1 / Mill,2"), label="site")
    with pytest.raises(ValueError, match=r"line 2: .*decimal="):
        read_table(write("site;cost / Mill;1.234"))
    with pytest.raises(ValueError, match=r"line 3: .*text="):
        read_table(path := write("site,cost / Mill,1 / Hall,1O"))
    assert list(read_table(path, text=["cost"])["cost"]) == ["1", "1O"]


def test_every_reader_takes_a_sheet(workbook):
    path = workbook(
        costs=[["Costs, 2024"], [], ["site", "cost"], ["007", 1.234], ['a "b";\tc', 2]],
        sets=[["site", "north", "east"], ["Mill", "x"], ["Hall", "x", "x"]],
        lists=[["site", "covers"], ["Mill", "north\neast"]],
        links=[["from", "to", "p"], [1, 2.0, 0.125]],
        signal=[[None, "a", "b"], ["Mill", 0.5, 1e-7]],
        sites=[["site", *SITES], *map(list, SITES.itertuples())],
    )
    with pytest.raises(ValueError, match="sheet="):
        read_costs(path)
    assert read_costs(path, sheet="costs") == {"007": 1.234, 'a "b";\tc': 2}
    assert read_costs(path, sheet=0, decimal=",")["007"] == 1.234
    assert read_sets(path, sheet="sets") == {"Mill": {"north"}, "Hall": {"north", "east"}}
    assert read_sets(path, sheet="lists") == {"Mill": {"north", "east"}}
    assert list(read_graph(path, sheet="links", directed=True).edges(data="p")) == [(1, 2, 0.125)]
    assert read_similarity(path, sheet=4).loc["Mill"].to_dict() == {"a": 0.5, "b": 1e-7}
    pd.testing.assert_frame_equal(read_table(path, sheet="sites"), SITES)


def test_faults_in_a_workbook_are_named(workbook, write):
    path = workbook(costs=[["site", "cost\n(EUR)"], [], ["Mill", -1]])
    with pytest.raises(ValueError, match=r"line 3: .*'Mill'.*at least 0"):
        read_costs(path)
    with pytest.raises(ValueError, match=r"no sheet 'fees'.*'costs'"):
        read_costs(path, sheet="fees")
    with pytest.raises(ValueError, match="workbook"):
        read_costs(write(path.read_bytes()[:-200]))
    with pytest.raises(ValueError, match="no sheets"):
        read_costs(write("Mill,1"), sheet=0)
    with pytest.raises(ValueError, match="decimal="):
        read_costs(workbook(costs=[["site", "cost"], ["Mill", "1.200"], ["Hall", 950]]))
    with pytest.raises(ValueError, match="B3 has a formula without a value"):
        read_table(workbook(sites=[["site", "cost"], ["Mill", 1], ["Hall", "=B2*2"]]))


def test_an_error_cell_is_no_comment(workbook):
    with pytest.raises(ValueError, match="A3 holds the error #REF!"):
        read_costs(workbook(costs=[["site", "cost"], ["Mill", 1], ["#REF!", "#REF!"]]))


def test_a_total_with_negative_numbers_is_no_site(write):
    with pytest.warns(UserWarning, match="total"):
        table = read_table(write("block,x,y,people / A,1,-2,3 / B,4,-5,6 / C,1,-1,1 / Total,6,-8,10"))
    assert list(table.index) == ["A", "B", "C"]


def test_codes_stay_text_and_a_typographic_minus_is_a_number(write):
    table = read_table(write("id,tract,lon / 1,060816029.00,−19.9 / 2,060816028.00,3"))
    assert table.loc[1].tolist() == ["060816029.00", -19.9]


def test_labels_are_found_in_the_last_column(write):
    reversed_blocks = "residents,district,lat,block / 223,Centre,47.9,B001 / 71,Centre,47.8,B002"
    assert list(read_table(write(reversed_blocks)).index) == ["B001", "B002"]
    assert (
        read_table(write(",geoid,tract,people / 1,0608,0608.00,41 / 2,0607,0607.00,48")).index.name == "geoid"
    )
    assert read_table(write("district,name,cost / North,Mill,4 / North,Hall,7")).index.name == "name"


@pytest.mark.parametrize(
    "content",
    [
        "lat,lon,people / 52.1,21.5,100 / 52.2,21.25,200 / 52.3,21.75,300",
        "x,y,people / 1,2,100 / 2,7,250 / 5,3,300",
        "people,lat,lon / 100,52.1,21.5 / 250,52.2,21.25 / 300,52.3,21.75",
        "city,state,people / Salem,OR,100 / Salem,MA,250 / Boise,ID,300",
        "name,lat,lon / Mill,52.1,21.5 / ,52.2,21.25 / Hall,52.3,21.75",
    ],
)
def test_a_table_without_usable_labels_has_numbered_rows_and_all_its_columns(write, content):
    path = write(content)
    pd.testing.assert_frame_equal(read_table(path), pd.read_csv(path, keep_default_na=False))


@pytest.mark.parametrize("mark", ".,")
@pytest.mark.parametrize("names", ["lat\tlon", "stop_lat\tstop_lon"])
def test_a_latitude_has_no_thousands(write, names, mark):
    content = f"name\t{names} / Mill\t52.231\t21.012 / Hall\t50.061\t19.937".replace(".", mark)
    assert read_table(write(content)).to_numpy().tolist() == [[52.231, 21.012], [50.061, 19.937]]
