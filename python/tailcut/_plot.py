"""The frontier and a plan on Matplotlib axes."""

import math
from collections.abc import Sequence
from typing import Any

# The area, in square points, of the place with the highest demand.
LARGEST_PLACE = 120
SMALLEST_PLACE = 6


def frontier(ax: Any, curves: Sequence[Any], chosen: Any) -> None:
    """A staircase for each curve, since a budget between two plans buys the cheaper."""
    for curve in curves:
        costs, risks = [point.cost for point in curve.points], [point.cvar for point in curve.points]
        (line,) = ax.step(costs, risks, ".-", where="post", label=curve.name)
        if not curve.complete:
            bounds = [point.lower_bound for point in curve.points]
            ax.fill_between(costs, bounds, risks, step="post", color=line.get_color(), alpha=0.2, label="gap")
    if chosen is not None:
        ax.plot(chosen.cost, chosen.cvar, "o", color="black", fillstyle="none", markersize=10, label="chosen")
    ax.locator_params(axis="x", nbins=5)
    ax.set(xlabel="Opening cost", ylabel="CVaR of unmet demand")
    ax.legend()


def plan(ax: Any, features: Sequence[Any], is_geographic: bool) -> None:
    """Trips, places by how far they are served, and sites, from the records of `--geojson`."""
    kinds: dict[str, list[tuple[Any, float]]] = {}
    for feature in filter(lambda feature: feature["geometry"], features):
        record = feature["properties"]
        kind, demand = record["kind"], record.get("demand") or 0
        if kind == "place" and not demand:
            kind = "no demand"
        elif kind == "place":
            kind = "served" if record["served"] >= demand else "in part" if record["served"] else "not served"
        kinds.setdefault(kind, []).append((feature["geometry"]["coordinates"], demand))

    trips = [end for ends, _ in kinds.get("trip", []) for end in (*ends, (math.nan, math.nan))]
    ax.plot([x for x, _ in trips], [y for _, y in trips], color="0.6", linewidth=0.8, zorder=1)
    colours = {"served": "#0072b2", "in part": "#e6b800", "not served": "#b2182b", "no demand": "0.75"}
    highest = max((demand for kind in colours for _, demand in kinds.get(kind, [])), default=0) or 1
    for kind in filter(kinds.__contains__, colours):
        positions, demands = zip(*kinds[kind], strict=True)
        areas = [SMALLEST_PLACE + LARGEST_PLACE * demand / highest for demand in demands]
        ax.scatter(*zip(*positions, strict=True), s=areas, color=colours[kind], alpha=0.7, label=kind)
    if "site" in kinds:
        positions, _ = zip(*kinds["site"], strict=True)
        ax.scatter(*zip(*positions, strict=True), marker="^", s=24, color="black", label="open site")

    # A degree of longitude shrinks with the latitude.
    middle = sum(ax.dataLim.intervaly) / 2
    ax.set_aspect(1 / math.cos(math.radians(middle)) if is_geographic else 1, adjustable="datalim")
    ax.set(xlabel="Longitude" if is_geographic else "x", ylabel="Latitude" if is_geographic else "y")
    ax.legend()
