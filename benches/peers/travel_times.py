"""The time and the memory of `tailcut.geo.travel_times`, on a made-up friction raster with a grid of roads.

python benches/peers/travel_times.py SIDE SITES LIMIT

The raster has SIDE by SIDE cells of 100 m, and each cell is a place. It prints CPU time, and the peak memory of the process.
"""

import resource
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import rasterio
import tailcut.geo


def save(path: Path, values: np.ndarray) -> Path:
    grid = rasterio.transform.from_origin(400_000, 900_000, 100, 100)
    with rasterio.open(
        path, "w", "GTiff", *values.shape, count=1, dtype="float32", crs=32630, transform=grid
    ) as file:
        file.write(values, 1)
    return path


def main(side: int, count: int, limit: int) -> None:
    friction = np.random.default_rng(1).uniform(0.012, 0.03, (side, side))
    friction[::100] = friction[:, ::100] = 0.002
    with tempfile.TemporaryDirectory() as folder:
        places = tailcut.geo.places(save(Path(folder, "people.tif"), np.ones_like(friction)))
        sites, raster = places.sample(count, random_state=1), save(Path(folder, "friction.tif"), friction)
        start = time.process_time()
        pairs = len(tailcut.geo.travel_times(places, sites, friction=raster, limit=limit))
        seconds = time.process_time() - start
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"{side * side:,} cells, {count:,} sites, {pairs:,} pairs: {seconds:.1f} s, {megabytes:,.0f} MB")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
