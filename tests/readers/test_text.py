import gc
import gzip
import itertools
from concurrent.futures import ThreadPoolExecutor

import pytest

from subdiv import read_costs, read_graph
from subdiv.readers import header, source

TABLE = "site,cost\nCafé Süd,2.5\nŒuvre €,3\n"
COSTS = {"Café Süd": 2.5, "Œuvre €": 3}


@pytest.mark.parametrize("packed", [False, True])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32", "cp1252"])
def test_encodings_line_ends_and_gzip_change_nothing(write, encoding, end, packed):
    data = TABLE.replace("\n", end).encode(encoding)
    assert read_costs(write(gzip.compress(data) if packed else data)) == COSTS


@pytest.mark.parametrize("encoding", ["utf-16-le", "utf-16-be"])
def test_wide_text_without_a_byte_order_mark_needs_its_encoding(write, encoding):
    path = write(TABLE.encode(encoding))
    with pytest.raises(ValueError, match="encoding=, such as 'utf-16-le'"):
        read_costs(path)
    assert read_costs(path, encoding=encoding) == COSTS


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_no_short_table_is_garbled(write, encoding):
    names = [
        "Zürich",
        "São Paulo",
        "Åre",
        "Œuf",
        "Le €",
        "ß",
        "Ñu",
        "½ mile",
        "é",
        "ø",
        "°C",
        "’s-Hertogenbosch",
    ]
    for first, second in itertools.permutations(names, 2):
        path = write(f"{first},1\n{second},22\n".encode(encoding))
        assert read_costs(path, header=False) == {first: 1, second: 22}


def test_decomposed_accents_and_no_break_spaces_give_the_same_label(write):
    assert read_costs(write("Cafe\u0301\xa0Su\u0308d,2.5\nŒuvre €,3\n")) == COSTS


def test_another_code_page_is_read_on_request(write):
    path = write("site,cost\nМосква,1\n".encode("cp1251"))
    with pytest.raises(ValueError, match="encoding="):
        read_costs(path, encoding="utf-8")
    assert read_costs(path, encoding="cp1251") == {"Москва": 1}


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "empty"),
        (b" \n\n", "empty"),
        (b"# only a comment\n", "only comments"),
        (b"site,cost\n", "a header but no rows"),
        (b"PK\x03\x04....", ".xlsx workbook"),
        (b"site,cost\nOld Mill,1\nHall\0,2\n", "NUL"),
        (gzip.compress(TABLE.encode(), mtime=0)[:-12], "truncated or damaged"),
        (b'{"a": 1, "b": 2}', "JSON"),
        (b"p edge 2 1\ne 1 2\n", "DIMACS file"),
    ],
)
def test_a_damaged_or_foreign_file_is_named_with_the_cause(write, data, message):
    with pytest.raises(ValueError, match=rf"data\.csv.*{message}"):
        read_costs(write(data))


def test_a_missing_file_is_named_with_its_full_path(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(FileNotFoundError, match=rf"{tmp_path.name}.absent\.csv"):
        read_costs("absent.csv")


@pytest.mark.parametrize(
    ("module", "limit"), [(source, "MAX_BYTES"), (source, "MAX_LINES"), (header, "MAX_CELLS")]
)
def test_each_limit_is_enforced(write, monkeypatch, module, limit):
    monkeypatch.setattr(module, limit, 2)
    with pytest.raises(ValueError, match="the limit"):
        read_costs(write(TABLE))


@pytest.mark.parametrize(
    "option", [{"header": "yes"}, {"columns": "ab"}, {"separator": ",,"}, {"decimal": ";"}, {"sep": ","}]
)
def test_a_bad_option_is_named(write, option):
    with pytest.raises((ValueError, TypeError), match=next(iter(option))):
        read_costs(write(TABLE), **option)


def test_a_gzip_file_is_held_to_the_limit_after_unpacking(write, monkeypatch):
    monkeypatch.setattr(source, "MAX_BYTES", 1000)
    with pytest.raises(ValueError, match="the limit"):
        read_graph(write(gzip.compress(b"1 2\n" * 1000)), directed=True)


def test_symbols_do_not_turn_utf_8_into_another_encoding(write):
    assert read_costs(write("site;cost / Mill €;1.250,50 € / Hall;3 € / Pier;0 €"))["Mill €"] == 1250.5


def test_threads_read_at_once_and_leave_the_garbage_collector_alone(write, monkeypatch):
    monkeypatch.delattr(gc, "disable")
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(read_costs, [write(TABLE)] * 9)) == [COSTS] * 9


def test_a_cell_does_not_choose_the_encoding(write):
    assert read_costs(write("site,cost / coding: cp1252,1 / Zürich,5")) == {"coding: cp1252": 1, "Zürich": 5}
