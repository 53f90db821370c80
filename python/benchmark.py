"""What the binding costs, as three ratios against baselines in the same run.

python python/benchmark.py PLACES.csv --command target/release/tailcut

It needs a release build of the package, and highspy, pandas, pyscipopt and scipy.
"""

import argparse
import statistics
import subprocess
import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import highspy
import numpy as np
import pandas as pd
import pyscipopt
from scipy import sparse
from scipy.sparse.csgraph import connected_components

import tailcut

CITIES = 100
TOWN_A, TOWN_B = np.triu_indices(CITIES, 1)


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


def subtours(point: Any) -> Iterator[tuple[Any, int]]:
    """The separation of both solvers: for each loop that is not the whole tour, its roads and their limit."""
    used = np.asarray(point) > 0.5
    graph = sparse.coo_array((np.ones(used.sum()), (TOWN_A[used], TOWN_B[used])), shape=(CITIES, CITIES))
    count, loop_of = connected_components(graph, directed=False)
    for loop in range(count if count > 1 else 0):
        inside = loop_of == loop
        yield np.flatnonzero(inside[TOWN_A] & inside[TOWN_B]), int(inside.sum()) - 1


def roads_of(town: int) -> Any:
    return np.flatnonzero(np.equal(TOWN_A, town) | np.equal(TOWN_B, town))


def our_tour(lengths: Any) -> float | None:
    model = tailcut.Model()
    x = model.add_vars(len(lengths), kind="binary", cost=lengths)
    model.add(x[roads_of(town)].sum() == 2 for town in range(CITIES))

    def one_loop(candidate: tailcut.Candidate) -> None:
        for roads, most in subtours(candidate.point):
            candidate.reject(x[roads].sum() <= most)

    return model.solve(on_candidate=one_loop, gap=0, verbose=False).objective


def scips_tour(lengths: Any) -> float:
    model = pyscipopt.Model()
    model.hideOutput()
    x = [model.addVar(vtype="B", obj=length) for length in lengths]
    for town in range(CITIES):
        model.addCons(pyscipopt.quicksum(x[road] for road in roads_of(town)) == 2)
    results = pyscipopt.SCIP_RESULT

    class OneLoop(pyscipopt.Conshdlr):
        def broken(self, solution: Any) -> list[tuple[Any, int]]:
            return list(subtours([model.getSolVal(solution, var) for var in x]))

        def conscheck(self, constraints: Any, solution: Any, *_: Any) -> dict[str, Any]:
            return {"result": results.INFEASIBLE if self.broken(solution) else results.FEASIBLE}

        def consenfolp(self, *_: Any) -> dict[str, Any]:
            rows = self.broken(None)
            for roads, most in rows:
                model.addCons(pyscipopt.quicksum(x[road] for road in roads) <= most)
            return {"result": results.CONSADDED if rows else results.FEASIBLE}

        def conslock(self, *_: Any) -> None:
            pass

    # The handler comes after the test for integrality, so it too sees whole points only.
    model.includeConshdlr(OneLoop(), "loop", "one loop", enfopriority=-10, chckpriority=-10, needscons=False)
    model.setParams(
        {"misc/allowstrongdualreds": False, "misc/allowweakdualreds": False, "misc/usesymmetry": 0}
    )
    model.optimize()
    return float(model.getObjVal())


def tours(seeds: int) -> None:
    times = []
    for seed in range(seeds):
        towns = np.random.default_rng(seed).uniform(0, 1000, (CITIES, 2))
        lengths = np.linalg.norm(towns[TOWN_A] - towns[TOWN_B], axis=1).round()
        (ours, found), (theirs, optimum) = (timed(partial(tour, lengths)) for tour in (our_tour, scips_tour))
        if found != round(optimum):
            raise RuntimeError(f"the tours of seed {seed} differ: {found} and {optimum}")
        report(f"tour {seed}, against PySCIPOpt", ours, theirs)
        times.append((ours, theirs))
    report("tours, geometric mean", *map(statistics.geometric_mean, zip(*times, strict=True)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("places", help="the table to solve at 4 km")
    parser.add_argument("--command", default="tailcut", help="the program to hold tailcut.solve against")
    parser.add_argument("--tours", type=int, default=5, help="how many random tours")
    arguments = parser.parse_args()
    frontier(arguments.places, arguments.command)
    for rows, columns in (10_000, 20_000), (200_000, 100_000):
        for layout in "csr", "csc":
            passing(rows, columns, layout)
    tours(arguments.tours)


if __name__ == "__main__":
    main()
