"""Marxan's input.dat: where a project's tables are, and whether its problem is one that we model."""

import re
from pathlib import Path

from subdiv.readers.source import Source
from subdiv.readers.values import number

_TABLES = {"PUNAME": "pu.dat", "SPECNAME": "spec.dat", "PUVSPRNAME": "puvspr.dat"}
_BOUNDARIES = {"BOUNDNAME", "CONNECTIONNAME"}  # which count only with a BLM, formerly called CM
# The settings that say what the problem is. Other lines are free text, or concern Marxan's own search. The
# four other names that it knows are those of outputs, or repeat the amounts.
_SETTING = re.compile(
    r"(?m)^[ \t]*((?i:BLM|CM|COSTTHRESH)(?=[ \t=]+[-+.\d])"
    r"|(?i:INPUTDIR|(?:PU|SPEC|PUVSPR|BOUND|CONNECTION|BLOCKDEF|PENALTY|ZONES)NAME)"
    r"|(?!SCEN|BESTFIELD|RBINARYPATH|MATRIXSPORDER)[A-Z]+NAME)[ \t=]++(?!NULL\s*$)(.*\S)"
)


def find_tables(path: Path, ignored: set[str]) -> list[Path]:
    """The files of the units, features and amounts. `ignored` holds names of settings, in small letters."""
    if path.is_dir():
        path = _scenario(path)
    elif not _holds_settings(path) and path.stat():
        raise ValueError(f"{path} is not Marxan's input.dat. Give that file, or the project's folder.")
    settings, folder = _read(path, ignored)
    for key, value in settings.items():
        is_file = key.endswith("NAME") and key not in (*_TABLES, *_BOUNDARIES)
        is_penalty = key == "COSTTHRESH" or (key in ("BLM", "CM") and settings.keys() & _BOUNDARIES)
        is_lost = key == "INPUTDIR" and not folder.is_dir()
        if is_lost or is_file or (is_penalty and number(value.split()[0], ".") != 0):
            cause = "is not a folder here" if is_lost else "changes the problem, and is not modelled"
            source = Source(path)
            line = re.split(rf"(?im)^[ \t]*{key}\b", source.text)[0].count("\n") + 1
            raise source.error(f"{key} {value} {cause}. To go on without it, pass ignore={[key]}.", line)
    folder = folder if folder.is_dir() else path.parent
    return [_find(folder, settings.get(key, name)) for key, name in _TABLES.items()]


def _scenario(folder: Path) -> Path:
    """The input.dat of a folder. It may be the one above that leads to this folder, or may not exist."""
    default, above = _find(folder, "input.dat"), _find(folder / "..", "input.dat")
    found = sorted(filter(_holds_settings, folder.iterdir()))
    if found[1:] and not default.exists():
        raise ValueError(f"{folder} has the scenarios {[x.name for x in found]}. Give the path of one.")
    if not found and _read(above, set())[1].resolve() == folder.resolve():
        return above
    return found[0] if len(found) == 1 else default


def _read(path: Path, ignored: set[str]) -> tuple[dict[str, str], Path]:
    """The settings, and the folder of the tables."""
    lines = _SETTING.findall(Source(path).text) if path.exists() else ()
    settings = {key.upper(): value for key, value in lines if key.lower() not in ignored}
    return settings, _find(path.parent, settings.get("INPUTDIR", "input"))


def _holds_settings(path: Path) -> bool:
    """Whether a file is called like input.dat, or is another .dat file that names the planning units'."""
    if not (path.is_file() and path.suffix.lower() in (".dat", ".txt")):
        return False
    return bool(re.fullmatch(r"(?i)input.*\.dat", path.name)) or b"PUNAME" in path.read_bytes()


def _find(folder: Path, name: str) -> Path:
    """Where a name or a Windows path leads from a folder. Letter case counts only if it has to."""
    path = folder / name.replace("\\", "/")
    alike = (found for found in path.parent.glob("*") if found.name.lower() == path.name.lower())
    return path if path.exists() else next(alike, path)
