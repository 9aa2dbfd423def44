"""Fill in the results that the README and the docs quote, so that none is typed.

A page that quotes any is written from a Jinja template in docs/templates/.
"""

import json
import re
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd

from subdiv._atomic import write_atomically
from subdiv_study import store

_TEMPLATES = Path("docs", "templates")
_ERRORS = (OSError, LookupError, TypeError, ValueError, jinja2.TemplateError)


def pages(root: Path) -> list[Path]:
    """Those that have a template."""
    names = sorted(template.stem for template in (root / _TEMPLATES).glob("*.jinja"))
    return [root / name if name == "README.md" else root / "docs" / name for name in names]


def _read_csv(path: Path) -> pd.DataFrame:
    """Without the apostrophes that keep a spreadsheet from running text."""
    return pd.read_csv(path).replace(r"^'(?=[=+@-])", "", regex=True)


def _names(root: Path) -> dict[str, Any]:
    """What an expression can call."""

    def result(name: str) -> Any:
        path = root / store.RESULTS / f"{name}.json"
        return json.loads(path.read_bytes()) if path.is_file() else _read_csv(path.with_suffix(".csv"))

    def table(name: str) -> pd.DataFrame:
        return _read_csv(root / store.FIGURES / f"{name}.csv")

    def row(name: str, *start: object) -> dict[str, Any]:
        rows = [row for row in table(name).to_dict("records") if tuple(row.values())[: len(start)] == start]
        if len(rows) != 1:
            raise LookupError(f"{len(rows)} rows of {name} start with {start}")
        return rows[0]

    def markdown(name: str) -> str:
        return (root / store.FIGURES / f"{name}.md").read_text("utf-8").split("\n\n", 1)[1].strip()

    return {"result": result, "table": table, "row": row, "markdown": markdown, "f": _format}


def _format(value: Any, spec: str = ",") -> str:
    if pd.isna(value):
        raise ValueError("the value is missing")
    return format(value, spec)


def _text(value: object) -> str:
    """With a true minus sign."""
    return re.sub(r"^-(?=\d)", "−", str(value))


def render(page: Path, root: Path) -> str:
    """A page with the results of `root` in it."""
    jinja = jinja2.Environment(undefined=jinja2.StrictUndefined, finalize=_text, keep_trailing_newline=True)
    jinja.globals.update(_names(root))
    jinja.filters["f"] = _format
    return jinja.from_string((root / _TEMPLATES / f"{page.name}.jinja").read_text("utf-8")).render()


def refill_all(root: Path) -> list[str]:
    """Write each page, and return a message for each that had to stay as it was."""
    problems = []
    for page in pages(root):
        try:
            write_atomically(page, render(page, root))
        except _ERRORS as error:
            problems.append(f"{page.name}.jinja: {error}")
    return problems
