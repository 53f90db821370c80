"""Any two-stage program: decide now, see the scenario, and then make up for it at the least cost `Q`.

A `Program` minimises `first-stage cost + (1 - W) E[Q] + W CVaR(Q)`, or gives the frontier of the first term
against the rest.
"""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, Self, TypedDict, Unpack

import numpy as np

from . import _core
from ._arrays import ends
from ._expression import Variable, indices_of
from ._model import Model
from ._run import run
from ._solution import Floats, Status, Values, with_arrays

__all__ = ["Estimate", "Frontier", "Options", "Plan", "Program", "Scenario", "Solution"]

Path = str | os.PathLike[str]
# A lower and an upper end. None is no end.
Range = tuple[float | None, float | None]


@dataclass(frozen=True, eq=False)
class Scenario:
    """A probability, and the numbers of the second stage that differ from its model's. Rows go by index."""

    probability: float
    sides: Mapping[int, float | Range] = field(default_factory=dict, kw_only=True)
    """For a row, its one side, or both."""
    bounds: Mapping[Variable, Range] = field(default_factory=dict, kw_only=True)
    costs: Mapping[Variable, float] = field(default_factory=dict, kw_only=True)
    coefficients: Mapping[int, Mapping[Variable, float]] = field(default_factory=dict, kw_only=True)
    """For a row, those of some variables. A variable may stand for one of the first stage."""

    def _raw(self, second: _core.Model) -> dict[str, Any]:
        def by_index(numbers: Mapping[Variable, Any]) -> Iterable[tuple[int, Any]]:
            return zip(indices_of(numbers, second)[0], numbers.values(), strict=True)

        sides: Mapping[int, Any] = self.sides
        return {
            "probability": self.probability,
            "side": [(row, side) for row, side in sides.items() if np.ndim(side) == 0],
            "sides": [(row, *ends(*side)) for row, side in sides.items() if np.ndim(side) > 0],
            "bounds": [(var, *ends(*bounds)) for var, bounds in by_index(self.bounds)],
            "costs": list(by_index(self.costs)),
            "coefficients": [
                (row, *term) for row, own in self.coefficients.items() for term in by_index(own)
            ],
        }


class Options(TypedDict, total=False):
    """The keywords of a run. They are the flags of `tailcut stochastic`, and None is the default."""

    alpha: float | None
    risk_weight: float | None
    model: Literal["subset", "classical"]
    scenarios: int | None
    seed: int | None
    fresh: int | None
    gap: float | None
    time_limit: float | None
    threads: int | None
    level_method: bool
    method: Literal["epsilon", "balanced-box", "matheuristic"]
    step: float | None


def keywords(options: Options) -> dict[str, Any]:
    for name in options.keys() - Options.__annotations__.keys():
        raise TypeError(f"there is no setting called {name}")
    given: dict[str, Any] = {name: value for name, value in options.items() if value is not None}
    for name in given.keys() & {"scenarios", "seed", "fresh", "threads"}:
        if not isinstance(given[name], int | np.integer) or not 0 <= given[name] < 2**64:
            raise _core.InputError(f"{name} is {given[name]!r}, but must be a whole number of zero or more")
    risk = {"alpha": 0.0, "risk_weight": 1.0, "model": "subset", "method": "epsilon", "level_method": True}
    return dict.fromkeys(Options.__annotations__) | risk | {"seed": 1, "threads": os.cpu_count() or 1} | given


class Estimate(NamedTuple):
    """A plan's `recourse` under the whole distribution, as fresh scenarios show it."""

    scenarios: int
    infeasible: int
    """In how many of them the second stage has no solution."""
    recourse: float | None
    interval: tuple[float, float] | None
    """At 95 % confidence. None if any scenario is infeasible, or the tail has fewer than 50."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Plan(Values):
    """A first stage with what it costs. `plan[x]` is the value of a variable, an expression, or many."""

    values: Floats = field(repr=False)
    cost: float
    """That of the first stage."""
    recourse: float
    """`(1 - W) mean + W cvar`."""
    mean: float
    cvar: float
    estimate: Estimate | None
    """After a sampled run that had the time."""

    @property
    def objective(self) -> float:
        """`cost + recourse`."""
        return self.cost + self.recourse


@dataclass(frozen=True, eq=False, kw_only=True)
class Solution:
    """How a solve ended. `solution[x]` is `solution.plan[x]`. For a sample, it speaks of the sample."""

    status: Status
    plan: Plan | None
    bound: float
    """No plan has a better objective."""
    method: str
    counters: dict[str, int] = field(repr=False)

    @property
    def objective(self) -> float | None:
        """That of the plan."""
        return None if self.plan is None else self.plan.objective

    def __getitem__(self, what: Any) -> Any:
        if self.plan is None:
            raise ValueError(f"there is no solution: {self!r}")
        return self.plan[what]

    __iter__ = None


@dataclass(frozen=True, eq=False, kw_only=True)
class Frontier:
    """The plans that no other beats in both `cost` and `recourse`."""

    complete: bool
    """Whether it is proven that none is missing, to within the gap."""
    shape: Literal["points", "polyline", "grid"]
    """What lies between two points: nothing, a straight line, or what is not known."""
    points: list[Plan]
    """By rising cost."""
    method: str
    counters: dict[str, int] = field(repr=False)


class Program:
    """Two models of one sense, and the data of each scenario.

    `links` maps each variable of the first stage that the second depends on to the variable that stands for
    it there. That one must cost nothing, and its bounds are ignored. Several lists of scenarios are
    independent factors. The program is a copy, which later changes to the models do not reach.

    >>> first, second = Model(), Model()
    >>> order = first.add_var(cost=1)
    >>> stock, short = second.add_var(), second.add_var(cost=3)
    >>> demand = second.add(stock + short >= 0)
    >>> years = [Scenario(p, sides={demand: need}) for p, need in [(0.5, 10), (0.3, 20), (0.2, 60)]]
    >>> program = Program(first, second, {order: stock}, years)
    >>> program.solve()[order], program.solve(alpha=0.8)[order]
    (20.0, 60.0)
    """

    first_stage: Model
    """The model by whose variables a plan is read."""

    def __init__(
        self, first: Model, second: Model, links: Mapping[Variable, Variable], *scenarios: Iterable[Scenario]
    ) -> None:
        pairs = zip(
            indices_of(links, first._core)[0], indices_of(links.values(), second._core)[0], strict=True
        )
        factors = [[scenario._raw(second._core) for scenario in factor] for factor in scenarios]
        self._core = _core.Program(first._core, second._core, list(pairs), factors)
        self.first_stage = first

    @classmethod
    def read(cls, core: Path, time: Path, stoch: Path) -> Self:
        """Reads SMPS files, with or without gzip. `notes` tells how they were read."""
        program = cls.__new__(cls)
        program._core = _core.Program.read(os.fsdecode(core), os.fsdecode(time), os.fsdecode(stoch))
        program.first_stage = model_of(program._core.first_stage())
        return program

    @property
    def notes(self) -> list[str]:
        """The choices that were made in reading the files."""
        return self._core.notes()

    def __repr__(self) -> str:
        return self._core.summary()

    def solve(self, *, verbose: bool | None = None, **options: Unpack[Options]) -> Solution:
        """Minimises the first stage's cost plus the recourse, which without `alpha` is the expected cost."""
        given = keywords(options)

        def work(watch: _core.Watch) -> Solution:
            found = self._core.solve(given, watch)
            plan = found.pop("plan")
            return Solution(plan=plan and self._plan(plan), **found)

        return run(work, verbose)

    def frontier(self, *, verbose: bool | None = None, **options: Unpack[Options]) -> Frontier:
        """Sets the first stage's cost against the recourse."""
        given = keywords(options)

        def work(watch: _core.Watch) -> Frontier:
            found = self._core.frontier(given, watch)
            return Frontier(points=[self._plan(point) for point in found.pop("points")], **found)

        return run(work, verbose)

    def extensive_form(self, **options: Unpack[Options]) -> Model:
        """The whole program as one model, which begins with the first stage's variables."""
        return model_of(self._core.extensive_form(keywords(options), _core.Watch()))

    def _plan(self, found: dict[str, Any]) -> Plan:
        estimate = found.pop("estimate")
        return Plan(
            **with_arrays(found), estimate=estimate and Estimate(*estimate), _model=self.first_stage._core
        )


def model_of(core: _core.Model) -> Model:
    model = Model()
    model._core = core
    return model
