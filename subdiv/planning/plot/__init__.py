"""Pictures of populations. `plans` returns a Figure. The others draw on `ax`, or a new one, and return it.

Matplotlib is loaded by the first picture, not by importing this module.
"""

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from subdiv.objective import in_order
from subdiv.planning.plot.places import (
    aspect_of,
    at,
    layers,
    layout,
    places,
    short,
    shown_in_degrees,
    write_names,
)
from subdiv.planning.plot.summary import Plan, listed
from subdiv.population import Population

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

__all__ = ["frontier", "plans", "positions", "solutions"]

# Okabe and Ito's colour-blind-safe palette.
_CORE, _SHARED, _SINGLE, _UNUSED = "#D55E00", "#0072B2", "#56B4E9", "#BBBBBB"
_DROPPED, _GROUND = "#E69F00", "#CCCCCC"
_MEASURES = {"entropy": "entropy (bits)", "hamming": "sum of Hamming distances"}
_NAMED = 60  # The most elements that an axis names.
_FEW = 20  # The most that a map names. Larger plans are shown by how they differ from the first.
_MAPS = 20  # The most plans that get a map.
_WIDTH = 5.2  # In inches. On a phone's 390 pixels, a point of type is then a pixel.


def solutions(population: Population, ax: "Axes | None" = None) -> "Axes":
    """A row for each solution, and a column for each chosen element: the common core first.

    Args:
        population: The solutions.
        ax: The axes to draw on. By default, those of a new figure.

    Returns:
        The axes.
    """
    holders = _holders(population)
    mu, count = len(population), len(holders)
    ax = _axes(ax, max(_WIDTH, 0.8 + 0.13 * count * (count <= _NAMED)), min(7, 2.4 + 0.2 * mu))
    from matplotlib.collections import PolyCollection

    gap = 0.08 * (count <= 2 * _NAMED)  # Narrow columns touch, and have an outline so that none vanishes.
    for name, colour, labels in _kinds(holders, mu):
        cells = np.array([(x, y) for x, label in enumerate(holders) for y in labels.get(label, ())])
        corners = cells[:, None] + np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) * (0.5 - gap, 0.42)
        ax.add_collection(PolyCollection(list(corners), color=colour, linewidth=0.3, label=name))
    ax.set(xlim=(-0.5, max(count, 1) - 0.5), ylim=(mu + 0.5, 0.5), ylabel="solution", xlabel="element")
    ax.set_yticks(range(1, mu + 1, math.ceil(mu / 25)))
    if count <= _NAMED:
        ax.set_xticks(range(count), list(map(short, holders)), rotation=90, size=8, parse_math=False)
    else:
        ax.set_xlabel(f"the {count:,} chosen elements, the most common first")
    ax.grid(False)
    _legend(ax)
    return ax


def positions(population: Population, points_or_graph: Any, ax: "Axes | None" = None) -> "Axes":
    """The elements on a map or in a graph. The more solutions hold one, the larger it is.

    Required and forbidden elements are marked too. To see each solution by itself, use `plans`.

    Args:
        population: The solutions.
        points_or_graph: Points, as for `plans`, or a NetworkX graph. A graph is laid out by its nodes' "pos"
            if all have one, and otherwise by springs; of a large one, only the chosen nodes' surroundings
            are shown.
        ax: The axes to draw on. By default, those of a new figure.

    Returns:
        The axes.
    """
    holders, mu = _holders(population), len(population)
    graph, degrees = hasattr(points_or_graph, "adjacency"), shown_in_degrees(points_or_graph)
    where, edges = layout(points_or_graph, holders) if graph else (places(points_or_graph), [])
    dots = at(where, where | holders)  # Raises if a chosen element has no position.
    ax = _axes(ax, _WIDTH, 5)
    from matplotlib.collections import LineCollection

    if graph:
        ax.add_collection(LineCollection(edges, color=_UNUSED, linewidth=0.4, alpha=0.5, zorder=0))
        ax.set_axis_off()
    else:
        ax.set(xlabel="longitude (°)" if degrees else "x", ylabel="latitude (°)" if degrees else "y")
    rules = population.rules
    if unused := [label for label in where if label not in holders and label not in rules.forbidden]:
        ax.scatter(
            *at(where, unused),
            s=6 if len(unused) > _NAMED else 14,
            color=_UNUSED,
            linewidth=0,
            label="in none",
        )
    step = min(220, 20_000 / (len(holders) + 1)) / mu
    for name, colour, labels in _kinds(holders, mu):
        sizes = [10 + step * len(holders[label]) for label in labels]
        ax.scatter(*at(where, labels), sizes, color=colour, edgecolor="white", linewidth=0.5, label=name)
    for name, ruled, mark in (("required", rules.required, "+"), ("forbidden", rules.forbidden, "x")):
        if marked := [label for label in where if label in ruled]:
            ax.scatter(*at(where, marked), 30, marker=mark, color="black", linewidth=1, label=name)
    ax.margins(0.1)  # For the names.
    ax.set_aspect(aspect_of(dots, degrees), adjustable="datalim")
    _legend(ax)
    ax.figure.figure.draw_without_rendering()
    write_names(ax, list(holders)[:_FEW], where, points_or_graph)
    return ax


def plans(plans: Any, sites: Any, clients: Any = None, *, unit: str = "") -> "Figure":
    """A map for each of the first 20 plans, two to a row, with its sites and whom it leaves out.

    A title gives the plan's cost or size, and then the weight left out, the mean distance, the shortfall
    from the targets, or else the value. Up to 20 sites are named, where the names fit. Larger plans show
    what they add to the first and what they drop from it.

    Args:
        plans: A `Population`, one solution, or a list of solutions. A solution is a `Picks` or a set. A set
            has no objective, so its map shows only its sites: for more, use `Population.from_solutions`.
        sites: Two columns of an array, or a DataFrame whose index holds the labels. Its coordinates are
            named like lat and lon, x and y, or xloc and yloc. A column "name" names the sites. A
            GeoDataFrame may hold points, or polygons, which are filled.
        clients: The items' places, in the same forms. One is left out if it is not covered, is short of its
            target, or has no site. For `FacilityLocation`, colour shows its distance or similarity. Omit
            `clients` if the items have no place, as species have none. A GeoDataFrame is brought to the
            sites' CRS.
        unit: That of the weights, distances or values, such as "people" or "m". Distances that were
            measured from latitude and longitude are always in km.

    Returns:
        The Matplotlib figure. Its `axes` are the maps, and then any colour bar.
    """
    every, (here, there) = listed(plans), layers(sites, clients)
    shown = [Plan(solution, problem, value, unit) for solution, problem, value in every[:_MAPS]]
    dots = np.hstack([at(there.where, there.where), *(at(here.where, plan.sites) for plan in shown)])
    aspect, (width, height) = aspect_of(dots, here.degrees), np.ptp(dots, axis=1) + 1e-9
    rows, columns = math.ceil(len(shown) / 2), min(2, len(shown))
    tall = _WIDTH / columns * np.clip(aspect * height / width, 0.5, 1.2)
    figure, size = _figure(_WIDTH, rows * (tall + 0.4) + 0.7), min(14, 8000 / columns / len(there.where))
    large, shaded, keys = max(len(plan.sites) for plan in shown) > _FEW, None, {}
    mark = max(4, 1.5 * size) if large else 55
    greatest = max(grade for plan in shown for grade in (0, *plan.grades.values()) if grade < math.inf)
    for j, plan in enumerate(shown, 1):
        ax = figure.add_subplot(rows, columns, j, aspect=aspect, adjustable="datalim")
        best = " (best)" if j == 1 and getattr(plans, "merit", None) else ""
        ax.set_title(f"Plan {j}{best}: {plan.title}", size=10, parse_math=False)
        ax.set_axis_off()
        ax.update_datalim(dots.T)  # So that all the maps have one scale.
        if clients is not None and plan.grades:
            shaded, scale = there.draw(ax, plan.grades, size, array=[*plan.grades.values()]), plan.scale
            shaded.set(clim=(0, greatest), cmap="cividis" if scale == "similarity" else "cividis_r")
        else:
            ground = plan.items if clients is not None and plan.items else there.where
            there.draw(ax, ground, size, facecolor=_GROUND)
        if clients is not None and plan.out:
            keys["left out"] = there.draw(ax, plan.out, 2.5 * size, facecolor=_CORE, label="left out")
        for name, colour, shape, stress, labels in _roles(plan, shown[0] if large else plan):
            keys[name] = here.draw(ax, labels, stress * mark, shape, facecolor=colour, label=name)
    note = f"The first {_MAPS} of {len(every):,} plans" if len(every) > _MAPS else None
    figure.legend(keys.values(), keys, loc="outside upper center", ncols=3 - large, frameon=False, title=note)
    maps = figure.axes
    if shaded:
        bar = figure.colorbar(shaded, ax=maps, location="bottom", fraction=0.1 / rows, pad=0.02, aspect=30)
        bar.set_label(scale, parse_math=False)
    if not large:
        figure.draw_without_rendering()
        for ax, plan in zip(maps, shown, strict=True):
            write_names(ax, in_order(tuple(plan.sites)), here.where, sites)
    return figure


def _roles(plan: Plan, first: Plan) -> list[Any]:
    """A plan's sites by their role, each with its name, colour, mark and size. The last are drawn on top."""
    new = plan.sites - plan.required
    roles = [
        ("chosen", _SHARED, "^", 1, new & first.sites),
        ("dropped from plan 1", _DROPPED, "X", 3, first.sites - plan.sites),
        ("added to plan 1", _SINGLE, "D", 2, new - first.sites),
        ("required", "#333333", "s", 0.7, plan.required),
    ]
    return [(*look, in_order(tuple(labels))) for *look, labels in roles if labels]


def frontier(by_quality: Mapping[float, Population], ax: "Axes | None" = None) -> "Axes":
    """The diversity at each quality or extra cost, from what `subdiv.frontier` returns: what choice costs.

    Args:
        by_quality: A population for each quality, or for each extra cost.
        ax: The axes to draw on. By default, those of a new figure.

    Returns:
        The axes.
    """
    if not isinstance(by_quality, Mapping) or not by_quality:
        raise TypeError(f"by_quality must map qualities to populations, not be {by_quality!r:.80}")
    qualities, populations = zip(*sorted(by_quality.items()), strict=True)
    measure = populations[0].measure
    heights = [getattr(population, measure) for population in populations]
    ax = _axes(ax, _WIDTH, 3.5)
    ax.plot(qualities, heights, "o-", color=_SHARED, clip_on=False)
    for i in range(0, len(qualities), math.ceil(len(qualities) / 12)):
        ax.annotate(
            f"{len(_holders(populations[i])):,}",
            (qualities[i], heights[i]),
            (3, 6),
            textcoords="offset points",
            size=8,
        )
    by_cost = populations[0].merit == "cost"
    bar = "extra cost, as a share of the least" if by_cost else "quality (1 is the best solution found)"
    ax.set(xlabel=bar, ylabel=_MEASURES[measure])
    ax.set_ylim(0, 1.15 * max(1, ax.dataLim.y1))
    ax.set_title("Beside each point: how many elements are in use", size=9, loc="left")
    return ax


def _figure(width: float, height: float) -> "Figure":
    try:
        from matplotlib import pyplot
    except ImportError as error:
        raise ImportError("subdiv.plot needs Matplotlib: pip install matplotlib") from error
    return pyplot.figure(figsize=(width, height), layout="constrained")


def _axes(ax: "Axes | None", width: float, height: float) -> "Axes":
    return ax or _figure(width, height).subplots()


def _legend(ax: "Axes") -> None:
    if ax.get_legend_handles_labels()[0]:
        ax.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=3, frameon=False, fontsize=9)


def _holders(population: Population) -> dict[Any, list[int]]:
    """The numbers of the solutions that hold each element: common elements first, then by solution."""
    if not isinstance(population, Population):
        raise TypeError(f"a Population is needed, not {type(population).__name__}")
    holders: dict[Any, list[int]] = {}
    for number, solution in enumerate(population, 1):
        for label in in_order(tuple(solution)):
            holders.setdefault(label, []).append(number)
    return dict(sorted(holders.items(), key=lambda item: (-len(item[1]), item[1])))


def _kinds(holders: dict[Any, list[int]], mu: int) -> list[Any]:
    """The holders, split by how common their element is. Each part has its name and colour."""
    kinds: Any = [("in all solutions", _CORE, {}), ("in several", _SHARED, {}), ("in one", _SINGLE, {})]
    for label, numbers in holders.items():
        kinds[0 if len(numbers) == mu else 1 if len(numbers) > 1 else 2][2][label] = numbers
    return [kind for kind in kinds if kind[2]]
