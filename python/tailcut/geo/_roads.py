"""A road layer as a network. Lines meet only at shared vertices, so a bridge is no junction.

Each place and site is a node of its own, tied by a straight walk to its *foot*: the nearest point of a road.
A foot divides its segment, so two on one segment are joined without a detour to its ends.
"""

import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import shapely
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from .._core import InputError
from . import _layers
from ._layers import Floats, Indices, Points
from ._plane import Plane
from ._search import Network, Trips

# Points that agree to so many decimals of a metre are one.
DECIMALS = 3
LINES = shapely.GeometryType.LINESTRING, shapely.GeometryType.LINEARRING, shapely.GeometryType.MULTILINESTRING


def pace(speed: Any) -> Any:
    """Minutes per metre at so many km/h."""
    return 60 / (1000 * speed)


@dataclass(frozen=True)
class Segments:
    """The straight pieces of the roads. No two join the same vertices."""

    vertices: Floats
    starts: Indices
    ends: Indices
    minutes: Floats


class Roads:
    """Roads, places and sites on one plane."""

    def __init__(self, layer: Any, places: Points, sites: Points, speed: float, walking_speed: float) -> None:
        roads = _layers.shapes("roads", layer)
        place_xy, site_xy = places.coordinates(roads.crs), sites.coordinates(roads.crs)
        self.plane = Plane(roads.crs, np.concatenate([place_xy, site_xy]))
        self.places, self.sites = self.plane.flatten(place_xy), self.plane.flatten(site_xy)
        self.segments = segments(roads, self.plane, speed)
        self.walking_pace = pace(walking_speed)

    def network(self) -> Network:
        """Its nodes are the vertices, then the spots where places or sites stand, and then their feet."""
        spots, spot_of = distinct(np.concatenate([self.places, self.sites]))
        roads, count = self.segments, len(self.segments.starts)
        starts, ends = roads.vertices[roads.starts], roads.vertices[roads.ends]
        tree = shapely.STRtree(shapely.linestrings(np.stack([starts, ends], axis=1)))
        nearest = tree.query_nearest(shapely.points(spots), all_matches=False)[1]
        along = (ends - starts)[nearest]
        shares = np.clip(((spots - starts[nearest]) * along).sum(axis=1) / (along**2).sum(axis=1), 0, 1)
        walks = self.walking_pace * self.plane.metres(spots, starts[nearest] + shares[:, None] * along)
        spot_nodes = len(roads.vertices) + np.arange(len(spots))
        feet = spot_nodes + len(spots)

        # The stops of each segment in order: its start, its feet and its end.
        segment = np.concatenate([np.arange(count), nearest, np.arange(count)])
        share = np.concatenate([np.zeros(count), shares, np.ones(count)])
        order = np.lexsort((share, segment))
        segment, share = segment[order], share[order]
        stop = np.concatenate([roads.starts, feet, roads.ends])[order]
        is_leg = segment[1:] == segment[:-1]
        legs = (np.diff(share) * roads.minutes[segment[1:]])[is_leg]
        graph = both_ways(
            np.concatenate([stop[:-1][is_leg], spot_nodes]),
            np.concatenate([stop[1:][is_leg], feet]),
            np.concatenate([legs, walks]),
        )
        nodes = spot_nodes[spot_of]
        warn_of_islands(graph, nodes[: len(self.places)], nodes[len(self.places) :])
        return Network(graph, nodes[: len(self.places)], nodes[len(self.places) :], self.sites)

    def straight_walks(self, limit: float) -> Iterator[Trips]:
        """The trips within the limit that use no road."""
        tree = KDTree(self.places)
        radius = (
            limit / self.walking_pace * self.plane.stretch(np.concatenate([self.places, self.sites])).max()
        )
        for site, spot in enumerate(self.sites):
            near = np.array(tree.query_ball_point(spot, radius), dtype=np.intp)
            minutes = self.walking_pace * self.plane.metres(self.places[near], spot)
            is_near = minutes <= limit
            yield Trips(near[is_near], np.full(is_near.sum(), site), minutes[is_near])


def distinct(points: Floats) -> tuple[Floats, Indices]:
    """The different ones among some points, and which of them each point is."""
    keys = points.round(DECIMALS) @ np.array([1, 1j])
    _, firsts, numbers = np.unique(keys, return_index=True, return_inverse=True)
    return points[firsts], numbers


def speeds(roads: Any, default: float) -> Floats:
    headers = [header for header in roads.columns if str(header).casefold() == "speed"]
    if not headers:
        return np.full(len(roads), float(default))
    given = roads[headers[0]]
    is_blank = (given.isna() | (given.astype(str).str.strip() == "")).to_numpy()
    values = pd.to_numeric(given, errors="coerce").to_numpy(float, na_value=np.nan)
    is_bad = ~is_blank & ~(np.isfinite(values) & (values >= 0))
    if is_bad.any():
        row = int(is_bad.argmax())
        raise InputError(
            f"roads: the speed in row {row + 1} is {str(given.iloc[row])!r}; give a number of km/h"
        )
    return np.where(is_blank, default, values)


def segments(roads: Any, plane: Plane, default_speed: float) -> Segments:
    geometry, speed = roads.geometry.to_numpy(), speeds(roads, default_speed)
    is_other = ~np.isin(shapely.get_type_id(geometry), [shapely.GeometryType.MISSING, *LINES])
    if is_other.any():
        row = int(is_other.argmax())
        raise InputError(f"roads: row {row + 1} is a {geometry[row].geom_type}; keep only the lines")
    lines, road_of = shapely.get_parts(geometry[speed > 0], return_index=True)
    xy, line_of = shapely.get_coordinates(lines, return_index=True)
    points = plane.flatten(xy)
    if not np.isfinite(points).all():
        raise InputError("roads: some lie outside their coordinate system; is it the right one?")
    vertices, vertex = distinct(points)
    is_segment = (line_of[1:] == line_of[:-1]) & (vertex[1:] != vertex[:-1])
    if not is_segment.any():
        raise InputError("roads: none has a length and a speed above 0")
    starts, ends = np.sort([vertex[:-1][is_segment], vertex[1:][is_segment]], axis=0)
    paces = pace(speed[speed > 0])[road_of[line_of[1:][is_segment]]]
    # Of segments that join the same vertices, the fastest comes first and is kept.
    order = np.argsort(paces, kind="stable")
    kept = order[np.unique((starts * len(vertices) + ends)[order], return_index=True)[1]]
    starts, ends = starts[kept], ends[kept]
    return Segments(vertices, starts, ends, paces[kept] * plane.metres(vertices[starts], vertices[ends]))


def both_ways(tails: Indices, heads: Indices, minutes: Floats) -> Any:
    ends = np.concatenate([tails, heads]).astype(np.int32), np.concatenate([heads, tails]).astype(np.int32)
    return csr_array((np.tile(minutes, 2), ends))


def warn_of_islands(graph: Any, places: Indices, sites: Indices) -> None:
    island = connected_components(graph, directed=False)[1]
    stranded = np.count_nonzero(~np.isin(island[places], island[sites]))
    if stranded:
        warnings.warn(
            f"{stranded} of the places are nearest to roads that lead to no site; lines meet only where they "
            "share a vertex",
            stacklevel=4,
        )
