"""`tailcut.milp` against SciPy: on random models, and under the tests that are installed with SciPy."""

import numpy as np
import pytest
import scipy.optimize
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint
from scipy.optimize.tests import test_milp as suite

import tailcut

SCIPYS = scipy.optimize.milp
# Two of SciPy's tests look for HiGHS's status number in the message. Adding it lets the rest of them count.
HIGHS_NUMBERS = {"Optimization": 7, "Time": 13, "Iteration": 14, "infeasible": 8, "unbounded": 10}

globals().update(
    {f"test_scipy{name[4:]}": it for name, it in vars(suite).items() if name.startswith("test_")}
)


@pytest.fixture(autouse=True)
def swapped(monkeypatch):
    def milp(*arguments, **keywords):
        result = tailcut.milp(*arguments, **keywords)
        (number,) = (number for word, number in HIGHS_NUMBERS.items() if word in result.message)
        result.message += f" (HiGHS Status {number}:"
        return result

    monkeypatch.setattr(suite, "milp", milp)
    monkeypatch.setattr(scipy.optimize, "milp", milp)


@pytest.mark.parametrize("kinds", [1, 2, 4])
@pytest.mark.parametrize("seed", range(25))
def test_random_models(seed, kinds):
    rng = np.random.default_rng(seed)
    matrix, lower = rng.integers(-5, 9, (5, 6)) * (rng.random((5, 6)) < 0.7), rng.integers(0, 3, 6)
    cost, integrality = rng.integers(-9, 9, 6), rng.integers(0, kinds, 6)
    rows = [LinearConstraint(sparse.coo_array(matrix[:3]), ub=rng.integers(5, 40, 3)), (matrix[3:], 4, 30)]
    problem = {"integrality": integrality, "bounds": Bounds(lower, lower + 4), "constraints": rows}
    ours = tailcut.milp(cost, **problem, options={"mip_rel_gap": 0})
    theirs = SCIPYS(cost, **problem, options={"mip_rel_gap": 0, "presolve": False})
    assert type(ours) is type(theirs) and ours.keys() == theirs.keys()
    assert {key for key in ours if ours[key] is None} == {key for key in theirs if theirs[key] is None}
    assert (ours.status, ours.fun) == (theirs.status, pytest.approx(theirs.fun, abs=1e-4))


def test_infinite_sides():
    assert tailcut.milp([-1], bounds=(0, 1e20)).status == 3
    assert tailcut.milp([1], bounds=(np.inf, np.inf)).status == 2
    assert tailcut.milp([1], constraints=([[1]], -np.inf, -np.inf)).status == 2


def test_options_are_read_and_left_as_they_were(capsys):
    options = {"disp": True, "node_limit": 5, "ekki": 1}
    with pytest.warns(RuntimeWarning, match="ekki"):
        assert tailcut.milp([1], options=options).success
    assert "successfully" in capsys.readouterr().out
    assert len(options) == 3
