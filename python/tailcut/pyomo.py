"""tailcut as a solver of Pyomo: `tailcut.pyomo.Solver().solve(model)`.

Once this module is imported, both of Pyomo's `SolverFactory` know the name `tailcut`.
"""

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
from pyomo.contrib.solver.common.base import Availability, SolverBase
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

from ._adapter import has_callback, keywords_for
from ._arrays import ends
from ._core import VERSION, InputError
from ._expression import Expression, Variable, quicksum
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


class Solver(SolverBase):  # type: ignore[misc]
    """Solves linear and mixed-integer linear models.

    It takes `time_limit`, `rel_gap`, `abs_gap`, `threads`, `tee` and `warmstart_discrete_vars`, and any
    setting of `tailcut.Model.solve` in `solver_options`. A callback there may use the model's own variables,
    expressions and relations.
    """

    name = "tailcut"
    CONFIG = BranchAndBoundConfig()
    CONFIG.declare(
        "warmstart_discrete_vars",
        ConfigValue(default=False, domain=bool, description="Start from the integer variables' values."),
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
        config = self.config(value=options, preserve_implicit=True)
        StaleFlagManager.mark_all_as_stale()
        given, log = config.solver_options.value(), io.StringIO()
        translation = Translation(model, has_callback(given))
        settings = {
            "time_limit": config.time_limit,
            "gap": config.rel_gap,
            "absolute_gap": config.abs_gap,
            "threads": config.threads,
            "start": translation.start() if config.warmstart_discrete_vars else None,
        }
        settings = keywords_for(translation.model, settings | given, translation.counterpart)
        with TeeStream(log, *config.tee) as tee:
            solution = translation.model.solve(verbose=True, log=tee.STDOUT, **settings)
            print(solution, file=tee.STDOUT)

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


class Translation:
    """A model of Pyomo as a `Model`, with the variables that occur in it, or with all for lazy rows."""

    def __init__(self, block: Any, with_all_variables: bool) -> None:
        _, unknown = categorize_valid_components(block, active=True, valid=COMPONENTS)
        if unknown:
            kinds = ", ".join(kind.__name__ for kind in unknown)
            raise util.IncompatibleModelError(
                f"tailcut cannot solve a model with {kinds}: transform it first"
            )
        self.model, self.variables, self.rows = Model(), ComponentMap(), {}
        for row in block.component_data_objects(pyo.Constraint, active=True):
            lower, body, upper = row.to_bounded_expression(evaluate_bounds=True)
            self.rows[row] = self.model.add(self.linear(body, row).between(*ends(lower, upper)))
        for sos in block.component_data_objects(pyo.SOSConstraint, active=True):
            items = list(sos.get_items())
            members, weights = [self.variable(var) for var, _ in items], [pyo.value(w) for _, w in items]
            self.model.add_sos(members, sos.level, weights)
        objectives = list(block.component_data_objects(pyo.Objective, active=True))
        if len(objectives) > 1:
            raise util.IncompatibleModelError(
                f"tailcut takes one objective, and {len(objectives)} are active"
            )
        self.has_objective = bool(objectives)
        for objective in objectives:
            set_objective = self.model.minimize if objective.is_minimizing() else self.model.maximize
            set_objective(self.linear(objective.expr, objective))
        for var in block.component_data_objects(pyo.Var) if with_all_variables else ():
            self.variable(var)

    def variable(self, var: Any) -> Variable:
        """Its counterpart in the model, which is added when it is first met."""
        if var not in self.variables:
            if not (var.is_continuous() or var.is_integer()):
                raise util.IncompatibleModelError(f"the domain of {var.name} is neither real nor integer")
            bounds = (var.value, var.value) if var.fixed else ends(*var.bounds)
            self.variables[var] = self.model.add_var(
                *bounds, kind="integer" if var.is_integer() else "continuous"
            )
        ours: Variable = self.variables[var]
        return ours

    def linear(self, expression: Any, owner: Any) -> Expression:
        """Parameters and fixed variables count with their present values."""
        form = generate_standard_repn(expression, quadratic=False)
        if not form.is_linear():
            raise util.IncompatibleModelError(f"{owner} is not linear")
        terms = zip(form.linear_vars, form.linear_coefs, strict=True)
        return quicksum([form.constant, *(self.variable(var) * factor for var, factor in terms)])

    def counterpart(self, item: Any) -> Any:
        """That of a variable, an expression, a relation or an indexed component, and None for all else."""
        if not isinstance(item, PyomoObject):
            return None
        if item.is_component_type() and item.is_indexed():
            return {index: self.counterpart(entry) for index, entry in item.items()}
        if isinstance(item, ConstraintData):
            item = item.expr
        if any(var not in self.variables for var in identify_variables(item, include_fixed=False)):
            raise InputError(f"{item} has a variable that is not in the model")
        if item.is_variable_type() and item in self.variables:
            return self.variables[item]
        if not item.is_expression_type(ExpressionType.RELATIONAL):
            return self.linear(item, item)
        sides = [self.linear(side, item) for side in item.args]
        if isinstance(item, EqualityExpression):
            return sides[0] == sides[1]
        if isinstance(item, InequalityExpression | RangedExpression) and not np.any(item.strict):
            return [less <= more for less, more in itertools.pairwise(sides)]
        raise InputError(f"{item} is no row: compare with <=, >= or ==")

    def start(self) -> dict[Variable, float]:
        """The values that the integer variables hold."""
        pairs = self.variables.items()
        return {ours: var.value for var, ours in pairs if var.is_integer() and var.value is not None}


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
        known = self._translation.variables
        wanted = known if wanted is None else [var for var in wanted if var in known]
        return ComponentMap((var, float(values[known[var].index])) for var in wanted)


SolverFactory.register("tailcut", doc="The branch-and-cut solver tailcut")(Solver)
