"""`read_marxan`: the planning units, features and amounts of a Marxan project."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pandas import DataFrame, Series

from subdiv.planning.distances import Pairs
from subdiv.planning.targets import Targets
from subdiv.readers.header import find_header
from subdiv.readers.marxan_settings import find_tables
from subdiv.readers.source import FilePath
from subdiv.readers.table import Table
from subdiv.readers.values import has_number

# For each column that has a default, the names of the columns of numbers that may have been meant as it.
_UNITS = {"cost": "(?!(id|status|[xy]loc|prob|note)$)", "status": "$|.*(stat|lock)"}
_FEATURES = {"spf": "$|.*(pf|penal|weight)", "prop": "prop(?!occ)|perc", "target": "targ(?!et2|etocc)|goal"}
# Columns that change Marxan's problem in a way that `Targets` cannot state, if they hold a number above 0.
_UNMODELLED = {"target2", "targetocc", "propocc", "sepnum", "prob", "ptarget1d", "ptarget2d"}


@dataclass(frozen=True)
class Reserve:
    """A Marxan problem, as `read_marxan` returns it. Units and features go by their ids.

    Attributes:
        objective: The `Targets` over the planning units. Each feature's weight is its `spf`. Marxan also
            weighs a shortfall by the cost of meeting that target alone, so it may rank plans that miss a
            target in another order.
        costs: Each unit's cost, for `costs=`.
        required: The units that are locked in (status 2), for `required=`.
        forbidden: The units that are locked out (status 3), for `forbidden=`.
        locations: The columns `xloc` and `yloc`, with a row per unit, or None if pu.dat lacks one of them.
        names: Each feature's name, or its id as text if it has none.
        amounts: What each unit (a row) holds of each feature, in sparse columns.
        targets: Each feature's target, as an amount.
    """

    objective: Targets
    costs: dict[int, float]
    required: frozenset[int]
    forbidden: frozenset[int]
    locations: DataFrame | None
    names: dict[int, str]
    amounts: DataFrame
    targets: dict[int, float]


def read_marxan(path: FilePath, *, ignore: Iterable[str] = (), **options: Any) -> Reserve:
    """Read a Marxan project: pu.dat, spec.dat and puvspr.dat, or the files that its input.dat names.

    A feature's target is `prop` times its total amount if `prop` is above 0, and otherwise `target`. As in
    Marxan, -1 leaves `prop`, `target` or `spf` unset, `cost` and `spf` are 1 by default, and a feature that
    spec.dat does not list is left out, with a warning.

    Args:
        path: The project's input.dat, under any name. Or a folder that holds it, the three files, or the
            folder "input".
        ignore: The settings and columns to go on without, in any letter case. With ["BLM"], boundary
            length does not count, so a plan need not be compact.
        **options: As for `read_graph`, for all three tables.

    Returns:
        A `Reserve`: the objective, the costs, the rules and the project's data.

    Raises:
        ValueError: If the project has a setting or a column that changes the problem and is not modelled,
            such as a BLM with boundaries, COSTTHRESH, BLOCKDEFNAME, ZONESNAME or `targetocc`. Also if a
            column may be a misspelt "cost" or the like, a folder holds several scenarios, or a target is out
            of reach.
        FileNotFoundError: If a file is missing.
    """
    ignored = {name.lower() for name in ([ignore] if isinstance(ignore, str) else ignore)}
    files = find_tables(Path(path).expanduser(), ignored)
    units, features, pairs = (
        _open(Table(file, **options).split(), defaults, ignored)
        for file, defaults in zip(files, (_UNITS, _FEATURES, {}), strict=True)
    )
    if not features.named({"prop", "target"}):
        raise features.error("needs a column 'prop' or 'target'. Block definitions are not read.")

    costs, status = _by_id(units, "cost", 1), _by_id(units, "status", 0)
    if odd := list(status.index[~status.isin(range(4))]):
        raise units.error(f"the status of the units {odd!r:.160} must be 0, 1, 2 or 3.")
    required, forbidden = (frozenset(status.index[status == code]) for code in (2, 3))
    locations = None
    if {"xloc", "yloc"} <= {*units.names}:
        locations = DataFrame({x: _by_id(units, x, 0, low=-math.inf, gap=math.nan) for x in ("xloc", "yloc")})

    shares, targets = (_by_id(features, x, -1, low=-1, gap=math.nan) for x in ("prop", "target"))
    if blank := list(targets.index[(shares + targets).isna() & ~(shares >= 0) & ~(targets >= 0)]):
        raise features.error(f"the features {blank!r:.160} have no 'prop' or 'target'. For none, write 0.")
    held = _amounts(pairs, costs.index, targets.index)
    amounts = DataFrame.sparse.from_spmatrix(held, costs.index, targets.index).fillna(0)
    targets = targets.where(targets > 0, 0).mask(shares > 0, shares * held.sum(axis=0))
    for feature, most in zip(targets.index, (status != 3).to_numpy() @ held, strict=True):
        if targets[feature] > most * (1 + 1e-12):
            raise features.error(
                f"the target of feature {feature!r} is {targets[feature]:.10g}, but the units that are not "
                f"locked out hold only {most:.10g} of it."
            )
    objective = Targets(amounts, targets, _by_id(features, "spf", 1, low=-1).replace(-1, 1))
    cells = features.column(min(features.named({"name"}), default=features.width))  # blanks, if it has none
    names = {feature: name or str(feature) for feature, name in zip(targets.index, cells, strict=True)}
    return Reserve(
        objective, costs.to_dict(), required, forbidden, locations, names, amounts, targets.to_dict()
    )


def _open(table: Table, defaults: dict[str, str], ignored: set[str]) -> Table:
    """A table whose ignored columns are called "note". `defaults` are the columns that it may lack."""
    if not (table.decimal or re.search(r"\d,\d", table.text)):  # Marxan itself knows no decimal comma.
        table.decimal = "."
    if max(map(len, table.rows)) == 1:  # only ids
        table.names, table.width = table.rows[0], 1
        table.drop(0)
    else:
        find_header(table)
    table.names = ["note" if name in ignored else name for name in map(str.lower, table.names)]
    for j, name in enumerate(table.names):
        hint = f"To go on without it, pass ignore={[name]}."
        if name in _UNMODELLED and max(table.numbers(j, low=-1, gap=0)) > 0:
            raise table.error(f"the column {name!r} changes the problem, and is not modelled. {hint}")
        for lacking in defaults.keys() - table.names:
            if (j or name) and re.match(defaults[lacking], name) and has_number(table.column(j)):
                raise table.error(f"the column {name!r} could be its {lacking!r}. If so, call it so. {hint}")
    return table


def _amounts(table: Table, units: Any, features: Any) -> Any:
    """A sparse row per unit. Marxan takes a feature, a unit and an amount in turn, whatever their names."""
    table.names = table.names or ["species", "pu", "amount", "prob"][: table.width]
    if len(table.used) < 3 or has_number(table.names):
        raise table.error(f"needs a row for each feature, unit and amount, but has {table.names!r:.160}.")
    # The names count only where they show another order.
    unit = (table.named({"pu"}) or table.used[1:])[0]
    amount = (table.named({"amount"}) or table.used[2:])[0]
    feature = table.only({"species"}, [unit, amount], "ignore= with the other columns")
    holders, held = _ids(table, unit), _ids(table, feature)
    if strangers := {*holders} - {*units}:
        raise table.error(f"names {sorted(strangers)!r:.160}, which pu.dat lacks.")
    if (unlisted := {*held} - {*features}) == {*held}:
        raise table.error(f"names only {sorted(unlisted)!r:.160}, which spec.dat lacks.")
    if unlisted:
        table.warn(f"left out the features {sorted(unlisted)!r:.160}, which spec.dat lacks.")
    amounts = table.by_key([*zip(holders, held, strict=True)], table.numbers(amount))
    return Pairs.of(units, features, amounts).numbers.tocsr()


def _ids(table: Table, j: int) -> list[float]:
    """To Marxan, 01 and 1.0 are the id 1."""
    return [x if x % 1 else int(x) for x in table.numbers(j)]


def _by_id(table: Table, column: str, default: float, **options: Any) -> Series:
    """A column's numbers by the column "id". Without the column, each id has the default."""
    ids = table.by_key(_ids(table, table.position("id")), table.lines, "repeats the id of line {}.")
    values = table.numbers(table.position(column), **options) if column in table.names else default
    return Series(values, list(ids), float)
