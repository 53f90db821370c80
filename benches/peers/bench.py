"""Instances for the benchmarks of `tailcut solve`, timed runs on them, and tables of those as Markdown."""

import argparse
import csv
import json
import subprocess
import tempfile
import time
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

from runners import DEFAULT_BINARY
from sets import DEFAULT_OUT

ROOT = Path(__file__).resolve().parents[2]
Row = tuple[object, ...]


@dataclass(frozen=True)
class Case:
    places: Path
    radius: float
    tail: int
    flags: tuple[str, ...] = ()

    @property
    def label(self) -> Row:
        return f"`{self.places.stem}`", self.radius, self.tail


@dataclass(frozen=True)
class Run:
    seconds: float
    megabytes: int
    verdict: str


def seconds_of(*command: object) -> float:
    start = time.perf_counter()
    subprocess.run(list(map(str, command)), capture_output=True, check=True)
    return time.perf_counter() - start


def write_table(path: Path, rows: list[dict[str, Any]]) -> Path:
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)
    return path


class Bench:
    """Each table is a method of a subclass, which yields the header and then the rows."""

    def __init__(self, arguments: argparse.Namespace, scratch: Path) -> None:
        self.tailcut, self.cities_folder, self.scratch = arguments.tailcut, arguments.cities, scratch
        self.seconds: float = arguments.time_limit

    def villages(self, name: str, radius: int, tail: int = 3) -> Case:
        paths = (ROOT / folder / f"{name}.csv" for folder in ("instances", "benches/data"))
        return Case(next(filter(Path.exists, paths)), radius, tail)

    def generated(self, name: str, radius: int, scenarios: int, *source: object, seed: int = 1) -> Case:
        path = self.scratch / f"{name}-s{scenarios}.csv"
        seconds_of(
            self.tailcut, "generate", *source, "--scenarios", scenarios, "--seed", seed, "--output", path
        )
        return Case(path, radius, 3 * scenarios // 10)

    def redrawn(self, name: str, scenarios: int) -> Case:
        return self.generated(name, 4, scenarios, self.villages(f"{name}-s10", 4).places)

    def free(self, name: str, radius: int) -> Case:
        places = list(csv.DictReader(self.villages(name, radius).places.read_text().splitlines()))
        rows = [{column: cell for column, cell in row.items() if column != "capacity"} for row in places]
        return Case(write_table(self.scratch / f"{name}-free.csv", rows), radius, 3)

    def export(self, case: Case, name: str, *flags: object) -> Path:
        """The strongest model that we can write: plan tables, or covering rows."""
        problem = case.places, "--radius", case.radius, "--tail", case.tail
        seconds_of(self.tailcut, "export", *problem, "--recourse", "auto", "-o", self.scratch / name, *flags)
        return self.scratch / name

    def solve(self, case: Case, *flags: object) -> Run:
        """Times the whole process."""
        memory = self.scratch / "memory"
        command: list[object] = ["time", "-f", "%M", "-o", memory, self.tailcut, "solve", case.places]
        command += ["--radius", case.radius, "--tail", case.tail, *case.flags, *flags]
        command += [] if "--time-limit" in flags else ["--time-limit", self.seconds]
        start = time.perf_counter()
        table = subprocess.run(list(map(str, command)), capture_output=True, text=True, check=True).stdout
        seconds = time.perf_counter() - start
        line = next(line for line in table.splitlines() if line.startswith(("Complete", "Incomplete")))
        verdict = "proven" if line.startswith("Complete") else line.split("gap of ")[1].split(" of ")[0]
        return Run(seconds, round(int(memory.read_text()) / 1024), verdict)

    def result(self, case: Case, *flags: object) -> tuple[Run, Any]:
        path = self.scratch / "result.json"
        return self.solve(case, "--json", path, *flags), json.loads(path.read_text())

    def median(self, case: Case, runs: int, *flags: object) -> Run:
        return sorted((self.solve(case, *flags) for _ in range(runs)), key=lambda run: run.seconds)[runs // 2]

    @classmethod
    def main(cls, description: str | None, tables: list[str]) -> None:
        parser = argparse.ArgumentParser(description=description)
        parser.add_argument("tables", nargs="+", choices=tables)
        parser.add_argument("--tailcut", type=Path, default=DEFAULT_BINARY)
        parser.add_argument("--cities", type=Path, default=DEFAULT_OUT / "cities")
        parser.add_argument("--time-limit", type=float, default=60, help="seconds for each run (default: 60)")
        parser.add_argument("--rows", type=int, help="only the first few of each table")
        arguments = parser.parse_args()
        with tempfile.TemporaryDirectory() as scratch:
            bench = cls(arguments, Path(scratch))
            for table in arguments.tables:
                for number, row in enumerate(
                    islice(getattr(bench, table)(), arguments.rows and arguments.rows + 1)
                ):
                    print("|", " | ".join(map(str, row)), "|", flush=True)
                    if number == 0:
                        print("|---" * len(row) + "|")
                print()
