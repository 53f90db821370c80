"""`scipy.optimize.milp` on this solver. Callers match SciPy's errors by their words, so those are kept."""

import contextlib
import math
import sys
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._adapter import keywords
from ._arrays import is_sparse, sides, vector
from ._core import SolverError
from ._model import Model
from ._solution import Floats, Solution

# As in SciPy: the gap of a solve that names none, and the size from which a bound counts as infinite.
DEFAULT_GAP = 1e-4
INFINITE = 1e20

OPTIONS = {"disp", "presolve", "time_limit", "node_limit", "mip_rel_gap"}
# Options of HiGHS that SciPy passes on with a warning, and that mean the same here.
PASSED_ON = {"mip_abs_gap", "mip_max_nodes", "random_seed", "threads"}
STATUSES = {
    "optimal": (0, "Optimization terminated successfully."),
    "time_limit": (1, "Time limit reached."),
    "node_limit": (1, "Iteration limit reached."),
    "infeasible": (2, "The problem is infeasible."),
    "unbounded": (3, "The problem is unbounded."),
}
OTHER = 4


class Record(dict[str, Any]):
    """Stands in for `OptimizeResult` where SciPy is not installed."""

    def __getattr__(self, name: str) -> Any:
        if name not in self:
            raise AttributeError(name)
        return self[name]


def milp(
    c: ArrayLike,
    *,
    integrality: ArrayLike | None = None,
    bounds: Any = None,
    constraints: Any = None,
    options: Mapping[str, Any] | None = None,
) -> Any:
    """Minimises `c @ x`, with the arguments and the result of `scipy.optimize.milp`.

    Args:
        c: The costs.
        integrality: For each variable: 0 continuous, 1 integer, 2 semi-continuous, 3 semi-integer.
        bounds: A `Bounds` or `(lb, ub)`. By default variables are not negative.
        constraints: A `LinearConstraint` or `(A, lb, ub)`, or a list of them. `A` may be sparse.
        options: `disp`, `presolve`, `time_limit`, `node_limit` and `mip_rel_gap`.

    Returns:
        An `OptimizeResult` with `x`, `fun`, `success`, `message`, `mip_node_count`, `mip_dual_bound`,
        `mip_gap`, and `status`: 0 optimal, 1 a limit, 2 infeasible, 3 unbounded, 4 anything else.
    """
    cost = costs(c)
    kinds, (lower, upper) = kinds_of(integrality, len(cost)), bounds_of(bounds, len(cost))
    model = Model.from_arrays(cost, lower=lower, upper=upper, integrality=kinds)
    is_empty = is_void(lower, upper)
    for matrix, least, most in blocks_of(constraints):
        if matrix.shape[1] != len(cost):
            raise ValueError("The shape of `A` must be (len(b_l), len(c)).")
        model.add_rows(matrix, least, most)
        is_empty |= is_void(least, most)
    settings = settings_of(options or {})
    ending, solution = (STATUSES["infeasible"], None) if is_empty else attempt(model, settings)
    return result(ending, solution, is_mip=not model.is_lp)


def attempt(model: Model, settings: Mapping[str, Any]) -> tuple[tuple[int, str], Solution | None]:
    """SciPy's status and message, and the solution if the solve ended."""
    try:
        solution = model.solve(**settings)
    except SolverError as error:
        return (OTHER, str(error)), None
    code, message = STATUSES.get(solution.status, (OTHER, f"The solve ended as {solution.status}."))
    if settings["verbose"]:
        print(message, "" if solution.objective is None else f"Objective: {solution.objective:.10g}")
    return (code, message), solution


def costs(c: Any) -> Floats:
    if is_sparse(c):
        raise ValueError("`c` must be a dense array.")
    cost = np.atleast_1d(c).astype(float)
    if cost.ndim > 1 or len(cost) == 0 or not np.isfinite(cost).all():
        raise ValueError("`c` must be a one-dimensional array of finite numbers with at least one element.")
    return cost


def kinds_of(integrality: Any, count: int) -> Any:
    if is_sparse(integrality):
        raise ValueError("`integrality` must be a dense array.")
    try:
        kinds = np.trunc(vector("integrality", 0 if integrality is None else integrality, count))
    except ValueError:
        kinds = None
    if kinds is None or not np.isin(kinds, range(4)).all():
        raise ValueError("`integrality` must contain integers 0-3 and be broadcastable to `c.shape`.")
    return kinds


def bounds_of(bounds: Any, count: int) -> tuple[Floats, Floats]:
    if hasattr(bounds, "lb"):
        bounds = bounds.lb, bounds.ub
    try:
        lower, upper = two_sides(*((0.0,) if bounds is None else bounds))
    except TypeError as error:
        raise ValueError(
            "`bounds` must be convertible into an instance of `scipy.optimize.Bounds`."
        ) from error
    try:
        return sides(lower, upper, count)
    except ValueError as error:
        message = "`bounds.lb` and `bounds.ub` must contain reals and be broadcastable to `c.shape`."
        raise ValueError(message) from error


def two_sides(lb: Any = -math.inf, ub: Any = math.inf, keep_feasible: Any = False) -> tuple[Any, Any]:
    """Reads the arguments of `Bounds`, which are also the last of `LinearConstraint`."""
    if is_sparse(lb) or is_sparse(ub):
        raise ValueError("Lower and upper bounds must be dense arrays.")
    try:
        np.broadcast(lb, ub, keep_feasible)
    except ValueError as error:
        raise ValueError("`lb`, `ub`, and `keep_feasible` must be broadcastable.") from error
    return lb, ub


def is_void(lower: Floats, upper: Floats) -> bool:
    """Whether a side is infinite the wrong way. SciPy calls that infeasible, and `Model` a mistake."""
    return bool((lower >= INFINITE).any() or (upper <= -INFINITE).any())


def blocks_of(constraints: Any) -> list[tuple[Any, Floats, Floats]]:
    """A sequence of three is one constraint if it can be read as one, and else three."""
    if constraints is None:
        return []
    try:
        if hasattr(constraints, "lb"):
            return [block(constraints)]
        if len(constraints) == 3:
            with contextlib.suppress(TypeError, ValueError):
                return [block(constraints)]
        blocks = [block(constraint) for constraint in constraints]
        if len({matrix.shape[1] for matrix, _, _ in blocks}) > 1:
            raise ValueError("the matrices differ in width")
        return blocks
    except (TypeError, ValueError) as error:
        raise ValueError(
            "`constraints` (or each element within `constraints`) must be convertible into an instance of "
            "`scipy.optimize.LinearConstraint`."
        ) from error


def block(constraint: Any) -> tuple[Any, Floats, Floats]:
    matrix, *ends = (constraint.A, constraint.lb, constraint.ub) if hasattr(constraint, "lb") else constraint
    if not is_sparse(matrix):
        matrix = np.atleast_2d(np.asarray(matrix, dtype=float))
    if matrix.ndim != 2:
        raise ValueError("`A` has two dimensions")
    lower, upper = two_sides(*ends)
    return matrix, *sides(lower, upper, matrix.shape[0])


def settings_of(options: Mapping[str, Any]) -> dict[str, Any]:
    if unknown := set(options) - OPTIONS - PASSED_ON:
        message = f"Unrecognized options detected: {unknown}. They are ignored."
        warnings.warn(message, RuntimeWarning, stacklevel=3)
    return solve_keywords({name: value for name, value in options.items() if name not in unknown})


def solve_keywords(options: Mapping[str, Any]) -> dict[str, Any]:
    given = {name: value for name, value in options.items() if value is not None}
    verbose, presolve = bool(given.pop("disp", False)), bool(given.pop("presolve", True))
    return {
        "verbose": verbose,
        "log": sys.stdout,
        "gap": DEFAULT_GAP,
        **keywords(given | {"presolve": presolve}),
    }


def with_point(solution: Solution | None) -> Solution | None:
    """The solution, if SciPy would give its values."""
    has_point = solution is not None and solution.values is not None and solution.status != "unbounded"
    return solution if has_point else None


def record(**fields: Any) -> Any:
    try:
        from scipy.optimize import OptimizeResult
    except ImportError:
        return Record(fields)
    return OptimizeResult(fields)


def result(ending: tuple[int, str], solution: Solution | None, is_mip: bool) -> Any:
    found = with_point(solution)
    searched = found if is_mip else None
    return record(
        status=ending[0],
        message=ending[1],
        success=ending[0] == 0,
        x=found and found.values,
        fun=found and found.objective,
        mip_node_count=searched and searched.nodes,
        mip_dual_bound=searched and searched.bound,
        mip_gap=searched and searched.gap,
    )
