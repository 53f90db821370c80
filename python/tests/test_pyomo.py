"""The solver for Pyomo, through its new interface and its old one."""

import pyomo.environ as pyo
import pytest
from pyomo.contrib.solver.common import util
from pyomo.contrib.solver.common.results import SolutionStatus, TerminationCondition
from pyomo.gdp import Disjunction

from tailcut.pyomo import Solver

LENIENT = {"load_solutions": False, "raise_exception_on_nonoptimal_result": False}


def furniture(domain=pyo.NonNegativeIntegers):
    model = pyo.ConcreteModel()
    model.chairs, model.tables = pyo.Var(domain=domain), pyo.Var(domain=domain)
    model.space = pyo.Param(initialize=6, mutable=True)
    model.room = pyo.Constraint(expr=(1, model.chairs + model.tables, model.space))
    model.wood = pyo.Constraint(expr=5 * model.chairs + 9 * model.tables - 45 <= 0)
    model.profit = pyo.Objective(expr=5 * model.chairs + 8 * model.tables + 1, sense=pyo.maximize)
    return model


def test_parameters_and_fixed_variables():
    model = furniture()
    results = Solver().solve(model, rel_gap=0, threads=1)
    assert (results.incumbent_objective, results.objective_bound, model.tables.value) == (41, 41, 5)
    model.space = 4
    model.tables.fix(1)
    assert Solver().solve(model).incumbent_objective == 24
    with pytest.raises(util.NoDualsError):
        results.solution_loader.get_duals()


def test_the_old_interface_loads_duals():
    model = furniture(pyo.NonNegativeReals)
    model.dual, model.rc = pyo.Suffix(direction=pyo.Suffix.IMPORT), pyo.Suffix(direction=pyo.Suffix.IMPORT)
    pyo.assert_optimal_termination(pyo.SolverFactory("tailcut").solve(model))
    assert (model.dual[model.room], model.dual[model.wood]) == pytest.approx((1.25, 0.75))
    assert (model.chairs.value, model.rc[model.chairs]) == pytest.approx((2.25, 0))


def test_statuses():
    model = furniture()
    model.chairs.value = model.tables.value = 1
    options = {"node_limit": 0, "without": ["presolve", "heuristics"]}
    results = Solver().solve(model, warmstart_discrete_vars=True, solver_options=options, **LENIENT)
    assert results.termination_condition == TerminationCondition.iterationLimit
    assert (results.solution_status, results.incumbent_objective) == (SolutionStatus.feasible, 14)
    results = Solver().solve(model, time_limit=0, **LENIENT)
    assert results.termination_condition == TerminationCondition.maxTimeLimit
    model.chairs.setlb(7)
    assert Solver().solve(model, **LENIENT).termination_condition == TerminationCondition.provenInfeasible
    with pytest.raises(util.NoOptimalSolutionError):
        Solver().solve(model)
    model.room.deactivate()
    model.wood.deactivate()
    assert Solver().solve(model, **LENIENT).termination_condition == TerminationCondition.unbounded


def test_special_ordered_sets():
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(3), bounds=lambda _, index: (0, [4, 1, 3][index]))
    model.total = pyo.Objective(expr=-sum(model.x.values()))
    model.neighbours = pyo.SOSConstraint(var=model.x, sos=2)
    assert Solver().solve(model).incumbent_objective == pytest.approx(-5)


@pytest.mark.parametrize(
    "component",
    [
        lambda model: pyo.Constraint(expr=model.chairs * model.tables <= 3),
        lambda model: pyo.Objective(expr=model.chairs),
        lambda model: Disjunction(expr=[[model.chairs <= 0], [model.tables <= 0]]),
        lambda model: pyo.LogicalConstraint(expr=pyo.atmost(1, True, False)),
    ],
)
def test_what_is_not_a_milp_is_refused(component):
    model = furniture()
    model.more = component(model)
    with pytest.raises(util.IncompatibleModelError):
        Solver().solve(model)


@pytest.mark.parametrize("domain", [pyo.NonNegativeIntegers, pyo.NonNegativeReals])
def test_a_callback_speaks_of_the_models_own_variables(domain):
    model = furniture(domain)
    model.spare = pyo.Var(["north", "south"], bounds=(0, 1))

    def few_tables(candidate):
        spare = candidate[model.spare]
        assert candidate[model.spare["north"] + model.space] == spare["north"] + 6
        if candidate[model.tables] > sum(spare.values()) + 1e-3:
            candidate.reject([model.tables <= sum(model.spare.values()), pyo.inequality(0, model.tables, 9)])

    results = Solver().solve(model, solver_options={"on_candidate": few_tables, "threads": 0})
    assert results.incumbent_objective == pytest.approx(37)


@pytest.mark.parametrize("make", [Solver, lambda: pyo.SolverFactory("tailcut")])
def test_a_warm_start_is_used_or_the_log_says_why_not(make, capsys):
    model, solver = furniture(), make()
    idle = {"options": {"maxNodes": 0, "presolve": "off", "without": "heuristics"}, "timelimit": 60}
    model.chairs.value = model.tables.value = 1
    solver.solve(model, warmstart=True, raise_exception_on_nonoptimal_result=False, **idle)
    assert pyo.value(model.profit) == 14
    model.chairs.value = 7
    solver.solve(model, warmstart=True, tee=True, **idle, **LENIENT)
    assert "the start was not used: it breaks row room by 2" in capsys.readouterr().out
    solver.solve(model, tee=True, **idle, **LENIENT)
    assert "start" not in capsys.readouterr().out


@pytest.mark.parametrize(
    "options",
    [
        {"time_limit": 0, "mip_rel_gap": 0.1, "mip_abs_gap": 1, "random_seed": 1, "output_flag": False},
        {
            "TimeLimit": 0,
            "MIPGap": 0.1,
            "MIPGapAbs": 1,
            "Threads": 0,
            "Seed": 1,
            "OutputFlag": 0,
            "Presolve": -1,
        },
        {"sec": "0", "ratio": "0.1", "allow": 1, "threads": "2", "randomSeed": 1, "log": 1},
        {"tmlim": 0, "mipgap": 0.1},
    ],
)
def test_the_option_names_of_other_solvers(options, tmp_path):
    solver = pyo.SolverFactory("tailcut")
    solver.options.update(options)
    results = solver.solve(furniture(), load_solutions=False, logfile=tmp_path / "log")
    assert results.solver.termination_condition == pyo.TerminationCondition.maxTimeLimit
    assert "time_limit" in (tmp_path / "log").read_text()
