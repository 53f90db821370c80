"""Assignment rules, districts, several tables and other radii, from Python."""

import pickle

import geopandas as gpd
import pytest
from shapely import box

import tailcut

TOWN = {"id": ["town", "hamlet"], "x": [0, 2], "y": [0, 0], "population": [190, 30], "district": ["A", "B"]}
OLD = {"id": ["west"], "x": [-1.5], "y": [0], "capacity": [100]}
NEW = {"id": ["east"], "x": [1], "y": [0], "capacity": [110]}
PROBLEM = {"places": TOWN, "radius": 1.5, "unit": "km", "sites": [OLD, NEW]}


def test_a_split_plan_with_its_parts_and_its_other_risks():
    result = pickle.loads(pickle.dumps(tailcut.solve(**PROBLEM, assign="split", compare_radius=[1])))
    assert result.assign == "split" and [point.cvar for point in result.points] == [120, 10]
    assert result.cvar_by_rule() == {"split": 10, "planned": 90, "nearest": 110}
    assert result.today()["cvar"] == 120
    assert result.districts(0)["covered"].tolist() == pytest.approx([100 / 190, 0])
    parts = result.assignments()
    assert parts.groupby("place")["demand"].sum().to_dict() == {"town": 190, "hamlet": 30}
    assert parts.groupby("site")["demand"].sum().to_dict() == {"west": 100, "east": 110}
    assert set(parts.loc[parts["site"] == "west", "distance"]) == {1.5}
    (shorter,) = result.comparisons
    assert (shorter.radius, [point.cvar for point in shorter.points]) == (1, [220, 110])


def test_a_floor_binds_a_solve_and_is_told_of_an_evaluation():
    assert [point.cost for point in tailcut.solve(**PROBLEM, district_floor=0.4).points] == [1]
    today = tailcut.evaluate(**PROBLEM, open=[], district_floor="40%", assign="nearest")
    assert today.assign == "nearest" and '"B"' in today.shortfall
    with pytest.raises(tailcut.InputError, match='required place "hamlet"'):
        tailcut.solve({**TOWN, "required": [False, True]}, 1.5, unit="km", sites=OLD)


def test_a_hazard_for_each_scenario(tmp_path):
    places = {"id": ["a", "b"], "lat": [7, 8], "lon": [4, 4], "population": [10, 20]}
    south, north = (gpd.GeoDataFrame(geometry=[box(3, lat - 0.1, 5, lat + 0.1)], crs=4326) for lat in (7, 8))
    result = tailcut.solve(places, 1, alpha=0, hazard=[("south", south, 0.1), (north, 0.3)])
    assert result.points[-1].uncovered.tolist() == [10, 20, 0] and result.points[-1].cvar == 7
    layer = result.to_geoframe(-1, scenario="south")
    assert layer.loc[layer["kind"] == "place", "served"].tolist() == [0, 20]
    south.to_file(tmp_path / "south.gpkg")
    assert tailcut.solve(places, 1, alpha=0, hazard={tmp_path / "south.gpkg": 0.1}).points[-1].cvar == 1
