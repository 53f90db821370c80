"""Measures `tailcut stochastic` for docs/stochastic.md on one thread, and prints a table as Markdown.

race     against HiGHS on the extensive form; the exit status is 1 if two proven optima differ
scaling  time and memory for samples of growing size
models   the subset model against the classical, both on tailcut, for such samples

A stoch file's core and time files lie beside it, under its name or the start of that. Times are CPU seconds: tailcut's
for its whole process, and HiGHS's for its solve alone. The memory figures need GNU time.
"""

import argparse
import json
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import product
from pathlib import Path
from statistics import geometric_mean

from adapters import Highs
from answers import Answer, Limits, agree
from bench import Row
from runners import DEFAULT_BINARY, in_own_process


@dataclass(frozen=True)
class Run:
    answer: Answer
    megabytes: int
    scenarios: int


def files_of(stoch: Path) -> list[Path]:
    cores = [core for core in stoch.parent.glob("*.cor") if stoch.stem.startswith(core.stem)]
    if not cores:
        sys.exit(f"{stoch} has no core file beside it")
    core = max(cores, key=lambda core: len(core.stem))
    return [core, core.with_suffix(".tim"), stoch]


def children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def highs(form: Path, limits: Limits) -> Answer:
    peer = Highs(form, limits)
    start = time.process_time()
    answer = peer.solve(limits.seconds)
    answer.seconds = time.process_time() - start
    return answer


def shown(answer: Answer) -> str:
    return f"{'' if answer.finished else '> '}{answer.seconds:.3g}"


class Tables:
    """Each table is a method, which yields the header and then the rows."""

    def __init__(self, arguments: argparse.Namespace, scratch: Path) -> None:
        self.tailcut, self.scratch, self.sizes = arguments.tailcut, scratch, arguments.scenarios
        self.cases: list[tuple[Path, str]] = list(product(arguments.stoch, arguments.alpha))
        self.limits = Limits(arguments.time_limit, arguments.gap, threads=1)
        self.disagreements = 0

    def run(self, stoch: Path, alpha: str, *flags: object) -> Run:
        memory = self.scratch / "memory"
        command: list[object] = [
            "time",
            "-f",
            "%M",
            "-o",
            memory,
            self.tailcut,
            "stochastic",
            *files_of(stoch),
        ]
        command += ["--alpha", alpha, "--threads", 1, "--gap", self.limits.gap, "--json", "-", *flags]
        command += [] if "--time-limit" in flags else ["--time-limit", self.limits.seconds]
        start = children_seconds()
        done = subprocess.run(list(map(str, command)), capture_output=True, text=True, check=False)
        if done.returncode:
            sys.exit(done.stderr)
        result = json.loads(done.stdout)
        answer = Answer(result["status"], result["objective"], seconds=children_seconds() - start)
        return Run(answer, round(int(memory.read_text()) / 1024), result["counters"]["scenarios"])

    def sampled(self, stoch: Path, alpha: str, size: int, *flags: object) -> Run:
        return self.run(stoch, alpha, "--scenarios", size, "--fresh", 0, *flags)

    def compare(self, one: Answer, other: Answer) -> None:
        self.disagreements += one.finished and other.finished and not agree(one, other, 2 * self.limits.gap)

    def race(self) -> Iterator[Row]:
        yield "Instance", "Scenarios", "alpha", "Objective", "tailcut", "HiGHS", "Ratio"
        form, ratios = self.scratch / "form.mps", []
        for stoch, alpha in self.cases:
            ours = self.run(stoch, alpha)
            self.run(stoch, alpha, "--write", form, "--time-limit", 0)
            theirs = in_own_process(partial(highs, form, self.limits), self.limits)
            if theirs.remark == "overran its limit":
                theirs = Answer("time_limit", seconds=self.limits.seconds)
            elif theirs.status == "failed":
                sys.exit(f"HiGHS {theirs.remark or 'failed'} on {stoch}")
            self.compare(ours.answer, theirs)
            ratios.append(theirs.seconds / ours.answer.seconds)
            objective = "-" if ours.answer.objective is None else f"{ours.answer.objective:.8g}"
            ratio = f"{'' if theirs.finished else '> '}{ratios[-1]:.3g}"
            yield (
                f"`{stoch.stem}`",
                ours.scenarios,
                alpha,
                objective,
                shown(ours.answer),
                shown(theirs),
                ratio,
            )
        yield "Geometric mean", *[""] * 5, f"{geometric_mean(ratios):.3g}"

    def scaling(self) -> Iterator[Row]:
        yield "Instance", "alpha", *(f"{size:,} draws" for size in self.sizes)
        for stoch, alpha in self.cases:
            runs = [self.sampled(stoch, alpha, size) for size in self.sizes]
            yield f"`{stoch.stem}`", alpha, *(f"{shown(run.answer)} s, {run.megabytes} MB" for run in runs)

    def models(self) -> Iterator[Row]:
        yield "Instance", "alpha", *(f"{size:,} draws" for size in self.sizes)
        for stoch, alpha in self.cases:
            cells = []
            for size in self.sizes:
                both = [
                    self.sampled(stoch, alpha, size, "--model", name).answer
                    for name in ("subset", "classical")
                ]
                self.compare(*both)
                cells.append(" / ".join(map(shown, both)))
            yield f"`{stoch.stem}`", alpha, *cells


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("table", choices=["race", "scaling", "models"])
    parser.add_argument("stoch", nargs="+", type=Path)
    parser.add_argument("--alpha", nargs="+", default=["0"])
    parser.add_argument(
        "--scenarios", nargs="+", type=int, default=[10, 100, 1000], help="the sizes of the samples"
    )
    parser.add_argument("--gap", type=float, default=1e-6)
    parser.add_argument("--time-limit", type=float, default=200, help="seconds for each run (default: 200)")
    parser.add_argument("--tailcut", type=Path, default=DEFAULT_BINARY)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        tables = Tables(arguments, Path(scratch))
        for number, row in enumerate(getattr(tables, arguments.table)()):
            print("|", " | ".join(map(str, row)), "|", flush=True)
            if number == 0:
                print("|---" * len(row) + "|")
    return int(tables.disagreements > 0)


if __name__ == "__main__":
    sys.exit(main())
