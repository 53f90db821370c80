"""Measures how soon each solver has good solutions, by the primal integral (Berthold 2013), and draws it.

An incumbent's gap is |z - z*| / max(|z|, |z*|, 1). It is 1 where the signs differ, and 2 with no incumbent. The integral is
the gap's mean over the run. The clock starts once the file is read. The exit status is 1 if a solver contradicts an optimum.
"""

import argparse
import csv
import json
import shlex
import subprocess
import sys
import threading
import time
from dataclasses import asdict, dataclass, field
from functools import partial
from itertools import chain, pairwise
from pathlib import Path

from adapters import PEERS
from answers import Limits, close
from runners import DEFAULT_BINARY, GRACE_SECONDS, in_own_process
from sets import LISTS
from summary import markdown, shifted_geometric_mean

GAP = 1e-4
SHIFT = 0.001
NO_INCUMBENT = 2.0


@dataclass
class Run:
    """Each new incumbent's time and objective, and the bound at the end."""

    incumbents: list[tuple[float, float]] = field(default_factory=list)
    bound: float | None = None

    def gap_at(self, seconds: float, optimum: float) -> float:
        found = [objective for moment, objective in self.incumbents if moment <= seconds]
        return gap(found[-1], optimum) if found else NO_INCUMBENT

    def integral(self, seconds: float, optimum: float) -> float:
        moments = [0, *(moment for moment, _ in self.incumbents if moment < seconds), seconds]
        return sum((end - start) * self.gap_at(start, optimum) for start, end in pairwise(moments)) / seconds

    def dual_gap(self, optimum: float) -> float:
        return 1 if self.bound is None or abs(self.bound) >= 1e20 else gap(self.bound, optimum)

    def contradicts(self, optimum: float) -> bool:
        """Whether the optimum lies outside the range from the bound to the last incumbent."""
        ends = [self.bound, self.incumbents[-1][1]] if self.incumbents and self.bound is not None else []
        is_outside = bool(ends) and not min(ends) <= optimum <= max(ends)
        return is_outside and not any(close(end, optimum, GAP) for end in ends)


def gap(value: float, optimum: float) -> float:
    return 1 if value * optimum < 0 else abs(value - optimum) / max(abs(value), abs(optimum), 1)


def run_tailcut(command: list[str], path: Path, limits: Limits) -> Run:
    """Times each line of the log that has a new incumbent, as it arrives."""
    command = [command[0], "milp", str(path), *command[1:]]
    command += ["--time-limit", str(limits.seconds), "--gap", str(limits.gap)]
    run, start = Run(), time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True) as process:
        watchdog = threading.Timer(limits.seconds + GRACE_SECONDS, process.kill)
        watchdog.start()
        for line in process.stdout or []:
            if line.startswith("Rows: "):
                start = time.perf_counter()
            elif line.startswith("*"):
                run.incumbents.append((time.perf_counter() - start, float(line[1:].split()[3])))
            elif line.startswith("Bound ") and run.bound is None and line.split()[1] != "-":
                run.bound = float(line.split()[1])
        watchdog.cancel()
    if process.returncode != 0:
        sys.exit(f"{shlex.join(command)} has failed")
    return run


def run_peer(name: str, path: Path, limits: Limits) -> Run:
    run = in_own_process(partial(watch_peer, name, path, limits), limits)
    if isinstance(run, Run):
        return run
    print(f"{path.name}: {name} {run.remark}, and counts as having found nothing", file=sys.stderr)
    return Run()


def watch_peer(name: str, path: Path, limits: Limits) -> Run:
    peer, run = PEERS[name](path, limits), Run()
    start = time.perf_counter()
    peer.watch(lambda objective: run.incumbents.append((time.perf_counter() - start, objective)))
    peer.solve(limits.seconds)
    run.bound = peer.bound()
    return run


def listed_optima() -> dict[str, float]:
    entries = chain.from_iterable(
        csv.DictReader(path.read_text().splitlines()) for path in LISTS.glob("*.csv")
    )
    return {entry["file"]: float(entry["optimum"]) for entry in entries if entry.get("optimum")}


def best_found(runs: dict[str, Run]) -> float | None:
    """Stands in for an optimum that is not listed: the last incumbent of the run whose own gap is least."""
    ends = [
        (run.dual_gap(run.incumbents[-1][1]), run.incumbents[-1][1])
        for run in runs.values()
        if run.incumbents
    ]
    return min(ends)[1] if ends else None


@dataclass
class Table:
    seconds: float
    solvers: list[str]
    # For each model, its optimum and each solver's run.
    models: dict[str, tuple[float, dict[str, Run]]]

    def runs(self, solver: str) -> list[tuple[Run, float]]:
        return [(runs[solver], optimum) for optimum, runs in self.models.values()]

    def mean_gap(self, solver: str, seconds: float) -> float:
        return shifted_geometric_mean([run.gap_at(seconds, z) for run, z in self.runs(solver)], SHIFT)

    def text(self) -> str:
        means = []
        for solver in self.solvers:
            runs = self.runs(solver)
            integral = shifted_geometric_mean([run.integral(self.seconds, z) for run, z in runs], SHIFT)
            dual_gap = shifted_geometric_mean([run.dual_gap(z) for run, z in runs], SHIFT)
            solved = sum(run.gap_at(self.seconds, z) < NO_INCUMBENT for run, z in runs)
            figures = [integral, self.mean_gap(solver, self.seconds), dual_gap]
            means.append([solver, *(f"{figure:.4f}" for figure in figures), f"{solved} of {len(runs)}"])
        rows = [
            [model, *(f"{runs[solver].integral(self.seconds, z):.4f}" for solver in self.solvers)]
            for model, (z, runs) in self.models.items()
        ]
        header = ["Solver", "Primal integral", "Final gap", "Final dual gap", "With a solution"]
        return f"{markdown(header, means)}\n{markdown(['Model', *self.solvers], rows)}"

    def plot(self, path: Path) -> None:
        from matplotlib.figure import Figure

        figure = Figure(figsize=(7, 4), layout="constrained")
        axes, moments = figure.subplots(), [self.seconds * 1000 ** (step / 100 - 1) for step in range(101)]
        for index, solver in enumerate(self.solvers):
            gaps = [max(self.mean_gap(solver, moment), SHIFT / 10) for moment in moments]
            axes.loglog(moments, gaps, ("-", "--", "-.", ":")[index % 4], label=solver)
        axes.xaxis.set_major_formatter("{x:g}")
        axes.yaxis.set_major_formatter("{x:g}")
        axes.set(
            xlim=(moments[0], moments[-1]), xlabel="Seconds", ylabel="Gap to the optimum, geometric mean"
        )
        axes.legend(loc="lower left")
        figure.savefig(path)


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="+", type=Path, help="MPS or LP files, or folders of them")
    parser.add_argument("--tailcut", type=Path, default=DEFAULT_BINARY)
    parser.add_argument("--peers", nargs="*", choices=["highs", "scip"], default=["highs", "scip"])
    parser.add_argument(
        "--variant", action="append", metavar="NAME=FLAGS", help="a run of tailcut with these flags"
    )
    parser.add_argument("--time-limit", type=float, default=20)
    parser.add_argument("--out", type=Path, default=Path("target/primal"))
    parser.add_argument("--resume", action="store_true", help="keep the runs that are in --out")
    arguments = parser.parse_args()
    if missing := [str(path) for path in [arguments.tailcut, *arguments.paths] if not path.exists()]:
        parser.error(f"not found: {', '.join(missing)}")
    return arguments


def main() -> int:
    arguments, optima = parse_arguments(), listed_optima()
    limits = Limits(arguments.time_limit, GAP, 1)
    variants = (given.partition("=") for given in arguments.variant or ["tailcut=--threads 1"])
    commands = {name: [str(arguments.tailcut.resolve()), *shlex.split(flags)] for name, _, flags in variants}
    table, wrong = Table(limits.seconds, [*commands, *arguments.peers], {}), []
    (arguments.out / "runs").mkdir(parents=True, exist_ok=True)
    for path in chain.from_iterable(sorted(p.iterdir()) if p.is_dir() else [p] for p in arguments.paths):
        runs = {}
        for solver in table.solvers:
            kept = arguments.out / "runs" / f"{path.name}-{solver}-{limits.seconds:g}.json"
            if not (arguments.resume and kept.exists()):
                is_own = solver in commands
                run = (
                    run_tailcut(commands[solver], path, limits) if is_own else run_peer(solver, path, limits)
                )
                kept.write_text(json.dumps(asdict(run)))
            runs[solver] = Run(**json.loads(kept.read_text()))
        if (optimum := optima.get(path.name, best_found(runs))) is not None:
            table.models[path.name.split(".")[0]] = (optimum, runs)
            wrong += [
                f"{solver} on {path.name}"
                for solver in runs
                if path.name in optima and runs[solver].contradicts(optimum)
            ]
    if not table.models:
        sys.exit("no solver has found a solution, and no optimum is listed")
    (arguments.out / "primal.md").write_text(f"{table.text()}\n![The gap over time](primal.svg)\n")
    table.plot(arguments.out / "primal.svg")
    print(table.text(), *(f"The optimum is contradicted by {culprit}." for culprit in wrong), sep="\n")
    return int(bool(wrong))


if __name__ == "__main__":
    sys.exit(main())
