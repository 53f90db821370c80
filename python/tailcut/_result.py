"""A frontier of plans, and the forms in which it is taken away."""

import html
import importlib
import io
import json
import os
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _core, _plot
from ._tables import WGS_84

# In a notebook the report has this many pixels of height, and scrolls within them.
REPORT_HEIGHT = 820


def extra(module: str, name: str) -> Any:
    """Imports a library that tailcut does not require."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise ImportError(f"this needs {module}: pip install 'tailcut[{name}]'") from error


@dataclass(frozen=True)
class Point:
    """A plan of the frontier."""

    cost: float
    cvar: float
    lower_bound: float
    """No plan that costs less than the next point has a lower CVaR."""
    open: list[str]
    """The ids of its sites."""
    uncovered: NDArray[np.float64] = field(repr=False, compare=False)
    """Its loss in each scenario."""


class Curve:
    """The frontier at one risk level and radius.

    Attributes:
        alpha: The risk level.
        radius: The radius.
        name: What tells it from those that it is compared with.
        complete: Whether the frontier is proven whole.
        gap: The widest `cvar - lower_bound`, as a fraction of the CVaR with no new site.
        points: The plans, by rising cost.
    """

    def __init__(self, curve: dict[str, Any]) -> None:
        self.alpha: float = round(curve["alpha"], 15)
        self.radius: float | None = curve["radius"]
        self.name: str = curve["name"]
        self.complete: bool = curve["complete"]
        self.gap: float = curve["gap"]
        self.points = [
            Point(cost, cvar, bound, sites, np.frombuffer(losses))
            for cost, cvar, bound, sites, losses in curve["points"]
        ]

    def __repr__(self) -> str:
        proof = "complete" if self.complete else f"not complete, gap {100 * self.gap:.3g} %"
        return f"<{type(self).__name__}: {len(self.points)} plans at {self.name}, {proof}>"


class Result(Curve):
    """What `solve` and `load` give: a `Curve` with its problem. It prints as the command's table.

    A method that takes a plan takes a `Point` or its index in `points`, and by default the chosen one.
    One that takes a scenario takes its name, or its number from 1.

    Attributes:
        chosen: The plan put forward: the knee, or what `target=` or `pick=` chose. None if no plan meets it.
        assign: The rule that its plans assume: planned, nearest or split.
        comparisons: The frontiers of `compare_alpha=` and `compare_radius=`.
        notes: How the tables were read, and what was assumed.
    """

    def __init__(self, report: _core.Report, notes: Iterable[str] = ()) -> None:
        main, *others = report.curves()
        super().__init__(main)
        chosen = report.chosen()
        self.chosen = None if chosen is None else self.points[chosen]
        self.assign = report.rule()
        self.comparisons = [Curve(other) for other in others]
        self.notes = list(notes)
        self._report = report

    def to_frame(self) -> Any:
        """The frontier as a pandas frame, with a row for each plan and the columns of `--csv`."""
        text = io.StringIO(self._report.frontier_csv().removeprefix("\ufeff"))
        frame = extra("pandas", "frames").read_csv(text, nrows=len(self.points))
        # The CSV joins the ids, and a parser may miss a last digit.
        exact = "cost", "cvar", "lower_bound", "open"
        return frame.assign(**{name: [getattr(point, name) for point in self.points] for name in exact})

    def assignments(self, plan: Point | int | None = None, scenario: int | str | None = None) -> Any:
        """Where each place goes, as a pandas frame of scenario, place, demand, site and distance.

        By default all scenarios are listed. A place that goes nowhere has no site. Under `split`, a place has
        a row for what it gets from each site, and one with no site for what it is left without.
        """
        index, only = self._index(plan), self._scenario(scenario)
        scenarios = list(range(len(self.points[index].uncovered))) if only is None else [only]
        columns = ["scenario", "place", "demand", "site", "distance"]
        return extra("pandas", "frames").DataFrame(
            self._report.assignments(index, scenarios), columns=columns
        )

    def cvar_by_rule(self, plan: Point | int | None = None) -> dict[str, float]:
        """A plan's CVaR under each of the rules split, planned and nearest."""
        return {risk["assign"]: risk["cvar"] for risk in self._appraisal(plan)["rules"]}

    def today(self) -> dict[str, float] | None:
        """The `sites`, `cvar`, `covered` and `worst_loss` of the existing sites alone, unless none exists."""
        today: dict[str, float] | None = self._appraisal(self.chosen or 0).get("today")
        return today

    def districts(self, plan: Point | int | None = None) -> Any:
        """How each district fares, as a pandas frame: the shares of its mean demand in reach and covered."""
        columns = ["district", "places", "mean_demand", "in_reach", "covered"]
        return extra("pandas", "frames").DataFrame(
            self._appraisal(plan).get("districts", []), columns=columns
        )

    def to_geoframe(self, plan: Point | int | None = None, scenario: int | str | None = None) -> Any:
        """A plan as a GeoPandas frame with the records of `--geojson`, by default in its worst scenario."""
        layer = self._layer(plan, scenario)
        crs = WGS_84 if is_geographic(layer) else None
        return extra("geopandas", "geo").GeoDataFrame.from_features(layer["features"], crs=crs)

    def plot(self, ax: Any = None) -> Any:
        """Draws the frontier on Matplotlib axes, and returns them."""
        ax = ax or extra("matplotlib.pyplot", "plot").subplots()[1]
        _plot.frontier(ax, [self, *self.comparisons], self.chosen)
        return ax

    def plot_map(
        self, plan: Point | int | None = None, ax: Any = None, scenario: int | str | None = None
    ) -> Any:
        """Draws a plan, by default in its worst scenario, on Matplotlib axes, and returns them."""
        layer = self._layer(plan, scenario)
        ax = ax or extra("matplotlib.pyplot", "plot").subplots()[1]
        _plot.plan(ax, layer["features"], is_geographic(layer))
        return ax

    def to_json(self, assignments: bool = False) -> str:
        """The text of `--json`."""
        return self._report.json(assignments)

    def save(self, path: str | os.PathLike[str], assignments: bool = False) -> None:
        """Writes the command's JSON, for `load` and for `tailcut report`."""
        _core.write_file(os.fsdecode(path), self.to_json(assignments).encode())

    def save_report(self, path: str | os.PathLike[str]) -> None:
        """Writes the page of `--report`."""
        _core.write_file(os.fsdecode(path), self._report.html().encode())

    def _index(self, plan: Point | int | None) -> int:
        plan = self.chosen if plan is None else plan
        if plan is None:
            raise _core.InputError("no plan meets the budget or the target: name one of the points")
        if not isinstance(plan, Point):
            return range(len(self.points))[plan]
        if plan not in self.points:
            raise _core.InputError("this plan is not among the points of this result")
        return self.points.index(plan)

    def _scenario(self, scenario: int | str | None) -> int | None:
        if scenario is None:
            return None
        count = len(self.points[0].uncovered)
        index = self._report.scenario(scenario) if isinstance(scenario, str) else scenario - 1
        if index is None or not 0 <= index < count:
            raise _core.InputError(f"there is no scenario {scenario}: they count from 1 to {count}")
        return index

    def _appraisal(self, plan: Point | int | None) -> Any:
        return json.loads(self._report.appraisal(self._index(plan)))

    def _layer(self, plan: Point | int | None, scenario: int | str | None) -> Any:
        layer = json.loads(self._report.geojson(self._index(plan), self._scenario(scenario)))
        if not any(feature["geometry"] for feature in layer["features"]):
            raise _core.InputError("a map needs coordinates, and the places have none")
        return layer

    def __str__(self) -> str:
        return self._report.text().rstrip()

    def _repr_html_(self) -> str:
        # In a frame of its own, the page's styles and scripts stay out of the notebook.
        return (
            f'<iframe title="Report" sandbox="allow-scripts allow-downloads" height="{REPORT_HEIGHT}" '
            f'style="width: 100%; border: 0" srcdoc="{html.escape(self._report.html())}"></iframe>'
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return unpickle, (self.to_json(), self.notes)


def is_geographic(layer: Any) -> bool:
    """GeoJSON is in degrees unless it names a system."""
    return "crs" not in layer


def unpickle(text: str, notes: list[str]) -> Result:
    return Result(_core.Report.from_json(text), notes)
