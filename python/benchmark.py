"""What the binding costs, as ratios against baselines in the same run.

python -P python/benchmark.py PLACES.csv --command target/release/tailcut
python -P python/benchmark.py --loops

It needs a release build of the package, and highspy, pandas and scipy.
"""

import argparse
import itertools
import statistics
import subprocess
import time
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import highspy
import numpy as np
import pandas as pd
from scipy import sparse

import tailcut

ROLL = 1000


def race(repeats: int, *runners: Callable[[], object]) -> list[float]:
    """The median seconds of each. They take turns, so that a drift of the machine hits all alike."""
    rounds = [[timed(runner)[0] for runner in runners] for _ in range(repeats)]
    return [statistics.median(seconds) for seconds in zip(*rounds, strict=True)]


def timed(runner: Callable[[], Any]) -> tuple[float, Any]:
    began = time.perf_counter()
    answer = runner()
    return time.perf_counter() - began, answer


def report(what: str, ours: float, theirs: float) -> None:
    print(f"{what}: {ours:.4f} s against {theirs:.4f} s, ratio {ours / theirs:.2f}", flush=True)


def frontier(places: str, command: str) -> None:
    frame = pd.read_csv(places)
    from_path, from_frame, baseline = race(
        5,
        lambda: tailcut.solve(places, radius=4, verbose=False),
        lambda: tailcut.solve(frame, radius=4, verbose=False),
        lambda: subprocess.run([command, "solve", places, "--radius", "4"], capture_output=True, check=True),
    )
    report("solve from a path, against the command", from_path, baseline)
    report("solve from a frame, against the command", from_frame, baseline)


def passing(rows: int, columns: int, layout: str) -> None:
    """HiGHS gets the arrays through its quickest door, which takes them without a copy in Python."""
    rng = np.random.default_rng(1)
    matrix = sparse.random_array((rows, columns), density=1e6 / rows / columns, format=layout, rng=rng)
    matrix.data += 0.5
    cost, lower, upper = rng.random(columns), np.zeros(columns), np.ones(columns)
    least, most, kinds = np.zeros(rows), np.full(rows, 9.0), np.ones(columns, dtype=np.int32)

    def ours() -> tailcut.Model:
        return tailcut.Model.from_arrays(
            cost, matrix, least, most, lower=lower, upper=upper, integrality=kinds
        )

    def theirs() -> highspy.Highs:
        highs = highspy.Highs()
        highs.silent()
        sizes = columns, rows, matrix.nnz, 2 if layout == "csr" else 1, 1, 0.0
        arrays = cost, lower, upper, least, most, matrix.indptr, matrix.indices, matrix.data, kinds
        if highs.passModel(*sizes, *arrays) != highspy.HighsStatus.kOk:
            raise RuntimeError("HiGHS refused the model")
        return highs

    def theirs_begun() -> None:
        highs = theirs()
        highs.setOptionValue("time_limit", 0.0)
        highs.run()

    report(f"passing {rows} x {columns} as {layout}, against highspy", *race(15, ours, theirs))
    # Both solvers leave some copying to the start of a solve.
    report("  with a solve of no time", *race(3, lambda: ours().solve(time_limit=0), theirs_begun))


def quiet_highs() -> highspy.Highs:
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("threads", 1)
    highs.setOptionValue("mip_rel_gap", 1e-6)
    return highs


def best_pattern(widths: Any, prices: Any) -> Any:
    """The pricing of both solvers: how many pieces of each width make one roll worth the most."""
    worth, last = np.zeros(ROLL + 1), np.full(ROLL + 1, -1)
    for piece in np.flatnonzero(prices > 0):
        for start in range(widths[piece], ROLL + 1, widths[piece]):
            room = np.arange(start, min(start + widths[piece], ROLL + 1))
            better = room[worth[room - widths[piece]] + prices[piece] > worth[room]]
            worth[better], last[better] = worth[better - widths[piece]] + prices[piece], piece
    pattern, room = np.zeros(len(widths)), ROLL
    while last[room] >= 0:
        pattern[last[room]] += 1
        room -= widths[last[room]]
    return pattern


def our_cutting(widths: Any, orders: Any, price: Callable[[Any], Any]) -> float | None:
    model = tailcut.Model.from_arrays(np.ones(len(widths)), np.diag(ROLL // widths), row_lower=orders)
    while True:
        solution = model.solve(verbose=False)
        pattern = price(solution.duals)
        if pattern @ solution.duals <= 1 + 1e-7:
            return solution.objective
        model.add_var(cost=1, column=pattern)


def highs_cutting(widths: Any, orders: Any, price: Callable[[Any], Any]) -> float:
    highs, count = quiet_highs(), len(widths)
    highs.addRows(count, orders, np.full(count, np.inf), 0, [], [], [])
    for piece, width in enumerate(widths):
        highs.addCol(1, 0, np.inf, 1, [piece], [ROLL // width])
    while True:
        highs.run()
        duals = np.array(highs.getSolution().row_dual)
        pattern = price(duals)
        if pattern @ duals <= 1 + 1e-7:
            return highs.getObjectiveValue()
        used = np.flatnonzero(pattern)
        highs.addCol(1, 0, np.inf, len(used), used, pattern[used])


def cutting_stock(count: int) -> None:
    """Column generation. The pricing is the same code for both, and is timed apart."""
    rng = np.random.default_rng(count)
    widths, orders = rng.choice(np.arange(ROLL // 20, ROLL // 2), count, False), rng.integers(10, 100, count)

    def without_pricing(loop: Callable[..., Any]) -> tuple[float, Any, int]:
        pricing = []

        def price(duals: Any) -> Any:
            seconds, pattern = timed(partial(best_pattern, widths, duals))
            pricing.append(seconds)
            return pattern

        seconds, rolls = timed(partial(loop, widths, orders, price))
        return seconds - sum(pricing), rolls, len(pricing)

    turns = [(without_pricing(our_cutting), without_pricing(highs_cutting)) for _ in range(5)]
    medians = map(statistics.median_low, zip(*turns, strict=True))
    report_loops(f"cutting stock with {count} widths, without the pricing", *medians)


class Depots(NamedTuple):
    """Depots are opened, and then serve the towns' needs. The first rows hold each to its capacity."""

    opening: Any
    capacity: Any
    shipping: Any
    matrix: Any
    lower: Any
    upper: Any


def our_benders(depots: Depots) -> tuple[float | None, int]:
    master, count = tailcut.Model(), len(depots.opening)
    opened, estimate = master.add_vars(count, kind="binary", cost=depots.opening), master.add_var(cost=1)
    flows = tailcut.Model.from_arrays(depots.shipping, depots.matrix, depots.lower, depots.upper)
    for rounds in itertools.count(1):
        plan = master.solve(verbose=False)
        flows.set_row_bounds(range(count), None, depots.capacity * plan[opened])
        served = flows.solve(verbose=False)
        if served.objective <= plan[estimate] + 1e-6 * served.objective:
            return plan.objective, rounds
        slopes = depots.capacity * served.duals[:count]
        master.add(estimate >= served.objective + slopes @ opened - slopes @ plan[opened])
    raise AssertionError


def highs_benders(depots: Depots) -> tuple[float, int]:
    master, flows, count = quiet_highs(), quiet_highs(), len(depots.opening)
    sites, width, matrix = np.arange(count), len(depots.shipping), depots.matrix
    master.addVars(count + 1, np.zeros(count + 1), np.append(np.ones(count), np.inf))
    master.changeColsCost(count + 1, np.arange(count + 1), np.append(depots.opening, 1))
    master.changeColsIntegrality(count, sites, np.ones(count, np.uint8))
    flows.addVars(width, np.zeros(width), np.full(width, np.inf))
    flows.changeColsCost(width, np.arange(width), depots.shipping)
    flows.addRows(
        matrix.shape[0], depots.lower, depots.upper, matrix.nnz, matrix.indptr, matrix.indices, matrix.data
    )
    for rounds in itertools.count(1):
        master.run()
        *opened, estimate = master.getSolution().col_value
        flows.changeRowsBounds(count, sites, np.full(count, -np.inf), depots.capacity * np.round(opened))
        flows.run()
        served = flows.getObjectiveValue()
        if served <= estimate + 1e-6 * served:
            return master.getObjectiveValue(), rounds
        slopes = depots.capacity * np.array(flows.getSolution().row_dual[:count])
        master.addRow(
            served - slopes @ np.round(opened), np.inf, count + 1, np.arange(count + 1), np.append(-slopes, 1)
        )
    raise AssertionError


def benders(count: int, towns: int) -> None:
    """Capacitated facility location. What no depot serves is bought in, so every plan has a cost."""
    rng = np.random.default_rng(count)
    places, need = rng.uniform(0, 100, (count + towns, 2)), rng.integers(5, 35, towns)
    distances = np.linalg.norm(places[:count, None] - places[count:], axis=2).round()
    sent = sparse.kron(sparse.eye_array(count, count + 1), np.ones((1, towns)))
    matrix = sparse.vstack([sent, sparse.kron(np.ones((1, count + 1)), sparse.eye_array(towns))], "csr")
    matrix.eliminate_zeros()
    depots = Depots(
        rng.uniform(40, 80, count).round() * towns,
        (rng.uniform(2, 4, count) * need.sum() / count).round(),
        np.append(distances, np.full(towns, 200)),
        matrix,
        np.append(np.full(count, -np.inf), need),
        np.append(np.zeros(count), need),
    )
    ours, theirs = (timed(partial(loop, depots)) for loop in (our_benders, highs_benders))
    report_loops(
        f"Benders with {count} depots and {towns} towns", (ours[0], *ours[1]), (theirs[0], *theirs[1])
    )


def report_loops(what: str, ours: tuple[float, Any, int], theirs: tuple[float, Any, int]) -> None:
    """Each has its seconds, its optimum and its rounds."""
    if not np.isclose(ours[1], theirs[1], rtol=1e-5):
        raise RuntimeError(f"the optima of {what} differ: {ours[1]} and {theirs[1]}")
    report(f"{what}, in {ours[2]} rounds against highspy's {theirs[2]}", ours[0], theirs[0])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("places", nargs="?", help="the table to solve at 4 km")
    parser.add_argument("--loops", action="store_true", help="only column generation and Benders")
    parser.add_argument("--command", default="tailcut", help="the program to hold tailcut.solve against")
    arguments = parser.parse_args()
    for widths in 30, 150:
        cutting_stock(widths)
    for depots, towns in (8, 40), (12, 200):
        benders(depots, towns)
    if arguments.loops:
        return
    if arguments.places:
        frontier(arguments.places, arguments.command)
    for rows, columns in (10_000, 20_000), (200_000, 100_000):
        for layout in "csr", "csc":
            passing(rows, columns, layout)


if __name__ == "__main__":
    main()
