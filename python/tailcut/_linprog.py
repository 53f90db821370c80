"""`scipy.optimize.linprog` on this solver."""

import math
import warnings
from collections.abc import Callable, Mapping
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import is_sparse
from ._milp import PASSED_ON, STATUSES, attempt, is_void, record, result, solve_keywords, with_point
from ._model import Model
from ._solution import Floats

METHODS = {"highs", "highs-ds", "highs-ipm", "simplex", "revised simplex", "interior-point"}
# The solver takes no tighter one.
LEAST_TOLERANCE = 1e-9


def is_amount(value: Any) -> bool:
    return isinstance(value, Real) and float(value) >= 0


def is_flag(value: Any) -> bool:
    return value in (True, False)


# The options that count, each with the test of its value.
OPTIONS: dict[str, Callable[[Any], bool]] = {
    "disp": is_flag,
    "presolve": is_flag,
    **dict.fromkeys(["time_limit", "mip_rel_gap", "primal_feasibility_tolerance", *PASSED_ON], is_amount),
}


def linprog(
    c: ArrayLike,
    A_ub: Any = None,
    b_ub: ArrayLike | None = None,
    A_eq: Any = None,
    b_eq: ArrayLike | None = None,
    bounds: Any = (0, None),
    method: str = "highs",
    callback: None = None,
    options: Mapping[str, Any] | None = None,
    x0: ArrayLike | None = None,
    integrality: ArrayLike | None = None,
) -> Any:
    """Minimises `c @ x`, with the arguments and the result of `scipy.optimize.linprog`.

    Args:
        c: The costs.
        A_ub: With `b_ub`, the rows `A_ub @ x <= b_ub`. A matrix may be sparse.
        b_ub: Their sides.
        A_eq: With `b_eq`, the rows `A_eq @ x == b_eq`.
        b_eq: Their sides.
        bounds: `(lower, upper)` for all variables or for each, or a `Bounds`. None is no bound.
        method: Any of SciPy's names. The solver chooses its own. As in SciPy, only `highs` heeds
            `integrality`.
        callback: There is none, as with HiGHS.
        options: `disp`, `presolve`, `time_limit`, `primal_feasibility_tolerance`, `mip_rel_gap` and
            `mip_max_nodes`. Any other, such as `maxiter`, is ignored with a warning.
        x0: A start, which counts only if there are integer variables.
        integrality: For each variable: 0 continuous, 1 integer, 2 semi-continuous, 3 semi-integer.

    Returns:
        An `OptimizeResult` with `x`, `fun`, `slack`, `con`, `success`, `message`, `nit`, and `status`:
        0 optimal, 1 a limit, 2 infeasible, 3 unbounded, 4 anything else. Its `ineqlin`, `eqlin`, `lower` and
        `upper` each have a `residual` and `marginals`. With integer variables the marginals are zero.
    """
    if method.lower() not in METHODS:
        raise ValueError(f"Unknown solver '{method}'")
    if callback is not None:
        raise NotImplementedError("linprog takes no callback: tailcut.Model.solve does")
    cost = numbers("c", c).squeeze()
    if cost.ndim > 1 or cost.size == 0:
        raise invalid("c must be a 1-D array with at least one element")
    cost, count = cost.reshape(-1), cost.size
    (at_most, most), (equal, side) = rows("ub", A_ub, b_ub, count), rows("eq", A_eq, b_eq, count)
    lower, upper = bounds_of(bounds, count)
    kinds = 0 if integrality is None else integrality
    if np.any(kinds) and method.lower() != "highs":
        warn("Only `method='highs'` supports integer constraints. Ignoring `integrality`.", depth=1)
        kinds = 0
    model = Model.from_arrays(cost, at_most, None, most, lower=lower, upper=upper, integrality=kinds)
    model.add_rows(equal, side, side)
    settings = settings_of(options or {})
    if x0 is not None and not model.is_lp:
        settings["start"] = numbers("x0", x0).ravel()
    is_empty = is_void(np.append(lower, side), np.concatenate([upper, most, side]))
    ending, solution = (STATUSES["infeasible"], None) if is_empty else attempt(model, settings)

    # For the inequalities, the equations, the lower bounds and the upper bounds.
    residuals: list[Any] = [None] * 4
    marginals: list[Any] = [None] * 4
    if found := with_point(solution):
        slacks, x = np.append(most, side) - model.activities(found), np.asarray(found.values)
        residuals = [*np.split(slacks, [len(most)]), x - lower, upper - x]
        if found.duals is not None and found.reduced_costs is not None:
            reduced = found.reduced_costs
            marginals = [*np.split(found.duals, [len(most)]), np.maximum(reduced, 0), np.minimum(reduced, 0)]
        elif not model.is_lp:
            marginals = [np.zeros_like(residual) for residual in residuals]
    answer = result(ending, solution, is_mip=not model.is_lp)
    for part, residual, marginal in zip(
        ("ineqlin", "eqlin", "lower", "upper"), residuals, marginals, strict=True
    ):
        answer[part] = record(residual=residual, marginals=marginal)
    answer.update(
        slack=residuals[0], con=residuals[1], nit=solution.iterations if solution else 0, crossover_nit=0
    )
    return answer


def invalid(cause: str, kind: type[Exception] = ValueError) -> Exception:
    return kind(f"Invalid input for linprog: {cause}")


def numbers(name: str, values: Any) -> Floats:
    try:
        array = np.asarray(values, dtype=float)
    except ValueError as error:
        raise invalid(f"{name} must be an array of numbers", TypeError) from error
    if not np.isfinite(array).all():
        raise invalid(f"{name} must not contain values inf, nan, or None")
    return array


def rows(kind: str, matrix: Any, sides: Any, count: int) -> tuple[Any, Floats]:
    if is_sparse(matrix):
        matrix = matrix if matrix.format in ("csr", "csc") else matrix.tocsr()
        numbers(f"A_{kind}", matrix.data)
    else:
        matrix = np.zeros((0, count)) if matrix is None else numbers(f"A_{kind}", matrix)
    if matrix.ndim != 2 or matrix.shape[1] != count:
        raise invalid(f"A_{kind} must have exactly two dimensions, and a column for each element of c")
    sides = np.atleast_1d(numbers(f"b_{kind}", [] if sides is None else sides).squeeze())
    if sides.shape != matrix.shape[:1]:
        raise invalid(f"b_{kind} must be a 1-D array with a value for each row of A_{kind}")
    return matrix, sides


def bounds_of(bounds: Any, count: int) -> tuple[Floats, Floats]:
    if hasattr(bounds, "lb"):
        bounds = np.column_stack(np.broadcast_arrays(bounds.lb, bounds.ub))
    try:
        # None becomes NaN, and SciPy takes either for no bound.
        pairs = np.atleast_2d(np.array([] if bounds is None else bounds, dtype=float))
    except (TypeError, ValueError) as error:
        raise invalid(f"unable to interpret bounds: {error}", type(error)) from error
    if pairs.size == 0:
        pairs = np.array([[0, math.inf]])
    if pairs.shape not in ((count, 2), (1, 2), (2, 1)):
        raise invalid(f"bounds must be one pair, or a {count} x 2 array")
    lower, upper = np.broadcast_to(pairs.reshape(-1, 2), (count, 2)).T
    return np.where(np.isnan(lower), -math.inf, lower), np.where(np.isnan(upper), math.inf, upper)


def settings_of(options: Mapping[str, Any]) -> dict[str, Any]:
    given = {name: value for name, value in options.items() if value is not None}
    taken = {name: value for name, value in given.items() if name in OPTIONS and OPTIONS[name](value)}
    if ignored := {name: value for name, value in given.items() if name not in taken}:
        warn(f"Unrecognized options detected: {ignored}. They are ignored.", depth=2)
    settings = solve_keywords(taken)
    if "feasibility_tolerance" in settings:
        settings["feasibility_tolerance"] = max(settings["feasibility_tolerance"], LEAST_TOLERANCE)
    return settings


def warn(message: str, depth: int) -> None:
    """From so many calls inside the package."""
    try:
        from scipy.optimize import OptimizeWarning
    except ImportError:
        OptimizeWarning = UserWarning
    warnings.warn(message, OptimizeWarning, stacklevel=2 + depth)
