"""A mixed-integer linear program. It lives in the compiled part, and each solve works on a copy."""

import gzip
import math
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from copy import deepcopy
from typing import Any, Literal, Self, TextIO

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import block, ends, vector
from ._callback import Branching, Candidate, Progress, Relaxation, Rows, handler
from ._expression import Array, Constraint, Expression, Terms, Variable, quicksum, raw_rows
from ._run import run
from ._solution import Frontier, FrontierPoint, InfeasibleSubset, PoolEntry, Solution, Values, with_arrays

Kind = Literal["continuous", "integer", "binary", "semi-continuous", "semi-integer"]
Sense = Literal["minimize", "maximize"]
Start = Mapping[Variable, float] | Values | ArrayLike

# The codes of SciPy's `integrality`.
KINDS = {"continuous": 0, "integer": 1, "binary": 1, "semi-continuous": 2, "semi-integer": 3}
# That of `tailcut milp`.
DEFAULT_GAP = 1e-6
# The solver's default for how far a solution may break a row.
FEASIBILITY = 1e-6


class Model:
    """Variables, rows and a linear objective.

    >>> model = Model()
    >>> chairs, tables = model.add_vars(2, kind="integer")
    >>> rows = model.add([chairs + tables <= 6, 5 * chairs + 9 * tables <= 45])
    >>> model.maximize(5 * chairs + 8 * tables)
    >>> model.solve().objective
    40.0
    """

    def __init__(self) -> None:
        self._core = _core.Model()
        self._variables: list[Variable] = []
        # Each of the first `_indexed` variables is in one of these.
        self._by_name: dict[str, Variable] = {}
        self._by_index: dict[str, Variable] = {}
        self._indexed = 0

    @classmethod
    def read(cls, path: str | os.PathLike[str]) -> Self:
        """Reads an MPS, LP or MOP file, with or without gzip. `notes` tells how it was read."""
        model = cls()
        model._core = _core.Model.read(os.fsdecode(path))
        return model

    @classmethod
    def from_arrays(
        cls,
        cost: ArrayLike,
        matrix: Any = None,
        row_lower: ArrayLike = -math.inf,
        row_upper: ArrayLike = math.inf,
        *,
        lower: ArrayLike = 0.0,
        upper: ArrayLike = math.inf,
        integrality: ArrayLike = 0,
        sense: Sense = "minimize",
        offset: float = 0.0,
    ) -> Self:
        """The model `cost @ x + offset` under `row_lower <= matrix @ x <= row_upper`.

        The matrix is dense, or any of SciPy's sparse arrays. `integrality` is 0 for a continuous variable,
        1 for an integer, 2 for a semi-continuous and 3 for a semi-integer one.
        """
        model, count = cls(), np.size(cost)
        kinds = vector("integrality", integrality, count)
        if not np.isin(kinds, range(4)).all():
            raise _core.InputError("integrality must be 0, 1, 2 or 3")
        columns = vector("cost", cost, count), vector("lower", lower, count), vector("upper", upper, count)
        model._core.add_vars(*columns, kinds.astype(np.uint8))
        model._core.set_sense(maximizes(sense), offset)
        if matrix is not None:
            model.add_rows(matrix, row_lower, row_upper)
        return model

    def write(self, path: str | os.PathLike[str]) -> None:
        """Writes the model in the format that the file's name asks for, whole or not at all."""
        name = os.fsdecode(path)
        text = self._core.text(name).encode()
        _core.write_file(name, gzip.compress(text) if name.lower().endswith(".gz") else text)

    def copy(self) -> Self:
        """A model of its own, whose `variables` have the indices and names of these."""
        return deepcopy(self)

    __copy__ = copy

    @property
    def notes(self) -> list[str]:
        """The choices that were made in reading the file."""
        return self._core.notes()

    @property
    def variables(self) -> Array:
        """Every variable, by its index."""
        return self._array(0)

    @property
    def is_lp(self) -> bool:
        """Whether it is a plain linear program, which has duals."""
        return self._core.is_lp()

    def var(self, name: str) -> Variable:
        """The first variable of this name. One with no name, or with another's, goes by `x` and its index."""
        new = self._wrap()[self._indexed :]
        for var in new:
            own = self._core.var_name(var.index)
            if own and self._by_name.setdefault(own, var) is var:
                continue
            self._by_index[f"x{var.index}"] = var
        self._indexed += len(new)
        return self._by_name[name] if name in self._by_name else self._by_index[name]

    def row_name(self, row: int) -> str | None:
        """The name that the row of this index was given, here or in its file."""
        return self._core.row_name(row)

    def add_var(
        self,
        lower: float | None = 0.0,
        upper: float | None = None,
        *,
        kind: Kind = "continuous",
        cost: float = 0.0,
        name: str | None = None,
    ) -> Variable:
        """Adds a variable. None is no bound. A semi-continuous or semi-integer one may also be 0."""
        lower, upper = ends(lower, upper)
        if kind == "binary":
            lower, upper = max(lower, 0.0), min(upper, 1.0)
        index = self._core.add_var(cost, lower, upper, code_of(kind))
        if name is not None:
            self._core.set_var_name(index, name)
        return self._wrap()[index]

    def add_vars(
        self,
        shape: int | tuple[int, ...],
        lower: ArrayLike | None = 0.0,
        upper: ArrayLike | None = None,
        *,
        kind: Kind = "continuous",
        cost: ArrayLike = 0.0,
        name: str | None = None,
    ) -> Array:
        """Adds an array of variables. Bounds and costs are broadcast, and names are as in `name_2_0`."""
        least = vector("lower", -math.inf if lower is None else lower, shape)
        most = vector("upper", math.inf if upper is None else upper, shape)
        if kind == "binary":
            least, most = np.maximum(least, 0.0), np.minimum(most, 1.0)
        first, kinds = self._core.var_count(), vector("kind", code_of(kind), shape, np.uint8)
        self._core.add_vars(vector("cost", cost, shape), least, most, kinds)
        added: Array = self._array(first).reshape(shape).view(Array)
        if name is not None:
            for at, var in np.ndenumerate(added):
                self._core.set_var_name(var.index, "_".join([name, *map(str, at)]))
        return added

    def add(self, rows: Rows, name: str | None = None) -> Any:
        """Adds a row and returns its index, or adds many and returns the range of their indices."""
        if isinstance(rows, Constraint):
            return self._core.add_row(raw_rows(rows, self._core)[0], name)
        raw, first = raw_rows(rows, self._core), self._core.row_count()
        for number, row in enumerate(raw):
            self._core.add_row(row, name and f"{name}_{number}")
        return range(first, first + len(raw))

    def add_rows(self, matrix: Any, lower: ArrayLike = -math.inf, upper: ArrayLike = math.inf) -> range:
        """Adds `lower <= matrix @ variables <= upper`, and returns the range of the rows' indices."""
        first = self._core.row_count()
        self._core.add_rows(block(matrix, lower, upper, self._core.var_count()))
        return range(first, self._core.row_count())

    def add_sos(self, members: Iterable[Variable], type: int = 1, weights: ArrayLike | None = None) -> None:
        """Lets only one member be other than zero, or for type 2, two that are neighbours by weight."""
        if type not in (1, 2):
            raise _core.InputError("a special ordered set is of type 1 or 2")
        indices = [var._index_in(self._core) for var in members]
        order = range(len(indices)) if weights is None else vector("weights", weights, len(indices)).tolist()
        self._core.add_sos(type == 2, list(zip(indices, order, strict=True)))

    def add_indicator(self, binary: Variable, rows: Rows, value: bool = True) -> None:
        """Adds one row or many that hold only where a binary variable has this value."""
        for row in raw_rows(rows, self._core):
            self._core.add_indicator(binary._index_in(self._core), bool(value), row)

    def set_row_bounds(self, row: int, lower: float = -math.inf, upper: float = math.inf) -> None:
        """Replaces the sides of a row, in which constants have been moved to the sides."""
        self._core.set_row_bounds(row, lower, upper)

    def minimize(self, objective: Expression | float) -> None:
        """Replaces the objective."""
        self._core.set_objective(self._objective("obj", "minimize", objective))

    def maximize(self, objective: Expression | float) -> None:
        """Replaces the objective."""
        self._core.set_objective(self._objective("obj", "maximize", objective))

    def solve(
        self,
        *,
        on_candidate: Callable[[Candidate], None] | None = None,
        on_relaxation: Callable[[Relaxation], object] | None = None,
        on_branching: Callable[[Branching], object] | None = None,
        on_progress: Callable[[Progress], object] | None = None,
        every_node: bool = False,
        start: Start | None = None,
        priorities: Mapping[Variable, int] | None = None,
        time_limit: float | None = None,
        gap: float | None = None,
        threads: int | None = None,
        duals: bool = False,
        ranges: bool = False,
        verbose: bool | None = None,
        log: TextIO | None = None,
        **settings: Any,
    ) -> Solution:
        """Solves by branch-and-cut. The rows that a callback gives are not kept for the next solve.

        An exception in a callback ends the solve and is raised here. So is `KeyboardInterrupt` at Ctrl-C,
        with the best so far as its `result`.

        Args:
            on_candidate: Sees every point that would become the incumbent, and may reject it with lazy rows.
            on_relaxation: Sees fractional points, and may add cuts.
            on_branching: Sees a node before it is split, and may split it.
            on_progress: Is called often.
            every_node: Also shows nodes whose point is whole to `on_relaxation` and `on_branching`.
            start: Values to start from: a dict for some variables, an array for all, or a solution.
            priorities: Fractional variables with a higher number are branched on first. The others have 0.
            time_limit: In seconds.
            gap: The relative gap to stop at. By default 1e-6.
            threads: By default 1. With more, the callbacks are called from all of them.
            duals: For a linear program: also find its duals, or the proof that it has no optimum.
                This runs the simplex method alone, which heeds only `time_limit` and `cutoff`.
            ranges: As `duals`, and also find how far each cost and each side can move.
            verbose: Whether to show progress. By default it shows in a terminal or a notebook.
            log: Where to show it, if not on standard error.
            settings: `absolute_gap`, `cutoff`, `node_limit`, `work_limit`, `memory_limit` (MiB of open
                nodes), `feasibility_tolerance`, `integrality_tolerance`, `pool`, `exhaustive_pool`,
                `seed`, `branching`, `node_order` and `without`, as in `tailcut milp --help`.
        """
        settings |= {"time_limit": time_limit, "gap": DEFAULT_GAP if gap is None else gap, "threads": threads}
        settings["priorities"] = self._priorities(priorities)
        functions = on_candidate, on_relaxation, on_branching, on_progress
        callback = handler(self._core, *functions, every_node=every_node)
        if (duals or ranges) and (callback[0] or not self.is_lp):
            raise _core.InputError("only a linear program with no callback has duals")
        values, restrictions = self._start(start), self._core.restrictions

        def work(watch: _core.Watch) -> Solution:
            if duals or ranges:
                found = _core.solve_lp(self._core, settings, ranges, watch)
            else:
                found = _core.solve(self._core, settings, values, callback, watch)
            pool = [
                PoolEntry(objective=objective, values=np.frombuffer(point), _model=self._core)
                for objective, point in found.pop("pool", [])
            ]
            return Solution(_model=self._core, pool=pool, **with_arrays(found))

        solution = run(work, verbose, log)
        if callback[0] and self._core.restrictions > restrictions:
            self._refuse_broken([solution], settings)
        return solution

    def diagnose(self, *, verbose: bool | None = None, **settings: Any) -> InfeasibleSubset | None:
        """Finds a few rows and bounds that cannot hold together, or None if the model has a solution.

        The settings are those of `solve`. If a limit comes before either is known, `SolverError` is raised.
        """

        def work(watch: _core.Watch) -> InfeasibleSubset | None:
            found = _core.diagnose(self._core, settings, watch)
            if found is None:
                return None
            irreducible, members = found

            def indices(wanted: str) -> list[int]:
                return [index for kind, index in members if kind == wanted]

            def variables(wanted: str) -> list[Variable]:
                return [self._wrap()[index] for index in indices(wanted)]

            return InfeasibleSubset(
                irreducible,
                rows=indices("rows"),
                lower_bounds=variables("lower_bounds"),
                upper_bounds=variables("upper_bounds"),
                semi_ranges=variables("semi_ranges"),
                indicators=indices("indicators"),
                sets=indices("sets"),
            )

        return run(work, verbose)

    def frontier(
        self,
        first: Expression | None = None,
        second: Expression | None = None,
        *,
        sense: Sense | tuple[Sense, Sense] = "minimize",
        method: Literal["epsilon", "balanced-box", "matheuristic"] = "epsilon",
        step: float | Sequence[float | None] | None = None,
        neighbourhood_nodes: int | None = None,
        neighbourhood_radius: int | None = None,
        on_candidate: Callable[[Candidate], None] | None = None,
        on_relaxation: Callable[[Relaxation], object] | None = None,
        on_branching: Callable[[Branching], object] | None = None,
        on_progress: Callable[[Progress], object] | None = None,
        every_node: bool = False,
        start: Start | None = None,
        priorities: Mapping[Variable, int] | None = None,
        verbose: bool | None = None,
        log: TextIO | None = None,
        **settings: Any,
    ) -> Frontier:
        """Finds the frontier of two objectives, or with none given, of the two in the model's MOP file.

        `sense` and `step` are one for both objectives, or one for each. An objective with a continuous
        variable needs a step: the least difference that matters. If a point may lie between the steps, the
        frontier is not `complete`.

        A callback's rows must hold whichever objective is optimised. It sees the values of that objective,
        and the bounds that it promises are not used. The other keywords are as for `solve`, but there is no
        `cutoff`, and `time_limit` is for the whole.
        """
        if settings.get("cutoff") is not None:
            raise _core.InputError(
                "a cutoff is for one objective: to limit a frontier, add a row to the model"
            )
        settings["priorities"] = self._priorities(priorities)
        if first is not None and second is not None:
            named = zip(("first", "second"), pair("sense", sense), (first, second), strict=True)
            objectives = [self._objective(*objective) for objective in named]
        elif first is not None or second is not None or len(self._core.objectives()) != 2:
            raise _core.InputError("a frontier takes two objectives: give both, or read a MOP file with two")
        else:
            objectives = self._core.objectives()
        senses = tuple("maximize" if objective[1] else "minimize" for objective in objectives)
        walk = {
            "objectives": objectives,
            "steps": pair("step", step),
            "start": self._start(start),
            "method": method,
            "neighbourhood_nodes": neighbourhood_nodes,
            "neighbourhood_radius": neighbourhood_radius,
        }
        functions = on_candidate, on_relaxation, on_branching, on_progress
        callback, restrictions = (
            handler(self._core, *functions, every_node=every_node),
            self._core.restrictions,
        )

        def work(watch: _core.Watch) -> Frontier:
            complete, found = _core.sweep(self._core, settings, walk, callback, watch)
            points = [
                FrontierPoint(objectives=(one, other), values=np.frombuffer(values), _model=self._core)
                for (one, other), values in sorted(found)
            ]
            return Frontier(complete, senses, points)

        frontier = run(work, verbose, log)
        if callback[0] and self._core.restrictions > restrictions:
            self._refuse_broken(frontier.points, settings)
        return frontier

    def _refuse_broken(self, points: Iterable[Values], settings: Mapping[str, Any]) -> None:
        """Other solvers take lazy rows by a change of the model. Here that would leave a wrong answer."""
        margin = 10 * (settings.get("feasibility_tolerance") or FEASIBILITY)
        if any(point.values is not None and self._core.violation(point.values) > margin for point in points):
            raise _core.InputError(
                "the solution breaks a row or a bound that the model was given during the solve, which works "
                "on a copy: in a callback, give rows to candidate.reject(row) or relaxation.add_lazy_row(row)"
            )

    def _priorities(self, priorities: Mapping[Variable, int] | None) -> list[tuple[int, int]]:
        return [(var._index_in(self._core), rank) for var, rank in (priorities or {}).items()]

    def _objective(self, name: str, sense: Sense, objective: Any) -> tuple[str, bool, Any, float]:
        if np.ndim(objective) > 0:
            raise TypeError("an objective is one expression, and this is an array: take its sum()")
        total = quicksum([objective])
        return name, maximizes(sense), total._terms_in(self._core), total.constant

    def _start(self, start: Start | None) -> Terms | None:
        if start is None:
            return None
        if isinstance(start, Mapping):
            return [(var._index_in(self._core), float(value)) for var, value in start.items()]
        if isinstance(start, Values):
            return None if start.values is None else list(enumerate(start.values.tolist()))
        return list(enumerate(vector("start", start, self._core.var_count()).tolist()))

    def _wrap(self) -> list[Variable]:
        """One object for each variable. They are made when first asked for, which arrays may never do."""
        new = range(len(self._variables), self._core.var_count())
        self._variables += [Variable(self._core, index) for index in new]
        return self._variables

    def _array(self, first: int) -> Array:
        return np.fromiter(self._wrap()[first:], dtype=object).view(Array)

    def __repr__(self) -> str:
        return f"<Model: {self._core.var_count()} variables, {self._core.row_count()} rows>"


def code_of(kind: Kind) -> int:
    if kind not in KINDS:
        raise _core.InputError(f"{kind!r} is not a kind of variable: choose from {', '.join(KINDS)}")
    return KINDS[kind]


def maximizes(sense: Sense) -> bool:
    if sense not in ("minimize", "maximize"):
        raise _core.InputError(f"{sense!r} is not a sense: choose minimize or maximize")
    return sense == "maximize"


def pair(name: str, value: Any) -> list[Any]:
    both = list(value) if isinstance(value, tuple | list | np.ndarray) else [value, value]
    if len(both) != 2:
        raise _core.InputError(f"{name} is one for both objectives, or one for each")
    return both
