"""Opening a file: its options, its text or workbook, its format, and errors that name a line."""

import gzip
import os
import re
import unicodedata
import warnings
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from charset_normalizer import from_bytes

from subdiv._checks import choice

MAX_BYTES = 256 * 2**20
MAX_LINES = 20_000_000
MAX_CELLS = 50_000_000
MAX_NODES = 5_000_000

FilePath = str | os.PathLike[str]

# charset_normalizer rates prose, and on a short table it can prefer a garbled reading to a sound one. Given
# one character to rate, it takes the first encoding that fits: a byte order mark's, UTF-8, or Windows-1252.
_DECODING: dict = {
    "cp_isolation": ["utf_8", "utf_16", "utf_32", "cp1252"],
    "steps": 1,
    "chunk_size": 1,
    "threshold": 99,
    "preemptive_behaviour": False,  # A cell such as "coding: cp1252" is data.
}

# How a format announces itself near the start of a file.
_SIGNATURES = {
    "graphml": r"\A\s*+<(\?xml|!--|!DOCTYPE|graphml|html)",
    "matrix-market": r"\A\s*+%%?MatrixMarket",
    "gml": r'^([ \t]*+|Creator ".*?" +)graph\s*+\[',
    "dimacs": r"^[ \t]*+p[ \t]+[a-z]+[ \t]+\d+[ \t]+\d+[ \t]*$|\A(\s|c\b.*)*+(e \d+ \d+$\s*){2}",
    "pajek": r"^[ \t]*+\*vertices[ \t]+\d",
    "konect": r"\A\s*+% *(bip|sym|asym)\b",
    "networkx": r"^\S++[ \t]\S++[ \t]\{('.*)?\} *$",
    "dot": r"^(strict )?(di)?graph\b.*\{",
    "json": r'\A\s*+(\{\s*+"|\[\s*+[\[{])',
}


@dataclass
class Source:
    """A file and the options that all readers share. `text` has "\\n" line ends; a workbook has none."""

    path: FilePath
    format: str | None = None
    sheet: str | int | None = None
    header: bool | None = None
    columns: Sequence[str | int] | None = None
    separator: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    comments: bool | None = None
    lookalikes: bool | None = None
    totals: bool | None = None

    def __post_init__(self) -> None:
        for name in "header", "comments", "lookalikes", "totals":
            choice(name, getattr(self, name), True, False)
        choice("decimal", self.decimal, ".", ",")
        if len(self.separator or " ") != 1:
            raise ValueError(f"separator must be one character, such as ';', not {self.separator!r}.")
        path = Path(self.path).expanduser().absolute()
        with path.open("rb") as file, self.library("gzip data", EOFError, gzip.BadGzipFile, zlib.error):
            stream = gzip.GzipFile(fileobj=file) if file.peek().startswith(b"\x1f\x8b") else file
            data = stream.read(MAX_BYTES + 1)
        self.refuse_above(len(data), MAX_BYTES, "bytes")
        self.workbook = data if data.startswith(b"PK\x03\x04") else b""
        self.text = "" if self.workbook else self._text(data)

    def _text(self, data: bytes) -> str:
        if self.sheet is not None:
            raise self.error("is not a workbook, so it has no sheets. Leave out sheet=.")
        with self.library("text in that encoding=", UnicodeError, LookupError):
            found = data.decode(self.encoding) if self.encoding else from_bytes(data, **_DECODING).best()
        if found is None or "\0" in (text := str(found)):
            raise self.error(
                "holds a NUL byte, or is not text in UTF-8, Windows-1252, "
                "or UTF-16 or UTF-32 with a byte order mark. "
                "Name its encoding=, such as 'utf-16-le' or 'cp1251'. Save an old Excel workbook as .xlsx."
            )
        text = normalise(re.sub("\r\n?", "\n", text))
        self.refuse_above(text.count("\n"), MAX_LINES, "lines")
        return text

    def recognise(self, *accepted: str) -> str | None:
        """The format that the caller names or the text announces, which must be "table" or accepted."""
        if self.format:
            choice("format", self.format, "table", *accepted)
            return self.format
        for kind, signature in _SIGNATURES.items():
            if re.search(f"(?im){signature}", self.text[:100_000]):
                if kind in accepted:
                    return kind
                raise self.error(
                    f"looks like a {kind.upper()} file, which this reader does not take. "
                    "If it is a plain table, pass format='table'."
                )
        return None

    def records(self, comments: str, blank: bool = False) -> Iterator[tuple[int, list[str]]]:
        """The number and words of each line that does not begin with one of these characters."""
        for line, words in enumerate(map(str.split, self.text.split("\n")), 1):
            if words[0][0] not in comments if words else blank:
                yield line, words

    def error(self, cause: str, line: int = 0) -> ValueError:
        return ValueError(f"{self.path}, line {line}: {cause}" if line else f"{self.path}: {cause}")

    def warn(self, cause: str) -> None:
        warnings.warn(f"{self.path}: {cause}", stacklevel=3)

    def refuse_above(self, count: int, most: int, what: str) -> None:
        """Refuse a file that needs more of something than we allow."""
        if count > most:
            raise self.error(f"needs {count:,} {what} or more, and the limit is {most:,}.")

    @contextmanager
    def library(self, what: str, *faults: type[Exception]) -> Iterator[None]:
        """Turn these faults of a library into an error that names the file."""
        try:
            yield
        except faults as fault:
            raise self.error(f"cannot be read as {what} ({fault}). Is it truncated or damaged?") from None


def normalise(text: str) -> str:
    """Give one spelling to text that looks the same: composed accents and ordinary spaces."""
    return re.sub("[\xa0\u202f]", " ", unicodedata.normalize("NFC", text)).replace("\ufeff", "")
