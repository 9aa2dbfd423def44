import numpy as np
import pandas as pd
import pytest

from subdiv import FacilityLocation, read_similarity

VALUES = [[0.5, 0.25, 0], [1, 0, 0.75]]
FRAME = pd.DataFrame(VALUES, index=["Old Mill", "007"], columns=["north", "NA", "west"])
NUMBERED = pd.DataFrame(VALUES, index=[10, 20], columns=[1, 2, 3])
TRIPLES = FRAME.rename_axis("site").reset_index().melt("site", var_name="client", value_name="similarity")

FORMS = {
    "matrix": (FRAME.to_csv(), FRAME),
    "named corner": (FRAME.to_csv(index_label="site"), FRAME),
    "title and decimal commas": ("Signal\n\n" + FRAME.to_csv(sep=";", decimal=","), FRAME),
    "remarks": (FRAME.assign(remarks="ok").to_csv(), FRAME),
    "numbered": (NUMBERED.to_csv(), NUMBERED),
    "bare": (FRAME.to_csv(index=False, header=False), pd.DataFrame(VALUES)),
    "no row names": (FRAME.to_csv(index=False), FRAME.reset_index(drop=True)),
    "triples": (TRIPLES.to_csv(index=False), FRAME),
    "triples without zeros": (TRIPLES[TRIPLES["similarity"] > 0].to_csv(index=False), FRAME),
    "triples, reversed": (TRIPLES.iloc[:, ::-1].to_csv(index=False), FRAME),
}


@pytest.mark.parametrize("form", FORMS)
def test_what_pandas_writes_comes_back(write, form):
    content, expected = FORMS[form]
    found = read_similarity(write(content))
    assert (list(found.index), list(found.columns)) == (list(expected.index), list(expected.columns))
    assert np.array_equal(found, expected)


def test_the_rows_of_a_square_matrix_take_the_names_of_its_columns(write):
    assert list(read_similarity(write("Mill,Hall\n1,0.5\n0.5,1\n")).index) == ["Mill", "Hall"]


def test_facility_location_takes_the_labels(write):
    assert FacilityLocation(read_similarity(write(FRAME.to_csv())))({"Old Mill", "007"}) == 2


def test_a_first_column_of_distinct_integers_is_settled_by_the_header_option(write):
    path = write("0,1,2\n1,5,3\n2,3,5\n")
    with pytest.raises(ValueError, match=r"line 1: .*header="):
        read_similarity(path)
    assert read_similarity(path, header=False).shape == (3, 3)
    assert read_similarity(path, header=True).to_dict() == {1: {1: 5, 2: 3}, 2: {1: 3, 2: 5}}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (",a,b\nMill,1,2\nHall,1,-2\n", "3: .*'Hall'.* '-2' in column 'b'"),
        (",a,b\nMill,1,2\nHall,1", "3: .*truncated"),
        (",a,b\nMill,1,2\nHall,n/a,2\n", "3: .*'n/a' in column 'a', which is not a number"),
        ("site,item,score\nMill,a,1\nMill,a,2\n", "3: .*another number than line 2"),
    ],
)
def test_damage_is_reported_with_file_line_and_cause(write, content, message):
    with pytest.raises(ValueError, match=rf"data\.csv, line {message}"):
        read_similarity(write(content))


def test_triples_that_would_fill_too_large_a_matrix_are_refused(write):
    with pytest.raises(ValueError, match="64,000,000 cells"):
        read_similarity(write("site,item,score\n" + "".join(f"{i},{i},1\n" for i in range(8000))))


def test_distances_are_not_taken_for_similarities(write):
    with pytest.raises(ValueError, match="read_distances"):
        read_similarity(write("site,district,distance\nMill,north,5\nHall,north,1\n"))


def test_numbered_pairs_are_not_taken_for_a_matrix(write):
    path = write("1,1,0.5\n1,2,0.25\n2,1,0.75\n")
    with pytest.raises(ValueError, match=r"line 1: .*layout='matrix'.*columns="):
        read_similarity(path)
    assert read_similarity(path, columns=(0, 1)).to_numpy().tolist() == [[0.5, 0.25], [0.75, 0]]
    assert read_similarity(path, header=False).shape == (3, 3)


@pytest.mark.parametrize("axes", ["lat,lon", "Longitude,Latitude", "x,y", "xloc,yloc", "POINT_X,POINT_Y"])
def test_coordinates_are_not_taken_for_similarities(write, axes):
    path = write(f"site,{axes} / Mill,52.1,13.4 / Hall,52.2,13.5 / Pier,52,13 / Dock,51,14")
    with pytest.raises(ValueError, match=r"coordinates.*read_table.*layout='matrix'"):
        read_similarity(path)
    assert read_similarity(path, layout="matrix").shape == (4, 2)


@pytest.mark.parametrize(
    "content", [",a,b,c / a,0,2,3 / b,2,0,4 / c,3,4,0", "site,cost,capacity,staff / Mill,5,6,1 / Hall,7,8,2"]
)
def test_a_matrix_that_looks_like_distances_or_costs_needs_its_layout(write, content):
    with pytest.raises(ValueError, match="layout='matrix'"):
        read_similarity(write(content))
    assert read_similarity(write(content), layout="matrix").shape[1] == 3
