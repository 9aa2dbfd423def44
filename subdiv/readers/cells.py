"""Splitting a file into rows of cells, and setting aside the lines that begin like comments."""

import csv
import re
from collections.abc import Iterable, Iterator

from subdiv.readers.libraries import read_sheet
from subdiv.readers.source import MAX_CELLS, Source
from subdiv.readers.values import Cells

_COMMENT = "#", "%", "// ", "```"


def find_separator(source: Source, ragged: bool) -> str:
    """The mark that the most lines hold outside quotes, or " " for any white space."""
    if stated := re.match(r'(?i)"?sep=(.)"?\n', source.text):  # Excel's own first line
        source.text = source.text[stated.end() - 1 :]
        return stated[1]
    start = re.sub(r'(?m)^ *[#%].*|"[^"]*"', "", source.text[:1_000_000])
    sample = re.findall(r".*\S.*", start)[:200]
    counts = {mark: sum(mark in line for line in sample) for mark in "\t;,|"}
    best = max(counts, key=counts.__getitem__)  # a tie goes to the earlier mark
    is_table = ragged or re.search(r"(?i)\.[ct]sv(\.gz)?$", str(source.path))
    is_rare = 2 * counts[best] < (1 if is_table else len(sample) or 1)
    if is_rare or (" " in start and re.fullmatch(r"[\d\s.eE+-]*", start)):
        return " "
    if counts[","] == len(sample) and all(_splits_two_ways(x, best) for x in sample[len(sample) // 2 :]):
        raise source.error(f"{sample[-1]!r:.160} splits two ways. Pass separator=, such as ',', ';' or ' '.")
    return best


def _splits_two_ways(line: str, best: str) -> bool:
    """Whether the commas of a line could have another role than the `best` separator leaves them."""
    rest = re.sub(r"\d,\d", "", line)  # without the commas that could be decimal marks
    if best != ",":
        return "," in rest.replace(", ", "")
    has_other_mark = re.search("[\t;]", line) or re.fullmatch(r"[\d.]+ [\d., ]+", line)
    return "," not in rest and bool(has_other_mark)


def numbered_rows(source: Source) -> tuple[Iterable[tuple[int, Cells]], dict[int, Cells]]:
    """Each row of a sheet or of text with the line on which it begins, and the comments by their line."""
    marks = () if source.comments is False else _COMMENT
    if source.workbook:
        rows = list(enumerate(read_sheet(source), 1))
        return rows, {i: row for i, row in rows if row and row[0].startswith(marks)}
    mark = source.separator or " "
    text = source.text
    source.refuse_above(text.count(mark), MAX_CELLS, "cells")
    if mark == " ":  # without remarks and spaces at the ends of lines
        text = re.sub(r'(?m)(?<! ) ++(# [^"\n]*+)?$', "", text.replace("\t", " "))
    lines = text.split("\n")
    comments: dict[int, Cells] = {}
    for i, line in enumerate(lines):
        if line.lstrip(" ").startswith(marks):
            comments[i + 1] = line.strip().split(mark)
            lines[i] = ""
    if mark == " " and '"' not in text:  # the quick way, for long edge lists
        return enumerate(map(tuple, map(str.split, lines)), 1), comments
    return _quoted_rows(source, lines, mark), comments


def _quoted_rows(source: Source, lines: list[str], mark: str) -> Iterator[tuple[int, Cells]]:
    reader = csv.reader((f"{line}\n" for line in lines), delimiter=mark, skipinitialspace=True, strict=True)
    start = 1
    try:
        for cells in reader:
            yield start, tuple(map(str.strip, cells))
            start = reader.line_num + 1
    except csv.Error as error:
        raise source.error(f"a quote is not closed where its cell ends ({error}).", start) from None
