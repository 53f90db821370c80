"""What a solve of a model gives, and the reading of values from a point."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._expression import Expression, Variable

Floats = NDArray[np.float64]
Status = Literal[
    "optimal",
    "infeasible",
    "unbounded",
    "time_limit",
    "node_limit",
    "work_limit",
    "memory_limit",
    "interrupted",
]


class BasisStatus(IntEnum):
    """Where a variable, or a row's activity, stands in a basis."""

    AT_LOWER = 0
    BASIC = 1
    AT_UPPER = 2


class Basis(NamedTuple):
    """A `BasisStatus` for each variable and for each row, by index."""

    variables: NDArray[np.uint8]
    rows: NDArray[np.uint8]


def basis_of(raw: list[bytearray] | None) -> Basis | None:
    return None if raw is None else Basis(np.frombuffer(raw[0], np.uint8), np.frombuffer(raw[1], np.uint8))


def with_arrays(found: Mapping[str, Any]) -> dict[str, Any]:
    """The compiled part gives arrays as bytes."""
    return {key: np.frombuffer(it) if isinstance(it, bytearray) else it for key, it in found.items()}


def value_at(point: Floats, model: _core.Model, what: Any) -> Any:
    """A number for an expression, a dict for a mapping of them, and an array for any other collection."""

    def value(item: Any) -> Any:
        if isinstance(item, Variable) and item._model is model:
            return point.item(item.index)
        if isinstance(item, Expression):
            return item.constant + math.fsum(factor * point.item(at) for at, factor in item._terms_in(model))
        if isinstance(item, Mapping):
            return {key: value(entry) for key, entry in item.items()}
        if isinstance(item, np.ndarray):
            entries = item.ravel().tolist()
            if all(type(entry) is Variable and entry._model is model for entry in entries):
                return point[[entry.index for entry in entries]].reshape(item.shape)
            return np.array([value(entry) for entry in entries], dtype=float).reshape(item.shape)
        if isinstance(item, str):
            raise TypeError("a value is asked for by its variable: model.var(name) finds one by name")
        if np.isscalar(item):
            return float(item)  # type: ignore[arg-type]
        if not isinstance(item, Iterable):
            kind = f"{type(item).__module__}.{type(item).__name__}"
            raise TypeError(
                f"a {kind} has no value here: only variables and expressions of tailcut's model do"
            )
        return np.array([value(entry) for entry in item])

    return value(what)


@dataclass(frozen=True, eq=False, kw_only=True)
class Values:
    """A point that is read by `point[x]`, for a variable, an expression, or an array or dict of them."""

    values: Floats | None = field(repr=False)
    """The value of each variable, by its index."""
    _model: _core.Model = field(repr=False)

    def __getitem__(self, what: Any) -> Any:
        if self.values is None:
            raise ValueError(f"there is no solution: {self!r}")
        return value_at(self.values, self._model, what)

    # Or else Python would take `__getitem__` for that of a list.
    __iter__ = None

    def __getstate__(self) -> dict[str, Any]:
        """A copy leaves the model behind, and has only `values` to read."""
        return {**vars(self), "_model": None}


@dataclass(frozen=True, eq=False, kw_only=True)
class PoolEntry(Values):
    """One of the solutions that a search has kept, read as a `Solution` is."""

    objective: float


@dataclass(frozen=True, eq=False, kw_only=True)
class Solution(Values):
    """How a solve ended. `solution[x]` is the value of a variable, an expression, or many of them."""

    status: Status
    """`optimal` is proven, to within the gap that was asked for."""
    objective: float | None
    """That of the best solution found."""
    bound: float
    """No solution is better than this."""
    gap: float
    """The distance from the objective to the bound, as a share of the objective."""
    pool: list[PoolEntry] = field(default_factory=list, repr=False)
    """With `pool=n`: the best n solutions that the search met, best first. They differ in their integers."""
    nodes: int = 0
    open_nodes: int = field(default=0, repr=False)
    iterations: int = field(default=0, repr=False)
    user_cuts: int = field(default=0, repr=False)
    lazy_rows: int = field(default=0, repr=False)
    duals: Floats | None = field(default=None, repr=False)
    """Of a linear program: for each row, how the optimum changes for each unit by which its side rises."""
    reduced_costs: Floats | None = field(default=None, repr=False)
    """Of a linear program: for each variable, its cost less the duals times its coefficients."""
    basis: Basis | None = field(default=None, repr=False)
    """Of a linear program: its optimal basis."""
    cost_ranges: list[tuple[float, float]] | None = field(default=None, repr=False)
    """With `ranges=True`: for each variable, the least and greatest cost at which the basis stays optimal."""
    side_ranges: list[tuple[float, float]] | None = field(default=None, repr=False)
    """With `ranges=True`: for each row, the least and greatest value of its side at which its dual holds."""
    farkas: Floats | None = field(default=None, repr=False)
    """Of a linear program: row multipliers that prove infeasibility, positive for a lower side."""
    ray: Floats | None = field(default=None, repr=False)
    """Of a linear program: a direction that proves unboundedness."""
    notes: Sequence[str] = field(default=(), repr=False)
    """What the log says of the solve: why a start was not used."""


@dataclass(frozen=True, eq=False, kw_only=True)
class FrontierPoint(Values):
    """A point of a `Frontier`, read as a `Solution` is."""

    objectives: tuple[float, float]


@dataclass(frozen=True)
class Frontier:
    """The non-dominated points of a model with two objectives."""

    complete: bool
    """Whether it is proven that every point is non-dominated, and that none is missing."""
    senses: tuple[str, ...]
    points: list[FrontierPoint]
    """By rising first objective."""


@dataclass(frozen=True)
class InfeasibleSubset:
    """Requirements of a model that cannot hold together. Rows, indicator rows and sets go by index."""

    irreducible: bool
    """Whether it is proven that they can without any one of them. Only a limit makes this false."""
    rows: list[int]
    lower_bounds: list[Variable]
    upper_bounds: list[Variable]
    semi_ranges: list[Variable]
    indicators: list[int]
    sets: list[int]
