"""tailcut as a solver of Pyomo: `tailcut.pyomo.Solver().solve(model)`.

Once this module is imported, both of Pyomo's `SolverFactory` know the name `tailcut`.
"""

import contextlib
import datetime
import io
import itertools
import time
from collections.abc import Iterable
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.collections import ComponentMap
from pyomo.common.config import ConfigValue
from pyomo.common.tee import TeeStream
from pyomo.contrib.solver.common import util
from pyomo.contrib.solver.common.base import Availability, LegacySolverWrapper, SolverBase
from pyomo.contrib.solver.common.config import BranchAndBoundConfig
from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.contrib.solver.common.results import Results, SolutionStatus, TerminationCondition
from pyomo.contrib.solver.common.solution_loader import SolutionLoader
from pyomo.core.base.constraint import ConstraintData
from pyomo.core.expr import EqualityExpression, InequalityExpression, RangedExpression, identify_variables
from pyomo.core.expr.expr_common import ExpressionType
from pyomo.core.pyomoobject import PyomoObject
from pyomo.core.staleflag import StaleFlagManager
from pyomo.repn import generate_standard_repn
from pyomo.repn.util import categorize_valid_components

from ._adapter import Rows, has_callback, keywords, solve
from ._core import VERSION, InputError, name_rows, name_vars
from ._expression import Expression, Variable
from ._model import Model
from ._solution import Solution

__all__ = ["Solver"]

CONDITIONS = {
    "optimal": TerminationCondition.convergenceCriteriaSatisfied,
    "infeasible": TerminationCondition.provenInfeasible,
    "unbounded": TerminationCondition.unbounded,
    "time_limit": TerminationCondition.maxTimeLimit,
    "node_limit": TerminationCondition.iterationLimit,
    "interrupted": TerminationCondition.interrupted,
}
# Any other active component, such as a disjunction, has a meaning that would be lost.
COMPONENTS = {pyo.Block, pyo.Constraint, pyo.Objective, pyo.SOSConstraint, pyo.Suffix}
# The keywords of Pyomo's old interface that the new one has renamed.
RENAMED = {"timelimit": "time_limit", "options": "solver_options"}


class Solver(SolverBase):  # type: ignore[misc]
    """Solves linear and mixed-integer linear models.

    It takes `time_limit`, `rel_gap`, `abs_gap`, `threads`, `tee` and `warmstart`. In `solver_options` it
    takes any setting of `tailcut.Model.solve`, also by the names of HiGHS, Gurobi, CBC and GLPK. A callback
    there may use the model's own variables, expressions and relations.
    """

    name = "tailcut"
    CONFIG = BranchAndBoundConfig()
    CONFIG.declare(
        "warmstart_discrete_vars",
        ConfigValue(default=False, domain=bool, description="Start from the integer variables' values."),
    )
    CONFIG.declare(
        "warmstart", ConfigValue(default=False, domain=bool, description="Start from the variables' values.")
    )

    def available(self) -> Any:
        """Always."""
        return Availability.FullLicense

    def version(self) -> tuple[int, ...]:
        """That of the package."""
        return tuple(int(part) for part in VERSION.split("-")[0].split("."))

    def solve(self, model: Any, **options: Any) -> Any:
        """Solves, and unless `load_solutions` is off, loads the values and any `dual` and `rc` suffix."""
        results, began = Results(), time.perf_counter()
        results.timing_info.start_timestamp = datetime.datetime.now(datetime.UTC)
        options = {RENAMED.get(name, name): value for name, value in options.items()}
        config = self.config(value=options, preserve_implicit=True)
        StaleFlagManager.mark_all_as_stale()
        given, log = config.solver_options.value(), io.StringIO()
        translation = Translation(model, has_callback(given))
        settings = {
            "time_limit": config.time_limit,
            "gap": config.rel_gap,
            "absolute_gap": config.abs_gap,
            "threads": config.threads,
        }
        if config.warmstart or config.warmstart_discrete_vars:
            settings["start"] = translation.start(is_discrete=not config.warmstart)
            translation.give_names()
        # The log is always kept, and `tee` says who else sees it.
        settings = keywords(settings | given) | {"verbose": True}
        with TeeStream(log, *config.tee) if config.tee else contextlib.nullcontext() as tee:
            solution = solve(translation.model, settings, translation.counterpart, tee.STDOUT if tee else log)

        loader = results.solution_loader = Loader(model, translation, solution)
        results.termination_condition = CONDITIONS.get(solution.status, TerminationCondition.unknown)
        found = SolutionStatus.optimal if solution.status == "optimal" else SolutionStatus.feasible
        results.solution_status = found if loader.get_number_of_solutions() else SolutionStatus.noSolution
        if translation.has_objective:
            results.incumbent_objective = solution.objective if loader.get_number_of_solutions() else None
            results.objective_bound = solution.bound
        results.solver_name, results.solver_version = self.name, self.version()
        results.solver_config, results.solver_log = config, log.getvalue()
        results.extra_info.nodes, results.extra_info.iterations = solution.nodes, solution.iterations
        if config.raise_exception_on_nonoptimal_result and solution.status != "optimal":
            raise util.NoOptimalSolutionError()
        if config.load_solutions:
            if not loader.get_number_of_solutions():
                raise util.NoFeasibleSolutionError()
            loader.load_solution()
        results.timing_info.wall_time, results.timing_info.timer = time.perf_counter() - began, config.timer
        return results


class LegacySolver(LegacySolverWrapper, Solver):  # type: ignore[misc]
    """What `pyomo.environ.SolverFactory("tailcut")` gives."""

    def solve(self, model: Any, *arguments: Any, warmstart: bool | None = None, **options: Any) -> Any:
        """Takes the old interface's keywords. Duals go to the model's suffixes, whatever `suffixes` says."""
        options.pop("suffixes", None)
        with contextlib.ExitStack() as stack:
            stack.callback(setattr, self.config, "warmstart", self.config.warmstart)
            if warmstart is not None:
                self.config.warmstart = warmstart
            if path := options.pop("logfile", None):
                file = stack.enter_context(open(path, "w", encoding="utf-8"))
                options["tee"] = [file, True] if options.get("tee") else [file]
            return super().solve(model, *arguments, **options)

    def warm_start_capable(self) -> bool:
        """It is."""
        return True


class Translation:
    """A model of Pyomo as a `Model`, with the variables that occur in it, or with all for lazy rows."""

    def __init__(self, block: Any, with_all_variables: bool) -> None:
        _, unknown = categorize_valid_components(block, active=True, valid=COMPONENTS)
        if unknown:
            kinds = ", ".join(kind.__name__ for kind in unknown)
            raise util.IncompatibleModelError(
                f"tailcut cannot solve a model with {kinds}: transform it first"
            )
        # Pyomo's variables in our order, and the index of each by its `id`.
        self.variables: list[Any] = []
        self.index_of: dict[int, int] = {}
        self.rows, rows = {}, Rows()
        for index, row in enumerate(block.component_data_objects(pyo.Constraint, active=True)):
            lower, body, upper = row.to_bounded_expression(evaluate_bounds=True)
            form, self.rows[row] = linear_form(body, row), index
            rows.indices += map(self.index, form.linear_vars)
            rows.values += form.linear_coefs
            rows.end(*(None if side is None else side - form.constant for side in (lower, upper)))
        sets = [
            (sos.level, [(self.index(var), pyo.value(weight)) for var, weight in sos.get_items()])
            for sos in block.component_data_objects(pyo.SOSConstraint, active=True)
        ]
        objectives = list(block.component_data_objects(pyo.Objective, active=True))
        if len(objectives) > 1:
            raise util.IncompatibleModelError(
                f"tailcut takes one objective, and {len(objectives)} are active"
            )
        self.has_objective = bool(objectives)
        form = linear_form(objectives[0].expr, objectives[0]) if objectives else linear_form(0, None)
        costed = [self.index(var) for var in form.linear_vars]
        for var in block.component_data_objects(pyo.Var) if with_all_variables else ():
            self.index(var)

        cost, columns = np.zeros(len(self.variables)), [column_of(var) for var in self.variables]
        cost[costed] = form.linear_coefs
        lower, upper, integrality = ([column[part] for column in columns] for part in range(3))
        self.model = Model.from_arrays(
            cost, lower=lower, upper=upper, integrality=integrality, offset=form.constant
        )
        if objectives and not objectives[0].is_minimizing():
            self.model.sense = "maximize"
        rows.add_to(self.model)
        for level, members in sets:
            weights = [weight for _, weight in members]
            self.model.add_sos([self.model._variable(index) for index, _ in members], level, weights)

    def index(self, var: Any) -> int:
        """That of a variable, which gets one when it is first met."""
        index = self.index_of.setdefault(id(var), len(self.variables))
        if index == len(self.variables):
            self.variables.append(var)
        return index

    def linear(self, expression: Any) -> Expression:
        """Its counterpart in the model."""
        form = linear_form(expression, expression)
        pairs = zip(form.linear_vars, form.linear_coefs, strict=True)
        terms = [(self.index_of[id(var)], float(factor)) for var, factor in pairs]
        return Expression(self.model._core, terms, len(terms), float(form.constant))

    def counterpart(self, item: Any) -> Any:
        """That of a variable, an expression, a relation or an indexed component, and None for all else."""
        if not isinstance(item, PyomoObject):
            return None
        if item.is_component_type() and item.is_indexed():
            return {index: self.counterpart(entry) for index, entry in item.items()}
        if isinstance(item, ConstraintData):
            item = item.expr
        if any(id(var) not in self.index_of for var in identify_variables(item, include_fixed=False)):
            raise InputError(f"{item} has a variable that is not in the model")
        if item.is_variable_type() and id(item) in self.index_of:
            return self.model._variable(self.index_of[id(item)])
        if not item.is_expression_type(ExpressionType.RELATIONAL):
            return self.linear(item)
        sides = [self.linear(side) for side in item.args]
        if isinstance(item, EqualityExpression):
            return sides[0] == sides[1]
        if isinstance(item, InequalityExpression | RangedExpression) and not np.any(item.strict):
            return [less <= more for less, more in itertools.pairwise(sides)]
        raise InputError(f"{item} is no row: compare with <=, >= or ==")

    def give_names(self) -> None:
        """So that the log can say what a start breaks. Pyomo is slow to make them."""
        name_vars(self.model._core, 0, [var.name for var in self.variables])
        name_rows(self.model._core, 0, [row.name for row in self.rows])

    def start(self, is_discrete: bool) -> dict[Variable, float] | None:
        """The values that the variables hold, or only the integer ones. None if none holds any."""
        held = ((index, var) for index, var in enumerate(self.variables) if var.value is not None)
        wanted = ((index, var) for index, var in held if var.is_integer() or not is_discrete)
        return {self.model._variable(index): var.value for index, var in wanted} or None


def linear_form(expression: Any, owner: Any) -> Any:
    """Parameters and fixed variables count with their present values."""
    form = generate_standard_repn(expression, quadratic=False)
    if not form.is_linear():
        raise util.IncompatibleModelError(f"{owner} is not linear")
    return form


def column_of(var: Any) -> tuple[Any, Any, bool]:
    """A variable's bounds, and whether it is integer."""
    is_integer = not var.is_continuous()
    if is_integer and not var.is_integer():
        raise util.IncompatibleModelError(f"the domain of {var.name} is neither real nor integer")
    lower, upper = (var.value, var.value) if var.fixed else var.bounds
    return lower, upper, is_integer


class Loader(SolutionLoader):  # type: ignore[misc]
    """Reads a solution in terms of Pyomo's components."""

    def __init__(self, block: Any, translation: Translation, solution: Solution) -> None:
        self._pyomo_model, self._translation, self._solution = block, translation, solution

    def get_number_of_solutions(self) -> int:
        """One or none."""
        return int(self._solution.values is not None and self._solution.status != "unbounded")

    def get_vars(self, vars_to_load: Iterable[Any] | None = None) -> Any:
        """The value of each variable."""
        if not self.get_number_of_solutions():
            raise util.NoSolutionError()
        return self._by_variable(self._solution.values, vars_to_load)

    def get_reduced_costs(self, vars_to_load: Iterable[Any] | None = None) -> Any:
        """For a linear program that was solved."""
        if self._solution.reduced_costs is None:
            raise util.NoReducedCostsError()
        return self._by_variable(self._solution.reduced_costs, vars_to_load)

    def get_duals(self, cons_to_load: Iterable[Any] | None = None) -> dict[Any, float]:
        """For a linear program that was solved."""
        duals, rows = self._solution.duals, self._translation.rows
        if duals is None:
            raise util.NoDualsError()
        return {row: float(duals[rows[row]]) for row in (rows if cons_to_load is None else cons_to_load)}

    def _by_variable(self, values: Any, wanted: Iterable[Any] | None) -> Any:
        index_of, listed = self._translation.index_of, values.tolist()
        wanted = (
            self._translation.variables if wanted is None else [var for var in wanted if id(var) in index_of]
        )
        return ComponentMap((var, listed[index_of[id(var)]]) for var in wanted)


SolverFactory.register("tailcut", doc="The branch-and-cut solver tailcut")(Solver, LegacySolver)
