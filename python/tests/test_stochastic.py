"""Two-stage programs, against the published optimum of Birge and Louveaux's farmer, and against SciPy."""

import doctest
import re
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, milp

import tailcut
from tailcut import InputError, Model, stochastic
from tailcut.stochastic import Program, Scenario

ROOT = Path(__file__).parents[2]
STOCK = [ROOT / "instances" / f"stock.{kind}" for kind in ("cor", "tim", "sto")]


def farmer():
    """Acres of wheat, corn and beets, whose yields are a fifth over the mean, at it, or a fifth under."""
    first, second = Model(), Model()
    acres = first.add_vars(3, cost=[150, 230, 260])
    first.add(acres.sum() <= 500)
    planted, bought = second.add_vars(3), second.add_vars(2, cost=[238, 210])
    sold = second.add_vars(4, cost=[-170, -150, -36, -10], upper=[None, None, 6000, None])
    rows = second.add(
        [bought[0] - sold[0] >= 200, bought[1] - sold[1] >= 240, -sold[2] - sold[3] >= 0],
    )
    crops = list(zip(rows, planted, [2.5, 3, 20], strict=True))
    years = [
        Scenario(1 / 3, coefficients={row: {var: weather * mean} for row, var, mean in crops})
        for weather in (1.2, 1.0, 0.8)
    ]
    return Program(first, second, dict(zip(acres, planted, strict=True)), years), acres


@pytest.mark.parametrize("model", ["subset", "classical"])
def test_the_farmer(model):
    program, acres = farmer()
    solution = program.solve(model=model)
    assert (solution.status, solution.objective) == ("optimal", pytest.approx(-108390))
    assert solution[acres] == pytest.approx([170, 80, 250])


def test_the_extensive_form_has_the_same_optimum_in_scipy():
    program, _ = farmer()
    form = program.extensive_form(alpha=0.5, risk_weight=0.7).to_arrays()
    rows = LinearConstraint(form["matrix"], form["row_lower"], form["row_upper"])
    truth = milp(form["cost"], constraints=rows, bounds=(form["lower"], form["upper"])).fun
    assert program.solve(alpha=0.5, risk_weight=0.7).objective == pytest.approx(truth)


def test_a_frontier_from_files():
    program = Program.read(*STOCK)
    frontier, stock = program.frontier(alpha=0.6), program.first_stage.var("STOCK")
    assert (frontier.complete, frontier.shape) == (True, "polyline")
    corners = np.array([(point[stock], point.cost, point.cvar) for point in frontier.points])
    truth = [(0, 0, 540), (40, 200, 220), (60, 300, 110), (80, 400, 30), (100, 500, 0)]
    assert corners == pytest.approx(np.array(truth), abs=1e-6)


def test_independent_factors_of_a_maximum_and_their_sample():
    first, second = Model(), Model()
    first.sense = second.sense = "maximize"
    stall = first.add_var(kind="binary", cost=-4)
    is_open, sold = second.add_var(), second.add_var(kind="integer")
    room = second.add(sold - 10 * is_open <= 0)
    prices = [Scenario(0.5, costs={sold: price}, sides={room: (None, 0)}) for price in (1, 3)]
    demands = [Scenario(0.5, bounds={sold: (0, demand)}) for demand in (2.5, 6.5)]
    program = Program(first, second, {stall: is_open}, prices, demands)
    solution = program.solve()
    assert (solution.objective, solution.method) == (pytest.approx(4), "integer L-shaped")
    assert program.solve(alpha=0.75)[stall] == 0
    low, high = program.solve(scenarios=50, fresh=4000).plan.estimate.interval
    assert 7.5 < low < high < 8.5


def test_bad_input():
    program, acres = farmer()
    with pytest.raises(InputError, match="below 1"):
        program.solve(alpha=1)
    with pytest.raises(InputError, match="whole number"):
        program.solve(scenarios=-3)
    with pytest.raises(TypeError, match="alfa"):
        program.solve(alfa=0.5)
    with pytest.raises(InputError, match=r"stock\.tim"):
        Program.read(STOCK[1], STOCK[0], STOCK[2])
    with pytest.raises(InputError, match="row 7"):
        Program(Model(), Model(), {}, [Scenario(1, sides={7: 1})])
    with pytest.raises(InputError, match="another model"):
        Program(Model(), Model(), {}, [Scenario(1, costs={acres[0]: 1})])


def test_the_docstrings_and_the_manual(monkeypatch):
    assert doctest.testmod(stochastic) == (0, 7)
    monkeypatch.chdir(ROOT)
    blocks = re.findall(r"```python\n(.*?)```", Path("docs/stochastic.md").read_text(), re.DOTALL)
    assert blocks
    exec("\n".join(blocks), {"tailcut": tailcut})
