"""Runs each command of the README and the docs, every page in a fresh copy of the repository.

Usage: commands.py TAILCUT. The `python` on the PATH must have benches/peers/requirements.txt.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
SECONDS_FOR_A_BLOCK = 300
# The short form of each long command, applied in order to each line.
SHORT_FORMS = [
    # The tests and the Python check have just made these builds.
    (r"^cargo run --release --", "tailcut"),
    (r"^cargo install --path (\S+)", r"cargo metadata --format-version 1 --manifest-path \1/Cargo.toml"),
    (r"^(\w+=\d+ )?cargo (build|install|test) .*|^pip (install|wheel) .*", "true"),
    # The site's check builds it, serves it and runs its race.
    (r"^(rustup target add|web/build|python3 -m http\.server|npm|node benches/web/).*", "true"),
    (r"^cargo package", "cargo package --no-verify"),
    (r"^cargo add", "ln -s $PWD ../tailcut && cargo new ../user && cd ../user && cargo add"),
    # The first task of an array stands for all.
    (r"^sbatch( --\S+)+", "SLURM_ARRAY_TASK_ID=0"),
    (r"^seq 0 \d+", "seq 0 1"),
    (r"--time-limit \S+", "--time-limit 1"),
    (r" study((?: --\S+(?: [^-\s]\S*)?)*?)( --time-limit 1)?$", r" study\1 --time-limit 0"),
    (r"--count \d+", "--count 5"),
    (r"everyday\.py .*", "everyday.py sudoku --no-python --time-limit 60"),
    # A debug build on a busy machine needs some tenths of a second to read the largest table.
    (r"(scaling|sweeps)\.py .*", r"\g<0> --rows 1 --time-limit 0.8"),
    # CI has no internet, so a shipped model and a shipped table stand for the public ones.
    (r"sets\.py (?!biobjective$).*", "sets.py --help"),
    (r"target/sets/biobjective", "target/sets/biobjective/knapsack-40.mop"),
    (r"target/sets/(netlib|miplib\S*)", "instances/ration.lp"),
    (r"primal\.py .*", r"\g<0> --time-limit 1"),
    # CI installs no commercial solver.
    (r"--peers cplex", "--peers highs"),
    (r" --checker viprchk", ""),
    (r"scaling\.py cities", "scaling.py cities --cities cities"),
]


def blocks(page: Path) -> Iterator[list[str]]:
    """The commands of each block, without their comments. A console block also quotes what they print."""
    for kind, text in re.findall(r"^```(sh|console)\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL):
        lines = re.sub(r" *\\\n *", " ", text).splitlines()
        if kind == "console":
            lines = [line[2:] for line in lines if line.startswith("$ ")]
        yield [re.sub(r"(^| +)# .*", "", line) for line in lines]


def shortened(line: str) -> str:
    for pattern, replacement in SHORT_FORMS:
        line = re.sub(pattern, replacement, line)
    return line


def copy_repository(folder: Path, tailcut: Path) -> None:
    listed = subprocess.run(["git", "ls-files", "-z"], cwd=ROOT, capture_output=True, text=True, check=True)
    for name in filter(None, listed.stdout.split("\0")):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, folder / name)
    for path, target in (
        ("target/release/tailcut", tailcut),
        ("cities/manhattan.csv", folder / "instances/lacs-44-s10.csv"),
    ):
        (folder / path).parent.mkdir(parents=True)
        (folder / path).symlink_to(target)


def works(page: Path, folder: Path) -> bool:
    environment = {**os.environ, "PATH": f"{folder / 'target/release'}{os.pathsep}{os.environ['PATH']}"}
    environment.pop("CARGO_TARGET_DIR", None)
    for block in blocks(page):
        command = ["bash", "-euxo", "pipefail", "-c", "\n".join(map(shortened, block))]
        run = subprocess.run(
            command,
            cwd=folder,
            env=environment,
            capture_output=True,
            text=True,
            timeout=SECONDS_FOR_A_BLOCK,
            check=False,
        )
        if run.returncode:
            print(*run.stderr.splitlines()[-15:], sep="\n")
            return False
    return True


def main() -> int:
    failures = 0
    for page in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]:
        with tempfile.TemporaryDirectory() as scratch:
            copy_repository(Path(scratch, "clone"), Path(sys.argv[1]).resolve())
            has_worked = works(page, Path(scratch, "clone"))
        print(page.name, "works" if has_worked else "FAILS", flush=True)
        failures += not has_worked
    return int(failures > 0)


if __name__ == "__main__":
    sys.exit(main())
