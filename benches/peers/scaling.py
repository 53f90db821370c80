"""Measures `tailcut solve` for docs/scaling.md, and prints each table as Markdown.

MATERIAL has the villages, the cities, the reference frontiers, and the baselines and checker in `reference/`.
They share no code with tailcut. The baselines need highspy and scipy, and the memory figures need GNU time.
"""

import argparse
import csv
import json
import math
import random
import runpy
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

LEONA = ("--capacity", "2000", "--scenarios", "100", "--seed", "1")
# Beyond this many places times scenarios, assignments are checked for a few budgets only.
MAX_CHECKED = 20_000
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


def kilometres(one: dict[str, str], other: dict[str, str]) -> float:
    (lat, lon), (to_lat, to_lon) = (
        [math.radians(float(row[a])) for a in ("lat", "lon")] for row in (one, other)
    )
    across = math.cos(lat) * math.cos(to_lat) * math.sin((lon - to_lon) / 2) ** 2
    return 2 * 6371.0088 * math.asin(math.sqrt(math.sin((lat - to_lat) / 2) ** 2 + across))


def disrupted(case: Case, seed: int, scratch: Path) -> Case:
    """Each scenario loses a tenth of the sites, and cuts a twentieth of the pairs in reach."""
    draw, places = random.Random(seed), list(csv.DictReader(case.places.read_text().splitlines()))
    pairs = [
        {"place": a["id"], "site": b["id"], "scenario": "", "km": kilometres(a, b)}
        for a in places
        for b in places
    ]
    pairs = [pair for pair in pairs if float(pair["km"]) <= case.radius]
    cuts = []
    for scenario in range(1, 1 + sum(column.startswith("scenario_") for column in places[0])):
        lost = set(draw.sample(range(len(places)), len(places) // 10))
        for number, place in enumerate(places):
            place[f"capacity_{scenario}"] = "0" if number in lost else ""
        cuts += [pair | {"scenario": scenario, "km": ""} for pair in draw.sample(pairs, len(pairs) // 20)]
    flags = "--distances", str(write_table(scratch / "roads.csv", pairs + cuts))
    return Case(write_table(scratch / case.places.name, places), case.radius, case.tail, flags)


def sized(case: Case, scratch: Path) -> Case:
    """Each site comes in three sizes, and twice the capacity costs less than twice as much."""
    sites = [
        {"id": f"{place['id']}-{size}", "lat": place["lat"], "lon": place["lon"], "choice": place["id"]}
        | {"capacity": int(place["capacity"]) * size // 2, "cost": int(place["cost"]) * fifths // 5}
        for place in csv.DictReader(case.places.read_text().splitlines())
        for size, fifths in [(1, 3), (2, 5), (4, 8)]
    ]
    return Case(
        case.places, case.radius, case.tail, ("--sites", str(write_table(scratch / "sizes.csv", sites)))
    )


class Bench:
    def __init__(self, material: Path, tailcut: str, scratch: Path) -> None:
        self.material, self.tailcut, self.scratch = material, tailcut, scratch

    def villages(self, name: str, radius: int, tail: int = 3) -> Case:
        return Case(self.material / "villages" / f"{name}.csv", radius, tail)

    def leona(self) -> Case:
        return Case(self.material / "planner-files" / "leona-villages.csv", 6, 30, LEONA)

    def solve(self, case: Case, *flags: object) -> Run:
        """Times the whole process."""
        memory = self.scratch / "memory"
        command: list[object] = ["time", "-f", "%M", "-o", memory, self.tailcut, "solve", case.places]
        command += ["--radius", case.radius, "--tail", case.tail, *case.flags, *flags]
        start = time.perf_counter()
        table = subprocess.run(list(map(str, command)), capture_output=True, text=True, check=True).stdout
        seconds = time.perf_counter() - start
        line = next(line for line in table.splitlines() if line.startswith(("Complete", "Incomplete")))
        verdict = "proven" if line.startswith("Complete") else line.split("gap of ")[1].split(" of ")[0]
        return Run(seconds, round(int(memory.read_text()) / 1024), verdict)

    def result(self, case: Case, *flags: object) -> tuple[Run, Any]:
        path = self.scratch / "result.json"
        return self.solve(case, "--json", path, *flags), json.loads(path.read_text())

    def checked(self, case: Case, *flags: object) -> Run:
        """Solves, and holds the plans and bounds against the checker. A checkpoint carries them to a second run,
        which writes the assignments, so that this is not timed."""
        check = runpy.run_path(str(self.material / "reference" / "check.py"))
        checkpoint = self.scratch / "checkpoint"
        checkpoint.unlink(missing_ok=True)
        run, result = self.result(case, "--checkpoint", checkpoint, *flags)
        known = (self.material / "frontiers").rglob(f"{case.places.stem}.r{case.radius}.k{case.tail}.*csv")
        check["verify_frontier"](result, case.tail, next(known, None))
        if case.flags:
            return run
        points = result["points"]
        if len(case.places.read_text().splitlines()) * len(points[0]["uncovered"]) <= MAX_CHECKED:
            parts = [self.result(case, "--checkpoint", checkpoint, "--gap", 1, "--assignments")[1]]
        else:
            budgets = [points[len(points) * tenths // 10]["cost"] for tenths in (1, 5, 9)]
            parts = [self.result(case, "--budget", b, "--gap", 1e-4, "--assignments")[1] for b in budgets]
        for part in parts:
            check["verify_plans"](part, case.places, case.radius, case.tail)
        return run

    def baseline(self, case: Case, script: str, *route: str, last: Row = ()) -> float:
        command = [sys.executable, "-B", self.material / "reference" / script, *route, case.places]
        return seconds_of(*command, case.radius, case.tail, *last)

    def race(self, case: Case, baseline: tuple[str, ...], *flags: object) -> Row:
        self.checked(case, *flags)
        ours = sorted((self.solve(case, "--threads", 1, *flags) for _ in range(3)), key=lambda r: r.seconds)[
            1
        ]
        theirs = self.baseline(case, *baseline)
        times = f"{ours.seconds:.3f} s", f"{theirs:.1f} s", round(theirs / ours.seconds)
        return *case.label, ours.verdict, f"{ours.megabytes} MB", *times

    def sparse(self) -> Iterator[Row]:
        yield "Instance", "km", "k", "Result", "Memory", "tailcut", "Baseline", "Ratio"
        for name, tail in [("lacs-500-s10", k) for k in (10, 3, 1)] + [("lacs-72-s1000", 300)]:
            yield self.race(self.villages(name, 4, tail), ("oracle.py", "tables"))

    def dense(self) -> Iterator[Row]:
        yield "Instance", "km", "k", "Result", "Memory", "tailcut", "Baseline", "Ratio"
        yield self.race(self.villages("lacs-106-s10", 6), ("bounds.py",))
        yield self.race(self.villages("lacs-500-s10", 6), ("bounds.py",), "--gap", 0.0002)

    def covering(self) -> Iterator[Row]:
        yield "Instance", "km", "k", "Result", "Memory", "tailcut", "Baseline", "Ratio"
        for name, radius in [("lacs", 10), ("lacs", 20), ("montagnes", 6), ("montagnes", 12)]:
            yield self.race(self.villages(f"{name}-500-s10-free", radius), ("cover.py",))

    def budgets(self) -> Iterator[Row]:
        """One budget, against our own solver on the model that the baseline writes."""
        yield "Instance", "km", "k", "Budget", "Result", "`solve`", "`milp`"
        model = self.scratch / "cover.mps"
        for case, budget in [
            (self.villages("lacs-500-s10-free", 20), 70_000),
            (self.villages("lacs-500-s10-free", 10), 250_000),
            (self.villages("montagnes-500-s10-free", 12), 100_000),
            (Case(self.material / "cities" / "manhattan.csv", 0.4, 1), 50),
        ]:
            self.baseline(case, "cover.py", last=(budget, model))
            ours = self.solve(case, "--budget", budget, "--threads", 1)
            alone = seconds_of(self.tailcut, "milp", model, "--threads", 1, "--time-limit", 60)
            yield *case.label, budget, ours.verdict, f"{ours.seconds:.2f} s", f"{alone:.2f} s"

    def cities(self) -> Iterator[Row]:
        yield "City", "Sites", "Left out", "Published", "Excess", "Result", "Time", "Memory"
        with (self.material / "cities" / "best.csv").open() as published:
            for row in csv.DictReader(published):
                case = Case(self.material / "cities" / f"{row['city']}.csv", float(row["radius"]), 1)
                with case.places.open() as blocks:
                    population = sum(int(block["population"]) for block in csv.DictReader(blocks))
                run, result = self.result(case, "--budget", row["sites"])
                ours, theirs = round(result["points"][-1]["cvar"]), int(row["left_out"])
                plans = f"{ours:,}", f"{theirs:,}", f"{100 * (ours - theirs) / population:.3f} %"
                costs = f"{run.seconds:.0f} s", f"{run.megabytes} MB"
                yield row["city"].title(), row["sites"], *plans, run.verdict, *costs

    def limit(self) -> Iterator[Row]:
        yield "Instance", "km", "k", "Result", "Time", "Memory"
        cases = [self.villages(f"lacs-500-s{10 * n}", 4, 3 * n) for n in (10, 100)]
        cases += [self.villages(f"lacs-{places}-s10", 6) for places in (21, 44, 72, 500)]
        cases += [self.villages("ivory-4799-s10", 4), self.villages("montagnes-500-s10", 6), self.leona()]
        hurried = cases[-2]
        cases += [self.villages("lacs-106-s10", 10), self.villages("lacs-500-s10", 15)]
        for case, seconds in [(case, 60) for case in cases] + [(hurried, 2)]:
            run = self.checked(case, "--time-limit", seconds)
            yield *case.label, run.verdict, f"{run.seconds:.2f} s", f"{run.megabytes} MB"

    def median(self, case: Case) -> Run:
        return sorted((self.solve(case) for _ in range(9)), key=lambda run: run.seconds)[4]

    def hazards(self) -> Iterator[Row]:
        yield "Instance", "km", "k", "With", "Result", "Time", "Plain", "Ratio"
        case = self.villages("lacs-500-s10", 4)
        for seed in (1, 2, 3):
            ours, plain = self.median(disrupted(case, seed, self.scratch)), self.median(case)
            times = f"{ours.seconds:.3f} s", f"{plain.seconds:.3f} s", f"{ours.seconds / plain.seconds:.1f}"
            yield *case.label, f"losses and cuts, seed {seed}", ours.verdict, *times
        run = self.solve(sized(case, self.scratch))
        yield *case.label, "three sizes", run.verdict, f"{run.seconds:.1f} s", "", ""

    def threads(self) -> Iterator[Row]:
        yield "Instance", "km", "k", "Result", "One thread", "Two threads", "Ratio"
        for case, gap in [
            (self.villages("lacs-500-s1000", 4, 300), 0),
            (self.villages("lacs-500-s10", 6), 0),
            (self.villages("ivory-4799-s10", 4), 0.00002),
            (self.villages("montagnes-500-s10", 6), 0.0019),
            (self.leona(), 0.0032),
        ]:
            one, two = (self.solve(case, "--gap", gap, "--threads", threads) for threads in (1, 2))
            times = f"{one.seconds:.1f} s", f"{two.seconds:.1f} s", f"{one.seconds / two.seconds:.2f}"
            yield *case.label, two.verdict, *times

    def growth(self) -> Iterator[Row]:
        yield "Places", "Scenarios", "Result", "Time", "Memory"
        path = self.scratch / "synthetic.csv"
        for places, scenarios in [(500, 10), (5000, 10), (50000, 10), (500, 100), (500, 1000), (500, 10000)]:
            sizes = ["--synthetic", str(places), "--scenarios", str(scenarios)]
            subprocess.run(
                [self.tailcut, "generate", *sizes, "--output", path], capture_output=True, check=True
            )
            run = self.solve(Case(path, 4, 3 * scenarios // 10), "--gap", 0.0001)
            yield f"{places:,}", f"{scenarios:,}", run.verdict, f"{run.seconds:.2f} s", f"{run.megabytes} MB"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("material", type=Path)
    tables = ["sparse", "dense", "covering", "budgets", "cities", "limit", "hazards", "threads", "growth"]
    parser.add_argument("tables", nargs="+", choices=tables)
    parser.add_argument("--tailcut", default="target/release/tailcut")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(arguments.material, arguments.tailcut, Path(scratch))
        for table in arguments.tables:
            for number, row in enumerate(getattr(bench, table)()):
                print("|", " | ".join(map(str, row)), "|", flush=True)
                if number == 0:
                    print("|---" * len(row) + "|")
            print()


if __name__ == "__main__":
    main()
