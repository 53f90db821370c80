"""tailcut as a solver of CVXPY: `problem.solve(solver=tailcut.cvxpy.Solver())`."""

import math
import sys
import time
from typing import Any

import numpy as np
from cvxpy import error, settings
from cvxpy.reductions import solution as reductions
from cvxpy.reductions.solvers import utilities
from cvxpy.reductions.solvers.conic_solvers.conic_solver import ConicSolver
from cvxpy.utilities.canonical import Canonical

from ._adapter import keywords, solve
from ._core import VERSION, SolverError
from ._model import Model
from ._solution import Solution

__all__ = ["Solver"]

PROVEN = {"optimal": settings.OPTIMAL, "infeasible": settings.INFEASIBLE, "unbounded": settings.UNBOUNDED}
# CVXPY reads this option itself, and hands it on all the same.
NOT_OURS = {"use_quad_obj"}


class Solver(ConicSolver):  # type: ignore[misc]
    """Solves linear and mixed-integer linear problems.

    Further keywords of `problem.solve` go to `tailcut.Model.solve`, as in `time_limit=60, gap=1e-4`. With
    `warm_start`, it starts from the last solution, or a linear problem from the last basis.
    `solver_stats.extra_stats` is the `Solution`.
    """

    MIP_CAPABLE = True
    BOUNDED_VARIABLES = True
    MI_SUPPORTED_CONSTRAINTS = ConicSolver.SUPPORTED_CONSTRAINTS

    # CVXPY keeps a compiled problem and its last solution only for a solver that equals the last.
    def __eq__(self, other: object) -> bool:
        return type(other) is type(self)

    def __hash__(self) -> int:
        return hash(type(self))

    def name(self) -> str:
        """What `solver_stats` calls it."""
        return "TAILCUT"

    def import_solver(self) -> None:
        """It is imported already."""

    def cite(self, data: Any) -> str:
        """A BibTeX entry."""
        return f"@misc{{tailcut, title = {{tailcut: a branch-and-cut solver}}, note = {{Version {VERSION}}}}}"

    def apply(self, problem: Any) -> tuple[Any, Any]:
        """Adds to CVXPY's arrays which variables are whole, and the objective's constant."""
        data, inverse_data = super().apply(problem)
        data[settings.BOOL_IDX] = [int(index[0]) for index in problem.x.boolean_idx]
        data[settings.INT_IDX] = [int(index[0]) for index in problem.x.integer_idx]
        data[settings.OFFSET] = inverse_data[settings.OFFSET]
        return data, inverse_data

    def solve_via_data(
        self, data: Any, warm_start: bool, verbose: bool, solver_opts: Any, solver_cache: Any = None
    ) -> tuple[Solution, float]:
        """Returns the solution and the seconds that it took."""
        model, cache = model_of(data), {} if solver_cache is None else solver_cache
        options: dict[str, Any] = {"verbose": verbose}
        options |= {name: value for name, value in solver_opts.items() if name not in NOT_OURS}
        shape, last = cache.get(self.name(), (None, None))
        if warm_start and shape == data[settings.A].shape:
            if not model.is_lp:
                options.setdefault("start", last.values)
            elif last.basis is not None:
                model.basis = last.basis
        began = time.monotonic()
        try:
            found = solve(model, keywords(options), refuse_own, sys.stdout)
        except SolverError as failure:
            raise error.SolverError(str(failure)) from failure
        cache[self.name()] = data[settings.A].shape, found
        return found, time.monotonic() - began

    def invert(self, solved: tuple[Solution, float], inverse_data: Any) -> Any:
        """Maps the solution back. An infeasible linear problem gets its certificate as dual values."""
        found, seconds = solved
        stats = {
            settings.SOLVE_TIME: seconds,
            settings.NUM_ITERS: found.iterations,
            settings.EXTRA_STATS: found,
        }
        multipliers, duals = found.farkas if found.duals is None else found.duals, {}
        if multipliers is not None:
            constraints = inverse_data[self.EQ_CONSTR] + inverse_data[self.NEQ_CONSTR]
            duals = utilities.get_dual_values(-multipliers, utilities.extract_dual_value, constraints)
        status = PROVEN.get(found.status, settings.USER_LIMIT)
        if status in settings.INF_OR_UNB:
            return reductions.failure_solution(status, stats, duals)
        # CVXPY takes a limit to come with a solution.
        if found.values is None:
            raise error.SolverError(f"tailcut ended as {found.status} before it found a solution")
        primal = {inverse_data[self.VAR_ID]: found.values}
        return reductions.Solution(status, found.objective, primal, duals, stats)


def refuse_own(item: Any) -> None:
    """CVXPY hands a solver only arrays, in which its variables and constraints cannot be found again."""
    if isinstance(item, Canonical):
        raise TypeError(
            "a callback cannot use CVXPY's variables or rows: build a tailcut.Model for lazy rows"
        )


def model_of(data: Any) -> Model:
    """CVXPY's rows are `A x = b` and then `A x <= b`."""
    cost, side = data[settings.C], data[settings.B]
    least, most = data.get(settings.LOWER_BOUNDS), data.get(settings.UPPER_BOUNDS)
    lower = np.full(len(cost), -math.inf if least is None else least, dtype=float)
    upper = np.full(len(cost), math.inf if most is None else most, dtype=float)
    binaries, integrality = data[settings.BOOL_IDX], np.zeros(len(cost))
    lower[binaries], upper[binaries] = np.maximum(lower[binaries], 0), np.minimum(upper[binaries], 1)
    integrality[binaries + data[settings.INT_IDX]] = 1
    row_lower = np.where(np.arange(len(side)) < data[settings.DIMS].zero, side, -math.inf)
    columns: dict[str, Any] = {"lower": lower, "upper": upper, "integrality": integrality}
    return Model.from_arrays(cost, data[settings.A], row_lower, side, offset=data[settings.OFFSET], **columns)
