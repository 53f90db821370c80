"""Seeded random models with special ordered sets, indicator rows and semi-continuous variables."""

import itertools
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace

import numpy as np

import random_models

# Bounds for some variables, and the indicator row that then holds, if any.
Choice = tuple[dict[int, tuple[float, float]], int | None]
ZERO = (0.0, 0.0)


@dataclass
class Model:
    """`base` has the indicator rows among its rows, and a semi-continuous variable's range as its bounds."""

    base: random_models.Model
    # The number of neighbours that may differ from zero, and the members in order.
    sets: list[tuple[int, list[int]]] = field(default_factory=list)
    # For a row, its binary variable and the value that switches it on.
    indicators: dict[int, tuple[int, int]] = field(default_factory=dict)
    semi: list[int] = field(default_factory=list)

    def choices(self) -> Iterator[list[Choice]]:
        for width, members in self.sets:
            starts = range(len(members) - width + 1)
            yield [(dict.fromkeys(members[:at] + members[at + width :], ZERO), None) for at in starts]
        for row, (j, value) in self.indicators.items():
            yield [({j: (value, value)}, row), ({j: (1 - value, 1 - value)}, None)]
        for j in self.semi:
            yield [({j: ZERO}, None), ({j: (self.base.lower[j], self.base.upper[j])}, None)]

    def alternatives(self) -> Iterator[random_models.Model]:
        """Plain models whose solutions, together, are those of this one."""
        base = self.base
        for picked in itertools.product(*self.choices()):
            lower, upper = base.lower.copy(), base.upper.copy()
            lower[self.semi] = 0
            is_off = np.isin(np.arange(len(base.matrix)), list(self.indicators))
            for bounds, row in picked:
                for j, (low, high) in bounds.items():
                    lower[j], upper[j] = max(lower[j], low), min(upper[j], high)
                if row is not None:
                    is_off[row] = False
            if (lower <= upper).all():
                sides = np.where(is_off, -np.inf, base.row_lower), np.where(is_off, np.inf, base.row_upper)
                yield replace(base, lower=lower, upper=upper, row_lower=sides[0], row_upper=sides[1])

    def lp_text(self) -> str:
        base = self.base

        def terms(row: Iterable[float]) -> str:
            return " ".join(f"{a:+} x{j}" for j, a in enumerate(row))

        def names(variables: Iterable[int]) -> str:
            return "".join(f" x{j}" for j in variables)

        lines = ["Maximize" if base.maximize else "Minimize", f" obj: {terms(base.cost)}", "Subject To"]
        for i, row in enumerate(base.matrix):
            switch = "x{} = {} -> ".format(*self.indicators[i]) if i in self.indicators else ""
            lines.append(f" r{i}: {switch}{base.row_lower[i]} <= {terms(row)} <= {base.row_upper[i]}")
        lines += [
            "Bounds",
            *(f" {low} <= x{j} <= {high}" for j, (low, high) in enumerate(zip(base.lower, base.upper))),
        ]
        lines += ["Generals", names(np.flatnonzero(base.integer)), "Semi-Continuous", names(self.semi), "SOS"]
        for at, (width, members) in enumerate(self.sets):
            lines.append(
                f" s{at}: S{width}::" + "".join(f" x{j}:{weight}" for weight, j in enumerate(members))
            )
        return "\n".join([*lines, "End\n"])


def draw(seed: int) -> Model:
    """Up to three disjunctions, on a model that is loose enough to have solutions more often than not."""
    rng = np.random.default_rng(seed)
    m, n = rng.integers(2, 7), rng.integers(5, 10)
    matrix = (rng.integers(-4, 7, (m, n)) * (rng.random((m, n)) < 0.6)).astype(float)
    integer = rng.random(n) < rng.choice([0, 0.4])
    lower = np.where(rng.random(n) < 0.25, -rng.integers(1, 5, n), 0).astype(float)
    upper = np.where((rng.random(n) < 0.25) & ~integer, np.inf, rng.integers(3, 12, n))
    lower[(rng.random(n) < 0.05) & ~integer] = -np.inf
    side, shape = matrix @ rng.integers(0, 3, n), rng.random(m)
    row_lower = np.where(shape < 0.55, -np.inf, side - rng.integers(0, 6, m) * (shape < 0.9))
    row_upper = np.where(
        (shape >= 0.55) & (shape < 0.8), np.inf, side + rng.integers(0, 6, m) * (shape < 0.9)
    )
    cost = rng.integers(-6, 7, n).astype(float)
    model = Model(
        random_models.Model(matrix, row_lower, row_upper, cost, lower, upper, integer, rng.random() < 0.5, 0)
    )
    for j in range(rng.integers(1, 4)):
        match rng.integers(3):
            case 0:
                members = rng.choice(n, rng.integers(3, 6), replace=False)
                model.sets.append((int(rng.integers(1, 3)), members.tolist()))
            case 1:
                lower[j], upper[j], integer[j] = 0, 1, True
                model.indicators[int(rng.integers(m))] = (j, int(rng.integers(2)))
            case _:
                lower[j] = rng.choice([1, 2.5, 3])
                model.semi.append(j)
    return model
