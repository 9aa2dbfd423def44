"""Who is within reach of whom: the constructors that the toolkit adds to `Coverage`."""

from typing import Any

from subdiv.coverage import Coverage
from subdiv.planning import points
from subdiv.planning.distances import distance_matrix, within


def from_points(
    cls: type[Coverage],
    sites: Any,
    demand: Any,
    radius: float,
    metric: str | None = None,
    weights: Any = None,
) -> Coverage:
    """Coverage in which a site covers the demand points up to `radius` away.

    Points are an array, a DataFrame whose index holds the labels, or a GeoDataFrame. Columns named as
    latitude and longitude, or a geographic CRS, put them on the globe, and `radius` is in kilometres.
    Columns named x and y, a projected CRS or a bare array put them in the plane, in their own unit.
    Where a projection would distort distances, they are measured on the globe, still in its unit.

    Args:
        sites: The points that can be chosen.
        demand: The points to cover.
        radius: The greatest distance that covers.
        metric: "haversine" for latitude and longitude, or the name of any metric of SciPy's `cdist`, such as
            "cosine", which measures through all the columns. By default the points decide, as above.
        weights: A mapping from demand point to weight, or a sequence in their order. By default each is 1.

    Returns:
        The objective, whose elements are the sites.
    """
    labels, items, space = points.locate(sites, demand, metric, "demand")
    return cls._from_matrix(labels, items, space.within(radius), weights)


def from_distances(
    cls: type[Coverage], distances: Any, radius: float, weights: Any = None, *, gaps: str | None = None
) -> Coverage:
    """Coverage in which a site covers the clients up to `radius` away.

    Args:
        distances: A matrix with a row per site and a column per client. Infinity, NaN or a gap in a sparse
            matrix means that there is no way, but a place that is a site and a client is 0 from itself.
        radius: The greatest distance that covers.
        weights: A mapping from client to weight, or a sequence in the clients' order. By default each is 1.
        gaps: For distances that are given one way only, such as a triangle. With "mirror", a distance holds
            both ways. With "unreachable", it does not.

    Returns:
        The objective. A client that no site reaches stays an item, which is never covered.

    >>> Coverage.from_distances([[1, 4, 9], [9, 5, 7]], radius=4)({0, 1})
    2.0
    """
    labels, items, matrix = distance_matrix(distances, gaps)
    return cls._from_matrix(labels, items, within(matrix, radius), weights)
