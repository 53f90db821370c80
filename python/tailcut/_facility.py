"""The tasks of facility location, as functions."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from typing import Any, TypeVar

import numpy as np

from . import _core
from ._result import Result
from ._solution import Frontier
from ._tables import is_frame
from ._task import json_of, plain, result_of

T = TypeVar("T", "Evaluation", "Indicators")


def solve(
    places: Any,
    radius: float,
    *,
    alpha: float | None = None,
    tail: float | None = None,
    sites: Any = None,
    distances: Any = None,
    verbose: bool | None = None,
    **flags: Any,
) -> Result:
    """Finds the best plan for every budget: the frontier of opening cost against the CVaR of unmet demand.

    Args:
        places: A path, a pandas or GeoPandas frame, or a dict of columns.
        radius: The furthest that a place may be from its site: kilometres, or the unit of `distances`.
        alpha: The risk is the mean loss over the worst `1 - alpha` of the scenarios. By default 0.7.
        tail: Instead of `alpha`, the number of worst scenarios.
        sites: The candidate sites, in any form of `places`, if they are not the places themselves. Or a
            list of two such tables: the existing sites, and then the candidates.
        distances: A list of pairs or a matrix with ids, in any form of `places`. Or a NumPy matrix with a
            row for each place and a column for each site, in which NaN and infinity are out of reach.
        verbose: Whether to show notes and progress. By default they show in a terminal or a notebook.
        flags: Any other flag of `tailcut solve --help`, as in `time_limit=None`, `budget=(0, 50000)`,
            `column={"demand": "Households"}`, `existing=["12", "31"]` or `report="plan.html"`.
            `assign="nearest"` and `district_floor=0.4` set the rules. `hazard` and `basemap` take a path or
            a GeoPandas frame, or a list of them. With one hazard for each scenario, the list holds
            `(layer, probability)` or `(name, layer, probability)`.

    Raises:
        InputError: With the command's message, in which options are keywords.
        KeyboardInterrupt: At Ctrl-C. Its `result` is the frontier so far.
    """
    flags |= {"radius": radius, "alpha": alpha, "tail": tail, "sites": sites, "distances": distances}
    return result_of("solve", {**flags, "places": places}, verbose)


def load(path: str | os.PathLike[str], **flags: Any) -> Result:
    """Opens what `Result.save` or `tailcut solve --json` wrote. The flags are those of `tailcut report`."""
    return result_of("report", {**flags, "result": path}, False)


@dataclass(frozen=True)
class Evaluation:
    """How one plan fares. An interval has 95 % confidence, and is None with too few scenarios for one."""

    cost: float
    cvar: float
    cvar_interval: list[float] | None
    mean: float
    mean_interval: list[float] | None
    open: list[str]
    uncovered: list[float]
    exact: bool
    """Whether every loss is proven least."""
    assign: str = "planned"
    """The rule that the losses assume."""
    shortfall: str | None = None
    """The required places and the districts that the plan fails, in words."""


def evaluate(
    places: Any,
    radius: float,
    *,
    open: Iterable[str | int] | None = None,
    plan: Result | str | os.PathLike[str] | None = None,
    verbose: bool | None = None,
    **flags: Any,
) -> Evaluation:
    """Gives a plan's loss in each scenario and its CVaR, on the table's scenarios or on fresh ones.

    Give the ids of the sites to `open`, or a result as `plan`, with `budget=` for another plan than its
    chosen one. The other keywords are as for `solve`, and `scenarios=1000, seed=2` draws fresh scenarios.
    """
    flags |= {"radius": radius, "open": open, "plan": plan}
    return known_fields(Evaluation, json_of("evaluate", {**flags, "places": places}, verbose))


@dataclass(frozen=True)
class Indicators:
    """How close a frontier comes to the reference."""

    points: int
    hypervolume: float
    hypervolume_gap_percent: float
    epsilon: float | None
    """The factor by which it must improve to cover the reference. None if no factor does."""


def compare(*frontiers: Any, reference: Any = None, **flags: Any) -> list[Indicators]:
    """Gives the quality of each frontier, against a reference or else against their union.

    A frontier is a `Result`, a `Frontier`, a path, a frame or a list of pairs. The flags are those of
    `tailcut compare`, such as `maximize=True` and `reference_point=(500000, 1200)`.
    """
    senses = {sense for one in (*frontiers, reference) if isinstance(one, Frontier) for sense in one.senses}
    if len(senses) > 1:
        raise _core.InputError("objectives that are compared share one sense: negate the one that differs")
    tables = [plain(f"frontier {number}", as_table(frontier)) for number, frontier in enumerate(frontiers, 1)]
    flags = {"maximize": senses == {"maximize"}, "reference": as_table(reference), **flags}
    entries = json_of("compare", {**flags, "frontiers": tables}, False)["frontiers"]
    return [known_fields(Indicators, entry) for entry in entries]


def as_table(frontier: Any) -> Any:
    if isinstance(frontier, Frontier):
        frontier = np.reshape([point.objectives for point in frontier.points], (-1, 2))
    if frontier is None or isinstance(frontier, str | os.PathLike | Result | Mapping) or is_frame(frontier):
        return frontier
    pairs = np.asarray(frontier, dtype=float)
    if pairs.ndim != 2 or pairs.shape[1] != 2:
        raise _core.InputError("a frontier is a list of pairs of objectives")
    return {"first": pairs[:, 0], "second": pairs[:, 1]}


def known_fields(kind: type[T], entry: Mapping[str, Any]) -> T:
    return kind(**{field.name: entry[field.name] for field in fields(kind) if field.name in entry})
