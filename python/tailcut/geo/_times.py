"""The distance list of some places and sites."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse import coo_array

from .._core import InputError
from . import _friction, _raster, _search
from ._layers import Points
from ._roads import Roads
from ._search import Trips

WALKING_SPEED = 5.0


def travel_times(
    places: Any,
    sites: Any = None,
    *,
    roads: Any = None,
    friction: Any = None,
    limit: float,
    speed: float | None = None,
    walking_speed: float | None = None,
    cross_country: bool = False,
    snap: float = 0,
    band: int | None = None,
    nodata: float | None = None,
) -> Any:
    """Gives a frame of `place`, `site` and `minutes`, for the pairs within a limit: `distances` for `solve`.

    Give either `roads` or `friction`. The layers may be in different coordinate systems.

    Args:
        places: A GeoPandas frame, a path, or a table with `lat` and `lon`. Its ids are those of `solve`.
        sites: The same, or a list of such tables. By default they are the places.
        roads: A layer of lines that meet at shared vertices and run both ways. An optional column `speed` is
            in km/h, and 0 closes a road. People walk straight to the nearest point of one.
        friction: A raster of minutes per metre, in which a cell with no value is a barrier. A trip runs from
            centre to centre, and a step to one of eight neighbours costs its length times their mean.
        limit: The longest trip that is listed, in minutes.
        speed: For roads: the km/h on those that have none. By default, `walking_speed`.
        walking_speed: For roads: the km/h off them. By default 5.
        cross_country: For roads: whether people walk straight to a site where that is quicker.
        snap: For friction: by how many metres a point on a barrier may move to the nearest other cell.
        band: For friction: the band to read, from 1, if there are several.
        nodata: For friction: a value that stands for no data, if the file does not say so.
    """
    if (roads is None) == (friction is None):
        raise InputError("give either roads or friction")
    if friction is not None and (speed, walking_speed, cross_country) != (None, None, False):
        raise InputError("speed, walking_speed and cross_country are for roads, and not for friction")
    if roads is not None and (snap, band, nodata) != (0, None, None):
        raise InputError("snap, band and nodata are for friction, and not for roads")
    walking_speed = WALKING_SPEED if walking_speed is None else walking_speed
    speed = walking_speed if speed is None else speed
    if not (limit >= 0 and 0 <= snap < math.inf):
        raise InputError("limit and snap must be zero or more")
    if not (0 < speed < math.inf and 0 < walking_speed < math.inf):
        raise InputError("speed and walking_speed must be above zero")

    origins = Points.of("places", places, "id")
    goals = origins if sites is None else Points.of("sites", sites, "site_id")
    if friction is not None:
        with _raster.opened("friction", friction, band, nodata) as grid:
            network = _friction.network(grid, origins, goals, limit, snap)
        return frame(_search.trips(network, limit), origins, goals)
    layer = Roads(roads, origins, goals, speed, walking_speed)
    by_road = frame(_search.trips(layer.network(), limit), origins, goals)
    if not cross_country:
        return by_road
    both = pd.concat([by_road, frame(layer.straight_walks(limit), origins, goals)])
    return both.groupby(["place", "site"], as_index=False, sort=False).min()


def frame(trips: Iterable[Trips], places: Points, sites: Points) -> Any:
    """Some trips, of which no two are of one pair, in the order of the tables."""
    table = matrix(trips, (len(places.ids), len(sites.ids))).tocsr()
    columns = {
        "place": places.ids.array.repeat(np.diff(table.indptr)),
        "site": sites.ids.array.take(table.indices),
        "minutes": table.data,
    }
    return pd.DataFrame(columns, copy=False)


def matrix(trips: Iterable[Trips], shape: tuple[int, int]) -> Any:
    """It stores a zero for a trip that takes no time."""
    parts = [(np.zeros(0, np.int32), np.zeros(0, np.int32), np.zeros(0))]
    parts += [(own.places.astype(np.int32), own.sites.astype(np.int32), own.minutes) for own in trips]
    places, sites, minutes = map(np.concatenate, zip(*parts, strict=True))
    return coo_array((minutes, (places, sites)), shape=shape)
