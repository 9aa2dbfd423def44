"""What a cell holds: a number, read strictly, or a label, kept as written."""

import re
from collections.abc import Collection, Sequence

Label = int | str
Cells = Sequence[str]

# Tells numbers from words under either decimal mark. `number` is the strict reader.
looks_numeric = re.compile(r"[$€£¥]? ?[(+−-]?[.,]?\d[\d.,' ]*+([eE][+−-]?\d++)? ?[$€£¥%)-]?").fullmatch
is_missing = re.compile(r"(?i)|[-–—]|\?|n/?a|nan|null|none").fullmatch
is_plain = re.compile(r"[+-]?(\d++(\.\d*+)?|\.\d++)([eE][+-]?\d++)?").fullmatch
is_integer = re.compile(r"0|-?[1-9][0-9]{0,99}").fullmatch
is_code = re.compile(r"0\d++(\.\d++)?|\d{20,}").fullmatch  # a postcode or a census tract
is_yes = re.compile(r"(?i)1([.,]0+)?(e\+00)?|x|true|yes|✓").fullmatch
is_no = re.compile(r"(?i)0([.,]0+)?(e\+00)?|-|false|no").fullmatch


def is_mark(cell: str) -> bool:
    return bool(is_yes(cell) or is_no(cell) or not cell)


# D stands for the decimal mark, and T for the other one, which may group thousands.
_SPELLING = r"[+-]?(([1-9]\d{0,2}([T ']\d{3})+|\d++)([D]\d*+)?|[D]\d++)([eE][+-]?\d++)?"


class Stored(str):
    """A cell that a workbook stores as a number. It can serve as a label, and no decimal mark applies."""


def number(cell: str, mark: str) -> float | None:
    """The cell's value under this decimal mark, or None.

    >>> number("1.250,50 €", ","), number("−25%", "."), number("1,5", ".")
    (1250.5, -0.25, None)
    """
    if isinstance(cell, Stored) or (mark == "." and is_plain(cell)):
        return float(cell)
    digits = cell.replace("−", "-").removesuffix("%").strip("$€£¥ ")
    if not re.fullmatch(_SPELLING.replace("D", mark).replace("T", ".,".strip(mark)), digits):
        return None
    value = float(re.sub(rf"[^\d{mark}eE+-]", "", digits).replace(",", "."))
    return value / 100 if cell.endswith("%") else value


def has_number(cells: Cells) -> bool:
    return any(map(looks_numeric, cells))


def mostly_numeric(cells: Cells) -> bool:
    """Whether at least half of the filled cells, in a sample, are numbers."""
    sample = [cell for cell in cells[:: 1 + len(cells) // 100] if not is_missing(cell)]
    return 2 * sum(1 for cell in sample if looks_numeric(cell)) >= len(sample) > 0


def as_labels(texts: Collection[str]) -> list[Label]:
    """The texts as ints if all are plain integers, and otherwise as they are."""
    return list(map(int if all(map(is_integer, texts)) else str, texts))


def keyword(name: str) -> str:
    """A column's name without its letter case, its unit, a prefix such as "ST: " and a final "id".

    >>> keyword("Cost (EUR)"), keyword("dist_km"), keyword("FromNodeId"), keyword("site_id"), keyword("ID")
    ('cost', 'dist', 'from', 'site', 'id')
    """
    return re.sub(
        r"^\w+ ?\w*: |\s*[(\[].*"
        r"|(?<=.[^:])(?<!: )([ _]?(node)?id|[ _](eur|usd|gbp|chf|pln|[€$£]|k?m|mi|min))$",
        "",
        name[:200].casefold(),
    )
