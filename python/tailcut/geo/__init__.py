"""From raw layers to the tables that `solve` reads. It needs `pip install 'tailcut[geo]'`.

`places` turns a population raster into places, and `travel_times` gives their distance list, from a road
layer or a friction raster.
"""

from .._result import extra

for _module in "geopandas", "rasterio", "scipy":
    extra(_module, "geo")

from ._places import places  # noqa: E402
from ._times import travel_times  # noqa: E402

__all__ = ["places", "travel_times"]
