"""tailcut as a solver of PuLP 3 and 4: `problem.solve(tailcut.pulp.Solver())`."""

import itertools
import math
import operator
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np
import pulp

from ._adapter import Rows, keywords, setting_called, solve
from ._core import InputError, SolverError, name_rows, name_vars
from ._expression import Expression, Variable
from ._model import DEFAULT_GAP, Model
from ._solution import Solution

__all__ = ["Solver"]

IS_PULP_4 = hasattr(pulp.LpSolver, "buildStats")

# Options of PuLP's other solvers that change no answer.
IDLE = {"keepFiles", "path", "timeMode", "strong"}
SIDES = {pulp.LpConstraintLE: (-math.inf, 0), pulp.LpConstraintEQ: (0, 0), pulp.LpConstraintGE: (0, math.inf)}
STATUSES = {
    "optimal": "Optimal",
    "infeasible": "Infeasible",
    "unbounded": "Unbounded",
    "time_limit": "TimeLimit",
    "node_limit": "NodeLimit",
    "memory_limit": "MemoryLimit",
    "interrupted": "Interrupted",
}


class Solver(pulp.LpSolver):  # type: ignore[misc]
    """Takes PuLP's `mip`, `msg`, `timeLimit`, `gapRel`, `gapAbs`, `maxNodes`, `threads`, `presolve`, `cuts`,
    `warmStart` and `logPath`, and any setting of `tailcut.Model.solve`. A callback may use the problem's own
    variables, expressions and constraints. `problem.solverModel` is the `Model`.
    """

    name = "TAILCUT"

    def __init__(
        self, mip: bool = True, msg: bool = True, timeLimit: float | None = None, **options: Any
    ) -> None:
        super().__init__(mip=mip, msg=msg, timeLimit=timeLimit, **options)

    def available(self) -> bool:
        """Always."""
        return True

    def copy(self) -> "Solver":
        """A solver with the same options."""
        return type(self)(self.mip, self.msg, self.timeLimit, **self.optionsDict)

    def actualSolve(self, lp: Any, **settings: Any) -> Any:
        """Solves, and writes values, slacks and, for a linear program, duals into the problem."""
        started = pulp.apis.core.clocks() if IS_PULP_4 else None
        if IS_PULP_4:
            lp.checkDuplicateVars()
        try:
            translation = Translation(lp, self.mip)
            lp.solverModel = translation.model
            solution = self._solve(translation, {**self.optionsDict, **settings})
        except (InputError, SolverError) as error:
            raise pulp.PulpSolverError(f"tailcut: {error}") from error
        is_found = solution.values is not None and solution.status != "unbounded"
        translation.write_back(solution if is_found else None)
        if not IS_PULP_4:
            lp.assignStatus(*statuses_of_pulp_3(solution))
            return lp.status
        status = pulp.LpSolveStatus[STATUSES.get(solution.status, "Stopped")]
        if solution.status == "optimal" and solution.gap > DEFAULT_GAP:
            status = pulp.LpSolveStatus.GapLimit
        bound = solution.bound if math.isfinite(solution.bound) else None
        return self.buildStats(lp, status, is_found, start=started, best_bound=bound)

    if not IS_PULP_4:
        # The one that is inherited drops the status.
        actualResolve = actualSolve

    def _solve(self, translation: "Translation", options: dict[str, Any]) -> Solution:
        start = translation.start() if options.pop("warmStart", False) else None
        settings = {"verbose": self.msg, "time_limit": self.timeLimit, "start": start}
        # CBC takes further options as text, and Gurobi as pairs.
        for option in self.options or ():
            pair = option.lstrip("-").replace("=", " ").split() if isinstance(option, str) else option
            if len(pair) == 2 and setting_called(pair[0]):
                settings[pair[0]] = pair[1]
            else:
                warnings.warn(f"tailcut ignores the option {option!r}", stacklevel=2)
        settings |= {name: value for name, value in options.items() if name not in IDLE}
        return solve(translation.model, keywords(settings), translation.counterpart, sys.stdout)


class Translation:
    """A problem of PuLP as a `Model`."""

    def __init__(self, lp: Any, mip: bool) -> None:
        sets = list(special_ordered_sets(lp)) if mip else []
        # PuLP 3 does not list a variable that occurs in a set alone.
        members = (var for _, weights in sets for var in weights)
        self.theirs = list({key(var): var for var in (*lp.variables(), *members)}.values())
        self.index_of = {key(var): index for index, var in enumerate(self.theirs)}
        self.model = Model.from_arrays(
            np.zeros(len(self.theirs)),
            lower=[var.lowBound for var in self.theirs],
            upper=[var.upBound for var in self.theirs],
            integrality=[mip and var.cat == pulp.LpInteger for var in self.theirs],
        )
        self.constraints = list(lp.constraints() if callable(lp.constraints) else lp.constraints.values())
        rows = Rows()
        for constraint in self.constraints:
            for var, factor in constraint.items():
                rows.indices.append(self.index_of[key(var)])
                rows.values.append(factor)
            rows.end(constraint.getLb(), constraint.getUb())
        rows.add_to(self.model)
        name_vars(self.model._core, 0, [var.name for var in self.theirs])
        name_rows(self.model._core, 0, [constraint.name for constraint in self.constraints])
        if lp.objective is not None:
            objective = self.linear(lp.objective) + float(lp.objective.constant)
            (self.model.maximize if lp.sense == pulp.LpMaximize else self.model.minimize)(objective)
        for kind, weights in sets:
            self.model.add_sos([self.variable(var) for var in weights], kind, list(weights.values()))

    def variable(self, var: Any) -> Variable:
        """Its counterpart in the model."""
        return self.model._variable(self.index_of[key(var)])

    def linear(self, expression: Any) -> Any:
        """Its terms, without its constant."""
        terms = [(self.index_of[key(var)], float(factor)) for var, factor in expression.items()]
        return Expression(self.model._core, terms, len(terms), 0.0)

    def counterpart(self, item: Any) -> Any:
        """That of a variable, an expression or a constraint, and None for all else."""
        try:
            if isinstance(item, pulp.LpVariable):
                return self.variable(item)
            if isinstance(item, pulp.LpConstraint):
                return self.linear(item).between(item.getLb(), item.getUb())
            if isinstance(item, pulp.LpAffineExpression):
                body = self.linear(item) + float(item.constant)
                # In PuLP 4, a comparison is an expression with a sense.
                sense = getattr(item, "sense", None)
                return body if sense is None else body.between(*SIDES[int(sense)])
        except KeyError:
            raise InputError(f"{item} has a variable that is not in the problem") from None
        return None

    def start(self) -> dict[Variable, float]:
        """The values that the variables hold."""
        return {self.variable(var): var.varValue for var in self.theirs if var.varValue is not None}

    def write_back(self, solution: Solution | None) -> None:
        """With no solution, the values of an earlier one are wiped."""
        values, reduced_costs = solution and solution.values, solution and solution.reduced_costs
        for var, value, dj in zip(self.theirs, listed(values), listed(reduced_costs), strict=False):
            var.varValue, var.dj = value, dj
        duals, activities = solution and solution.duals, solution and self.model.activities(solution)
        for row, pi, activity in zip(self.constraints, listed(duals), listed(activities), strict=False):
            row.pi, row.slack = pi, None if activity is None else -float(row.constant) - activity


# What tells variables apart. PuLP 4 makes a new object for a variable whenever it is asked for one.
key: Callable[[Any], int] = operator.attrgetter("id") if IS_PULP_4 else id


def listed(values: Any) -> Iterable[float | None]:
    """The entries of an array, or None without end if it is missing."""
    entries: Iterable[float | None] = itertools.repeat(None) if values is None else values.tolist()
    return entries


def special_ordered_sets(lp: Any) -> Iterator[tuple[int, Any]]:
    """The type of each set, and its members' weights."""
    sets = lp._sos_dicts_for_xpress() if IS_PULP_4 else (lp.sos1, lp.sos2)
    for kind, named in enumerate(sets, 1):
        yield from ((kind, weights) for weights in named.values())


def statuses_of_pulp_3(solution: Solution) -> tuple[int, int]:
    """As with its other solvers, a limit with a solution is `Optimal`, and `sol_status` tells the truth."""
    proven = {
        "optimal": (pulp.LpStatusOptimal, pulp.LpSolutionOptimal),
        "infeasible": (pulp.LpStatusInfeasible, pulp.LpSolutionInfeasible),
        "unbounded": (pulp.LpStatusUnbounded, pulp.LpSolutionUnbounded),
    }
    if solution.status in proven:
        return proven[solution.status]
    if solution.values is None:
        return pulp.LpStatusNotSolved, pulp.LpSolutionNoSolutionFound
    return pulp.LpStatusOptimal, pulp.LpSolutionIntegerFeasible


# So that `pulp.getSolver("TAILCUT")` finds it, and with that a solver that was saved as JSON.
if IS_PULP_4:
    pulp.apis.addSolver(Solver)
else:
    pulp.apis._all_solvers.append(Solver)
