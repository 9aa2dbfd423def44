"""The library's errors advise Python's keywords. The notebook for a user's own data takes parameters."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

_KEYWORD = (
    r"\b(header|columns|sheet|separator|decimal|comments|lookalikes|totals|format|encoding|layout|gaps|text"
    r"|ignore|radius|directed|parallel|first_node)=('[^']*'|\[[^]]*\]|\([^)]*\)|\w*)"
)
_OTHER_COLUMNS = "delete the other columns for the first, or begin each name with feature_ for the second"


@contextmanager
def advice_as_parameters(role: str | None = None) -> Iterator[None]:
    """Say how to follow an error's advice here. `role` is the parameter that gives the file being read."""
    try:
        yield
    except ValueError as error:
        text = re.sub(r"pass metric='(\w+)'", r"pass -p metric \1", str(error))
        text = re.sub(r"or metric='(\w+)'", r"or -p metric \1", text)
        text = re.sub(r"pass \w+\[\[.*for the first, or .*", _OTHER_COLUMNS, text)
        advice = re.findall(_KEYWORD, text) if role else []
        typed = (f"{name}: {_as_yaml(value)}" for name, value in dict.fromkeys(advice))
        forms = " or ".join(f'-y "options: {{{role}: {{{option}}}}}"' for option in typed)
        raise type(error)(f"{text} With papermill, that is {forms}" if forms else text) from None


def _as_yaml(value: str) -> str:
    """Python's tuples become lists. Its texts, lists and truth values are YAML as they are."""
    return re.sub(r"^\((.*)\)$", r"[\1]", value) or "..."
