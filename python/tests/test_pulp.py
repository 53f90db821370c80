"""The solver for PuLP 3 or 4: under the tests that are installed with PuLP, and at its limits."""

import importlib
import pickle

import numpy as np
import pulp
import pytest

import tailcut

IS_PULP_4 = tailcut.pulp.IS_PULP_4
suite = importlib.import_module("pulp.tests.solver_common" if IS_PULP_4 else "pulp.tests.test_pulp")


@pytest.fixture(autouse=True)
def elsewhere(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
class TestPulpsOwn(suite.BaseSolverTest.PuLPTest):
    solveInst = tailcut.pulp.Solver
    if IS_PULP_4:
        # These are skipped unless a solver asks for them.
        pulp_test_overrides = {
            "test_dual_variables_reduced_costs": suite.PulpTestConfig(
                False, okstatus=suite._status("Optimal")
            ),
            "test_sequential_solve": suite.PulpTestConfig(False),
            "test_logPath": suite.PulpTestConfig(
                False, okstatus=suite._status("Optimal"), check_log_path=True
            ),
        }


def furniture():
    problem = pulp.LpProblem("furniture", pulp.LpMaximize)
    chairs, tables = (problem.add_variable(name, 0, None, pulp.LpInteger) for name in ("chairs", "tables"))
    problem += 5 * chairs + 8 * tables + 1
    problem += chairs + tables <= 6, "room"
    problem += 5 * chairs + 9 * tables <= 45, "wood"
    problem += tables >= 1, "order"
    return problem, chairs, tables


def test_duals_and_slacks_of_a_relaxation():
    problem, chairs, _ = furniture()
    problem.solve(pulp.getSolver("TAILCUT", msg=False, mip=False))
    rows = problem.constraints()
    assert (pulp.value(problem.objective), chairs.dj) == pytest.approx((42.25, 0))
    assert [row.pi for row in rows] == pytest.approx([1.25, 0.75, 0])
    assert [row.slack for row in rows] == pytest.approx([0, 0, -2.75])


def test_a_limit_keeps_the_start_and_is_not_called_proven():
    problem, chairs, tables = furniture()
    chairs.setInitialValue(1)
    tables.setInitialValue(1)
    solver = tailcut.pulp.Solver(msg=False, warmStart=True, maxNodes=0, without=["presolve", "heuristics"])
    stats = problem.solve(solver.copy())
    assert pulp.value(problem.objective) == 14
    if IS_PULP_4:
        assert (stats.status, stats.has_solution) == (pulp.LpSolveStatus.NodeLimit, True)
    else:
        assert problem.sol_status == pulp.LpSolutionIntegerFeasible
    stats = problem.solve(tailcut.pulp.Solver(msg=False, timeLimit=0))
    assert (stats.status == pulp.LpSolveStatus.TimeLimit) if IS_PULP_4 else (stats == pulp.LpStatusNotSolved)
    assert chairs.varValue is None


@pytest.mark.parametrize("gap", [{"gapRel": 0.9}, {"gapAbs": 100}])
def test_a_gap_lets_a_start_stand(gap):
    weights, problem = np.random.default_rng(1).integers(20, 60, 12).tolist(), pulp.LpProblem("sack", -1)
    items = [problem.add_variable(f"x{index}", cat=pulp.LpBinary) for index in range(12)]
    problem += pulp.lpDot(weights, items)
    problem += pulp.lpDot(weights, items) <= sum(weights[:5]) + 15
    for index, item in enumerate(items):
        item.setInitialValue(int(index < 5))
    solver = tailcut.pulp.Solver(msg=False, warmStart=True, without=["presolve", "heuristics"], **gap)
    stats = problem.solve(solver)
    assert stats.status == pulp.LpSolveStatus.GapLimit if IS_PULP_4 else stats == pulp.LpStatusOptimal
    assert pulp.value(problem.objective) == sum(weights[:5])


def test_special_ordered_sets():
    problem = pulp.LpProblem("sets", pulp.LpMaximize)
    parts = [problem.add_variable(f"x{index}", 0, most) for index, most in enumerate([4, 1, 3])]
    problem += pulp.lpSum(parts)
    weights = dict(zip(parts, [1, 2, 3], strict=True))
    if IS_PULP_4:
        problem.add_sos_group(pulp._rustcore.SosKind.Sos2, "set", weights)
    else:
        problem.sos2["set"] = weights
    problem.solve(tailcut.pulp.Solver(msg=False))
    assert pulp.value(problem.objective) == pytest.approx(5)


@pytest.mark.parametrize("mip", [True, False])
def test_a_callback_speaks_of_the_problems_own_variables(mip):
    problem, chairs, tables = furniture()

    def few_tables(candidate):
        assert candidate[2 * chairs + 1] == pytest.approx(2 * candidate[{"c": chairs}]["c"] + 1)
        if candidate[tables] > 2.001:
            candidate.reject(tables + 1 <= 3)

    problem.solve(tailcut.pulp.Solver(msg=False, mip=mip, on_candidate=few_tables, priorities={tables: 1}))
    assert pulp.value(problem.objective) == pytest.approx(37)


@pytest.mark.parametrize(
    "options",
    [
        {"threads": 0, "maxNodes": 1e5},
        {"presolve": "off", "cuts": False, "strong": 5},
        {"mip_rel_gap": 0},
        {"options": ["sec 60", ("MIPGap", 0)]},
    ],
)
def test_the_options_of_cbc_and_highs_are_taken(options):
    problem, _, _ = furniture()
    problem.solve(tailcut.pulp.Solver(msg=False, **options))
    assert pulp.value(problem.objective) == 41


@pytest.mark.skipif(IS_PULP_4, reason="its own problems cannot be pickled")
def test_a_solved_problem_can_be_pickled():
    problem, _, _ = furniture()
    problem.solve(tailcut.pulp.Solver(msg=False))
    other = pickle.loads(pickle.dumps(problem))
    assert pulp.value(other.objective) == other.solverModel.solve().objective == 41
