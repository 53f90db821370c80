"""A mixed-integer linear program. It lives in the compiled part, with the solver of its last solve."""

import gzip
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from copy import deepcopy
from typing import Any, Literal, NamedTuple, Self, TextIO

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import block, column_block, ends, sides, vector
from ._callback import Branching, Candidate, Handler, Progress, Relaxation, Rows, handler
from ._expression import Array, Constraint, Expression, Terms, Variable, indices_of, quicksum, raw_rows
from ._run import run, run_briefly
from ._solution import (
    Basis,
    Floats,
    Frontier,
    FrontierPoint,
    InfeasibleSubset,
    PoolEntry,
    Solution,
    Values,
    basis_of,
    with_arrays,
)

Kind = Literal["continuous", "integer", "binary", "semi-continuous", "semi-integer"]
Sense = Literal["minimize", "maximize"]
Start = Mapping[Variable, float] | Values | ArrayLike
# One bound or many. None, for all or for one, is no bound.
Bounds = ArrayLike | Sequence[float | None] | None

# The codes of SciPy's `integrality`.
KINDS = {"continuous": 0, "integer": 1, "binary": 1, "semi-continuous": 2, "semi-integer": 3}
# That of `tailcut milp`.
DEFAULT_GAP = 1e-6
# The solver's default for how far a solution may break a row.
FEASIBILITY = 1e-6
# A linear program with so few variables, rows and nonzeros is solved before Ctrl-C would be missed.
BRIEF = 20_000


class Task(NamedTuple):
    """What is to be solved, and what is wanted of it."""

    start: Terms | None = None
    is_relaxed: bool = False
    fixed_at: Floats | None = None
    wants_ranges: bool = False


class Model:
    """Variables, rows and a linear objective.

    It may be changed in any way between solves. A linear program then starts from its last basis, and any
    other model tries its last solution. A row goes by its index, and no index ever changes: a row or a
    variable that is removed leaves an empty place, which has a zero in every array.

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
        row_lower: Bounds = None,
        row_upper: Bounds = None,
        *,
        lower: Bounds = 0.0,
        upper: Bounds = None,
        integrality: ArrayLike = 0,
        sense: Sense = "minimize",
        offset: float = 0.0,
    ) -> Self:
        """The model `cost @ x + offset` under `row_lower <= matrix @ x <= row_upper`.

        The matrix is dense, or any of SciPy's sparse arrays. `integrality` is 0 for a continuous variable,
        1 for an integer, 2 for a semi-continuous and 3 for a semi-integer one. None is no bound.
        """
        model, count = cls(), np.size(cost)
        kinds = vector("integrality", integrality, count)
        if not np.isin(kinds, range(4)).all():
            raise _core.InputError("integrality must be 0, 1, 2 or 3")
        numbers = vector("cost", cost, count), *sides(lower, upper, count)
        _core.add_vars(model._core, numbers, kinds.astype(np.uint8), None)
        _core.set_offset(model._core, offset)
        model.sense = sense
        if matrix is not None:
            model.add_rows(matrix, row_lower, row_upper)
        return model

    def to_arrays(self) -> dict[str, Any]:
        """The keywords of `from_arrays`, with the matrix as a `scipy.sparse.csr_array`.

        Names, sets and indicator rows are not among them.
        """
        from scipy.sparse import csr_array

        raw = self._core.arrays()
        lengths, indices = (np.frombuffer(raw.pop(key), np.int32) for key in ("lengths", "indices"))
        kinds, starts = np.frombuffer(raw.pop("integrality"), np.uint8), np.append(0, lengths.cumsum())
        arrays = with_arrays(raw)
        matrix = csr_array((arrays.pop("values"), indices, starts), shape=(len(lengths), len(kinds)))
        return {**arrays, "matrix": matrix, "integrality": kinds, "sense": self.sense}

    def write(self, path: str | os.PathLike[str]) -> None:
        """Writes the model in the format that the file's name asks for, whole or not at all."""
        name = os.fsdecode(path)
        text = self._core.text(name).encode()
        _core.write_file(name, gzip.compress(text) if name.lower().endswith(".gz") else text)

    def copy(self) -> Self:
        """A model of its own, whose `variables` have the indices and names of these. It solves afresh."""
        return deepcopy(self)

    __copy__ = copy

    def compacted(self) -> Self:
        """A copy without the empty places of what was removed, so that its indices differ from these."""
        model = type(self)()
        model._core = self._core.compacted()
        return model

    def reset(self) -> None:
        """Forgets the basis, the last solution and all else that solves have learnt."""
        self._core.reset()

    @property
    def notes(self) -> list[str]:
        """The choices that were made in reading the file."""
        return self._core.notes()

    @property
    def variables(self) -> Array:
        """Every variable that was not removed, in order."""
        return np.delete(self._array(0), self._core.removed()[0]).view(Array)

    @property
    def rows(self) -> list[int]:
        """The index of every row that was not removed."""
        indices: list[int] = np.delete(np.arange(self._core.row_count()), self._core.removed()[1]).tolist()
        return indices

    @property
    def objective(self) -> Expression:
        """What is minimised or maximised."""
        _, _, terms, constant = self._core.objectives()[0]
        return Expression(self._core, list(terms), len(terms), constant)

    @property
    def sense(self) -> Sense:
        """Which way the objective should go. It can be set."""
        return "maximize" if self._core.maximizes() else "minimize"

    @sense.setter
    def sense(self, sense: Sense) -> None:
        _core.set_sense(self._core, maximizes(sense))

    @property
    def basis(self) -> Basis | None:
        """That from which the linear program, or the relaxation, is solved next. None before it has one.

        It can be set to any with the model's sizes. One that is singular, or has too many or too few basic
        members, is mended.
        """
        return basis_of(self._core.basis())

    @basis.setter
    def basis(self, basis: Basis | tuple[ArrayLike, ArrayLike]) -> None:
        codes = [vector("a basis", part, np.size(part)) for part in basis]
        if len(codes) != 2 or not all(np.isin(part, range(3)).all() for part in codes):
            raise _core.InputError(
                "a basis has a status of 0, 1 or 2 for each variable, and one for each row"
            )
        self._core.set_basis(codes[0].astype(np.uint8), codes[1].astype(np.uint8))

    @property
    def is_lp(self) -> bool:
        """Whether it is a plain linear program, which has duals."""
        return self._core.is_lp()

    def var(self, name: str) -> Variable:
        """The first variable of this name. One with no name, or with another's, goes by `x` and its index."""
        new = self._wrap()[self._indexed :]
        removed = set(self._core.removed()[0] if self._indexed == 0 else ())
        for var in (var for var in new if var.index not in removed):
            own = self._core.var_name(var.index)
            if own and self._by_name.setdefault(own, var) is var:
                continue
            self._by_index[f"x{var.index}"] = var
        self._indexed += len(new)
        return self._by_name[name] if name in self._by_name else self._by_index[name]

    def row(self, row: int) -> Constraint:
        """The row of this index, with its `lower` and `upper` side and its `terms`."""
        lower, terms, upper = self._core.constraint(row)
        return Constraint(Expression(self._core, list(terms), len(terms), 0.0), lower, upper)

    def activities(self, point: Values | ArrayLike) -> Floats:
        """The value of each row's terms in a solution, or at an array of values."""
        return np.frombuffer(self._core.activities(self._point(point)))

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
        column: Mapping[int, float] | ArrayLike | None = None,
    ) -> Variable:
        """Adds a variable. None is no bound. A semi-continuous or semi-integer one may also be 0.

        `column` has its coefficients in the rows that there are: a dict by index, or one for every row.
        """
        lower, upper = ends(lower, upper)
        if kind == "binary":
            lower, upper = max(lower, 0.0), min(upper, 1.0)
        entries: Terms = []
        if isinstance(column, Mapping):
            entries = list(column.items())
        elif column is not None:
            dense = vector("column", column, self._core.row_count()).tolist()
            entries = [entry for entry in enumerate(dense) if entry[1]]
        index = _core.add_var(self._core, (cost, lower, upper, code_of(kind)), entries)
        if name is not None:
            _core.name_vars(self._core, index, [name])
        return self._variable(index)

    def add_vars(
        self,
        shape: int | tuple[int, ...],
        lower: Bounds = 0.0,
        upper: Bounds = None,
        *,
        kind: Kind = "continuous",
        cost: ArrayLike = 0.0,
        name: str | None = None,
        columns: Any = None,
    ) -> Array:
        """Adds an array of variables. Bounds and costs are broadcast, and names are as in `name_2_0`.

        `columns` is a matrix, dense or sparse, of their coefficients in the rows that there are.
        """
        least, most = sides(lower, upper, shape)
        if kind == "binary":
            least, most = np.maximum(least, 0.0), np.minimum(most, 1.0)
        first, kinds = self._core.var_count(), vector("kind", code_of(kind), shape, np.uint8)
        entries = None if columns is None else column_block(columns, self._core.row_count(), len(kinds))
        _core.add_vars(self._core, (vector("cost", cost, shape), least, most), kinds, entries)
        added: Array = self._array(first).reshape(shape).view(Array)
        if name is not None:
            _core.name_vars(
                self._core, first, ["_".join([name, *map(str, at)]) for at in np.ndindex(added.shape)]
            )
        return added

    def add(self, rows: Rows, name: str | None = None) -> Any:
        """Adds a row and returns its index, or adds many and returns the range of their indices."""
        if isinstance(rows, Constraint):
            return _core.add_row(self._core, raw_rows(rows, self._core)[0], name)
        raw, first = raw_rows(rows, self._core), self._core.row_count()
        for number, row in enumerate(raw):
            _core.add_row(self._core, row, name and f"{name}_{number}")
        return range(first, first + len(raw))

    def add_rows(self, matrix: Any, lower: Bounds = None, upper: Bounds = None) -> range:
        """Adds `lower <= matrix @ variables <= upper`, and returns the range of the rows' indices."""
        first = self._core.row_count()
        _core.add_rows(self._core, block(matrix, lower, upper, self._core.var_count()))
        return range(first, self._core.row_count())

    def add_sos(self, members: Iterable[Variable], type: int = 1, weights: ArrayLike | None = None) -> None:
        """Lets only one member be other than zero, or for type 2, two that are neighbours by weight."""
        if type not in (1, 2):
            raise _core.InputError("a special ordered set is of type 1 or 2")
        indices = [var._index_in(self._core) for var in members]
        order = range(len(indices)) if weights is None else vector("weights", weights, len(indices)).tolist()
        _core.add_sos(self._core, type == 2, list(zip(indices, order, strict=True)))

    def add_indicator(self, binary: Variable, rows: Rows, value: bool = True) -> None:
        """Adds one row or many that hold only where a binary variable has this value."""
        for row in raw_rows(rows, self._core):
            _core.add_indicator(self._core, binary._index_in(self._core), bool(value), row)

    def remove_rows(self, rows: int | Iterable[int]) -> None:
        """Takes out one row or many. Any later use of them is an error."""
        _core.remove_rows(self._core, list(rows) if isinstance(rows, Iterable) else [rows])

    def remove_vars(self, variables: Variable | Iterable[Any]) -> None:
        """Takes one variable or many out of the objective, the rows and the sets.

        An indicator row goes with its switch. Any later use of them is an error, but their value is 0.
        """
        _core.remove_vars(self._core, indices_of(variables, self._core)[0])
        self._by_name, self._by_index, self._indexed = {}, {}, 0

    def set_row_bounds(self, row: int | Iterable[int], lower: Bounds = None, upper: Bounds = None) -> None:
        """Replaces the sides of one row or many, in which constants have been moved to the sides."""
        if isinstance(row, Iterable):
            rows = row.ravel().tolist() if isinstance(row, np.ndarray) else list(row)
            least, most = sides(lower, upper, row.shape if isinstance(row, np.ndarray) else len(rows))
            _core.set_row_bounds(self._core, rows, least.tolist(), most.tolist())
        else:
            lower, upper = ends(lower, upper)
            _core.set_row_bounds(self._core, [row], [lower], [upper])

    def set_bounds(self, variables: Variable | Iterable[Any], lower: Bounds, upper: Bounds) -> None:
        """Replaces the bounds of one variable or many."""
        indices, shape = indices_of(variables, self._core)
        least, most = sides(lower, upper, shape)
        _core.set_bounds(self._core, indices, least.tolist(), most.tolist())

    def set_costs(self, variables: Variable | Iterable[Any], costs: ArrayLike) -> None:
        """Replaces the coefficients of one variable or many in the objective."""
        indices, shape = indices_of(variables, self._core)
        _core.set_costs(self._core, indices, vector("costs", costs, shape).tolist())

    def set_coefficient(self, row: int, variable: Variable, coefficient: float) -> None:
        """Replaces a variable's coefficient in a row. Zero takes it out."""
        _core.set_coefficient(self._core, row, variable._index_in(self._core), coefficient)

    def minimize(self, objective: Expression | float) -> None:
        """Replaces the objective."""
        self._set_objective("minimize", objective)

    def maximize(self, objective: Expression | float) -> None:
        """Replaces the objective."""
        self._set_objective("maximize", objective)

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
        """Solves the model. A linear program gets its duals and basis, or the proof that it has no optimum.

        Under any callback but `on_progress` there are no duals, and the solve stands alone: it takes nothing
        from the last, and the rows that the callback gives are not kept for the next.

        An exception in a callback ends the solve and is raised here. So is `KeyboardInterrupt` at Ctrl-C,
        with the best so far as its `result`.

        Args:
            on_candidate: Sees every point that would become the incumbent, and may reject it with lazy rows.
            on_relaxation: Sees fractional points, and may add cuts.
            on_branching: Sees a node before it is split, and may split it.
            on_progress: Is called often.
            every_node: Also shows nodes whose point is whole to `on_relaxation` and `on_branching`.
            start: Values to start from: a dict for some variables, an array for all, or a solution.
                By default the last solution. If it is not used, the solution's `notes` say why.
            priorities: Fractional variables with a higher number are branched on first. The others have 0.
            time_limit: In seconds.
            gap: The relative gap to stop at. By default 1e-6.
            threads: By default 1. With more, the callbacks are called from all of them.
            duals: Whether it is an error if there can be no duals.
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
        if (duals or ranges) and (set(callback[0]) - {"progress"} or not self.is_lp):
            raise _core.InputError(
                "only a linear program with no callback has duals: see solve_relaxation and solve_fixed"
            )
        changes, task = self._core.changes, Task(self._start(start), wants_ranges=ranges)
        solution = self._run(task, settings, callback, verbose, log)
        if callback[0] and self._core.changes > changes:
            self._refuse_broken([solution], settings)
        if (duals or ranges) and solution.status == "optimal" and solution.duals is None:
            raise _core.SolverError("numerical trouble: the optimum was found, but no duals that prove it")
        return solution

    def solve_relaxation(
        self, *, ranges: bool = False, verbose: bool | None = None, log: TextIO | None = None, **settings: Any
    ) -> Solution:
        """Solves the linear program of the rows and bounds alone, with duals, from its last basis.

        Integrality, sets, indicator rows and semi-continuous ranges are left out. Keywords are `solve`'s.
        """
        return self._run(
            Task(is_relaxed=True, wants_ranges=ranges), settings, handler(self._core), verbose, log
        )

    def solve_fixed(
        self,
        solution: Values | ArrayLike,
        *,
        ranges: bool = False,
        verbose: bool | None = None,
        log: TextIO | None = None,
        **settings: Any,
    ) -> Solution:
        """Solves the linear program that is left with the integers held at a solution's values, with duals.

        Sets, indicator rows and semi-continuous variables also stay as they are there. The duals of the
        indicator rows that are on follow those of the rows. Keywords are as for `solve`.
        """
        task = Task(fixed_at=self._point(solution), wants_ranges=ranges)
        return self._run(task, settings, handler(self._core), verbose, log)

    def _run(
        self,
        task: Task,
        settings: dict[str, Any],
        callback: Handler,
        verbose: bool | None,
        log: TextIO | None,
    ) -> Solution:
        def work(watch: _core.Watch) -> Solution:
            found = _core.solve(self._core, settings, task, callback, watch)
            pool = [
                PoolEntry(objective=objective, values=np.frombuffer(point), _model=self._core)
                for objective, point in found.pop("pool")
            ]
            return Solution(
                _model=self._core, pool=pool, basis=basis_of(found.pop("basis")), **with_arrays(found)
            )

        is_linear = not callback[0] and (task.is_relaxed or task.fixed_at is not None or self.is_lp)
        return (run_briefly if is_linear and self._core.size() <= BRIEF else run)(work, verbose, log)

    def diagnose(self, *, verbose: bool | None = None, **settings: Any) -> InfeasibleSubset | None:
        """Finds a few rows and bounds that cannot hold together, or None if the model has a solution.

        The settings are those of `solve`. If a limit comes before either is known, `SolverError` is raised.
        Without a `time_limit`, the search for fewer members ends after the effort of about 200 solves.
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
        callback, changes = handler(self._core, *functions, every_node=every_node), self._core.changes

        def work(watch: _core.Watch) -> Frontier:
            complete, found = _core.sweep(self._core, settings, walk, callback, watch)
            points = [
                FrontierPoint(objectives=(one, other), values=np.frombuffer(values), _model=self._core)
                for (one, other), values in sorted(found)
            ]
            return Frontier(complete, senses, points)

        frontier = run(work, verbose, log)
        if callback[0] and self._core.changes > changes:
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

    def _set_objective(self, sense: Sense, objective: Any) -> None:
        _, _, terms, constant = self._objective("obj", sense, objective)
        _core.set_objective(self._core, terms, constant)
        self.sense = sense

    def _point(self, point: Values | ArrayLike) -> Floats:
        values = point.values if isinstance(point, Values) else point
        if values is None:
            raise _core.InputError(f"there is no solution: {point!r}")
        return vector("a point", values, self._core.var_count())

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

    def _variable(self, index: int) -> Variable:
        return (self._variables if index < len(self._variables) else self._wrap())[index]

    def _array(self, first: int) -> Array:
        return np.fromiter(self._wrap()[first:], dtype=object).view(Array)

    def __repr__(self) -> str:
        variables, rows = map(len, self._core.removed())
        return (
            f"<Model: {self._core.var_count() - variables} variables, {self._core.row_count() - rows} rows>"
        )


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
