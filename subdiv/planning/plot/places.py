"""Where things lie on a map."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from subdiv.objective import Floats
from subdiv.planning.axes import named_axes, worded_degrees
from subdiv.planning.points import are_mixed, columns_of, has_geometry, in_degrees, read_points

_LAID_OUT = 1000  # The most nodes of a graph that are drawn, unless more are chosen.
_VECTORS = 5000  # More marks are drawn as pixels, or a PDF would be huge and slow.


class Layer:
    """A table's rows on a map: filled areas if they are polygons, and otherwise marks."""

    def __init__(self, table: Any) -> None:
        are_areas = has_geometry(table) and table.geom_type.str.endswith("Polygon").all()
        if are_areas and in_degrees(table):
            table = table.geometry.transform(_in_one_piece)
        self.where, self.degrees = places(table), shown_in_degrees(table)
        outlines = map(_outline, table.normalize()) if are_areas else ()
        self.outlines = dict(zip(self.where, outlines, strict=False))

    def move_near(self, longitude: float) -> None:
        """Bring everything to that side of the date line."""
        for xy in *self.where.values(), *(path.vertices for path in self.outlines.values()):
            xy.T[0] += 360 * round((longitude - xy.flat[0]) / 360)

    def draw(self, ax: Any, labels: Iterable[Any], size: Any, marker: str = "o", **style: Any) -> Any:
        dots = at(self.where, labels)  # Raises if one has no position.
        style["rasterized"] = len(dots[0]) > _VECTORS
        if not self.outlines:
            return ax.scatter(*dots, size, marker=marker, linewidth=0, **style)
        from matplotlib.collections import PolyCollection

        areas = PolyCollection([], edgecolor="white", linewidth=0.2, **style)
        areas.get_paths().extend(self.outlines[label] for label in labels)  # type: ignore[attr-defined]
        return ax.add_collection(areas)


def layers(sites: Any, clients: Any) -> tuple[Layer, Layer]:
    """The sites and the clients on one map. Without clients, the sites are the ground."""
    if has_geometry(sites) and has_geometry(clients) and sites.crs and clients.crs:
        clients = clients.to_crs(sites.crs)
    here = Layer(sites)
    there = here if clients is None else Layer(clients)
    first, second = (np.array([*layer.where.values()]) for layer in (here, there))
    is_apart = (first.min(axis=0) > second.max(axis=0)).any() or (
        second.min(axis=0) > first.max(axis=0)
    ).any()
    if (here.degrees != there.degrees and is_apart) or are_mixed(first, second):
        raise ValueError(
            "only one of sites and clients is in latitude and longitude: give both the same columns, "
            "or make both GeoDataFrames with a CRS"
        )
    if here.degrees:
        for layer in here, there:
            layer.move_near(second[:, 0].min() + np.ptp(second[:, 0]) / 2)
    return here, there


def _in_one_piece(xy: Floats) -> Floats:
    """Longitudes and latitudes, with no jump if they lie across the date line."""
    is_across = np.ptp(xy[:, 0] % 360) < np.ptp(xy[:, 0]) - 1
    return np.c_[xy[:, 0] % 360, xy[:, 1]] if is_across else xy


def _outline(area: Any) -> Any:
    """One path for all its rings. Those of a normalised area turn so that holes stay empty."""
    import shapely  # It comes with GeoPandas.
    from matplotlib.path import Path

    rings = shapely.get_rings(shapely.get_parts(area))
    return Path.make_compound_path(*(Path(shapely.get_coordinates(ring)) for ring in rings))


def places(table: Any) -> dict[Any, Any]:
    """Each label's (x, y)."""
    keyed = isinstance(table, Mapping)  # Such as NetworkX's layouts.
    labels, xy, degrees = on_map(list(table.values()) if keyed else table)
    labels = list(table) if keyed else labels
    if xy.shape[1] != 2:
        raise ValueError(f"a picture needs 2 coordinates for each point, not {xy.shape[1]}")
    if len(where := dict(zip(labels, _in_one_piece(xy) if degrees else xy, strict=True))) < len(xy):
        raise ValueError("the points list a label twice: give each element one position")
    return where


def at(where: Mapping[Any, Any], labels: Iterable[Any]) -> tuple[Any, Any]:
    """These labels' x, and their y."""
    try:
        x, y = np.reshape([where[label] for label in labels], (-1, 2)).T
    except KeyError as label:
        raise ValueError(
            f"there is no position for {label}; they are labelled like {next(iter(where), None)!r}"
        ) from None
    return x, y


def aspect_of(dots: Any, degrees: bool) -> float:
    """How much longer a unit of y is drawn than a unit of x."""
    return 1 / math.cos(math.radians(dots[1].mean())) if degrees else 1


def layout(graph: Any, chosen: Mapping[Any, Any]) -> tuple[dict[Any, Any], list[Any]]:
    """Each node's (x, y), and the edges' ends."""
    import networkx as nx

    where = nx.get_node_attributes(graph, "pos")
    if len(where) < len(graph):
        if len(graph) > _LAID_OUT:
            shown = dict.fromkeys(v for v in chosen if v in graph)
            each = max(0, _LAID_OUT - len(shown)) // max(len(shown), 1)
            graph = graph.subgraph([*shown, *(u for v in shown for u in list(graph[v])[:each])])
        where = nx.spring_layout(graph, weight=None, seed=0)
    where = places(where)
    return where, [(where[u], where[v]) for u, v in graph.edges()]


def shown_in_degrees(points: Any) -> bool:
    """A map has no `metric` to go by, so a pair of names such as stop_lat and stop_lon is enough."""
    columns = () if has_geometry(points) else columns_of(points)
    return in_degrees(points) or (all(worded_degrees(columns)) and not all(named_axes(columns)[2:4]))


def on_map(points: Any) -> tuple[Any, Any, bool]:
    """The points' labels, an (x, y) for each, and whether those are longitude and latitude."""
    degrees = shown_in_degrees(points)
    if has_geometry(points):  # Without its CRS, as a shape that was put in one piece may lie beyond 180°.
        inner = points.representative_point().set_crs(None, allow_override=True)
        return *read_points(inner, "euclidean", "points")[:2], degrees
    _, _, x, y, _ = named_axes(columns_of(points))
    if x and y and not degrees:
        points = points[x + y]  # Seen from above, whatever other columns there are.
    labels, array, *_ = read_points(points, "haversine" if degrees else "euclidean", "points")
    return labels, array[:, ::-1] if degrees else array, degrees
