"""From points, in the plane, in a feature space or on the globe, to who is near whom."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from subdiv._checks import fits_in_memory, is_real, number
from subdiv._inputs import Labels
from subdiv.objective import Floats
from subdiv.planning.axes import named_axes, unit_of, worded_degrees

EARTH_RADIUS = 6371.0088  # The mean radius, in km.

_PAIRS_AT_ONCE = 2**21  # The tree reports a pair in 24 bytes, where the result keeps 5.


class Points(NamedTuple):
    labels: Labels
    coordinates: Floats  # A row for each point.
    degrees: bool  # Whether the rows are (latitude, longitude).
    crs: Any  # Of a projected GeoDataFrame.
    axes: list[Any]  # What a DataFrame calls the coordinates ...
    units: set[str | None]  # ... and the units that the names of its x, y and z give.


def read_points(points: Any, metric: str | None, name: str) -> Points:
    """The points of an array, a DataFrame or a GeoDataFrame. Without a `metric`, names or a CRS decide."""
    if not isinstance(metric, str | None):
        raise TypeError(f"metric must be a name, not {metric!r}: for your own distances, use from_distances")
    table, degrees, crs = points, metric == "haversine", None
    axes: list[Any] = []
    units: set[str | None] = set()
    if has_geometry(points):
        table, degrees, crs = _from_geometry(points.geometry, metric, name)
    elif hasattr(points, "columns"):
        table, degrees, axes = _from_columns(points, metric, name)
        units = {unit_of(column) for axis in named_axes(table.columns)[2:] for column in axis} - {None}
    elif hasattr(points, "keys") or sparse.issparse(points) or isinstance(points, str | None):
        raise TypeError(f"{name} must be an array or a DataFrame of coordinates, not {type(points).__name__}")
    try:
        array = np.ma.filled(table.astype(float), np.nan) if np.ma.is_masked(table) else np.asarray(table)
    except ValueError:
        raise ValueError(f"the rows of {name} must all have the same length") from None
    if array.ndim != 2 or array.size == 0:
        raise ValueError(f"{name} must have a row of coordinates for each point, not the shape {array.shape}")
    labels: Labels = points.index.tolist() if hasattr(points, "keys") else range(len(array))
    if array.dtype.kind not in "biuf":
        array = np.asarray(table, dtype=object)
        for (row, _), value in np.ndenumerate(array):
            if not is_real(value):
                raise ValueError(f"row {labels[row]!r} of {name} has {value!r} where a coordinate should be")
    array = array.astype(np.float64, order="C")
    if not (good := (np.abs(array) < 1e150).all(axis=1)).all():  # Beyond that, squares overflow.
        raise ValueError(f"row {labels[good.argmin()]!r} of {name} has a missing or infinite coordinate")
    if degrees and metric in (None, "haversine"):
        _check_degrees(array, labels, name)
    return Points(labels, array, degrees, crs, axes, units)


def in_degrees(points: Any) -> bool:
    """Whether the points' CRS, or else the names of their columns, say latitude and longitude."""
    if has_geometry(points):
        return bool(points.crs and points.crs.is_geographic)
    return all(named_axes(columns_of(points))[:2])


def has_geometry(points: Any) -> bool:
    return hasattr(type(points), "crs")  # Of the class, since a column is an attribute too.


def _from_geometry(geometry: Any, metric: str | None, name: str) -> tuple[Floats, bool, Any]:
    if len(others := geometry.index[geometry.geom_type != "Point"]):
        raise ValueError(f"row {others.tolist()[0]!r} of {name} is not a point: for areas, pass .centroid")
    if geometry.crs is None and metric is None:
        raise ValueError(f"{name} has no CRS: use set_crs, or pass metric='euclidean' or 'haversine'")
    if geometry.crs and geometry.crs.is_geocentric:
        raise ValueError(
            f"{name} has a geocentric CRS, which is no map: use to_crs(4326), and a radius in km"
        )
    if metric != "haversine" and not in_degrees(geometry):
        return np.c_[geometry.x, geometry.y], False, geometry.crs
    geometry = geometry.to_crs(4326) if geometry.crs else geometry
    return np.c_[geometry.y, geometry.x], True, None


def columns_of(points: Any) -> Any:
    return getattr(points, "columns", ())


def _from_columns(frame: Any, metric: str | None, name: str) -> tuple[Any, bool, list[Any]]:
    """The columns that hold coordinates, whether they are latitude and longitude, and their axes."""
    latitude, longitude, x, y, z = named_axes(frame.columns)
    degrees, by_scipy = metric == "haversine", metric not in (None, "haversine")
    both_pairs = latitude and longitude and x and y
    if both_pairs and metric is None:
        raise ValueError(
            f"{name} has both latitude and longitude, and x and y: "
            "pass metric='haversine' for the first pair, or metric='euclidean' for the second"
        )
    if x and y and not degrees:
        axes = [x, y, z] if z else [x, y]
    elif latitude and longitude:
        axes, degrees = [latitude, longitude], True
    elif x and y:
        axes = [y, x]
    elif all(axes := worded_degrees(frame.columns)):
        if not degrees:
            raise ValueError(
                f"the columns {axes[0] + axes[1]} of {name} seem to hold degrees: pass metric='haversine' "
                "to measure kilometres by them, or else give them names that begin with feature_"
            )
    elif all(map(is_real, frame.columns)) or by_scipy:  # Numbered columns are a bare array.
        return frame, degrees, list(frame.columns)
    else:
        raise ValueError(
            f"the columns of {name}, {list(frame.columns)!r:.200}, do not say where its points are: name "
            "them lat and lon in degrees, or x and y, or pass metric='euclidean' to take every column as a "
            "coordinate"
        )
    for axis in axes:
        if len(axis) > 1:
            raise ValueError(f"{name} has the columns {axis} for one axis: keep one")
    columns = [column for [column] in axes]
    others = list(frame.drop(columns=columns).select_dtypes(["number", "bool"]))
    if by_scipy and others and not both_pairs:  # With both pairs, the metric is there to choose one.
        raise ValueError(
            f"metric={metric!r} could measure {name} by {columns} alone, or by {others!r:.200} too: "
            f"pass {name}[{columns}] for the first, or {name}.add_prefix('feature_') for the second"
        )
    return frame[columns], degrees, list("xyz"[: len(axes)])


def _check_degrees(array: Floats, labels: Labels, name: str) -> None:
    if array.shape[1] != 2:
        raise ValueError(f"{name} has {array.shape[1]} columns; metric='haversine' needs latitude, longitude")
    for axis, degrees, most in zip(("latitude", "longitude"), array.T, (90, 180), strict=True):
        if (outside := np.abs(degrees) > most).any():
            row = outside.argmax()
            raise ValueError(
                f"row {labels[row]!r} of {name} has the {axis} {degrees[row]}, outside -{most} to {most} "
                "degrees; the order is latitude, longitude, and projected points need metric='euclidean'"
            )


class Space(NamedTuple):
    """Sites and clients, and how to measure between them. Straight lines allow a search by trees."""

    sites: Floats
    clients: Floats
    site_labels: Labels
    client_labels: Labels
    metric: str  # Its name in SciPy.
    globe: float  # If not 0, the points lie on the unit sphere, which stands for a globe of this radius.

    def within(self, radius: float) -> Any:
        """A CSR matrix, site × client, that is True up to `radius` apart."""
        from scipy.spatial import KDTree

        sites, clients, radius = self.sites, self.clients, number("radius", radius, 0)
        if self.globe:
            radius = 2 * math.sin(min(radius / self.globe, math.pi) / 2)
        # A point at exactly the radius is inside, however its coordinates and its distance were rounded.
        radius += 1e-12 * radius + 4 * math.ulp(abs(sites).max())
        blocks, count = [], 0
        if self.metric != "euclidean":
            for block in self.by_client():
                blocks.append(sparse.csr_array(block <= radius + 1e-15))  # A cosine rounds as 1 does.
                count += blocks[-1].nnz
                fits_in_memory(15 * count, f"over {count:,} pairs within the radius", "use a smaller radius")
            return sparse.vstack(blocks).T.tocsr()
        tree = KDTree(clients)
        order = KDTree(sites).indices  # Sites that are close together are searched together.
        probes = sites[order[:: max(1, len(sites) // 256)]]
        count = round(len(sites) * tree.query_ball_point(probes, radius, return_length=True).mean())
        fits_in_memory(15 * count, f"about {count:,} pairs within the radius", "use a smaller radius")
        for block in np.array_split(sites[order], min(len(sites), 1 + count // _PAIRS_AT_ONCE)):
            pairs = KDTree(block).sparse_distance_matrix(tree, radius, output_type="ndarray")
            entries = np.ones(len(pairs), bool), (pairs["j"].astype(np.int32), pairs["i"].astype(np.int32))
            # Transposing sorts each row in linear time.
            blocks.append(sparse.csr_array(entries, shape=(len(clients), len(block))).T.tocsr())
        return sparse.vstack(blocks, format="csr")[np.argsort(order)]

    def distances(self, sites: Any = slice(None), clients: Any = slice(None)) -> Floats:
        """The matrix of distances, site × client."""
        lengths = between(self.sites[sites], self.clients[clients], self.metric)
        if not 0 <= lengths.min() <= lengths.max() < math.inf:
            i, j = np.argwhere((lengths < 0) | ~np.isfinite(lengths))[0]
            site, client = np.arange(len(self.sites))[sites][i], np.arange(len(self.clients))[clients][j]
            raise ValueError(
                f"metric={self.metric!r} gives {lengths[i, j]} from the site {self.site_labels[site]!r} to "
                f"the point {self.client_labels[client]!r}: it does not suit one of them, as 'cosine' does "
                "not suit a row of zeros"
            )
        return self.along_surface(lengths)

    def by_client(self, sites: Any = slice(None)) -> Iterator[Floats]:
        """The distances, client × site, for a few clients at a time."""
        step = 1 + _PAIRS_AT_ONCE // len(self.sites)
        for first in range(0, len(self.clients), step):
            yield self.distances(sites, slice(first, first + step)).T

    def along_surface(self, lengths: Floats) -> Floats:
        """Turn chords of the unit sphere into arcs of the globe, in place. Other lengths stay as they are."""
        if self.globe:
            lengths /= 2
            np.arcsin(np.minimum(lengths, 1, out=lengths), out=lengths)
            lengths *= 2 * self.globe
        return lengths


def between(sites: Floats, clients: Floats, metric: str) -> Floats:
    """SciPy's `cdist`. Its Jensen-Shannon distance of rows in proportion is the root of a rounding error."""
    from scipy.spatial.distance import cdist

    lengths = cdist(sites, clients, metric)
    if metric in ("jensenshannon", "js"):
        shares = [(rows.min(axis=1) >= 0) & rows.any(axis=1) for rows in (sites, clients)]
        lengths[np.outer(*shares) & ~(lengths > 1e-7)] = 0
    return lengths


def locate(sites: Any, clients: Any, metric: str | None, name: str) -> tuple[Labels, Labels, Space]:
    """The labels of the sites and of the clients, which errors call `name`, and where they all are."""
    metric = metric.lower() if isinstance(metric, str) else metric  # As SciPy does.
    here, there = read_points(sites, metric, "sites"), read_points(clients, metric, name)
    if here.degrees != there.degrees:
        raise ValueError(
            f"only one of sites and {name} is in latitude and longitude: give both the same columns or CRS, "
            "or pass metric='haversine' if both are in degrees"
        )
    if here.crs != there.crs:
        raise ValueError(
            f"sites and {name} have different CRSs, or only one has a CRS: "
            "make both GeoDataFrames, and bring them to the same one with to_crs"
        )
    if len(units := here.units | there.units) > 1:
        raise ValueError(
            f"the coordinates of sites and {name} are in {' and in '.join(sorted(map(str, units)))}: "
            "convert them to one unit, and rename the columns"
        )
    first, second = here.coordinates, there.coordinates
    if first.shape[1] != second.shape[1]:
        raise ValueError(f"sites have {first.shape[1]} coordinates each, but {name} have {second.shape[1]}")
    if set(here.axes) != set(there.axes):
        if not any(all(map(is_real, axes)) for axes in (here.axes, there.axes)):  # Numbers are no names.
            raise ValueError(f"sites have the columns {here.axes!r:.200}, but {name} {there.axes!r:.200}")
    elif here.axes != there.axes:  # The same columns in another order.
        second = second[:, [there.axes.index(axis) for axis in here.axes]]
    if are_mixed(first, second) and metric is None and not here.crs:
        raise ValueError(
            f"one of sites and {name} seems to be in degrees, and the other projected: "
            "bring them to the same unit, or pass metric='euclidean' if they are in one"
        )
    both, globe = np.r_[first, second], 0.0
    metric = metric or ("haversine" if here.degrees else "euclidean")
    if here.crs and here.crs.is_projected and _distorts(here.crs, both):
        if metric != "euclidean":
            raise ValueError(
                f"the CRS distorts {metric} distances here: use to_crs(sites.estimate_utm_crs())"
            )
        both = _on_sphere(_unproject(here.crs, both, errcheck=True))
        globe = 1000 * EARTH_RADIUS / here.crs.axis_info[0].unit_conversion_factor  # In the CRS's own unit.
    elif metric == "haversine":
        both, globe, metric = _on_sphere(both), EARTH_RADIUS, "euclidean"
    elif metric == "cosine":  # For unit vectors it is half a squared straight line. Zeros stay zeros.
        both /= np.linalg.norm(both, axis=1, keepdims=True).clip(1e-300)
    elif metric in ("seuclidean", "se", "s", "mahalanobis", "mahal", "mah"):
        both, metric = _standardise(both, metric), "euclidean"
    first, second = np.split(np.ascontiguousarray(both), [len(first)])
    return here.labels, there.labels, Space(first, second, here.labels, there.labels, metric, globe)


def are_mixed(first: Floats, second: Floats) -> bool:
    """Whether one set of points could all be degrees, while each of the others lies far beyond that range."""
    small, large = sorted([first, second], key=lambda points: abs(points).max())
    return small.shape[1] == 2 and abs(small).max() <= 180 and abs(large).max(axis=1).min() > 10_000


def _distorts(crs: Any, xy: Floats) -> bool:
    """Whether a projection is wrong by over 0.5% between any two nodes of a grid that spans the points.

    That leaves a margin to 1% for what lies between the nodes. The sphere errs by up to 0.6%.
    """
    from scipy.spatial.distance import pdist

    lines = np.linspace(xy.min(axis=0), xy.max(axis=0), 12).T
    grid = np.reshape(np.meshgrid(*lines), (2, -1)).T
    (latitude, longitude), (i, j) = _unproject(crs, grid).T, np.triu_indices(len(grid), 1)
    *_, metres = crs.get_geod().inv(longitude[i], latitude[i], longitude[j], latitude[j])
    return not np.allclose(pdist(grid) * crs.axis_info[0].unit_conversion_factor, metres, 0.005, 1e-6)


def _unproject(crs: Any, xy: Floats, errcheck: bool = False) -> Floats:
    """Latitude and longitude. Where the map shows no place they are infinite, or `errcheck` raises."""
    from pyproj import Proj  # It comes with GeoPandas.

    return np.transpose(Proj(crs)(xy[:, 0], xy[:, 1], inverse=True, errcheck=errcheck)[::-1])


def _standardise(points: Floats, metric: str) -> Floats:
    """Place the points so that straight lines are their standardised, or their Mahalanobis, distances.

    SciPy would estimate the variances anew from each part of the points that it is given.
    """
    if not np.ptp(points, axis=0).all():
        raise ValueError(f"metric={metric!r} needs every column to vary: leave out those that do not")
    points = (points - points.mean(axis=0)) / points.std(axis=0, ddof=1)
    if metric.startswith("s"):
        return points
    variances, directions = np.linalg.eigh(points.T @ points / (len(points) - 1))
    if variances.min() < 1e-12:
        raise ValueError(f"metric={metric!r} needs more points than columns, and no column that others fix")
    return points @ directions / np.sqrt(variances)


def _on_sphere(degrees: Floats) -> Floats:
    latitude, longitude = np.radians(degrees).T
    return np.c_[np.cos(latitude) * np.cos(longitude), np.cos(latitude) * np.sin(longitude), np.sin(latitude)]
