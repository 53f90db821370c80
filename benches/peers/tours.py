"""Races the Python package on random tours, whose subtour rows come from a callback, against SCIP and CPLEX.

All get the same separation. A peer joins if it is installed and can take the task: SCIP's handler has one
thread, and the free edition of CPLEX holds 45 cities. The exit status is 1 if two tours differ in length.
"""

import argparse
import importlib.util
import sys
import time
from collections.abc import Callable, Iterator
from statistics import geometric_mean
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from adapters import add_lazy_rows_to_scip
from summary import markdown

# The most whose roads fit the free edition of CPLEX.
FEW_CITIES = 45


class Roads:
    """One between any two of some random cities."""

    def __init__(self, cities: int, seed: int) -> None:
        self.cities = cities
        self.starts, self.ends = np.triu_indices(cities, 1)
        places = np.random.default_rng(seed).uniform(0, 1000, (cities, 2))
        self.lengths = np.linalg.norm(places[self.starts] - places[self.ends], axis=1).round()

    def stars(self) -> list[Any]:
        """The roads of each city."""
        return [np.flatnonzero((self.starts == city) | (self.ends == city)) for city in range(self.cities)]

    def subtours(self, point: Any) -> Iterator[tuple[Any, int]]:
        """Every solver's separation: for each loop that is not the whole tour, its roads and their limit."""
        used = np.asarray(point) > 0.5
        entries = np.ones(used.sum()), (self.starts[used], self.ends[used])
        graph = sparse.coo_array(entries, shape=(self.cities, self.cities))
        count, loop_of = connected_components(graph, directed=False)
        for loop in range(count if count > 1 else 0):
            inside = loop_of == loop
            yield np.flatnonzero(inside[self.starts] & inside[self.ends]), int(inside.sum()) - 1


def our_tour(roads: Roads, threads: int) -> Any:
    import tailcut

    model = tailcut.Model()
    x = model.add_vars(len(roads.lengths), kind="binary", cost=roads.lengths)
    model.add(x[star].sum() == 2 for star in roads.stars())

    def one_loop(candidate: tailcut.Candidate) -> None:
        for inside, most in roads.subtours(candidate.point):
            candidate.reject(x[inside].sum() <= most)

    return model.solve(on_candidate=one_loop, gap=0, threads=threads, verbose=False).objective


def scips_tour(roads: Roads, _: int) -> float:
    import pyscipopt

    model = pyscipopt.Model()
    model.hideOutput()
    x = [model.addVar(vtype="B", obj=length) for length in roads.lengths]
    for star in roads.stars():
        model.addCons(pyscipopt.quicksum(x[road] for road in star) == 2)

    def subtour_rows(point: list[float]) -> Iterator[Any]:
        for inside, most in roads.subtours(point):
            yield pyscipopt.quicksum(x[road] for road in inside) <= most

    add_lazy_rows_to_scip(model, x, subtour_rows, [])
    model.optimize()
    return float(model.getObjVal())


def cplexs_tour(roads: Roads, threads: int) -> float:
    import cplex

    model = cplex.Cplex()
    for silence in model.set_log_stream, model.set_results_stream, model.set_warning_stream:
        silence(None)
    model.parameters.threads.set(threads)
    model.parameters.mip.tolerances.mipgap.set(0)
    model.variables.add(obj=roads.lengths.tolist(), types="B" * len(roads.lengths))

    def sum_of(chosen: Any) -> Any:
        return cplex.SparsePair(chosen.tolist(), [1.0] * len(chosen))

    stars = [sum_of(star) for star in roads.stars()]
    model.linear_constraints.add(stars, "E" * len(stars), [2.0] * len(stars))

    class OneLoop:
        def invoke(self, context: Any) -> None:
            if rows := list(roads.subtours(context.get_candidate_point())):
                sums, limits = [sum_of(inside) for inside, _ in rows], [float(most) for _, most in rows]
                context.reject_candidate(sums, "L" * len(rows), limits)

    model.set_callback(OneLoop(), cplex.callbacks.Context.id.candidate)
    model.solve()
    return float(model.solution.get_objective_value())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cities", type=int, nargs="*", default=[FEW_CITIES, 100], help="(default: 45 100)")
    parser.add_argument("--tours", type=int, default=5, help="of each size (default: 5)")
    parser.add_argument("--threads", type=int, default=1)
    arguments, rows = parser.parse_args(), []
    if min(arguments.cities) < 3 or min(arguments.tours, arguments.threads) < 1:
        parser.error("it takes at least three cities, one tour and one thread")
    if not importlib.util.find_spec("tailcut"):
        parser.error("the package tailcut is not installed")
    for cities in arguments.cities:
        solvers: dict[str, Callable[[Roads, int], float]] = {"tailcut": our_tour}
        if arguments.threads == 1 and importlib.util.find_spec("pyscipopt"):
            solvers["SCIP"] = scips_tour
        if cities <= FEW_CITIES and importlib.util.find_spec("cplex"):
            solvers["CPLEX"] = cplexs_tour
        times: dict[str, list[float]] = {name: [] for name in solvers}
        # The first call imports the solver's package, which must not count.
        for tour in solvers.values():
            tour(Roads(3, 0), arguments.threads)
        for seed in range(arguments.tours):
            roads, lengths = Roads(cities, seed), set()
            for name, tour in solvers.items():
                start = time.perf_counter()
                lengths.add(round(tour(roads, arguments.threads)))
                times[name].append(time.perf_counter() - start)
            if len(lengths) > 1:
                sys.exit(f"the tours of {cities} cities and seed {seed} differ: {lengths}")
        means = {name: geometric_mean(seconds) for name, seconds in times.items()}
        rows += [
            [str(cities), name, f"{mean:.4f}", f"{means['tailcut'] / mean:.2f}"]
            for name, mean in means.items()
        ]
    print(markdown(["Cities", "Solver", "Geometric mean (s)", "tailcut's over it"], rows), end="")


if __name__ == "__main__":
    main()
