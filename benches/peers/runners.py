"""Runs one solver on one task. The clock covers the solve, not the reading of the file."""

import json
import re
import subprocess
import threading
import time
from collections.abc import Callable
from functools import partial
from multiprocessing import Pipe, Process
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, TypeVar

import frontiers
from adapters import PEERS, Skipped
from answers import Answer, Limits

DEFAULT_BINARY = Path(__file__).resolve().parents[2] / "target" / "release" / "tailcut"
# A solver that overruns its limit by this many seconds has failed.
GRACE_SECONDS = 30

Clock = Callable[[], float]
Result = TypeVar("Result")


def has_two_objectives(path: Path) -> bool:
    return ".mop" in path.suffixes


def run_within(command: list[str], seconds: float) -> subprocess.CompletedProcess[str] | None:
    """None if it overruns. A timeout of `subprocess` polls for the exit, and so can add a millisecond."""
    deadline = time.monotonic() + seconds
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        watchdog = threading.Timer(seconds, process.kill)
        watchdog.start()
        try:
            stdout, stderr = process.communicate()
        finally:
            watchdog.cancel()
    if time.monotonic() >= deadline:
        return None
    return subprocess.CompletedProcess(command, process.returncode, stdout, stderr)


def call_tailcut(
    binary: Path, arguments: list[str], limits: Limits, whole_process: Clock | None = None
) -> tuple[Answer, dict[str, Any]]:
    """The answer of `tailcut milp` or `tailcut solve`, and its JSON. A clock, if given, times the whole process."""
    clock = whole_process or time.perf_counter
    command = [str(binary.absolute()), *arguments, "--json", "-", "--time-limit", str(limits.seconds)]
    command += ["--gap", str(limits.gap), "--threads", str(limits.threads)]
    start = clock()
    run = run_within(command, limits.seconds + GRACE_SECONDS)
    seconds = clock() - start
    if run is None:
        return Answer("failed", remark="overran its limit"), {}
    if run.returncode != 0:
        return Answer("failed", remark=" ".join(run.stderr.splitlines()[-2:])), {}
    result = json.loads(run.stdout)
    # `milp` logs its own clock. `solve` is timed as a whole process, which counts against it.
    if not whole_process and (logged := re.search(r"^Solve time: ([\d.]+) s", run.stderr, re.MULTILINE)):
        seconds = float(logged[1])
    if "points" not in result:
        return Answer(result["status"], result["objective"], seconds=seconds), result
    pairs = [point.get("objectives") or (point["cost"], point["cvar"]) for point in result["points"]]
    status = ("optimal" if pairs else "infeasible") if result["complete"] else "time_limit"
    return Answer(status, points=[(first, second) for first, second in pairs], seconds=seconds), result


def solve_here(name: str, path: Path, limits: Limits, with_reading: bool = False) -> Answer:
    """A name such as `cplex-subset` asks for the subset cuts, through the peer's callback."""
    kind, _, variant = name.partition("-")
    try:
        if has_two_objectives(path):
            return frontiers.sweep(PEERS[kind], path, limits, subset_cuts=variant == "subset")
        peer = PEERS[kind](path, limits)
        start = time.perf_counter()
        if with_reading:
            # The first reading has also imported the peer's package, which must not count.
            peer = PEERS[kind](path, limits)
        answer = peer.solve(limits.seconds)
        answer.seconds = time.perf_counter() - start
        return answer
    except Skipped as reason:
        return Answer("skipped", remark=str(reason))
    except Exception as error:  # noqa: BLE001 - each peer has errors of its own, and the race goes on
        return Answer("failed", remark=f"{type(error).__name__}: {error}")


def send_answer(pipe: Connection, solve: Callable[[], object]) -> None:
    pipe.send(solve())


def call_peer(name: str, path: Path, limits: Limits, with_reading: bool = False) -> Answer:
    return in_own_process(partial(solve_here, name, path, limits, with_reading), limits)


def in_own_process(solve: Callable[[], Result], limits: Limits) -> Result | Answer:
    """So that a solver that crashes or overruns its limit loses one model only."""
    ours, theirs = Pipe(duplex=False)
    process = Process(target=send_answer, args=(theirs, solve))
    process.start()
    theirs.close()
    try:
        if not ours.poll(limits.seconds + GRACE_SECONDS):
            return Answer("failed", remark="overran its limit")
        answer: Result = ours.recv()
        return answer
    except EOFError:
        return Answer("failed", remark="crashed")
    finally:
        process.kill()
        process.join()
