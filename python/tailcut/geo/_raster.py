"""A band of a raster as numbers, with NaN where it has none."""

import contextlib
import os
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import rasterio

from .._core import InputError
from ._layers import Floats


@dataclass(frozen=True)
class Raster:
    name: str
    dataset: Any
    band: int
    nodata: float | None
    """A value that means none, beside that which the file declares."""

    def read(self, window: Any) -> Floats:
        stored = self.dataset.read(self.band, window=window, masked=True)
        if self.nodata is not None:
            stored = np.ma.masked_where(stored == self.nodata, stored)
        scale, offset = self.dataset.scales[self.band - 1], self.dataset.offsets[self.band - 1]
        values: Floats = stored.astype(float).filled(np.nan) * scale + offset
        if (values < 0).any():
            least = stored[values < 0].min()
            raise InputError(
                f"{self.name}: a cell is {least!s}; if that means no data, pass nodata={least!s}"
            )
        return values

    def centres(self, rows: Any, columns: Any) -> Floats:
        """The x and y of cells, along a last axis."""
        return np.stack(mapped(self.dataset.transform, columns + 0.5, rows + 0.5), axis=-1)

    def cells(self, xy: Floats) -> Floats:
        """The row and the column in which each point lies, which may be beyond the raster."""
        columns, rows = mapped(~self.dataset.transform, xy[:, 0], xy[:, 1])
        return np.stack([np.floor(rows), np.floor(columns)], axis=-1)


def mapped(affine: Any, x: Any, y: Any) -> tuple[Any, Any]:
    """The operator for this is `*` in some versions of the library, and `@` in others."""
    return affine.a * x + affine.b * y + affine.c, affine.d * x + affine.e * y + affine.f


@contextlib.contextmanager
def opened(name: str, source: Any, band: int | None, nodata: float | None) -> Iterator[Raster]:
    """Opens a path. A dataset that is open already is left open."""
    if not isinstance(source, str | os.PathLike) and not hasattr(source, "transform"):
        raise TypeError(f"{name} is a {type(source).__name__}: give a path or an open rasterio dataset")
    try:
        is_path = isinstance(source, str | os.PathLike)
        with rasterio.open(source) if is_path else contextlib.nullcontext(source) as dataset:
            if dataset.crs is None:
                raise InputError(f"{name}: it has no coordinate system; give it one, as with `rio edit-info`")
            if (band is None and dataset.count != 1) or (band or 1) not in dataset.indexes:
                raise InputError(f"{name}: it has {dataset.count} bands; choose one, as in band=1")
            yield Raster(name, dataset, band or 1, nodata)
    except rasterio.errors.RasterioIOError as error:
        raise InputError(f"{name}: {error}") from None
