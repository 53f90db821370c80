"""Races tailcut against each installed peer, with equal threads, gaps and limits.

The exit status is 1 if two solvers disagree, or if tailcut fails.
"""

import argparse
import shlex
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

from adapters import PEERS, installed
from answers import Limits
from runners import DEFAULT_BINARY, call_peer, call_tailcut, has_two_objectives
from summary import Results

ENDINGS = tuple(ending + zipped for ending in (".mps", ".lp", ".mop") for zipped in ("", ".gz"))
DEFAULT_GAP = 1e-6


def parse_arguments() -> argparse.Namespace:
    shared = argparse.ArgumentParser(add_help=False)
    shared.add_argument("--peers", help=f"some of {','.join(PEERS)} (default: all that are installed)")
    shared.add_argument(
        "--tailcut", type=Path, default=DEFAULT_BINARY, help="the binary (default: the release build)"
    )
    shared.add_argument(
        "--variant",
        action="append",
        metavar="NAME=FLAGS",
        help="race tailcut with these flags, such as 'box=--method balanced-box'; may be repeated",
    )
    shared.add_argument(
        "--time-limit", type=float, default=300, help="seconds for each solver and model (default: 300)"
    )
    shared.add_argument("--gap", type=float, help=f"relative gap (default: {DEFAULT_GAP}; frontiers need 0)")
    shared.add_argument("--threads", type=int, default=1)
    shared.add_argument(
        "--shift", type=float, default=1, help="of the geometric mean, in seconds (default: 1)"
    )
    shared.add_argument(
        "--out", type=Path, default=Path("target/race"), help="for race.md, race.csv and profile.svg"
    )
    shared.add_argument(
        "--resume", action="store_true", help="keep the answers in --out, and race only the other models"
    )
    shared.add_argument(
        "--with-reading",
        action="store_true",
        help="count the reading of the file too, and tailcut as a whole process",
    )
    parser = argparse.ArgumentParser(description=__doc__)
    tasks = parser.add_subparsers(dest="task", required=True)
    models = tasks.add_parser("models", parents=[shared], help="MPS, LP and two-objective MOP files")
    models.add_argument("paths", nargs="+", type=Path, help="files, or folders of them")
    frontier = tasks.add_parser("frontier", parents=[shared], help="the cost-risk frontier of places tables")
    frontier.add_argument("paths", nargs="+", type=Path, help="places tables")
    frontier.add_argument("--radius", required=True)
    frontier.add_argument("--tail", required=True)
    arguments = parser.parse_args()

    arguments.peers = arguments.peers.split(",") if arguments.peers else installed()
    arguments.paths = [
        file
        for path in arguments.paths
        for file in (
            sorted(f for f in path.iterdir() if f.name.endswith(ENDINGS)) if path.is_dir() else [path]
        )
    ]
    frontiers = arguments.task == "frontier" or any(map(has_two_objectives, arguments.paths))
    if missing := [name for name in arguments.peers if name not in installed()]:
        parser.error(f"not installed: {', '.join(missing)}")
    if not arguments.tailcut.is_file():
        parser.error(f"{arguments.tailcut} does not exist: run `cargo build --release`")
    if not arguments.paths or not all(path.is_file() for path in arguments.paths):
        parser.error("give files that exist, or a folder with models in it")
    if frontiers and arguments.gap:
        parser.error("a gap loses points of a frontier: leave --gap out")
    if arguments.gap is None:
        arguments.gap = 0.0 if frontiers else DEFAULT_GAP
    return arguments


def main() -> int:
    arguments = parse_arguments()
    limits = Limits(arguments.time_limit, arguments.gap, arguments.threads)
    pairs = (variant.partition("=") for variant in arguments.variant or ["tailcut="])
    variants = {name: shlex.split(flags) for name, _, flags in pairs}
    peers = list(arguments.peers)
    if arguments.task == "frontier":
        peers += [f"{name}-subset" for name in peers if PEERS[name].has_callback]
    results = Results([*variants, *peers], limits, arguments.shift)
    saved = arguments.out / "answers.json"
    if arguments.resume and saved.exists():
        try:
            results.load(saved)
        except (KeyError, TypeError, ValueError) as error:
            print(f"cannot go on from {saved}: {error}", file=sys.stderr)
            return 2
    names = Counter(path.name for path in arguments.paths)

    with tempfile.TemporaryDirectory() as folder:
        for path in arguments.paths:
            name = str(path) if names[path.name] > 1 else path.name
            if name in results.answers:
                continue
            command, model = ["milp", str(path)], path
            if arguments.task == "frontier":
                problem = [str(path), "--radius", arguments.radius, "--tail", arguments.tail]
                command, model = ["solve", *problem], Path(folder, "facility.mop")
                if subprocess.run(
                    [arguments.tailcut, "export", *problem, "--output", model], check=False
                ).returncode:
                    return 2
            clock = time.perf_counter if arguments.with_reading else None
            answers = {
                v: call_tailcut(arguments.tailcut, command + flags, limits, clock)[0]
                for v, flags in variants.items()
            }
            results.answers[name] = answers | {
                peer: call_peer(peer, model, limits, arguments.with_reading) for peer in peers
            }
            results.save(saved)
            remarks = [
                f"{solver}: {a.remark}" for solver, a in results.answers[name].items() if a.status == "failed"
            ]
            print(*results.row(name), *remarks, sep="  ", file=sys.stderr)

    results.write(arguments.out)
    print(results.means(), end="")
    if any(PEERS[name].commercial for name in arguments.peers):
        print("Check each commercial solver's licence before you publish its timings.", file=sys.stderr)
    failed = any(
        answers[name].status == "failed" for answers in results.answers.values() for name in variants
    )
    return int(failed or any(map(results.disagreements, results.answers)))


if __name__ == "__main__":
    sys.exit(main())
