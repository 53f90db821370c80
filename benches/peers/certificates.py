"""Certified solves against ordinary ones, and `tailcut verify` against another checker.

Times are the CPU time of the whole process. It fails if a certificate is refused, or if the ordinary
engine's bound passes a solution that is proven exact.
"""

import argparse
import json
import math
import resource
import shlex
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

from random_models import draw
from runners import DEFAULT_BINARY
from summary import markdown, shifted_geometric_mean

SHIFT = 1.0
# How far the ordinary engine's bound may pass an exact solution, as a share of its objective.
TOLERANCE = 1e-6
HEADER = ["Model", "Status", "Ordinary", "Certified", "verify", "Checker", "Proof, MB"]


@dataclass(frozen=True)
class Run:
    seconds: float
    printed: str


def children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def run(*command: object) -> Run:
    before = children_seconds()
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, check=False)
    if done.returncode:
        sys.exit(f"{shlex.join(done.args)} failed: {done.stderr[-500:]}")
    return Run(children_seconds() - before, done.stdout)


@dataclass(frozen=True)
class Trial:
    name: str
    ordinary: Run
    certified: Run
    verified: Run
    checked: Run | None
    proof_bytes: int
    sign: int
    """1 for a minimum, and -1 for a maximum."""

    def is_closed(self) -> bool:
        claim = json.loads(self.verified.printed)
        return bool(claim["infeasible"]) or (claim["lower"] is not None and claim["lower"] == claim["upper"])

    def is_contradicted(self) -> bool:
        """A tolerance may let the ordinary engine do better than the optimum, but its bound must hold."""
        ordinary, certified = json.loads(self.ordinary.printed), json.loads(self.certified.printed)
        if certified["objective"] is None or (
            ordinary["bound"] is None and ordinary["status"] != "infeasible"
        ):
            return False
        if ordinary["status"] == "infeasible" or certified["status"] == "unbounded":
            return True
        excess = self.sign * (ordinary["bound"] - certified["objective"])
        return bool(excess > TOLERANCE * max(1, abs(certified["objective"])))

    def cells(self) -> list[str]:
        runs = [self.ordinary, self.certified, self.verified, self.checked]
        times = [f"{run.seconds:.3f}" if run else "" for run in runs]
        return [
            self.name,
            json.loads(self.certified.printed)["status"],
            *times,
            f"{self.proof_bytes / 1e6:.2f}",
        ]


def try_model(model: Path, proof: Path, arguments: argparse.Namespace) -> Trial:
    solve = [arguments.tailcut, "milp", model, "--time-limit", arguments.time_limit, "--json", "-"]
    ordinary, certified = run(*solve), run(*solve, "--certificate", proof)
    verified = run(arguments.tailcut, "verify", model, proof, "--json", "-")
    checked = run(*shlex.split(arguments.checker), proof) if arguments.checker else None
    with proof.open(encoding="utf-8") as lines:
        sign = 1 if next(line for line in lines if line.startswith("OBJ")).split()[1] == "min" else -1
    return Trial(model.name, ordinary, certified, verified, checked, proof.stat().st_size, sign)


def summary(trials: list[Trial]) -> str:
    closed = [trial for trial in trials if trial.is_closed()]
    text = f"Closed: {len(closed)} of {len(trials)}.\n"
    for label, some in (("those", closed), ("all", trials)):
        if some:
            certified = shifted_geometric_mean([trial.certified.seconds for trial in some], SHIFT)
            ordinary = shifted_geometric_mean([trial.ordinary.seconds for trial in some], SHIFT)
            text += f"On {label}: {certified:.3f} s certified, {ordinary:.3f} s ordinary, "
            text += f"a ratio of {certified / ordinary:.2f}.\n"
    pairs = [(trial.checked.seconds, trial.verified.seconds) for trial in trials if trial.checked]
    if pairs:
        ratios = [theirs / ours for theirs, ours in pairs]
        mean = math.exp(sum(map(math.log, ratios)) / len(ratios))
        total = sum(pair[0] for pair in pairs) / sum(pair[1] for pair in pairs)
        text += f"verify is {mean:.1f} times as fast as the checker in the geometric mean, "
        text += f"{total:.1f} times in total, and {min(ratios):.1f} times at least.\n"
    return text


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="*", type=Path, help="model files, or folders of them")
    parser.add_argument("--count", type=int, default=0, help="also draw so many random models")
    parser.add_argument("--time-limit", type=float, default=60, help="seconds for each solve (default: 60)")
    parser.add_argument("--checker", help="a command that takes a certificate, such as viprchk")
    parser.add_argument("--tailcut", type=Path, default=DEFAULT_BINARY)
    arguments = parser.parse_args()
    models = [
        file for path in arguments.models for file in (sorted(path.iterdir()) if path.is_dir() else [path])
    ]
    models = [model for model in models if {".mps", ".lp"} & set(model.suffixes)]
    trials = []
    print(markdown(HEADER, []), end="")
    with tempfile.TemporaryDirectory() as scratch:
        for seed in range(arguments.count):
            kind, drawn, _ = draw(seed)
            models.append(Path(scratch, f"{kind}-{seed}.mps"))
            drawn.write(models[-1])
        for model in models:
            trials.append(try_model(model, Path(scratch, "proof.vipr"), arguments))
            print("|", " | ".join(trials[-1].cells()), "|", flush=True)
    print("\n" + summary(trials), end="")
    wrong = [trial.name for trial in trials if trial.is_contradicted()]
    if wrong:
        print("The ordinary engine's bound is wrong on:", *wrong)
    return int(bool(wrong))


if __name__ == "__main__":
    sys.exit(main())
