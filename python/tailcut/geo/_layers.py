"""Vector layers and tables of points, with the ids that `solve` will give their rows."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

from .._core import InputError, column_for
from .._tables import WGS_84, index_columns, is_frame

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]


def read(name: str, layer: Any) -> Any:
    """A path, a frame or a dict of columns as a frame. `FILE#NAME` picks a layer."""
    if isinstance(layer, gpd.GeoSeries):
        return gpd.GeoDataFrame(geometry=layer)
    if isinstance(layer, Mapping):
        return pd.DataFrame(layer)
    if is_frame(layer):
        return layer
    if not isinstance(layer, str | os.PathLike):
        raise TypeError(f"{name} is a {type(layer).__name__}: give a path or a GeoPandas frame")
    path, part = os.fsdecode(layer), None
    if "#" in path and not os.path.exists(path):
        path, part = path.rsplit("#", 1)
    try:
        # The keys of a GeoPackage are a column to the command.
        return gpd.read_file(path, layer=part, fid_as_index=path.lower().endswith(".gpkg"))
    except (OSError, RuntimeError) as error:
        raise InputError(f"{name}: {error}") from None


def shapes(name: str, layer: Any) -> Any:
    """A layer with geometry and a coordinate system. A table has them if it has latitudes and longitudes."""
    frame = read(name, layer)
    if len(frame) == 0:
        raise InputError(f"{name}: it has no rows")
    if getattr(frame, "active_geometry_name", None) is None:
        lon, lat = (column_for(role, [str(header) for header in frame.columns]) for role in ("lon", "lat"))
        if lon is None or lat is None:
            raise InputError(f"{name}: it has no geometry, and no columns lat and lon")
        x, y = (pd.to_numeric(frame.iloc[:, column], errors="coerce") for column in (lon, lat))
        frame = gpd.GeoDataFrame(frame, geometry=gpd.points_from_xy(x, y), crs=WGS_84)
    if frame.crs is None:
        raise InputError(f"{name}: it has no coordinate system; name it, as in frame.set_crs(32630)")
    return frame


def ids(name: str, frame: Any, role: str, first: int = 1) -> Any:
    """The column of ids, or else the numbers of the rows from `first`."""
    columns = [*frame.items(), *index_columns(frame, unnamed="id")]
    found = column_for(role, [str(header) for header, _ in columns])
    if found is None:
        return pd.Series(range(first, first + len(frame)))
    header, values = columns[found]
    if pd.isna(values).any():
        raise InputError(f"{name}: a row has no id under {header!r}")
    return pd.Series(values).reset_index(drop=True)


@dataclass(frozen=True)
class Points:
    """Places or sites."""

    name: str
    ids: Any
    """A pandas series."""
    layers: list[Any]
    """The geometry of each table that they come from."""

    @classmethod
    def of(cls, name: str, tables: Any, role: str) -> "Points":
        """From one table or a list of them."""
        all_ids: list[Any] = []
        layers = []
        for table in tables if isinstance(tables, list | tuple) else [tables]:
            frame = shapes(name, table)
            all_ids.append(ids(name, frame, role, first=1 + sum(map(len, all_ids))))
            layers.append(gpd.GeoSeries(inner_points(frame.geometry.to_numpy()), crs=frame.crs))
        joined = pd.concat(all_ids, ignore_index=True)
        repeated = joined[(joined.astype(str) if len(all_ids) > 1 else joined).duplicated()]
        if len(repeated):
            raise InputError(f"{name}: two rows have the id {str(repeated.iloc[0])!r}; give each its own")
        return cls(name, joined, layers)

    def coordinates(self, crs: Any) -> Floats:
        """A row of x and y for each."""
        points = np.concatenate([layer.to_crs(crs).to_numpy() for layer in self.layers])
        unlocated = shapely.is_missing(points) | shapely.is_empty(points)
        xy = np.full((len(points), 2), np.nan)
        xy[~unlocated] = shapely.get_coordinates(points[~unlocated])
        if not np.isfinite(xy).all():
            raise InputError(f"{self.some(~np.isfinite(xy).all(axis=1))} have no valid position")
        return xy

    def some(self, which: NDArray[np.bool_]) -> str:
        """How a message names some of them."""
        shown = ", ".join(map(str, self.ids[which].head(5)))
        return f"{which.sum()} of the {self.name} ({shown}{', ...' if which.sum() > 5 else ''})"


def inner_points(geometry: Any) -> Any:
    """A shape counts as its centroid, or as another point on it if that lies outside."""
    points = geometry.copy()
    other = shapely.get_type_id(geometry) > shapely.GeometryType.POINT
    centres = shapely.centroid(geometry[other])
    is_inside = shapely.intersects(geometry[other], centres)
    points[other] = np.where(is_inside, centres, shapely.point_on_surface(geometry[other]))
    return points
