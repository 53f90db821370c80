"""Measures `tailcut solve` for docs/scaling.md, and prints each table as Markdown.

The memory figures need GNU time, and the cities come from sets.py. The exit status is 1 if a baseline disagrees.
"""

import csv
import math
import random
import sys
from collections.abc import Iterator
from pathlib import Path

from answers import Answer, Limits, agree
from bench import Bench, Case, Row, seconds_of, write_table
from runners import call_peer

# The population that the best plans of Maximo, Cordeau and Nascimento (2023) leave out with 50, 60, ... 100 sites, and
# their radius in km. Their Earth is a little larger than ours.
CITIES = {
    "manhattan": (0.399555278, [432233, 297699, 189540, 104439, 45881, 11617]),
    "bronx": (0.599332917, [180057, 94473, 36876, 9047, 732, 9]),
}
# A baseline gets this many times the limit of tailcut.
PATIENCE = 5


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


class Scaling(Bench):
    def race(self, case: Case) -> Row:
        result = self.result(case)[1]
        ours = self.median(case, 3, "--threads", 1)
        limits = Limits(PATIENCE * self.seconds, 0.0, 1)
        theirs = call_peer("highs", self.export(case, "frontier.mop"), limits)
        answer = Answer("optimal", points=[(point["cost"], point["cvar"]) for point in result["points"]])
        if theirs.status == "failed" or (
            theirs.finished and result["complete"] and not agree(answer, theirs, 0)
        ):
            sys.exit(f"HiGHS disagrees on {case.label}: {theirs.remark or theirs.points}")
        over = "" if theirs.finished else "over "
        times = f"{ours.seconds:.3f} s", f"{over}{theirs.seconds:.1f} s"
        return (
            *case.label,
            ours.verdict,
            f"{ours.megabytes} MB",
            *times,
            f"{over}{theirs.seconds / ours.seconds:.0f}",
        )

    def sparse(self) -> Iterator[Row]:
        yield "Instance", "km", "k", "Result", "Memory", "tailcut", "HiGHS", "Ratio"
        for tail in 10, 3, 1:
            yield self.race(self.villages("lacs-500-s10", 4, tail))
        yield self.race(self.redrawn("lacs-72", 1000))

    def covering(self) -> Iterator[Row]:
        yield "Instance", "km", "k", "Result", "Memory", "tailcut", "HiGHS", "Ratio"
        for name, radius in [("lacs", 10), ("lacs", 20), ("montagnes", 6), ("montagnes", 12)]:
            yield self.race(self.free(f"{name}-500-s10", radius))

    def budgets(self) -> Iterator[Row]:
        yield "Instance", "km", "k", "Budget", "Result", "`solve`", "`milp`"
        for name, radius, budget in [("lacs", 20, 70_000), ("lacs", 10, 250_000), ("montagnes", 12, 100_000)]:
            case = self.free(f"{name}-500-s10", radius)
            model = self.export(case, "cover.mps", "--budget", budget)
            ours = self.solve(case, "--budget", budget, "--threads", 1)
            alone = seconds_of(self.tailcut, "milp", model, "--threads", 1, "--time-limit", self.seconds)
            yield *case.label, f"{budget:,}", ours.verdict, f"{ours.seconds:.2f} s", f"{alone:.2f} s"

    def cities(self) -> Iterator[Row]:
        yield "City", "Sites", "Left out", "Published", "Excess", "Result", "Time", "Memory"
        for city, (radius, published) in CITIES.items():
            case = Case(self.cities_folder / f"{city}.csv", radius, 1)
            if not case.places.is_file():
                sys.exit(f"{case.places} does not exist: run `sets.py cities`")
            population = sum(
                int(row["population"]) for row in csv.DictReader(case.places.read_text().splitlines())
            )
            for sites, theirs in zip(range(50, 101, 10), published):
                run, result = self.result(case, "--budget", sites)
                ours = round(result["points"][-1]["cvar"])
                plans = f"{ours:,}", f"{theirs:,}", f"{100 * (ours - theirs) / population:.3f} %"
                yield city.title(), sites, *plans, run.verdict, f"{run.seconds:.0f} s", f"{run.megabytes} MB"

    def limit(self) -> Iterator[Row]:
        yield "Instance", "km", "k", "Result", "Time", "Memory"
        hurried = self.villages("montagnes-500-s10", 6)
        cases = [self.redrawn("lacs-500", scenarios) for scenarios in (100, 1000)]
        cases += [self.villages(f"lacs-{places}-s10", 6) for places in (44, 72, 106, 500)]
        cases += [self.villages("ivory-4799-s10", 4), self.villages("lacs-106-s10", 10)]
        cases += [self.villages("lacs-500-s10", 15), hurried]
        for case, seconds in [(case, self.seconds) for case in cases] + [(hurried, self.seconds / 30)]:
            run = self.solve(case, "--time-limit", seconds)
            yield *case.label, run.verdict, f"{run.seconds:.2f} s", f"{run.megabytes} MB"

    def region(self, seed: int, radius: int) -> Case:
        """The 500 villages of the country that lie nearest to one that is drawn at random."""
        places = list(csv.DictReader(self.villages("ivory-4799-s10", radius).places.read_text().splitlines()))
        centre = random.Random(seed).choice(places)
        places.sort(key=lambda place: kilometres(centre, place))
        return Case(write_table(self.scratch / f"region-{seed}.csv", places[:500]), radius, 3)

    def regions(self) -> Iterator[Row]:
        yield "Instance", "km", "k", "Result", "Time", "Memory"
        for seed, radius in enumerate([10, 12, 15] * 2, start=1):
            case = self.region(seed, radius)
            run = self.solve(case)
            yield *case.label, run.verdict, f"{run.seconds:.2f} s", f"{run.megabytes} MB"

    def hazards(self) -> Iterator[Row]:
        yield "Instance", "km", "k", "With", "Result", "Time", "Plain", "Ratio"
        case = self.villages("lacs-500-s10", 4)
        for seed in range(1, 6):
            ours, plain = self.median(disrupted(case, seed, self.scratch), 5), self.median(case, 5)
            times = f"{ours.seconds:.3f} s", f"{plain.seconds:.3f} s", f"{ours.seconds / plain.seconds:.1f}"
            yield *case.label, f"losses and cuts, seed {seed}", ours.verdict, *times
        run = self.solve(sized(case, self.scratch))
        yield *case.label, "three sizes", run.verdict, f"{run.seconds:.1f} s", "", ""

    def rules(self) -> Iterator[Row]:
        rules = "planned", "split", "nearest"
        yield "Instance", "km", "k", *(f"`{rule}`" for rule in rules)
        for radius in 4, 6, 10:
            case = self.villages("lacs-500-s10", radius)
            runs = [self.solve(case, "--assign", rule, "--time-limit", self.seconds / 6) for rule in rules]
            yield *case.label, *(f"{run.verdict}, {run.seconds:.2f} s" for run in runs)

    def threads(self) -> Iterator[Row]:
        yield "Instance", "km", "k", "Result", "One thread", "Two threads", "Ratio"
        for case, gap in [
            (self.redrawn("lacs-500", 1000), 0),
            (self.villages("lacs-500-s10", 6), 0),
            (self.villages("ivory-4799-s10", 4), 0.00002),
            (self.villages("montagnes-500-s10", 6), 0.0019),
        ]:
            one, two = (self.solve(case, "--gap", gap, "--threads", threads) for threads in (1, 2))
            times = f"{one.seconds:.1f} s", f"{two.seconds:.1f} s", f"{one.seconds / two.seconds:.2f}"
            yield *case.label, two.verdict, *times

    def growth(self) -> Iterator[Row]:
        yield "Places", "Scenarios", "Result", "Time", "Memory"
        for places, scenarios in [(500, 10), (5000, 10), (50000, 10), (500, 100), (500, 1000), (500, 10000)]:
            run = self.solve(
                self.generated("synthetic", 4, scenarios, "--synthetic", places), "--gap", 0.0001
            )
            yield f"{places:,}", f"{scenarios:,}", run.verdict, f"{run.seconds:.2f} s", f"{run.megabytes} MB"

    def countries(self) -> Iterator[Row]:
        yield "Seed", "5,000 places", "50,000 places", "Ratio", "Memory"
        for seed in range(1, 5):
            small, large = (
                self.solve(
                    self.generated("synthetic", 4, 10, "--synthetic", places, seed=seed), "--threads", 1
                )
                for places in (5000, 50000)
            )
            results = (f"{run.verdict}, {run.seconds:.2f} s" for run in (small, large))
            ratio = f"{'' if large.verdict == 'proven' else 'over '}{large.seconds / small.seconds:.0f}"
            yield seed, *results, ratio, f"{large.megabytes} MB"


if __name__ == "__main__":
    TABLES = "sparse covering budgets cities limit regions hazards rules threads growth countries"
    Scaling.main(__doc__, TABLES.split())
