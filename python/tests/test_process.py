"""What needs a process of its own: Ctrl-C, a terminal, forking, and life with NumPy alone."""

import os
import pty
import signal
import subprocess
import sys

import pytest

# A market split (Cornuejols and Dawande 1999), which no search ends within a test's patience.
ENDLESS = """
import numpy as np, tailcut
matrix = np.random.default_rng(1).integers(0, 100, (6, 50))
model = tailcut.Model()
x, slack = model.add_vars(50, kind="binary"), model.add_vars((2, 6), cost=1)
model.add(matrix @ x + slack[0] - slack[1] == matrix.sum(axis=1) // 2)
"""
PATIENCE = 60


def python(code, *arguments, **streams):
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **streams}
    # A shell starts its background jobs with Ctrl-C ignored, and the tests may be one.
    code = f"import signal; signal.signal(signal.SIGINT, signal.default_int_handler)\n{code}"
    return subprocess.Popen([sys.executable, "-c", code, *map(str, arguments)], text=True, **streams)


def finish(process):
    try:
        return process.communicate(timeout=PATIENCE)
    finally:
        process.kill()


def interrupt_at(process, cue):
    assert any(cue in line for line in process.stderr)
    process.send_signal(signal.SIGINT)


@pytest.mark.parametrize("more", ["", "on_relaxation=lambda node: None", "threads=2, on_branching=id"])
def test_ctrl_c_raises_with_the_best_so_far(more):
    # The line of progress comes from Python, so it also shows that the solve does not hold the GIL.
    process = python(f"""{ENDLESS}
try:
    model.solve(verbose=True, start=dict.fromkeys(x, 0), {more})
except KeyboardInterrupt as interrupt:
    print(interrupt.result.status, interrupt.result.objective > 0, tailcut.Model().solve().status)
""")
    interrupt_at(process, "nodes")
    assert finish(process)[0] == "interrupted True optimal\n"


def test_a_second_ctrl_c_leaves_a_callback_that_hangs():
    process = python(f"""{ENDLESS}
import signal, sys, threading
def hang(context):
    print("hanging", file=sys.stderr, flush=True)
    threading.Event().wait()
def hear(*_):
    print("heard", file=sys.stderr, flush=True)
    raise KeyboardInterrupt
signal.signal(signal.SIGINT, hear)
model.solve(on_relaxation=hang)
""")
    interrupt_at(process, "hanging")
    assert "heard" in process.stderr.readline()
    with pytest.raises(subprocess.TimeoutExpired):
        process.wait(0.5)
    process.send_signal(signal.SIGINT)
    finish(process)
    assert process.returncode == -signal.SIGINT


def test_ctrl_c_gives_the_frontier_so_far(villages):
    code = """
import sys, tailcut
try:
    tailcut.solve(sys.argv[1], radius=15, time_limit=None, verbose=True)
except KeyboardInterrupt as interrupt:
    print(interrupt.result.complete, interrupt.result.points[0].cost)
"""
    process = python(code, villages.with_name("lacs-500-s10.csv"))
    interrupt_at(process, "solving")
    assert finish(process)[0] == "False 0.0\n"


def test_ctrl_c_reaches_the_command(villages):
    code = "import sys, tailcut.__main__ as command; sys.exit(command.main())"
    process = python(code, "solve", villages.with_name("lacs-500-s10.csv"), "--radius", 15)
    interrupt_at(process, "solving")
    assert "CVaR" in finish(process)[0]
    assert process.returncode == 0


def test_a_terminal_shows_progress_unasked():
    ours, theirs = pty.openpty()
    process = python(f"{ENDLESS}\nmodel.solve(time_limit={PATIENCE})", stderr=theirs)
    os.close(theirs)
    shown = b""
    try:
        while shown.count(b"\r") < 2 or b"nodes" not in shown:
            shown += os.read(ours, 100)
    finally:
        process.kill()
        process.communicate()
        os.close(ours)
    assert b"\n" not in shown


def test_numpy_is_enough_and_a_forked_child_solves_too(villages):
    code = """
import multiprocessing, sys
sys.modules.update(dict.fromkeys(["scipy", "pandas", "matplotlib", "geopandas"]))
import tailcut
def work(path):
    return tailcut.evaluate(path, 4, plan=tailcut.solve(path, 4, budget=5000)).cost
print(tailcut.milp([-1], constraints=([[2]], 0, 5), integrality=1).x, work(sys.argv[1]))
with multiprocessing.get_context("fork").Pool(1) as pool:
    print(pool.map(work, [sys.argv[1]]))
"""
    assert finish(python(code, villages)) == ("[2.] 5000\n[5000]\n", "")
