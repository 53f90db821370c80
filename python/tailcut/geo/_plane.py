"""A plane on which lengths are measured, in metres.

A map that is true to scale serves as it is. Any other, and degrees, give way to a stereographic projection
of the command's sphere. That keeps angles, so the nearest point on it is the nearest on the globe, and its
great-circle distances have a closed form.
"""

from typing import Any

import numpy as np
import pyproj

from .._tables import WGS_84
from ._layers import Floats

EARTH_METRES = 6_371_008.8
# As for the command: a map is true to scale if it stretches no length by more than this share.
MOST_STRETCH = 0.005
# So many points show whether it is.
SAMPLE = 100


class Plane:
    def __init__(self, crs: Any, xy: Floats) -> None:
        """Suits the surroundings of these points."""
        crs = pyproj.CRS(crs)
        self._unit = crs.axis_info[0].unit_conversion_factor
        self._stereographic = None
        if crs.is_engineering:
            return
        self._to_degrees = pyproj.Transformer.from_crs(crs, WGS_84, always_xy=True)
        sample = np.concatenate([xy[:: 1 + len(xy) // SAMPLE], xy[xy.argmin(axis=0)], xy[xy.argmax(axis=0)]])
        lon, lat = self._to_degrees.transform(*sample.T)
        if crs.is_projected:
            factors = pyproj.Proj(crs).get_factors(lon, lat)
            scales = np.concatenate([factors.tissot_semimajor, factors.tissot_semiminor])
            if (abs(scales - 1) <= MOST_STRETCH).all():
                return
        # The mean of directions, since longitudes may lie on both sides of 180.
        middle = np.angle(np.exp(1j * np.radians(lon)).mean(), deg=True)
        self._stereographic = pyproj.Proj(proj="stere", lon_0=middle, lat_0=np.mean(lat), R=EARTH_METRES)

    def flatten(self, xy: Floats) -> Floats:
        """Where points of the layer lie on the plane. The last axis has x and y."""
        if self._stereographic is None:
            return xy * float(self._unit)
        return np.stack(self._stereographic(*self._to_degrees.transform(xy[..., 0], xy[..., 1])), axis=-1)

    def stretch(self, points: Floats) -> Floats:
        """How many metres of the plane make one on the ground, at each point."""
        if self._stereographic is None:
            return np.ones(points.shape[:-1])
        return np.asarray(1 + (points**2).sum(axis=-1) / (2 * EARTH_METRES) ** 2)

    def metres(self, start: Floats, end: Floats) -> Floats:
        """The distance on the ground between points of the plane."""
        straight: Floats = np.hypot(start[..., 0] - end[..., 0], start[..., 1] - end[..., 1])
        if self._stereographic is None:
            return straight
        chord = straight / np.sqrt(self.stretch(start) * self.stretch(end))
        return np.asarray(2 * EARTH_METRES * np.arcsin(np.minimum(chord / (2 * EARTH_METRES), 1)))
