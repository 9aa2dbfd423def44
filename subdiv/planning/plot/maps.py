"""The pictures that show where the elements are."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from subdiv.objective import in_order
from subdiv.planning.plot.parts import (
    CORE,
    NAMED,
    SHARED,
    SINGLE,
    UNUSED,
    WIDTH,
    add_legend,
    axes_of,
    by_commonness,
    holders_of,
    new_figure,
)
from subdiv.planning.plot.places import (
    Layer,
    aspect_of,
    at,
    layers,
    layout,
    places,
    shown_in_degrees,
    write_names,
)
from subdiv.planning.plot.summary import Plan, listed
from subdiv.population import Population

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_DROPPED, _GROUND = "#E69F00", "#CCCCCC"
_FEW = 20  # The most that a map names. Larger plans are shown by how they differ from the first.
_MAPS = 20  # The most plans that get a map.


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
    holders, mu = holders_of(population), len(population)
    graph, degrees = hasattr(points_or_graph, "adjacency"), shown_in_degrees(points_or_graph)
    where, edges = layout(points_or_graph, holders) if graph else (places(points_or_graph), [])
    dots = at(where, where | holders)  # Raises if a chosen element has no position.
    ax = axes_of(ax, WIDTH, 5)
    from matplotlib.collections import LineCollection

    if graph:
        ax.add_collection(LineCollection(edges, color=UNUSED, linewidth=0.4, alpha=0.5, zorder=0))
        ax.set_axis_off()
    else:
        ax.set(xlabel="longitude (°)" if degrees else "x", ylabel="latitude (°)" if degrees else "y")
    rules = population.rules
    if unused := [label for label in where if label not in holders and label not in rules.forbidden]:
        ax.scatter(
            *at(where, unused),
            s=6 if len(unused) > NAMED else 14,
            color=UNUSED,
            linewidth=0,
            label="in none",
        )
    step = min(220, 20_000 / (len(holders) + 1)) / mu
    for name, colour, labels in by_commonness(holders, mu):
        sizes = [10 + step * len(holders[label]) for label in labels]
        ax.scatter(*at(where, labels), sizes, color=colour, edgecolor="white", linewidth=0.5, label=name)
    for name, ruled, mark in (("required", rules.required, "+"), ("forbidden", rules.forbidden, "x")):
        if marked := [label for label in where if label in ruled]:
            ax.scatter(*at(where, marked), 30, marker=mark, color="black", linewidth=1, label=name)
    ax.margins(0.1)  # For the names.
    ax.set_aspect(aspect_of(dots, degrees), adjustable="datalim")
    add_legend(ax)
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
    figure, maps = _empty_maps(shown, here, there)
    is_large = max(len(plan.sites) for plan in shown) > _FEW
    dot = min(14, 8000 / min(2, len(shown)) / len(there.where))  # The size of a client's mark.
    mark = max(4, 1.5 * dot) if is_large else 55
    keys, graded = {}, []  # What the legend and the colour bar explain.
    for j, (ax, plan) in enumerate(zip(maps, shown, strict=True), 1):
        best = " (best)" if j == 1 and getattr(plans, "merit", None) else ""
        ax.set_title(f"Plan {j}{best}: {plan.title}", size=10, parse_math=False)
        if clients is None:
            there.draw(ax, there.where, dot, facecolor=_GROUND)
        elif plan.grades:
            graded.append((plan, there.draw(ax, plan.grades, dot, array=[*plan.grades.values()])))
        else:
            there.draw(ax, plan.items or there.where, dot, facecolor=_GROUND)
        if clients is not None and plan.out:
            keys["left out"] = there.draw(ax, plan.out, 2.5 * dot, facecolor=CORE, label="left out")
        for name, colour, shape, stress, labels in _roles(plan, shown[0] if is_large else plan):
            keys[name] = here.draw(ax, labels, stress * mark, shape, facecolor=colour, label=name)

    note = f"The first {_MAPS} of {len(every):,} plans" if len(every) > _MAPS else None
    columns = 2 if is_large else 3
    figure.legend(keys.values(), keys, loc="outside upper center", ncols=columns, frameon=False, title=note)
    if graded:
        _add_scale(figure, maps, graded)
    if not is_large:
        figure.draw_without_rendering()
        for ax, plan in zip(maps, shown, strict=True):
            write_names(ax, in_order(tuple(plan.sites)), here.where, sites)
    return figure


def _empty_maps(shown: list[Plan], here: Layer, there: Layer) -> tuple["Figure", list["Axes"]]:
    """A figure with a map for each plan, all to one scale."""
    dots = np.hstack([at(there.where, there.where), *(at(here.where, plan.sites) for plan in shown)])
    aspect, (width, height) = aspect_of(dots, here.degrees), np.ptp(dots, axis=1) + 1e-9
    rows, columns = math.ceil(len(shown) / 2), min(2, len(shown))
    tall = WIDTH / columns * np.clip(aspect * height / width, 0.5, 1.2)
    figure = new_figure(WIDTH, rows * (tall + 0.4) + 0.7)
    for j in range(1, len(shown) + 1):
        ax = figure.add_subplot(rows, columns, j, aspect=aspect, adjustable="datalim")
        ax.set_axis_off()
        ax.update_datalim(dots.T)
    return figure, figure.axes


def _add_scale(figure: "Figure", maps: list["Axes"], graded: list[tuple[Plan, Any]]) -> None:
    """Colour each plan's clients by their grades, on one scale, and show that scale."""
    greatest = max(grade for plan, _ in graded for grade in (0, *plan.grades.values()) if grade < math.inf)
    for plan, marks in graded:
        marks.set(clim=(0, greatest), cmap="cividis" if plan.scale == "similarity" else "cividis_r")
    share = 0.1 / math.ceil(len(maps) / 2)
    bar = figure.colorbar(marks, ax=maps, location="bottom", fraction=share, pad=0.02, aspect=30)
    bar.set_label(plan.scale, parse_math=False)


def _roles(plan: Plan, first: Plan) -> list[Any]:
    """A plan's sites by their role, each with its name, colour, mark and size. The last are drawn on top."""
    new = plan.sites - plan.required
    roles = [
        ("chosen", SHARED, "^", 1, new & first.sites),
        ("dropped from plan 1", _DROPPED, "X", 3, first.sites - plan.sites),
        ("added to plan 1", SINGLE, "D", 2, new - first.sites),
        ("required", "#333333", "s", 0.7, plan.required),
    ]
    return [(*look, in_order(tuple(labels))) for *look, labels in roles if labels]
