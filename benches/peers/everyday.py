"""Races the command and the Python package against HiGHS on everyday models, on one thread.

Every clock covers the reading of the file, and the command's covers its whole process. LPs are solved with their
duals. The families are those of `families.py`, and those of the shared reference where it is at hand.
The exit status is 1 if tailcut does not finish, or if two answers disagree.
"""

import argparse
import importlib.util
import re
import resource
import runpy
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import families
from adapters import Highs
from answers import Answer, Limits
from runners import DEFAULT_BINARY, Clock, call_tailcut, in_own_process
from summary import Results, markdown, shifted_geometric_mean

REFERENCE = Path(__file__).resolve().parents[3] / "shared" / "reference" / "everyday.py"
REFERENCE_SIZES = {
    "unit_commitment": 8,
    "dispatch": 12,
    "job_shop": 7,
    "bin_packing": 40,
    "lot_sizing": 5,
    "facility": 25,
    "knapsack": 2000,
    "assignment": 120,
    "transport": 250,
    "quantile": 3000,
    "set_cover": 400,
    "trucks": 100,
    "overfill": 4,
    "materials": 150,
    "markov": 2000,
}
# Seconds added to both sides of a ratio, so that what nobody waits for does not decide the mean.
SHIFT = 0.05


def writers() -> dict[str, Callable[[int, Path], None]]:
    """For each family, what writes the model of a seed to a path."""

    def sized(write: Callable[[int, int, Path], None], size: int) -> Callable[[int, Path], None]:
        return lambda seed, path: write(seed, size, path)

    shared = runpy.run_path(str(REFERENCE))["FAMILIES"] if REFERENCE.is_file() else {}
    theirs = {name: sized(shared[name], size) for name, size in REFERENCE_SIZES.items() if name in shared}
    return theirs | {
        name: sized(partial(families.write, name), size) for name, size in families.SIZES.items()
    }


def is_linear(path: Path) -> bool:
    """Whether the LP file lists no variable under a heading for integers."""
    heading = r"^(bin|binary|binaries|gen|generals?)\n +\S"
    return not re.search(heading, path.read_text(), re.MULTILINE | re.IGNORECASE)


def cpu_seconds() -> float:
    """Of this process and of its finished children."""
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def by_highs(path: Path, limits: Limits, clock: Clock) -> Answer:
    start = clock()
    answer = Highs(path, limits).solve(limits.seconds)
    answer.seconds = clock() - start
    return answer


def by_package(path: Path, limits: Limits, clock: Clock) -> Answer:
    import tailcut

    duals, start = is_linear(path), clock()
    solution = tailcut.Model.read(path).solve(
        duals=duals, gap=limits.gap, time_limit=limits.seconds, verbose=False
    )
    return Answer(solution.status, solution.objective, seconds=clock() - start)


def by_command(binary: Path, path: Path, limits: Limits, clock: Clock) -> Answer:
    return call_tailcut(binary, ["milp", str(path), *["--sensitivity"] * is_linear(path)], limits, clock)[0]


def parse_arguments(names: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "families", nargs="*", metavar="FAMILY", help=f"some of {', '.join(names)} (default: all)"
    )
    parser.add_argument("--seeds", type=int, nargs="+", default=[1], help="(default: 1)")
    parser.add_argument(
        "--tailcut", type=Path, default=DEFAULT_BINARY, help="the binary (default: the release build)"
    )
    parser.add_argument(
        "--no-python", action="store_true", help="leave out the package, even if it is installed"
    )
    parser.add_argument("--cpu", action="store_true", help="measure CPU time, as a busy machine needs")
    parser.add_argument("--time-limit", type=float, default=10, help="seconds for each solve (default: 10)")
    parser.add_argument("--gap", type=float, default=1e-6, help="relative gap (default: 1e-6)")
    parser.add_argument("--out", type=Path, default=Path("target/everyday"), help="for the models")
    arguments = parser.parse_args()
    if unknown := [name for name in arguments.families if name not in names]:
        parser.error(f"no such family: {', '.join(unknown)}")
    if not arguments.tailcut.is_file():
        parser.error(f"{arguments.tailcut} does not exist: run `cargo build --release`")
    return arguments


def ratio(results: Results, models: list[str], solver: str) -> float:
    """The geometric mean over the models of (solver's time + SHIFT) / (HiGHS's time + SHIFT)."""
    own, base = ([results.charged(model, name) for model in models] for name in (solver, "highs"))
    return (shifted_geometric_mean(own, SHIFT) + SHIFT) / (shifted_geometric_mean(base, SHIFT) + SHIFT)


def table(results: Results) -> str:
    ours, models = results.solvers[1:], list(results.answers)
    rows = [
        [*results.row(model), *(f"{ratio(results, [model], name):.2f}" for name in ours)] for model in models
    ]
    means = [
        shifted_geometric_mean([results.charged(m, name) for m in models], SHIFT) for name in results.solvers
    ]
    rows.append(
        [f"Mean, shift {SHIFT} s", *(f"{mean:.4f}" for mean in means), ""]
        + [f"{ratio(results, models, name):.2f}" for name in ours]
    )
    return markdown(["Model", *results.solvers, "Answer", *(f"{name} / highs" for name in ours)], rows)


def main() -> int:
    write = writers()
    arguments = parse_arguments(list(write))
    limits = Limits(arguments.time_limit, arguments.gap, threads=1)
    clock = cpu_seconds if arguments.cpu else time.perf_counter
    solvers: dict[str, Callable[[Path, Limits, Clock], Answer]] = {
        "highs": lambda *task: in_own_process(partial(by_highs, *task), limits),
        "command": partial(by_command, arguments.tailcut),
    }
    if not arguments.no_python and importlib.util.find_spec("tailcut"):
        solvers["python"] = lambda *task: in_own_process(partial(by_package, *task), limits)
    results = Results(list(solvers), limits, SHIFT)

    arguments.out.mkdir(parents=True, exist_ok=True)
    for name in arguments.families or write:
        for seed in arguments.seeds:
            path = arguments.out / f"{name}-{seed}.lp"
            write[name](seed, path)
            results.answers[path.stem] = {solver: run(path, limits, clock) for solver, run in solvers.items()}
            print(*results.row(path.stem), sep="  ", file=sys.stderr)

    print(table(results), end="")
    unfinished = any(
        not own[name].finished for own in results.answers.values() for name in results.solvers[1:]
    )
    return int(unfinished or any(map(results.disagreements, results.answers)))


if __name__ == "__main__":
    sys.exit(main())
