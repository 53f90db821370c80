"""Seeded random LPs and MILPs of the kinds that break solvers."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import highspy
import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
KINDS = ("plain", "degenerate", "scaled", "free", "infeasible", "unbounded", "binary", "fixed-charge")


@dataclass(frozen=True)
class Model:
    matrix: Floats
    row_lower: Floats
    row_upper: Floats
    cost: Floats
    lower: Floats
    upper: Floats
    integer: NDArray[np.bool_]
    maximize: bool
    offset: float

    def write(self, path: Path) -> None:
        """HiGHS writes the file, so its dialect of MPS and LP is tested along the way."""
        highs: Any = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("small_matrix_value", 1e-12)
        for j, cost in enumerate(self.cost):
            highs.addCol(cost, self.lower[j], self.upper[j], 0, [], [])
            highs.passColName(j, f"x{j}")
            if self.integer[j]:
                highs.changeColIntegrality(j, highspy.HighsVarType.kInteger)
        for i, row in enumerate(self.matrix):
            (used,) = np.nonzero(row)
            highs.addRow(self.row_lower[i], self.row_upper[i], len(used), used, row[used])
            highs.passRowName(i, f"r{i}")
        highs.changeObjectiveSense(
            highspy.ObjSense.kMaximize if self.maximize else highspy.ObjSense.kMinimize
        )
        highs.changeObjectiveOffset(self.offset)
        highs.writeModel(str(path))

    def violation(self, x: Floats) -> float:
        """The most by which a point breaks integrality, a bound or a row, the last relative to its terms."""
        activity, size = self.matrix @ x, np.maximum(1, np.abs(self.matrix * x).max(axis=1))
        rows = np.maximum(self.row_lower - activity, activity - self.row_upper) / size
        bounds = np.maximum(self.lower - x, x - self.upper) / np.maximum(1, np.abs(x))
        return float(max(rows.max(), bounds.max(), (np.abs(x - np.rint(x)) * self.integer).max()))


def around_a_point(rng: np.random.Generator, kind: str, is_milp: bool) -> Model:
    """Small whole coefficients, and sides that a hidden point meets."""
    m, n = rng.integers(1, 16 if is_milp else 40, 2) + (0, 1)
    if kind == "binary":
        n += 12
    top = {"degenerate": 2, "binary": 30}.get(kind, 9)
    matrix = rng.integers(-top, top + 1, (m, n)) * (rng.random((m, n)) < rng.uniform(0.1, 0.7)).astype(float)
    cost = rng.integers(-top, top + 1, n).astype(float)
    if kind == "degenerate":
        matrix[rng.integers(m)] = matrix[rng.integers(m)] * rng.choice([1, -1, 2])
        matrix[:, rng.integers(n)] = matrix[:, rng.integers(n)]
    elif rng.random() < 0.3:
        matrix, cost = matrix / 4, cost / 10
    integer = (rng.random(n) < rng.choice([0.4, 0.8, 1])) & is_milp
    point = rng.integers(-3, 6, n).astype(float)
    lower, upper = point - rng.integers(0, 5, n), point + rng.integers(0, 8, n)
    if kind == "binary":
        matrix = np.abs(matrix) if rng.random() < 0.5 else matrix
        point, lower, upper = rng.integers(0, 2, n).astype(float), np.zeros(n), np.ones(n)
    else:
        # Few integers are unbounded, since no branch-and-bound need end on many.
        share = {"free": 0.5, "unbounded": 0.7}.get(kind, 0.1) * np.where(integer, 0.3, 1)
        lower[rng.random(n) < share], upper[rng.random(n) < share] = -np.inf, np.inf
    slack = rng.integers(0, top + 1, (2, m)) * (rng.random((2, m)) < (0.2 if kind == "degenerate" else 0.9))
    shape = rng.choice(["at most", "at least", "range", "equal"], m, p=[0.45, 0.3, 0.1, 0.15])
    activity = matrix @ point + (kind == "infeasible") * rng.integers(-8, 9, m) * (rng.random(m) < 0.4)
    row_lower = np.where(shape == "at most", -np.inf, activity - slack[0] * (shape != "equal"))
    row_upper = np.where(shape == "at least", np.inf, activity + slack[1] * (shape != "equal"))
    return Model(
        matrix, row_lower, row_upper, cost, lower, upper, integer, rng.random() < 0.5, rng.choice([0, 7.5])
    )


def fixed_charge(rng: np.random.Generator, is_milp: bool) -> Model:
    """A flow network whose arcs must be bought: variable upper bounds, with a loose big M on some."""
    nodes = rng.integers(3, 9)
    arcs = int(nodes * rng.integers(2, 5))
    incidence = np.zeros((nodes, arcs))
    for arc in range(arcs):
        incidence[rng.choice(nodes, 2, replace=False), arc] = (1, -1)
    flow = rng.integers(0, 20, arcs) * (rng.random(arcs) < 0.5)
    capacity = np.where(rng.random(arcs) < 0.2, 1000, flow + rng.integers(1, 15, arcs))
    return Model(
        matrix=np.block([[incidence, np.zeros((nodes, arcs))], [np.eye(arcs), -np.diag(capacity)]]),
        row_lower=np.concatenate([incidence @ flow, np.full(arcs, -np.inf)]),
        row_upper=np.concatenate([incidence @ flow, np.zeros(arcs)]),
        cost=np.concatenate([rng.integers(0, 5, arcs), rng.integers(5, 60, arcs)]).astype(float),
        lower=np.zeros(2 * arcs),
        upper=np.repeat([np.inf, 1], arcs),
        integer=np.repeat([False, is_milp], arcs),
        maximize=False,
        offset=0,
    )


def badly_scaled(rng: np.random.Generator, model: Model) -> Model:
    """The same problem in other units. Powers of two keep it exactly the same."""
    rows = 2.0 ** rng.integers(-7, 14, len(model.matrix))
    columns = np.where(model.integer, 1, 2.0 ** rng.integers(-10, 11, len(model.cost)))
    return replace(
        model,
        matrix=rows[:, None] * model.matrix * columns,
        row_lower=rows * model.row_lower,
        row_upper=rows * model.row_upper,
        cost=model.cost * columns,
        lower=model.lower / columns,
        upper=model.upper / columns,
    )


def draw(seed: int) -> tuple[str, Model, Model]:
    """A seed's kind and model, and a well-scaled model with the same optimum."""
    rng, kind = np.random.default_rng(seed), KINDS[seed % len(KINDS)]
    is_milp = rng.random() < (0.9 if kind in ("binary", "fixed-charge") else 0.5)
    twin = fixed_charge(rng, is_milp) if kind == "fixed-charge" else around_a_point(rng, kind, is_milp)
    return kind, badly_scaled(rng, twin) if kind == "scaled" else twin, twin
