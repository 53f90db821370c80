"""Times `tailcut milp` on one thread and on two, seed by seed, on the models that need a tree of some seconds.

A first run, which is not counted, picks the models, so that bad luck on one thread cannot raise the ratio.
The exit status is 1 if two answers disagree, or if a run fails.
"""

import argparse
import sys
from itertools import chain
from pathlib import Path
from statistics import geometric_mean

from answers import Answer, Limits, agree
from runners import DEFAULT_BINARY, call_tailcut
from summary import LEAST_SECONDS, markdown

GAP = 1e-4
# A search of fewer nodes is a root and its restarts.
LEAST_NODES = 20


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="+", type=Path, help="MPS or LP files, or folders of them")
    parser.add_argument("--tailcut", type=Path, default=DEFAULT_BINARY)
    parser.add_argument("--seeds", type=int, default=4)
    parser.add_argument("--least-seconds", type=float, default=5, help="of the first run (default: 5)")
    parser.add_argument("--time-limit", type=float, default=60, help="a run that meets it is charged it")
    arguments = parser.parse_args()
    if missing := [str(path) for path in [arguments.tailcut, *arguments.paths] if not path.exists()]:
        parser.error(f"not found: {', '.join(missing)}")
    if arguments.seeds < 1:
        parser.error("--seeds must be at least 1")
    return arguments


def solve(arguments: argparse.Namespace, path: Path, seed: int, threads: int, *flags: str) -> Answer:
    command = ["milp", str(path), "--seed", str(seed), *flags]
    limits = Limits(arguments.time_limit, GAP, threads)
    answer, _ = call_tailcut(arguments.tailcut, command, limits)
    if answer.status == "failed":
        sys.exit(f"{path}: {answer.remark}")
    print(path.name, f"seed {seed}, threads {threads}: {answer.seconds:.1f} s", file=sys.stderr)
    return answer


def main() -> None:
    arguments, rows, ratios = parse_arguments(), [], []
    files = (sorted(given.iterdir()) if given.is_dir() else [given] for given in arguments.paths)
    for path in chain.from_iterable(files):
        first = solve(arguments, path, 0, 1)
        if not first.finished or first.seconds < arguments.least_seconds:
            continue
        if solve(arguments, path, 0, 1, "--node-limit", str(LEAST_NODES)).finished:
            continue
        seeds = range(1, arguments.seeds + 1)
        pairs = [[solve(arguments, path, seed, threads) for threads in (1, 2)] for seed in seeds]
        if any(answer.finished and not agree(first, answer, GAP) for pair in pairs for answer in pair):
            sys.exit(f"{path}: the answers disagree")
        times = [[max(answer.seconds, LEAST_SECONDS) for answer in pair] for pair in pairs]
        one, two = map(geometric_mean, zip(*times))
        each = [alone / together for alone, together in times]
        ratios += each
        rows.append(
            [
                f"`{path.name.split('.')[0]}`",
                f"{one:.1f} s",
                f"{two:.1f} s",
                f"{one / two:.2f}",
                f"{min(each):.1f} to {max(each):.1f}",
            ]
        )
    if rows:
        rows.append(["All", "", "", f"{geometric_mean(ratios):.2f}", ""])
    print(markdown(["Model", "One thread", "Two threads", "Ratio", "Single seeds"], rows))


if __name__ == "__main__":
    main()
