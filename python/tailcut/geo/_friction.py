"""A friction raster as a network: a node for each cell, and a step to each of its eight neighbours.

minutes of a step = metres between the two centres * (friction of one + friction of the other) / 2
"""

import warnings
from typing import Any

import numpy as np
from rasterio.windows import Window
from scipy.sparse import csr_array
from scipy.spatial import KDTree

from .._core import InputError
from ._layers import Floats, Indices, Points
from ._plane import Plane
from ._raster import Raster
from ._search import NO_NODE, Network

STEPS = [(down, right) for down in (-1, 0, 1) for right in (-1, 0, 1) if down or right]
# The frames of `travel_times` and of this module, between a warning and the user's line.
STACK_LEVEL = 4


class Surface:
    """The window of a raster that trips from some sites can touch."""

    def __init__(self, grid: Raster, sites: Floats, limit: float, snap: float) -> None:
        self.grid, self.plane = grid, Plane(grid.dataset.crs, sites)
        cells, shape = grid.cells(sites), np.array(grid.dataset.shape)
        margin = 1.0
        # To leave the window, a trip must cross the margin, at no less than the window's least friction.
        while True:
            self.corner = np.clip(cells.min(axis=0) - margin, 0, shape - 1).astype(int)
            end = np.clip(cells.max(axis=0) + margin + 1, 1, shape).astype(int)
            self.friction = grid.read(Window.from_slices(*zip(self.corner, end, strict=True)))
            self.friction[np.isinf(self.friction)] = np.nan
            rows, columns = np.indices(self.friction.shape) + self.corner[:, None, None]
            self.centres = self.plane.flatten(grid.centres(rows, columns))
            if (end - self.corner == shape).all():
                break
            needed = self._cells_crossed(limit, snap)
            if needed <= margin:
                break
            # It grows by steps, since the least friction of a small window may be far from that of the next.
            margin = max(2 * margin, min(needed, 8 * margin))

    def _cells_crossed(self, limit: float, snap: float) -> float:
        """No trip ends more cells than this from where its site stands."""
        ends = [(self.centres[1:], self.centres[:-1]), (self.centres[:, 1:], self.centres[:, :-1])]
        side = min(self.plane.metres(*pair).min(initial=np.inf) for pair in ends)
        least = np.fmin.reduce(self.friction, axis=None, initial=np.inf)
        if least == 0 or not 0 < side < np.inf:
            return np.inf
        # A site moves by up to `snap`, and so does a place, which must see all cells as near as its own.
        return float(np.ceil(((limit / least if least < np.inf else 0) + 3 * snap) / side)) + 1

    def graph(self) -> Any:
        height, width = self.friction.shape
        friction = np.pad(self.friction, 1, constant_values=np.nan)
        centres = np.pad(self.centres, [(1, 1), (1, 1), (0, 0)], mode="edge")
        minutes = np.empty((height, width, len(STEPS)))
        for step, (down, right) in enumerate(STEPS):
            beside = np.s_[1 + down : 1 + down + height, 1 + right : 1 + right + width]
            metres = self.plane.metres(self.centres, centres[beside])
            minutes[..., step] = metres * (self.friction + friction[beside]) / 2
        by_cell = minutes.reshape(-1, len(STEPS))
        is_step = np.isfinite(by_cell)
        offsets = np.array([down * width + right for down, right in STEPS], dtype=np.int32)
        targets = np.arange(height * width, dtype=np.int32)[:, None] + offsets
        starts = np.concatenate([[0], is_step.sum(axis=1).cumsum()]).astype(np.int32)
        return csr_array((by_cell[is_step], targets[is_step], starts), shape=(height * width,) * 2)

    def nodes(self, points: Points, xy: Floats, snap: float) -> Indices:
        """The cell of each point, or else the nearest passable one within `snap` metres."""
        cells = self.grid.cells(xy)
        is_beyond = ((cells < 0) | (cells >= self.grid.dataset.shape)).any(axis=1)
        cells -= self.corner
        in_window = ((cells >= 0) & (cells < self.friction.shape)).all(axis=1)
        nodes = np.full(len(xy), NO_NODE)
        nodes[in_window] = np.ravel_multi_index(tuple(cells[in_window].astype(int).T), self.friction.shape)
        is_passable = np.isfinite(self.friction.ravel())
        is_stuck = is_beyond | (in_window & ~is_passable[nodes])
        nodes[is_stuck] = NO_NODE
        if snap > 0 and is_stuck.any() and is_passable.any():
            stuck, passable = np.flatnonzero(is_stuck), np.flatnonzero(is_passable)
            centres, spots = self.centres.reshape(-1, 2), self.plane.flatten(xy[stuck])
            nearest = passable[KDTree(centres[passable]).query(spots)[1]]
            is_near = self.plane.metres(spots, centres[nearest]) <= snap
            nodes[stuck[is_near]], is_stuck[stuck[is_near]] = nearest[is_near], False
        if is_beyond.all() and is_stuck.all():
            raise InputError(
                f"friction: none of the {points.name} lies on it; are the coordinate systems right?"
            )
        if is_stuck.any():
            warnings.warn(
                f"{points.some(is_stuck)} lie where the friction raster has no value, and so have no trips; "
                "snap=METRES moves them to the nearest cell that has one",
                stacklevel=STACK_LEVEL,
            )
        return nodes


def network(grid: Raster, places: Points, sites: Points, limit: float, snap: float) -> Network:
    place_xy, site_xy = places.coordinates(grid.dataset.crs), sites.coordinates(grid.dataset.crs)
    surface = Surface(grid, site_xy, limit, snap)
    if (surface.friction == 0).any():
        words = "friction: some cells are 0, and take no time to cross; if that means no data, pass nodata=0"
        warnings.warn(words, stacklevel=STACK_LEVEL - 1)
    site_nodes = surface.nodes(sites, site_xy, snap)
    return Network(surface.graph(), surface.nodes(places, place_xy, snap), site_nodes, site_xy)
