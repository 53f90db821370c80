"""`solve` and its result, held against the reference frontier and against the command."""

import json
import pickle
import subprocess
import sys
from pathlib import Path

import geopandas
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import tailcut


def pairs(result):
    return [(point.cost, point.cvar) for point in result.points]


def command(*arguments):
    program = Path(sys.executable).with_name("tailcut")
    return subprocess.run([program, *map(str, arguments)], capture_output=True, text=True)


def kilometres(places, sites):
    (lat, lon), (site_lat, site_lon) = (np.radians(t[["lat", "lon"]].to_numpy()).T for t in (places, sites))
    north, east = np.subtract.outer(lat, site_lat), np.subtract.outer(lon, site_lon)
    half = np.sin(north / 2) ** 2 + np.outer(np.cos(lat), np.cos(site_lat)) * np.sin(east / 2) ** 2
    return 2 * 6371.0088 * np.arcsin(np.sqrt(half))


def layer(frame):
    points = geopandas.points_from_xy(frame.lon, frame.lat)
    return geopandas.GeoDataFrame(frame.drop(columns=["lat", "lon"]), geometry=points, crs=4326)


@pytest.fixture(scope="module")
def frame(villages):
    return pd.read_csv(villages)


@pytest.fixture(scope="module")
def result(villages):
    return tailcut.solve(villages, radius=4, tail=3)


def test_a_path_gives_the_reference(result, reference):
    assert result.complete
    assert pairs(result) == reference
    assert all(point.lower_bound == point.cvar for point in result.points)
    assert all(point.cost == 5000 * len(point.open) for point in result.points)


FORMS = {
    "plain": lambda frame: frame,
    "named index": lambda frame: frame.set_index("id"),
    "labels as index": lambda frame: frame.astype({"id": str}).set_index("id").rename_axis(None),
    "shuffled": lambda frame: frame.sample(frac=1, random_state=1),
    "floats": lambda frame: frame.astype({"id": float, "scenario_1": "float32"}),
    "nullable": lambda frame: frame.convert_dtypes(),
    "columns": lambda frame: frame.to_dict("list"),
    "columns by row": lambda frame: frame.to_dict() | {"capacity": frame.capacity[::-1].to_dict()},
    "layer": layer,
    "layer of floats": lambda frame: layer(
        frame.astype({"id": float, "cost": "Float32", "scenario_1": "float32"})
    ),
    "layer with index": lambda frame: layer(frame).set_index("id"),
    "layer in Mercator": lambda frame: layer(frame).to_crs(3857),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_a_table_gives_the_reference(frame, reference, form):
    found = tailcut.solve(FORMS[form](frame), radius=4, alpha=0.7)
    assert pairs(found) == reference
    assert set(found.points[-1].open) <= set(frame.id.astype(str))


DISTANCES = {
    "bare": lambda labelled: labelled.to_numpy(),
    "by columns": lambda labelled: np.asfortranarray(labelled, dtype="float32"),
    "holes": lambda labelled: np.where(labelled > 4, np.nan, labelled),
    "masked": lambda labelled: np.ma.masked_array(np.zeros(labelled.shape), labelled > 4),
    "bare frame": lambda labelled: pd.DataFrame(labelled.to_numpy()),
    "labelled": lambda labelled: labelled.iloc[::-1],
    "pairs": lambda labelled: labelled.stack().rename_axis(["place", "site"]).reset_index(name="distance"),
}


@pytest.mark.parametrize("form", DISTANCES)
def test_every_form_of_distances_gives_the_reference(frame, reference, form):
    # The sites are in another order than the places, so that a matrix cannot be read turned.
    sites = frame.sample(frac=1, random_state=2)
    labelled = pd.DataFrame(kilometres(frame, sites), frame.id.to_numpy(), sites.id.to_numpy())
    places = frame.drop(columns=["lat", "lon", "capacity", "cost"])
    sites = sites[["id", "capacity", "cost"]]
    assert pairs(tailcut.solve(places, 4, sites=sites, distances=DISTANCES[form](labelled))) == reference


@pytest.mark.parametrize("column", [3, "ab", {1, 2}, [1], {0: 1, 5: 2}])
def test_a_column_that_does_not_fit_is_refused(column):
    with pytest.raises(tailcut.InputError, match="column"):
        tailcut.solve({"demand": {0: 1, 1: 2}, "cost": column}, radius=0, distances=np.eye(2))


def test_every_way_to_have_no_capacity(frame):
    expected = pairs(tailcut.solve(frame.drop(columns="capacity"), 4))
    assert pairs(tailcut.solve(frame.assign(capacity=np.inf), 4)) == expected
    assert pairs(tailcut.solve(layer(frame.assign(capacity=np.inf)), 4)) == expected
    assert pairs(tailcut.solve(frame, 4, capacity=np.inf)) == expected
    assert pairs(tailcut.solve(frame, 4, column={"capacity": None})) == expected


def test_hazards_and_sizes_come_as_frames_too(villages, frame):
    files = {"sites": "flood-sites.csv", "hazard": "flood.geojson", "basemap": "river.geojson"}
    paths = {keyword: Path(villages).with_name(name) for keyword, name in files.items()}
    expected = tailcut.solve(villages, 4, **paths)
    frames = {keyword: geopandas.read_file(paths[keyword]).to_crs(32630) for keyword in ("hazard", "basemap")}
    frames["sites"] = pd.read_csv(paths["sites"])
    found = tailcut.solve(frame, 4, **frames)
    assert found.complete
    assert pairs(found) == pairs(expected) != pairs(tailcut.solve(frame, 4, sites=frames["sites"]))
    assert all(len({site.split("-")[0] for site in p.open}) == len(p.open) for p in found.points)
    del frames["basemap"]
    assert tailcut.evaluate(frame, 4, plan=found, **frames).cvar == found.chosen.cvar


def test_a_layer_that_states_no_system_takes_the_keyword(frame, reference):
    bare = layer(frame).to_crs(3857).set_crs(None, allow_override=True)
    assert pairs(tailcut.solve(bare, 4, crs="EPSG:3857")) == reference


def test_a_layer_that_states_no_system_is_read_as_a_plain_table(frame, reference):
    assert pairs(tailcut.solve(layer(frame).set_crs(None, allow_override=True), 4)) == reference
    line = geopandas.GeoDataFrame({"demand": [5, 7]}, geometry=geopandas.points_from_xy([0, 30], [0, 0]))
    assert pairs(tailcut.solve(line, 1, unit="m")) == [(0, 12), (1, 0)]


def test_a_map_is_in_degrees_just_if_the_system_is_known(frame):
    bare = layer(frame).to_crs(3857).set_crs(None, allow_override=True)
    known, unknown = (
        tailcut.solve(bare, 4, **flag).to_geoframe(3) for flag in ({"crs": "EPSG:3857"}, {"unit": "m"})
    )
    assert known.crs == 4326 and known.total_bounds == pytest.approx(layer(frame).total_bounds)
    assert unknown.crs is None


def test_flags_of_pairs_take_a_dict():
    places = {"scenario_dry": [1, 0], "scenario_wet": [0, 10], "status": ["Planned", "Zeta"]}
    flags = {"status": {"Planned": "candidate", "Zeta": "excluded"}, "distances": 1 - np.eye(2), "alpha": 0}
    found = tailcut.solve(places, 0, probabilities={"scenario_wet": 0.25, "scenario_dry": 0.75}, **flags)
    assert pairs(found) == [(0, 3.25), (1, 2.5)]


def test_three_decimals_are_not_thousands_and_text_stays_text():
    places = {"id": ['a "b"', "=c;d,\u00e9"], "demand": [1.234, 2.345]}
    found = tailcut.solve(places, radius=0, distances=[[0, 1], [1, 0]])
    assert pairs(found) == [(0, pytest.approx(3.579)), (1, pytest.approx(1.234)), (2, 0)]
    assert found.to_frame().open[2] == places["id"]


def test_keywords_are_the_flags(frame, villages, tmp_path):
    first, second, third = frame.id[:3]
    flags = "--radius 4 --alpha 0.5 --budget 10000..30000 --time-limit none --column demand=population"
    flags += (
        f" --existing {first},{second} --exclude {third} --scenarios 4 --seed 7 --no-initial-cut --json -"
    )
    found = tailcut.solve(
        villages,
        radius=np.int64(4),
        alpha=np.float32(0.5),
        budget=(10000, 3e4),
        time_limit=None,
        column={"demand": "population"},
        existing=frame.id[:2],
        exclude=third,
        scenarios=4,
        seed=7,
        no_initial_cut=True,
        report=tmp_path / "plan.html",
    )
    assert json.loads(found.to_json()) == json.loads(command("solve", villages, *flags.split()).stdout)
    assert (tmp_path / "plan.html").read_text().lower().startswith("<!doctype html>")


def test_bad_input_has_the_message_of_the_command(frame, tmp_path):
    broken = frame.astype({"capacity": object})
    broken.loc[3, "capacity"] = "many"
    broken.to_csv(tmp_path / "places", index=False)
    with pytest.raises(tailcut.InputError) as raised:
        tailcut.solve(broken, radius=4)
    told = command("solve", tmp_path / "places", "--radius", 4)
    assert told.returncode == 2
    assert told.stderr.replace(f"{tmp_path}/", "").strip() == f"error: {raised.value}"


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"radious": 3}, 'no option "radious"; `radius` is one'),
        ({"alpha": 0.5, "tail": 2}, "^`tail` cannot be used with `alpha`$"),
        ({"threads": 0}, "for `threads`: give a whole number from 1 to"),
        ({"assign": "closest"}, "planned, nearest, split"),
        ({"assignments": True}, "`assignments` needs `json`"),
        ({"column": {"demand": "Tents"}}, 'column={"demand": "Tents"}: no column has this header'),
        ({"sites": "nowhere.csv"}, "nowhere.csv"),
        ({"distances": np.zeros((44, 3))}, "^distances: .*44 by 3"),
        ({"distances": -np.ones((44, 44))}, "below zero"),
        ({"distances": np.zeros(44)}, "a row for each place"),
    ],
)
def test_bad_keywords(villages, keywords, message):
    with pytest.raises(tailcut.InputError, match=message):
        tailcut.solve(villages, radius=4, **keywords)


def test_messages_name_keywords_and_quote_the_table_as_it_is():
    places = {"lat": [7, 8], "lon": [4, 4], "--tents": [10, 20]}
    with pytest.raises(tailcut.InputError) as raised:
        tailcut.solve(places, radius=4)
    remedy = 'name it with column={"demand": HEADER}, or count each place as 1 with missing_demand=1'
    assert str(raised.value).endswith(f'under "--tents"; {remedy}')
    notes = tailcut.solve(places, radius=4, column={"demand": "--tents"}).notes
    assert "no cost is given, so every site costs 1 (`cost` sets another)" in notes


def test_frames_touch_no_file(villages):
    # With no descriptor to spare, any file that is opened fails, whoever opens it.
    code = """
import resource, sys, geopandas, pandas as pd, tailcut
frame = pd.read_csv(sys.argv[1])
points = geopandas.points_from_xy(frame.lon, frame.lat)
layer = geopandas.GeoDataFrame(frame.drop(columns=["lat", "lon"]), geometry=points, crs=4326)
def work():
    result = tailcut.solve(frame, 4, sites=layer, budget=5000)
    return tailcut.evaluate(layer, 4, plan=result).cost, tailcut.compare(result, [(0, 1e5)])[0].points
work()
resource.setrlimit(resource.RLIMIT_NOFILE, (0, 0))
print(*work())
"""
    done = subprocess.run([sys.executable, "-c", code, villages], capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("5000 1\n", "")


def test_nothing_is_printed_unless_asked(frame, capfd):
    quiet = tailcut.solve(frame.drop(columns="cost"), radius=4, budget=1)
    assert capfd.readouterr() == ("", "")
    assert quiet.notes[0].startswith("places: 44 places")
    tailcut.solve(frame.drop(columns="cost"), radius=4, budget=1, verbose=True)
    assert "every site costs 1" in capfd.readouterr().err


def test_saved_results_pass_between_python_and_the_command(result, villages, tmp_path):
    result.save(tmp_path / "ours.json")
    assert command("report", tmp_path / "ours.json").stdout.rstrip() == str(result)
    command("solve", villages, "--radius", 4, "--tail", 3, "--json", tmp_path / "theirs.json")
    for again in tailcut.load(tmp_path / "theirs.json"), pickle.loads(pickle.dumps(result)):
        assert (again.points, again.chosen) == (result.points, result.chosen)
    assert tailcut.load(tmp_path / "ours.json", pick=12000).chosen.cost == 10000
    with pytest.raises(tailcut.InputError, match="cannot write"):
        result.save(tmp_path / "no" / "folder.json")


def test_a_result_of_the_first_release_opens(villages):
    path = villages.parents[1] / "tests/planner/fixtures/result-1.json"
    assert pairs(tailcut.load(path)) == [
        (p["cost"], p["cvar"]) for p in json.loads(path.read_text())["points"]
    ]


def test_assignments_give_the_losses(result, frame):
    plan = result.points[7]
    rows = result.assignments(plan)
    capacity = frame.set_index(frame.id.astype(str)).capacity
    asked = rows.groupby(["scenario", "site"]).demand.sum().unstack(fill_value=0)
    served = asked.clip(upper=capacity[asked.columns], axis=1).sum(axis=1)
    assert set(asked.columns) <= set(plan.open)
    assert list(rows.groupby("scenario").demand.sum() - served) == list(plan.uncovered)
    assert list(result.assignments(7, scenario=2).demand) == list(frame.scenario_2)
    with pytest.raises(tailcut.InputError, match="from 1 to 10"):
        result.assignments(scenario=0)


def test_frames_and_pictures(result):
    assert list(result.to_frame()[["cost", "cvar"]].itertuples(index=False)) == pairs(result)
    records = result.to_geoframe(5)
    assert records.crs == 4326
    assert list(records[records.kind == "site"].id) == result.points[5].open
    left, right = Figure().subplots(1, 2)
    assert [tuple(xy) for xy in result.plot(left).lines[0].get_xydata()] == pairs(result)
    assert len(result.plot_map(5, right).collections[-1].get_offsets()) == 5
    assert "<script" not in result._repr_html_() and "&lt;script" in result._repr_html_()


def test_a_map_does_not_call_an_empty_place_served(frame):
    frame = frame.copy()
    frame.loc[frame.index[0], frame.columns.str.startswith("scenario_")] = 0
    ax = tailcut.solve(frame, 4).plot_map(0, Figure().subplots())
    counts = {layer.get_label(): len(layer.get_offsets()) for layer in ax.collections}
    assert counts == {"not served": len(frame) - 1, "no demand": 1}


def test_evaluate(result, frame):
    plan = result.points[4]
    for found in (
        tailcut.evaluate(frame, 4, open=plan.open, tail=3),
        tailcut.evaluate(frame, 4, plan=result, budget=plan.cost),
    ):
        assert (found.cost, found.cvar, found.uncovered) == (plan.cost, plan.cvar, list(plan.uncovered))
    assert tailcut.evaluate(frame, 4, open=[]).cvar == result.points[0].cvar


def test_compare(result):
    whole, half = tailcut.compare(result, pairs(result)[::2], reference=result)
    assert (whole.hypervolume_gap_percent, whole.epsilon) == (0, 1)
    assert half.hypervolume_gap_percent > 0
    (found,) = tailcut.compare([(1, 3), (2, 1)], reference_point=(4, 4))
    assert found.hypervolume == 7
