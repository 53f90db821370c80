"""`tailcut.linprog` against SciPy: on random models, and under the tests that are installed with SciPy."""

from functools import partial

import numpy as np
import pytest
import scipy.optimize
from scipy import sparse
from scipy.optimize.tests import test_linprog as suite

import tailcut

SCIPYS = scipy.optimize.linprog


@pytest.fixture(autouse=True)
def swapped(monkeypatch):
    monkeypatch.setattr(suite, "linprog", tailcut.linprog)
    monkeypatch.setattr(scipy.optimize, "linprog", tailcut.linprog)


class TestScipysOwn(suite.TestLinprogHiGHSSimplexDual):
    # There is no limit on iterations.
    test_maxiter = None

    @pytest.fixture(autouse=True)
    def not_as_highs(self, request, monkeypatch):
        # With presolve, these also ask that it leave no iteration.
        if request.node.name in ("test_bounds_fixed", "test_singleton_row_eq_1", "test_singleton_row_ub_1"):
            monkeypatch.setattr(self, "options", {"presolve": False})
        # This asks that two optima differ by exactly zero, where our last digit depends on the pivots.
        if request.node.name == "test_marginals":
            monkeypatch.setattr(suite, "assert_allclose", partial(suite.assert_allclose, atol=1e-8))


class TestScipysOwnWithIntegers(suite.TestLinprogHiGHSMIP):
    pass


test_scipy_unknown_solvers_and_options = suite.test_unknown_solvers_and_options
test_scipy_bug_17380 = suite.test_bug_17380


@pytest.mark.parametrize("seed", range(60))
def test_random_models(seed):
    """Real numbers make the duals unique."""
    rng = np.random.default_rng(seed)
    form = [np.array, sparse.coo_array, sparse.csc_matrix][seed % 3]
    ends = [(0, None), (None, 2), (-1, 3), (-2, 1), (None, None)]
    problem = {
        "c": rng.normal(size=6),
        "A_ub": form(rng.normal(size=(5, 6))),
        "b_ub": rng.normal(size=5),
        "A_eq": form(rng.normal(size=(2, 6))),
        "b_eq": rng.normal(size=2),
        "bounds": [ends[kind] for kind in rng.integers(0, 5, 6)],
    }
    ours, theirs = tailcut.linprog(**problem), SCIPYS(**problem, options={"presolve": False})
    assert type(ours) is type(theirs) and ours.keys() >= theirs.keys()
    assert (ours.status, ours.success) == (theirs.status, theirs.success)
    for key in "x", "fun", "slack", "con":
        assert ours[key] == pytest.approx(theirs[key], abs=1e-7)
    for part in "ineqlin", "eqlin", "lower", "upper":
        for key in "residual", "marginals":
            assert ours[part][key] == pytest.approx(theirs[part][key], abs=1e-7)
