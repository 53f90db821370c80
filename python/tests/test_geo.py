"""`tailcut.geo` against sums of the raster, and against a plain Dijkstra that shares no code with it."""

import heapq
import itertools
import math
from collections import defaultdict
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj
import pytest
import rasterio
from rasterio.transform import from_origin
from shapely import LineString, MultiLineString, Point, box

import tailcut
from tailcut import geo

INSTANCES = Path(__file__).parents[2] / "instances"
UTM, NODATA = 32630, -9999
GRIDS = {
    UTM: from_origin(400_000, 800_000, 100, 150),
    4326: from_origin(179.98, 60, 0.002, 0.001),
    3857: from_origin(0, 8_000_000, 200, 200),
}
SPHERE = pyproj.Geod(a=6_371_008.8, f=0)


def save(path, values, crs=UTM, nodata=NODATA):
    height, width = values.shape
    profile = {"count": 1, "dtype": values.dtype, "crs": crs, "transform": GRIDS[crs], "nodata": nodata}
    with rasterio.open(path, "w", "GTiff", width, height, **profile) as file:
        file.write(values, 1)
    return path


def layer(shapes, crs=UTM, **columns):
    return gpd.GeoDataFrame(columns, geometry=list(shapes), crs=crs)


def in_cell(crs, row, column):
    grid = GRIDS[crs]
    return grid.c + grid.a * column, grid.f + grid.e * row


def on_cells(cells, crs=UTM):
    return layer((Point(in_cell(crs, row + 0.6, column + 0.3)) for row, column in cells), crs)


def ruler(crs):
    """Metres between two points: on the map where that is true to scale, and else on the sphere."""
    if crs == UTM:
        return math.dist
    degrees = pyproj.Transformer.from_crs(crs, 4326, always_xy=True).transform
    return lambda a, b: SPHERE.inv(*degrees(*a), *degrees(*b))[2]


def dijkstra(edges, start):
    times, heap, count = {}, [(0.0, 0, start)], itertools.count(1)
    while heap:
        time, _, node = heapq.heappop(heap)
        if node not in times:
            times[node] = time
            for other, minutes in edges[node]:
                heapq.heappush(heap, (time + minutes, next(count), other))
    return times


def as_dict(frame):
    assert (
        list(frame.columns) == ["place", "site", "minutes"] and not frame.duplicated(["place", "site"]).any()
    )
    return {(place, site): minutes for place, site, minutes in frame.itertuples(index=False)}


@pytest.fixture
def people(tmp_path, monkeypatch):
    monkeypatch.setattr("tailcut.geo._places.STRIP_CELLS", 100)
    random = np.random.default_rng(1)
    values = random.exponential(9, (23, 31)).astype("float32")
    values[random.random(values.shape) < 0.5] = 0
    total = values[:, :30].sum(dtype=float)
    values[:, 30] = [NODATA, np.nan] * 11 + [0]
    return save(tmp_path / "people.tif", values), values, total


@pytest.mark.parametrize("block", [1, 4, 100])
def test_blocks_lose_nobody_and_stand_where_people_live(people, block):
    path, values, total = people
    places, rounded = geo.places(path, block=block, exact=True), geo.places(path, block=block)["population"]
    assert 1000 < total < 9999 and rounded.sum() == pytest.approx(round(total, 3), rel=1e-12)
    assert rounded.equals(rounded.round(3)) and (rounded - places["population"]).abs().max() < 0.001
    assert places["id"].is_unique and places.crs == UTM
    assert places["population"].sum() == pytest.approx(total, rel=1e-12)
    for place in places.itertuples():
        row, column = int((800_000 - place.geometry.y) / 150), int((place.geometry.x - 400_000) / 100)
        own = values[row // block * block :, column // block * block :][:block, :block]
        assert values[row, column] > 0 and place.population == pytest.approx(own[own > 0].sum(dtype=float))


def test_zones_and_districts_lose_nobody(people):
    path, values, total = people
    # The second overlaps the first, the third holds no cell's centre, and the east is in none.
    spans = [(0, 1000), (500, 2000), (2010, 2020)]
    areas = layer([box(400_000 + a, 790_000, 400_000 + b, 801_000) for a, b in spans], name=list("abc"))
    with pytest.warns(UserWarning, match="live in none of the zones"):
        zones = geo.places(path, zones=areas.to_crs(4326), exact=True)
    sums = [values[:, start : start + 10].sum(dtype=float) for start in (0, 10, 20)]
    assert list(zones["name"]) == list("abc") and list(zones["population"]) == pytest.approx(sums)
    assert list(geo.places(path, zones=areas, outside="drop", exact=True)["population"]) == pytest.approx(
        [*sums[:2], 0]
    )
    with pytest.warns(UserWarning, match="districts"):
        blocks = geo.places(path, block=7, districts=areas, exact=True)
    assert list(blocks.groupby("district")["population"].sum()) == pytest.approx(sums)
    assert blocks["id"].is_unique and sum(sums) == pytest.approx(total)


@pytest.mark.parametrize("crs", GRIDS)
@pytest.mark.parametrize(("limit", "spread"), [(9, 40), (4, 4), (math.inf, 3)])
def test_friction_against_a_plain_dijkstra(tmp_path, crs, limit, spread):
    random = np.random.default_rng(2)
    friction = random.uniform(0.008, 0.03, (40, 44))
    friction[random.random(friction.shape) < 0.2] = NODATA
    friction[9, :] = 0.0005
    cells = [tuple(cell) for cell in np.argwhere(friction > 0)]
    near = [cell for cell in cells if max(abs(cell[0] - 12), abs(cell[1] - 20)) <= spread]
    sites = [near[at] for at in random.integers(len(near), size=40 if limit < math.inf else 3)]
    metres, edges = ruler(crs), defaultdict(list)
    for cell, step in itertools.product(cells, itertools.product((-1, 0, 1), repeat=2)):
        other = cell[0] + step[0], cell[1] + step[1]
        if 0 <= other[0] < 40 and 0 <= other[1] < 44 and friction[other] > 0:
            length = metres(*(in_cell(crs, row + 0.5, column + 0.5) for row, column in (cell, other)))
            edges[cell].append((other, length * (friction[cell] + friction[other]) / 2))
    number = {cell: at for at, cell in enumerate(cells, 1)}
    expected = {
        (number[cell], site): time
        for site, start in enumerate(sites, 1)
        for cell, time in dijkstra(edges, start).items()
        if time <= limit
    }
    path = save(tmp_path / "friction.tif", friction, crs)
    found = geo.travel_times(on_cells(cells, crs), on_cells(sites, crs), friction=path, limit=limit)
    assert len(expected) > 500 and as_dict(found) == pytest.approx(expected, rel=1e-7)


def test_a_point_on_a_barrier_is_named_or_moved(tmp_path):
    path = save(tmp_path / "friction.tif", np.array([[0.01, 0.01, NODATA, NODATA]]))
    places, site = on_cells([(0, 1), (0, 2), (0, 3), (5, 0)]), on_cells([(0, 0)]).to_crs(4326)
    with pytest.warns(UserWarning, match=r"3 of the places \(2, 3, 4\)"):
        assert as_dict(geo.travel_times(places, site, friction=path, limit=9)) == {(1, 1): 1}
    with pytest.warns(UserWarning, match=r"2 of the places \(3, 4\)"):
        assert as_dict(geo.travel_times(places, site, friction=path, limit=9, snap=100)) == {
            (1, 1): 1,
            (2, 1): 1,
        }


@pytest.mark.filterwarnings("ignore:.*lead to no site")
@pytest.mark.parametrize("seed", range(4))
def test_roads_against_a_plain_dijkstra(seed):
    random = np.random.default_rng(seed)
    corner = np.array([400_000, 800_000])
    vertices = [tuple(xy) for xy in corner + random.uniform(0, 5000, (25, 2))]
    lines = [[vertices[at] for at in random.choice(25, 3, replace=False)] for _ in range(18)]
    lines.append(lines[0][::-1])
    speeds = random.choice([0, 10, 30, 60, np.nan], len(lines))
    places, sites = ([tuple(xy) for xy in corner + random.uniform(0, 5000, (count, 2))] for count in (50, 20))
    places += [sites[0], vertices[0]]
    pieces = [
        (LineString(ends), 20 if np.isnan(speed) else speed)
        for line, speed in zip(lines, speeds, strict=True)
        for ends in itertools.pairwise(line)
        if speed != 0
    ]
    edges, stops = defaultdict(list), [[(end, end) for end in piece.coords] for piece, _ in pieces]

    def join(a, b, metres, speed):
        edges[a].append((b, metres / speed * 0.06))
        edges[b].append((a, metres / speed * 0.06))

    for spot in {*places, *sites}:
        nearest = min((piece for piece, _ in pieces), key=Point(spot).distance)
        foot = nearest.interpolate(nearest.project(Point(spot))).coords[0]
        join(("spot", spot), ("foot", spot), math.dist(spot, foot), 4)
        for own, (piece, _) in zip(stops, pieces, strict=True):
            own += [(("foot", spot), foot)] * piece.equals(nearest)
    for own, (_, speed) in zip(stops, pieces, strict=True):
        for (a, here), (b, there) in itertools.combinations(own, 2):
            join(a, b, math.dist(here, there), speed)
    by_road, quickest = {}, {}
    for site, goal in enumerate(sites, 1):
        times = dijkstra(edges, ("spot", goal))
        for place, start in enumerate(places, 1):
            by_road[place, site] = times.get(("spot", start), math.inf)
            quickest[place, site] = min(by_road[place, site], math.dist(start, goal) / 4 * 0.06)

    roads = layer([MultiLineString([line[:2], line[1:]]) for line in lines], speed=speeds)
    points = [layer(map(Point, own)) for own in (places, sites)]
    for expected, cross_country in (by_road, False), (quickest, True):
        found = geo.travel_times(
            *points, roads=roads, limit=15, speed=20, walking_speed=4, cross_country=cross_country
        )
        near = {pair: time for pair, time in expected.items() if time <= 15}
        assert 50 < len(near) < len(expected) and as_dict(found) == pytest.approx(near)


def test_roads_in_degrees_are_measured_on_the_sphere():
    ends = [(179.9, 60), (-179.9, 60.1), (-179.5, 60.1)]
    table = pd.DataFrame({"Code": ["a", "b"], "Longitude": [179.9, -179.5], "Latitude": [60, 60.1]})
    found = as_dict(geo.travel_times(table, roads=layer([LineString(ends)], 4326, speed=["60"]), limit=99))
    minutes = sum(ruler(4326)(*pair) for pair in itertools.pairwise(ends)) / 1000
    assert found == pytest.approx({("a", "a"): 0, ("a", "b"): minutes, ("b", "a"): minutes, ("b", "b"): 0})


def test_bad_layers_are_refused(tmp_path):
    points, road = on_cells([(0, 0), (0, 1)]), layer([LineString([(400_000, 800_000), (401_000, 800_000)])])
    negative = save(tmp_path / "negative.tif", np.array([[3.0, -1]]), nodata=None)
    assert list(geo.places(negative, nodata=-1)["population"]) == [3]
    for call, words in [
        (lambda: geo.places(negative), "nodata=-1"),
        (lambda: geo.places(tmp_path / "missing.tif"), "missing.tif"),
        (lambda: geo.places(negative, block=0), "block"),
        (lambda: geo.places(negative, nodata=-1, zones=points), "no polygon"),
        (lambda: geo.travel_times(points, limit=5), "either roads or friction"),
        (lambda: geo.travel_times(points, roads=points, limit=5), "keep only the lines"),
        (lambda: geo.travel_times(points, roads=road.assign(speed="fast"), limit=5), "'fast'"),
        (lambda: geo.travel_times(points.assign(id=7), roads=road, limit=5), "two rows have the id '7'"),
        (lambda: geo.travel_times(layer([Point(0, 0)], None), roads=road, limit=5), "no coordinate system"),
        (lambda: geo.travel_times(layer([Point(0, 0), None]), roads=road, limit=5), r"\(2\) have no valid"),
        (lambda: geo.travel_times(on_cells([(9, 9)]), friction=negative, nodata=-1, limit=5), "none of the"),
    ]:
        with pytest.raises(tailcut.InputError, match=words):
            call()


def test_solve_reads_what_geo_gives():
    places = geo.places(INSTANCES / "valley-people.tif", block=6)
    sites = [INSTANCES / "valley-clinics.geojson", places.geometry[::6].to_frame()]
    times = geo.travel_times(places, sites, roads=INSTANCES / "valley-roads.geojson", limit=40)
    result = tailcut.solve(places, 40, sites=sites, distances=times, column={"capacity": None})
    for point in result.points:
        reached = times.loc[times["site"].astype(str).isin(point.open), "place"]
        assert point.cvar == pytest.approx(places.loc[~places["id"].isin(reached), "population"].sum())
    assert result.complete and result.today()["cvar"] == result.points[0].cvar > result.points[-1].cvar
