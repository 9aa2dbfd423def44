import tracemalloc
from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist

from subdiv import Coverage, FacilityLocation, best_solution
from subdiv.planning import points
from subdiv.planning.adapters import adapter_of
from subdiv.planning.plot.places import on_map


def haversine(a, b):
    (lat, lon), (lat2, lon2) = np.radians(a).T[:, :, None], np.radians(b).T[:, None, :]
    share = np.sin((lat - lat2) / 2) ** 2 + np.cos(lat) * np.cos(lat2) * np.sin((lon - lon2) / 2) ** 2
    return 2 * 6371.0088 * np.arcsin(np.sqrt(share))


FORMULAS = {"haversine": haversine, "euclidean": lambda a, b: np.linalg.norm(a[:, None] - b, axis=2)}
SITES, CLIENTS = np.split(np.random.default_rng(0).uniform([-90, -180], [90, 180], (100, 2)), [30])
APART = haversine([[60, 10]], [[60, 10.015]]).item()  # 0.83 km.


def distance(site, home, metric=None):
    f = FacilityLocation.from_points(site, home, metric)
    return f.total_distance(f.elements)


def frame(**columns):
    return pd.DataFrame([columns])


@pytest.mark.parametrize(("metric", "radius"), [("euclidean", 60), ("haversine", 5000), ("haversine", 1e5)])
def test_coverage_agrees_with_the_formula(metric, radius, monkeypatch):
    monkeypatch.setattr(points, "_PAIRS_AT_ONCE", 50)
    weights = np.random.default_rng(0).random(70)
    f = Coverage.from_points(SITES, CLIENTS, radius, metric, weights)
    expected = (FORMULAS[metric](SITES, CLIENTS) <= radius) @ weights
    assert [f({v}) for v in range(30)] == pytest.approx(expected)


@pytest.mark.parametrize("metric", FORMULAS)
def test_distances_agree_with_the_formula(metric):
    f, expected = FacilityLocation.from_points(SITES, CLIENTS, metric), FORMULAS[metric](SITES, CLIENTS)
    assert [f.total_distance({v}) for v in range(30)] == pytest.approx(expected.sum(axis=1))
    assert [f({v}) for v in range(30)] == pytest.approx((expected.max(axis=0) - expected).sum(axis=1))


def test_the_radius_itself_is_inside():
    assert Coverage.from_points([[0.1, 0]], [[0.4, 0], [0.41, 0]], 0.3)({0}) == 1
    assert Coverage.from_points([[500000.1, 0]], [[500000.4, 0], [500000.40001, 0]], 0.3)({0}) == 1
    assert Coverage.from_points([[5, 5]], [[5, 5], [5, 6]], 0, "haversine")({0}) == 1


def test_the_example_town_is_measured_in_kilometres():
    folder = Path(__file__).parents[2] / "data" / "example"
    sites, blocks = (pd.read_csv(folder / name, index_col=0) for name in ("sites.csv", "blocks.csv"))
    f = Coverage.from_points(sites, blocks, radius=1)
    within = haversine(sites[["lat", "lon"]].to_numpy(), blocks[["lat", "lon"]].to_numpy()) <= 1
    assert [f({site}) for site in sites.index] == within.sum(axis=1).tolist()


@pytest.mark.parametrize(
    ("east", "north", "metric"),
    [
        ("lon", "lat", None),
        ("Longitude (°)", "LATITUDE", None),
        ("INTPTLON20", "INTPTLAT20", None),
        ("x", "y", "haversine"),
        ("POINT_X", "POINT_Y", "haversine"),
        ("xcoord", "ycoord", "haversine"),
    ],
)
def test_degrees_are_taken_by_name_in_any_order(east, north, metric):
    site, home = frame(**{"flats": 5, east: 10, north: 60}), frame(**{north: 60, east: 10.015})
    assert distance(site, home, metric) == pytest.approx(APART)
    assert distance(site, [[60, 10.015]], "haversine") == pytest.approx(APART)


def test_points_in_a_plane():
    assert distance(frame(people=9, Northing=4, Easting=3), frame(x=0, y=8)) == 5
    assert distance(frame(z=2, y=2, x=1), [[0, 0, 0]]) == 3
    assert distance(pd.DataFrame([[3, 4]]), [[0, 0]]) == 5
    assert distance(frame(a=1, b=7), frame(b=7, a=1), "euclidean") == 0
    assert distance(frame(lat=3, lon=4), frame(lon=0, lat=0), "euclidean") == 5


def test_a_word_in_a_name_makes_no_coordinate():
    assert distance(frame(x=0, y=0, income_z=0), frame(x=3, y=4, income_z=12)) == 5
    running = frame(acc_x=3, acc_y=4, heart=12, temp=84)
    assert distance(0 * running, running, "euclidean") == 85


def test_the_advice_on_unclear_columns_works():
    point = frame(x=3, y=4, heart=12)
    assert distance(point[["x", "y"]], [[0, 0]], "euclidean") == 5
    assert distance(point.add_prefix("feature_"), [[0, 0, 0]], "euclidean") == 13
    assert distance(frame(x=3, y=4, name="Mill"), [[0, 0]], "cityblock") == 7
    assert distance(point.assign(lat=1, lon=2), [[0, 0]], "euclidean") == 5
    assert distance([[30_000, 40_000]], [[0, 0]], "euclidean") == 50_000
    assert on_map(point)[1].tolist() == [[3, 4]]


def test_features_are_matched_by_name():
    assert distance(pd.DataFrame([[3, 4]]), pd.DataFrame([[4, 3]], columns=[1, 0])) == 0
    assert distance(pd.DataFrame([[3, 4]]), frame(y=4, x=3)) == 0
    with pytest.raises(ValueError, match=r"sites have the columns \['age', 'pay'\]"):
        distance(frame(age=1, pay=2), frame(age=1, rent=2), "euclidean")


def projected(crs, longitudes, latitudes):
    gpd = pytest.importorskip("geopandas")
    return gpd.GeoSeries.from_xy(longitudes, latitudes, crs=4326).to_crs(crs)


def test_web_mercator_does_not_double_a_distance():
    site, home = projected(3857, [10], [60]), projected(3857, [10.015], [60])
    assert distance(site, home) == distance(site, home, "euclidean") == pytest.approx(835, rel=0.002)
    assert [Coverage.from_points(site, home, radius)({0}) for radius in (800, 1000)] == [0, 1]
    with pytest.raises(ValueError, match="distorts cityblock"):
        distance(site, home, "cityblock")


@pytest.mark.parametrize("neighbours", [None, 2])
@pytest.mark.parametrize(
    ("crs", "west", "east", "south", "north", "unit"),
    [
        (3857, 10, 10.1, 60, 60.1, 1),
        (3857, 179.9, 180.1, -0.1, 0.1, 1),  # Across the date line.
        (4087, 10, 11, 50, 51, 1),  # True along the meridians only.
        (5070, -124, -70, 25, 49, 1),  # Equal areas.
        (3413, -180, 180, 50, 89, 1),
        ("ESRI:54009", -179, 179, -80, 80, 1),  # The corners of its map show no place.
        (32632, 8, 10, 50, 52, 1),
        (32632, 30, 31, 10, 11, 1),  # Far outside its zone.
        (2263, -74.2, -73.7, 40.5, 40.9, 0.3048006),  # In feet.
        (2263, -80, -79, 15, 16, 0.3048006),
        (27572, 0, 5, 20, 25, 1),  # Its angles are grads from Paris.
        (31467, 30, 31, 10, 11, 1),  # Its first axis is north.
    ],
)
def test_no_projection_distorts_a_distance(crs, west, east, south, north, unit, neighbours):
    places = np.random.default_rng(0).uniform([south, west], [north, east], (12, 2))
    f = FacilityLocation.from_points(projected(crs, places[:, 1], places[:, 0]), neighbours=neighbours)
    expected = 1000 * haversine(places, places) / unit
    found = [f._served(np.array([v])) for v in range(12)]
    np.testing.assert_allclose(found, expected, rtol=0.006)
    assert [f({v}) for v in range(12)] == pytest.approx((np.max(found, axis=0) - found).sum(axis=1))


def test_an_accurate_projection_keeps_its_straight_lines():
    site = projected(32632, [10], [60])
    assert distance(site, site.translate(300, 400)) == pytest.approx(500, rel=1e-9)


def test_projected_points_do_not_mix_with_plain_numbers():
    site, home = projected(32632, [10], [60]), frame(x=10.015, y=60)
    for pair in (site, home), (home, site), (site, [[10.015, 60]]):
        for metric in None, "euclidean":
            with pytest.raises(ValueError, match="only one has a CRS"):
                distance(*pair, metric)
    assert distance(site, home, "haversine") == pytest.approx(APART)


FOR_NUMBERS = "braycurtis canberra chebyshev cityblock correlation cosine jensenshannon mahalanobis minkowski"
FOR_NUMBERS += " seuclidean sqeuclidean Mahal se"
FOR_BITS = "dice hamming jaccard rogerstanimoto russellrao sokalsneath yule"


@pytest.mark.parametrize("metric", FOR_NUMBERS.split() + FOR_BITS.split())
def test_every_metric_agrees_with_scipy(metric, monkeypatch):
    monkeypatch.setattr(points, "_PAIRS_AT_ONCE", 50)
    rng = np.random.default_rng(0)
    features = (
        rng.random((45, 12)) < 0.5 if metric in FOR_BITS.split() else rng.random((45, 4)) * [1, 2, 5, 9]
    )
    sites, clients = np.split(features, [15])
    expected = cdist(sites, clients, metric)
    radius = np.sort(expected, axis=None)[150]
    covering = Coverage.from_points(sites, clients, radius, metric)
    assert [covering({v}) for v in range(15)] == (expected <= radius + 1e-12).sum(axis=1).tolist()
    least = min(expected[list(X)].min(axis=0).sum() for X in combinations(range(15), 3))
    for neighbours in None, 2:
        f = FacilityLocation.from_points(sites, clients, metric, neighbours)
        assert [f({v}) for v in range(15)] == pytest.approx((expected.max(axis=0) - expected).sum(axis=1))
        assert f.total_distance(best_solution(f, budget=3, rng=0)) == pytest.approx(least)


@pytest.mark.parametrize("metric", ["cosine", "cityblock"])
def test_a_search_with_few_neighbours_finds_as_much(metric):
    embeddings = np.random.default_rng(0).normal(size=(80, 5))
    dense, few = (FacilityLocation.from_points(embeddings, None, metric, k) for k in (None, 3))
    found, expected = (best_solution(f, budget=6, evaluations=200, rng=0) for f in (few, dense))
    assert found.value == pytest.approx(dense(found))
    assert found.value == pytest.approx(expected.value, rel=0.01)


@pytest.mark.parametrize("metric", ["cosine", "sqeuclidean", "hamming"])
def test_swaps_with_few_neighbours_are_exact(metric, monkeypatch):
    monkeypatch.setattr(
        "subdiv.planning.adapters.nearest_two.allow_interrupt", lambda: None
    )  # Run as Python.
    rng = np.random.default_rng(0)
    sites, clients = np.split(rng.choice([-2, -1, 1, 3], (42, 3)), [12])
    apart = cdist(sites, clients, metric)
    savings, members = apart.max(axis=0) - apart, {}
    f = FacilityLocation.from_points(sites, clients, metric, neighbours=2)
    table = adapter_of(f).swap_table(
        np.arange(12, dtype=np.uint32), np.zeros(12), np.zeros(4), np.zeros((4, 12))
    )
    for slot in rng.integers(4, size=30).tolist():
        if slot in members:
            value = table.drop(members.pop(slot), slot)
        else:
            members[slot] = int(rng.choice([v for v in range(12) if v not in members.values()]))
            value = table.add(members[slot], slot)
        saved = savings[list(members.values())].max(axis=0, initial=0)
        assert value == pytest.approx(saved.sum())
        assert table.gains == pytest.approx((savings - saved).clip(0).sum(axis=1), abs=1e-8)


def test_a_metric_of_scipy_needs_little_memory(monkeypatch):
    monkeypatch.setattr(points, "_PAIRS_AT_ONCE", 10_000)
    embeddings = np.random.default_rng(0).normal(size=(2000, 5))
    tracemalloc.start()
    Coverage.from_points(embeddings, embeddings, 0.01, "cosine")
    FacilityLocation.from_points(embeddings, metric="cosine", neighbours=3)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 2000**2  # All distances take 8 times as much.


@pytest.mark.parametrize(
    ("metric", "message"),
    [("cosine", "nan from the site 'blank'"), ("seuclidean", "to vary"), ("mahalanobis", "to vary")],
)
def test_an_undefined_distance_is_refused(metric, message):
    sites = pd.DataFrame([[1, 2, 0], [0, 0, 0], [3, 1, 0]], ["text", "blank", "a word"])
    with pytest.raises(ValueError, match=message):
        Coverage.from_points(sites, [[1, 1, 0]], 1, metric)
    for neighbours in None, 1:
        with pytest.raises(ValueError, match=message):
            FacilityLocation.from_points(sites, [[1, 1, 0]], metric, neighbours)


def test_mahalanobis_refuses_a_column_that_others_fix():
    with pytest.raises(ValueError, match="no column that others fix"):
        FacilityLocation.from_points(np.c_[SITES, SITES.sum(axis=1)], metric="mahalanobis")


def test_a_geodataframe_goes_by_its_crs():
    gpd = pytest.importorskip("geopandas")
    table = pd.DataFrame({"lat": [0, 0], "lon": [0, 50]}, index=["site", "home"])  # These do not count.
    both = gpd.GeoDataFrame(table, geometry=gpd.points_from_xy([10, 10.015], [60, 60]), crs=4326)
    metres = both.to_crs(32632)
    assert distance(both[:1], both.geometry[1:]) == pytest.approx(APART)
    assert distance(metres[:1], metres[1:]) == pytest.approx(1000 * APART, rel=0.005)
    assert distance(metres[:1], both[1:], "haversine") == pytest.approx(APART)
    labels, xy, degrees = on_map(both)
    assert (labels, xy.tolist(), degrees) == (["site", "home"], [[10, 60], [10.015, 60]], True)
    for other, message in [
        (both, "only one of"),
        (metres.to_crs(32633), "different CRSs"),
        (metres.buffer(1), "row 'site' of clients is not a point"),
        (gpd.GeoSeries(gpd.points_from_xy([1], [2])), "no CRS"),
    ]:
        with pytest.raises(ValueError, match=message):
            distance(metres, other)


@pytest.mark.parametrize(
    ("latitude", "message"),
    [(91, "latitude 91"), (np.nan, "missing"), (pd.NA, "<NA>"), ("52N", "'52N'"), (np.inf, "infinite")],
)
def test_a_bad_coordinate_names_its_row(latitude, message):
    demand = pd.DataFrame({"lat": [1, latitude], "lon": [2, 3]}, index=["Hall", "Mill"])
    with pytest.raises(ValueError, match=f"row 'Mill' of demand .*{message}"):
        Coverage.from_points(frame(lat=1, lon=2), demand, 1)


@pytest.mark.parametrize(
    ("sites", "metric", "message"),
    [
        (SITES, "manhattan", "manhattan"),
        ([[0, 181]], "haversine", "row 0 of sites has the longitude 181"),
        ([[1, 2, 3]], "haversine", "3 columns"),
        ([[1, 2, 3]], None, "3 coordinates each, but clients have 2"),
        ([1, 2], None, "a row of coordinates"),
        (frame(lat=1, Latitude=2, lon=3), None, "keep one"),
        (frame(east=3, north=4, pop_x=500, pop_y=1200), None, "do not say where"),
        (frame(acc_lat=3, acc_long=4), None, "seem to hold degrees"),
        (frame(stop_lat=3, stop_lon=4), "euclidean", "pass metric='haversine'"),
        (frame(**{"x (km)": 3, "y (m)": 4}), None, "in km and in m"),
        (frame(x=3, y=4, heart=12), "euclidean", r"\['x', 'y'\] alone, or by \['heart'\] too"),
        (frame(lat=3, lon=4, income=12), "cosine", "alone, or by"),
        (frame(x=555_776, y=6_651_832), None, "seems to be in degrees"),
        (frame(Breite=1, Laenge=2), None, "do not say where"),
        (frame(a=1, b=2), "haversine", "do not say where"),
        (frame(lat=1, lon=2, x=3, y=4), None, "has both"),
        (frame(lat=1, lon=2), None, "only one of"),
    ],
)
def test_bad_points_are_refused(sites, metric, message):
    with pytest.raises(ValueError, match=message):
        distance(sites, CLIENTS, metric)


def test_too_many_distances_are_refused_before_the_work():
    with pytest.raises(ValueError, match="neighbours="):
        FacilityLocation.from_points(np.zeros((10**6, 1)))


def test_coordinates_in_two_units_are_refused():
    km, m = frame(**{"x (km)": 1, "y (km)": 1}), frame(**{"x (m)": 1000, "y (m)": 1000})
    with pytest.raises(ValueError, match="in km and in m"):
        distance(km, m, None)
    assert distance(m, frame(**{"X [metres]": 1003, "Y [metres]": 1004}), None) == 5


def test_a_letter_whose_brackets_name_something_else_is_no_axis():
    site, client = (frame(x=x, y=y, **{"Z (income)": z}) for x, y, z in [(0, 0, 900), (3, 4, 20)])
    assert distance(site, client, None) == 5


def test_degrees_under_longer_names_are_measured_on_the_globe():
    site, client = (frame(stop_lon=lon, zone=7, stop_lat=60) for lon in (10, 10.015))
    assert distance(site, client, "haversine") == pytest.approx(APART)


def test_a_geocentric_crs_is_refused_and_its_advice_gives_the_distance():
    geopandas = pytest.importorskip("geopandas")
    both = geopandas.GeoSeries.from_xy([10, 10.015], [60, 60], [0, 0], crs=4979).to_crs(4978)
    with pytest.raises(ValueError, match=r"geocentric.*to_crs\(4326\)"):
        FacilityLocation.from_points(both)
    assert FacilityLocation.from_points(both.to_crs(4326)).total_distance({0}) == pytest.approx(APART)


@pytest.mark.parametrize("neighbours", [None, 2])
def test_rows_in_proportion_are_no_jensen_shannon_distance_apart(neighbours):
    rows = np.outer(np.linspace(0.1, 9, 30), np.random.default_rng(0).random(7))
    f = FacilityLocation.from_points(rows, metric="jensenshannon", neighbours=neighbours)
    assert f.total_distance({0}) == 0
