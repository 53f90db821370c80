"""tailcut as a solver of PuLP 3 and 4: `problem.solve(tailcut.pulp.Solver())`."""

import contextlib
import math
import sys
import time
import warnings
from collections.abc import Iterator
from typing import Any

import pulp

from ._adapter import keywords_for
from ._arrays import ends
from ._core import InputError, SolverError
from ._expression import Variable, quicksum
from ._model import DEFAULT_GAP, Model
from ._solution import Solution

__all__ = ["Solver"]

IS_PULP_4 = hasattr(pulp.LpSolver, "buildStats")

# PuLP's names for the keywords of `Model.solve`.
SETTINGS = {"gapRel": "gap", "gapAbs": "absolute_gap", "maxNodes": "node_limit"}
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
        if self.options:
            warnings.warn(f"tailcut takes keywords, and ignores options={self.options}", stacklevel=2)
        start = translation.start() if options.pop("warmStart", False) else None
        path = options.pop("logPath", None)
        settings = {SETTINGS.get(name, name): value for name, value in options.items() if name not in IDLE}
        settings = {"time_limit": self.timeLimit, "start": start, **settings}
        settings = keywords_for(translation.model, settings, translation.counterpart)
        with open(path, "w", encoding="utf-8") if path else contextlib.nullcontext(sys.stdout) as log:
            began, verbose = time.monotonic(), bool(self.msg or path)
            solution = translation.model.solve(verbose=verbose, log=log, **settings)
            if verbose:
                print(f"tailcut: {solution} in {time.monotonic() - began:.2f} s", file=log)
        return solution


class Translation:
    """A problem of PuLP as a `Model`."""

    def __init__(self, lp: Any, mip: bool) -> None:
        sets = list(special_ordered_sets(lp)) if mip else []
        # PuLP 3 does not list a variable that occurs in a set alone.
        members = (var for _, weights in sets for var in weights)
        self.model, self.theirs = (
            Model(),
            list({key(var): var for var in (*lp.variables(), *members)}.values()),
        )
        self.ours = {key(var): self.add_var(var, mip) for var in self.theirs}
        self.constraints = list(lp.constraints() if callable(lp.constraints) else lp.constraints.values())
        self.bodies = [self.linear(constraint) for constraint in self.constraints]
        for constraint, body in zip(self.constraints, self.bodies, strict=True):
            self.model.add(body.between(*ends(constraint.getLb(), constraint.getUb())), constraint.name)
        if lp.objective is not None:
            objective = self.linear(lp.objective) + float(lp.objective.constant)
            (self.model.maximize if lp.sense == pulp.LpMaximize else self.model.minimize)(objective)
        for kind, weights in sets:
            self.model.add_sos([self.ours[key(var)] for var in weights], kind, list(weights.values()))

    def add_var(self, var: Any, mip: bool) -> Variable:
        """Its counterpart in the model."""
        bounds, is_integer = ends(var.lowBound, var.upBound), mip and var.cat == pulp.LpInteger
        return self.model.add_var(*bounds, kind="integer" if is_integer else "continuous", name=var.name)

    def linear(self, expression: Any) -> Any:
        """Its terms, without its constant."""
        return quicksum(self.ours[key(var)] * factor for var, factor in expression.items())

    def counterpart(self, item: Any) -> Any:
        """That of a variable, an expression or a constraint, and None for all else."""
        try:
            if isinstance(item, pulp.LpVariable):
                return self.ours[key(item)]
            if isinstance(item, pulp.LpConstraint):
                return self.linear(item).between(*ends(item.getLb(), item.getUb()))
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
        return {self.ours[key(var)]: var.varValue for var in self.theirs if var.varValue is not None}

    def write_back(self, solution: Solution | None) -> None:
        """With no solution, the values of an earlier one are wiped."""
        for index, var in enumerate(self.theirs):
            var.varValue = entry(solution and solution.values, index)
            var.dj = entry(solution and solution.reduced_costs, index)
        for index, (constraint, body) in enumerate(zip(self.constraints, self.bodies, strict=True)):
            constraint.pi = entry(solution and solution.duals, index)
            constraint.slack = solution and -float(constraint.constant) - solution[body]


def key(var: Any) -> int:
    """What tells variables apart. PuLP 4 makes a new object for a variable whenever it is asked for one."""
    return int(var.id) if IS_PULP_4 else id(var)


def entry(values: Any, index: int) -> float | None:
    """An entry of an array that may be missing."""
    return None if values is None else float(values[index])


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
