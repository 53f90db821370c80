"""A population raster as places. Each inhabited cell belongs to exactly one, so the total stays the same."""

import math
import numbers
import warnings
from typing import Any, Literal

import geopandas as gpd
import numpy as np
import pandas as pd
import rasterio.features
import shapely
from rasterio.windows import Window

from .._core import InputError, column_for
from . import _layers, _raster
from ._layers import Floats, Indices
from ._raster import Raster

# A raster is read in strips of about so many cells, and only the inhabited ones are kept.
STRIP_CELLS = 4_000_000
NO_AREA = -1
# Most rasters hold no more digits than these, and with many more `solve` cannot prove that two plans tie.
TOTAL_DIGITS = 7


def places(
    raster: Any,
    *,
    block: int = 1,
    zones: Any = None,
    districts: Any = None,
    outside: Literal["nearest", "drop"] = "nearest",
    exact: bool = False,
    band: int | None = None,
    nodata: float | None = None,
) -> Any:
    """Turns a raster of people per cell into a GeoDataFrame of points, with `id` and `population`.

    By default each inhabited cell is a place. One of several cells stands on the inhabited cell that is
    nearest to the centre of its people, and so never in a lake. A cell is in the area that holds its centre,
    and in the first of several.

    Args:
        raster: A path, or an open rasterio dataset.
        block: Join so many cells each way into one place.
        zones: In place of blocks, a layer of areas. Each becomes one place, and keeps its columns.
        districts: A layer of areas with a column `district`, or with only one column. Each place gets its
            `district`, and a block is divided at their borders.
        outside: What becomes of people who live in no zone or district: they join the nearest, with a
            warning, or are dropped.
        exact: Keep every decimal. By default places are rounded up or down so that they add up to the total
            at seven digits, or in whole people if it has more. Plans are then far easier to prove.
        band: The band to read, from 1, if there are several.
        nodata: A value that stands for no data, if the file does not say so.
    """
    if not isinstance(block, numbers.Integral) or block < 1:
        raise InputError(f"block is {block!r}, but must be a whole number of cells, 1 or more")
    if outside not in ("nearest", "drop"):
        raise InputError(f"outside is {outside!r}, but must be 'nearest' or 'drop'")
    if zones is not None and (block != 1 or districts is not None):
        raise InputError("zones take the place of block and districts; give them a column `district` instead")
    name, layer = ("districts", districts) if zones is None else ("zones", zones)
    with _raster.opened("raster", raster, band, nodata) as grid:
        crs = grid.dataset.crs
        areas = None if layer is None else read_areas(name, layer).to_crs(crs)
        cells = inhabited_cells(grid, areas)
        if areas is not None:
            cells = settle_outsiders(cells, name, areas, outside)
    if cells.empty:
        raise InputError("raster: nobody lives in it" + ("" if areas is None else f" within the {name}"))
    found = by_block(cells, block, areas, crs) if zones is None else by_zone(cells, areas)
    return found if exact else found.assign(population=apportioned(found["population"].to_numpy()))


def apportioned(people: Floats) -> Floats:
    """Rounds each down, and then up those with the largest remainders, until the rounded total is met."""
    scale = 10.0 ** max(0, TOTAL_DIGITS - 1 - math.floor(math.log10(people.sum())))
    remainders, units = np.modf(people * scale)
    units[np.argsort(-remainders, kind="stable")[: round(remainders.sum())]] += 1
    return np.asarray(units / scale)


def read_areas(name: str, layer: Any) -> Any:
    areas = _layers.shapes(name, layer)
    is_area = shapely.get_dimensions(areas.geometry.to_numpy()) == 2
    is_area &= ~areas.geometry.is_empty.to_numpy()
    if not is_area.all():
        raise InputError(f"{name}: row {is_area.argmin() + 1} is no polygon")
    return areas


def inhabited_cells(grid: Raster, areas: Any) -> Any:
    """A frame with the row, column, x, y, people and area of each."""
    height, width = grid.dataset.shape
    step, strips = max(1, STRIP_CELLS // width), []
    for top in range(0, height, step):
        window = Window(0, top, width, min(step, height - top))
        people = grid.read(window)
        if np.isinf(people).any():
            raise InputError("raster: a cell is infinite; if that means no data, pass nodata=math.inf")
        rows, columns = np.nonzero(people > 0)
        x, y = grid.centres(rows + top, columns).T
        strip = {"row": rows + top, "column": columns, "x": x, "y": y, "people": people[rows, columns]}
        if areas is not None:
            # Later shapes are drawn over earlier ones.
            drawn = list(zip(areas.geometry, range(len(areas)), strict=True))[::-1]
            transform = grid.dataset.window_transform(window)
            labels = rasterio.features.rasterize(
                drawn, people.shape, NO_AREA, transform=transform, dtype="int32"
            )
            strip["area"] = labels[rows, columns]
        strips.append(pd.DataFrame(strip))
    return pd.concat(strips, ignore_index=True)


def settle_outsiders(cells: Any, name: str, areas: Any, outside: str) -> Any:
    is_outside = cells["area"] == NO_AREA
    if outside == "drop" or not is_outside.any():
        return cells[~is_outside].reset_index(drop=True)
    if is_outside.all():
        raise InputError(f"{name}: nobody lives in them; is their coordinate system right?")
    points = shapely.points(cells.loc[is_outside, ["x", "y"]].to_numpy())
    nearest = shapely.STRtree(areas.geometry.to_numpy()).query_nearest(points, all_matches=False)[1]
    cells.loc[is_outside, "area"] = nearest.astype("int32")
    people = cells.loc[is_outside, "people"].sum()
    warnings.warn(
        f"{people:,.0f} people ({100 * people / cells['people'].sum():.2g} %) live in none of the {name}, "
        "and count with the nearest; outside='drop' leaves them out",
        stacklevel=3,
    )
    return cells


def central_cells(cells: Any, groups: Indices) -> tuple[Any, Floats]:
    """For each group, numbered from 0: the cell nearest to the centre of its people, and their sum."""
    people = cells["people"].to_numpy()
    totals = np.bincount(groups, people)
    squares = np.zeros(len(cells))
    for axis in cells["row"].to_numpy(), cells["column"].to_numpy():
        squares += (axis - (np.bincount(groups, people * axis) / totals)[groups]) ** 2
    order = np.lexsort((squares, groups))
    return cells.iloc[order[np.searchsorted(groups[order], range(len(totals)))]], totals.astype(float)


def by_block(cells: Any, block: int, districts: Any, crs: Any) -> Any:
    keys = [cells["row"] // block, cells["column"] // block]
    if districts is not None:
        cells["district"] = district_names(districts)[cells["area"]]
        keys.append(cells["district"])
    central, totals = central_cells(cells, cells.groupby(keys, dropna=False).ngroup().to_numpy())
    ids = [f"r{row}c{column}" for row, column in zip(central["row"], central["column"], strict=True)]
    columns = {"id": ids, "population": totals}
    if districts is not None:
        columns["district"] = central["district"].to_numpy()
    return gpd.GeoDataFrame(columns, geometry=gpd.points_from_xy(central["x"], central["y"]), crs=crs)


def district_names(districts: Any) -> Any:
    table = districts.drop(columns=districts.active_geometry_name)
    headers = [str(header) for header in table.columns]
    column = 0 if len(headers) == 1 else column_for("district", headers)
    if column is None:
        raise InputError(f"districts: rename the column of their names to `district`; there are {headers}")
    return table.iloc[:, column].to_numpy()


def by_zone(cells: Any, zones: Any) -> Any:
    inhabited, groups = np.unique(cells["area"].to_numpy(), return_inverse=True)
    central, totals = central_cells(cells, groups)
    points, population = _layers.inner_points(zones.geometry.to_numpy()), np.zeros(len(zones))
    points[inhabited], population[inhabited] = shapely.points(central[["x", "y"]].to_numpy()), totals
    own = zones.drop(columns=zones.active_geometry_name).reset_index(drop=True)
    # Two columns of one name, in any case, would leave `solve` in doubt.
    own = own.drop(columns=[header for header in own if str(header).casefold() == "id"])
    own = own.rename(columns=lambda old: f"zone_{old}" if str(old).casefold() == "population" else old)
    first = pd.DataFrame({"id": _layers.ids("zones", zones, "id"), "population": population})
    return gpd.GeoDataFrame(pd.concat([first, own], axis=1), geometry=points, crs=zones.crs)
