"""Puts the public models and cities of the benchmarks in a folder, and holds each against its checksum.

A set is listed in benches/sets. Its files are fetched from their sources, or taken from a folder that has them.
A checksum is the SHA-256 of the text, unpacked. The set `biobjective` is drawn here instead.
"""

import argparse
import csv
import gzip
import hashlib
import random
import sys
import urllib.request
from collections.abc import Iterator
from pathlib import Path

LISTS = Path(__file__).resolve().parents[1] / "sets"
DEFAULT_OUT = Path("target/sets")
SECONDS_TO_FETCH = 300


class Unusable(Exception):
    """A file is missing, or is not the one listed."""


def city_table(text: str) -> str:
    """A table of places from the two sections of a city's file: coordinates, and then populations."""
    spots, people = (part.split() for part in text.split("NODE_COORD_SECTION")[1].split("DEMAND_SECTION"))
    blocks = enumerate(zip(map(float, spots[::2]), map(float, spots[1::2]), people))
    return "id,lat,lon,population\n" + "".join(f"{i},{a},{b},{n}\n" for i, (a, b, n) in blocks)


def unpacked(data: bytes) -> bytes:
    data = gzip.decompress(data) if data.startswith(b"\x1f\x8b") else data
    return city_table(data.decode()).encode() if b"NODE_COORD_SECTION" in data[:1000] else data


def original(entry: dict[str, str], folder: Path | None) -> bytes:
    if folder is None:
        with urllib.request.urlopen(entry["source"], timeout=SECONDS_TO_FETCH) as reply:
            return bytes(reply.read())
    names = entry["file"], entry["file"].removesuffix(".gz"), entry["source"].rpartition("/")[2]
    for path in (folder / name for name in names):
        if path.is_file():
            return path.read_bytes()
    raise Unusable(f"{folder} has none of {', '.join(dict.fromkeys(names))}")


def save(path: Path, text: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_suffix(".part")
    draft.write_bytes(gzip.compress(text, 1) if path.suffix == ".gz" else text)
    draft.replace(path)


def provide(entry: dict[str, str], folder: Path | None, out: Path) -> None:
    path = out / entry["file"]
    if path.is_file() and hashlib.sha256(unpacked(path.read_bytes())).hexdigest() == entry["sha256"]:
        return
    text = unpacked(original(entry, folder))
    if hashlib.sha256(text).hexdigest() != entry["sha256"]:
        raise Unusable("its checksum is not the one listed")
    save(path, text)


def mop(sense: str, kind: str, sides: list[int], columns: list[tuple[int, int, dict[int, int]]]) -> bytes:
    """Each column is a binary with its two objectives, and its entries by row."""
    lines = ["NAME drawn", "OBJSENSE", f"    {sense}", "ROWS", " N first", " N second"]
    lines += [*(f" {kind} r{row}" for row in range(len(sides))), "COLUMNS"]
    for number, (first, second, entries) in enumerate(columns):
        lines.append(f"    x{number} first {first} second {second}")
        lines += [f"    x{number} r{row} {value}" for row, value in entries.items()]
    lines += ["RHS", *(f"    RHS r{row} {side}" for row, side in enumerate(sides))]
    lines += ["BOUNDS", *(f" BV BND x{number}" for number in range(len(columns))), "ENDATA", ""]
    return "\n".join(lines).encode()


def drawn_models() -> Iterator[tuple[str, bytes]]:
    """Knapsacks that hold half of their items' weight, and set partitionings. Only `random()` is stable in Python."""
    draw = random.Random(1)

    def among(least: int, most: int) -> int:
        return least + int(draw.random() * (most - least + 1))

    for items in (40, 60, 80):
        columns = [(among(1, 100), among(1, 100), {0: among(1, 100)}) for _ in range(items)]
        yield f"knapsack-{items}.mop", mop("MAX", "L", [sum(c[2][0] for c in columns) // 2], columns)
    for rows, count in [(16, 200), (20, 400), (24, 600)]:
        sets = [{row: 1} for row in range(rows)]
        sets += [{among(0, rows - 1): 1 for _ in range(among(2, 6))} for _ in range(count - rows)]
        columns = [(among(100, 1000), among(100, 1000), members) for members in sets]
        yield f"partition-{count}.mop", mop("MIN", "E", [1] * rows, columns)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "sets", nargs="+", choices=[*sorted(p.stem for p in LISTS.glob("*.csv")), "biobjective"]
    )
    parser.add_argument("--from", dest="folder", type=Path, help="take the files from here, and fetch none")
    parser.add_argument("--out", type=Path, default=DEFAULT_OUT, help="gets a folder for each set")
    arguments = parser.parse_args()
    failures = 0
    for name in arguments.sets:
        if name == "biobjective":
            for file, text in drawn_models():
                save(arguments.out / name / file, text)
            continue
        for entry in csv.DictReader((LISTS / f"{name}.csv").read_text().splitlines()):
            try:
                provide(entry, arguments.folder, arguments.out / name)
            except (OSError, EOFError, ValueError, Unusable) as error:
                print(f"{name}/{entry['file']}: {error}", file=sys.stderr)
                failures += 1
    return int(failures > 0)


if __name__ == "__main__":
    sys.exit(main())
