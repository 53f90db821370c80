"""The solver for CVXPY: under the tests that are installed with CVXPY, and at its limits."""

import cvxpy as cp
import numpy as np
import pytest
from cvxpy.tests import solver_test_helpers as suite

import tailcut

# It imports that solver, and checks nothing unless that has multiple precision.
FOR_SDPA_ONLY = "test_lp_7"
THEIRS = [
    getattr(group, name)
    for group in (suite.StandardTestLPs, suite.StandardTestInfeasibleProblems)
    for name in vars(group)
    if name.startswith(("test_lp", "test_mi_lp")) and name != FOR_SDPA_ONLY
]


@pytest.mark.parametrize("test", THEIRS, ids=lambda test: test.__name__)
def test_cvxpys_own(test):
    test(solver=tailcut.cvxpy.Solver())


def test_limits_and_warm_starts():
    x, room = cp.Variable(2, integer=True), cp.Parameter(value=2)
    problem = cp.Problem(cp.Maximize(np.array([5, 8]) @ x + 1), [x >= 0, cp.sum(x) <= room, 9 * x[1] <= 40])
    solver = tailcut.cvxpy.Solver()
    assert problem.solve(solver=solver) == 17
    room.value = 6
    with pytest.warns(UserWarning, match="inaccurate"):
        problem.solve(solver=solver, warm_start=True, node_limit=0, without=["presolve", "heuristics"])
    assert (problem.status, problem.value) == (cp.USER_LIMIT, 17)
    with pytest.raises(cp.SolverError, match="time_limit"):
        problem.solve(solver=solver, warm_start=False, time_limit=0)
    assert problem.solve(solver=solver, gap=0) == 43


def test_a_linear_problem_starts_from_its_last_basis():
    rng, x, need = np.random.default_rng(1), cp.Variable(40, nonneg=True), cp.Parameter(value=1.0)
    problem, iterations = cp.Problem(cp.Minimize(cp.sum(x)), [rng.random((20, 40)) @ x >= need]), []
    for need.value in 1.0, 2.0:
        problem.solve(solver=tailcut.cvxpy.Solver())
        iterations.append(problem.solver_stats.num_iters)
    assert iterations[1] == 0 < iterations[0]


def test_a_cone_is_refused():
    x = cp.Variable(2)
    with pytest.raises(cp.SolverError):
        cp.Problem(cp.Minimize(cp.norm(x - 1))).solve(solver=tailcut.cvxpy.Solver())


def test_a_callback_is_told_that_it_cannot_read_cvxpys_variables():
    x = cp.Variable(2, bounds=[0, 3])
    problem, solver = cp.Problem(cp.Maximize(cp.sum(x)), [x[0] <= 1]), tailcut.cvxpy.Solver()
    assert problem.solve(solver=solver, on_progress=lambda progress: None, threads=0) == 4
    with pytest.raises(TypeError, match="CVXPY's variables"):
        problem.solve(solver=solver, on_candidate=lambda candidate: candidate[x])
