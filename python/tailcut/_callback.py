"""What a callback sees and may do, after CPLEX's generic callback.

A context is a copy of the search's state, and records requests. The search acts on them once the function
has returned without an exception. After that the context is spent, and any use of it is an error.
"""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._expression import Constraint, Terms, Variable, raw_rows
from ._solution import Floats, value_at, with_arrays

T = TypeVar("T")
Rows = Constraint | Iterable[Any]
# The names of the contexts that are wanted, and one function for all.
Handler = tuple[list[str], Callable[[str, dict[str, Any]], list[tuple[str, Any]]]]


class Shown(Generic[T]):
    """An attribute that is read from the context's view."""

    def __init__(self, doc: str) -> None:
        self.__doc__ = doc

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, context: "Progress | None", owner: type) -> T:
        shown: T = self if context is None else context._live()[self.name]  # type: ignore[assignment]
        return shown


class Progress:
    """The state of the search. Every other context has all of this too."""

    bound = Shown[float]("No solution is better than this.")
    incumbent = Shown[Floats | None]("The best solution that this thread knows, by variable index.")
    incumbent_objective = Shown[float | None]("The objective of `incumbent`.")
    elapsed = Shown[float]("The seconds since the solve began.")
    thread = Shown[int]("The number of the calling thread, from zero.")
    nodes = Shown[int]("The nodes that were opened.")
    open_nodes = Shown[int]("The nodes that wait.")
    iterations = Shown[int]("The simplex iterations so far.")
    lazy_rows = Shown[int]("The rows that were given at candidates.")
    user_cuts = Shown[int]("The rows that were given at relaxations.")

    def __init__(self, model: _core.Model, view: Mapping[str, Any]) -> None:
        self._model = model
        self._view: dict[str, Any] | None = with_arrays(view)
        self._requests: list[tuple[str, Any]] = []
        # An adapter puts its library's variables and rows into the model's terms here.
        self._ours: Callable[[Any], Any] = lambda what: what

    def post_solution(self, values: Mapping[Variable, float] | ArrayLike) -> None:
        """Offers a point, which is checked like any other candidate. In a dict, a missing variable is 0."""
        count = self._live()["variables"]
        if isinstance(values, Mapping):
            point = np.zeros(count)
            point[[self._index(var) for var in values]] = list(values.values())
        else:
            point = np.array(values, dtype=float)
        if point.shape != (count,):
            raise _core.InputError(f"a solution has one value for each of the {count} variables")
        self._ask("post_solution", [point])

    def post_partial_solution(self, values: Mapping[Variable, float]) -> None:
        """Offers values for some of the variables. A short search looks for the rest."""
        terms = [(self._index(var), float(value)) for var, value in values.items()]
        self._ask("post_partial_solution", [terms])

    def abort(self) -> None:
        """Ends the solve soon, as `interrupted`. A candidate that was not rejected is still accepted."""
        self._ask("abort", [None])

    def _live(self) -> dict[str, Any]:
        if self._view is None:
            raise RuntimeError(
                "this context is spent: it can be used only during the call that it was given to"
            )
        return self._view

    def _index(self, var: Variable) -> int:
        index: int = self._ours(var)._index_in(self._model)
        return index

    def _rows(self, rows: Rows) -> list[tuple[float, Terms, float]]:
        return raw_rows(self._ours(rows), self._model)

    def _ask(self, request: str, arguments: list[Any]) -> None:
        self._live()
        self._requests += [(request, argument) for argument in arguments]


class AtPoint(Progress):
    """A context with a point. `context[x]` is the value of a variable, an expression, or many of them."""

    objective = Shown[float]("The objective at the point.")

    @property
    def point(self) -> Floats:
        """The value of each variable, by its index."""
        point: Floats | None = self._live()["point"]
        if point is None:
            raise ValueError(
                "this candidate is a ray, as the model is unbounded without its lazy rows: "
                "bound the variables, or look at candidate.ray first"
            )
        return point

    def __getitem__(self, what: Any) -> Any:
        return value_at(self.point, self._model, self._ours(what))

    __iter__ = None


class Candidate(AtPoint):
    """A point that meets the model and would become the incumbent. Its integers are exactly whole."""

    ray = Shown[Floats | None]("If there is no point: the direction in which a relaxation is unbounded.")
    origin = Shown[str]("What found it, such as `Relaxation`, `Posted` or `Diving`.")

    def reject(self, rows: Rows | None = None) -> None:
        """Refuses the candidate with one row or many, which hold for every true solution.

        One of the rows must cut the candidate off by 1e-6 or more. If none does, the solve fails. With no
        row at all, the integer values alone must decide, and the search is much slower.
        """
        if rows is None:
            self._ask("reject_without_row", [None])
        elif raw := self._rows(rows):
            self._ask("reject", raw)
        else:
            raise _core.InputError("the list of rows is empty: to accept a candidate, do not call reject")


class AtNode(AtPoint):
    """A context at a node, whose point solves the node's relaxation."""

    depth = Shown[int]("The number of branchings above the node.")
    node = Shown[int]("The node's number. A heuristic's own tree numbers its nodes afresh.")
    parent = Shown[int | None]("The number of the node that this one was branched from.")
    in_main_tree = Shown[bool]("False in the tree of a heuristic.")
    node_bound = Shown[float]("What was proven for the node before this call.")
    is_integral = Shown[bool]("Whether the point's integers are whole, as they can be with `every_node`.")
    relaxation_status = Shown[str]("`optimal`, or with `every_node` also `unbounded` or `failed`.")

    @property
    def data(self) -> Any:
        """Any object that was last kept with this node or the nearest one above it. At first it is None."""
        return self._live()["data"]

    @data.setter
    def data(self, data: Any) -> None:
        self._live()["data"] = data
        self._ask("set_data", [data])

    def raise_bound(self, objective: float) -> None:
        """Promises that no solution in the node is better than this."""
        self._ask("raise_bound", [float(objective)])

    def bounds(self, var: Variable) -> tuple[float, float]:
        """A variable's bounds in this node."""
        lower, upper = self._live()["bounds"].reshape(-1, 2)[self._index(var)].tolist()
        return lower, upper


class Relaxation(AtNode):
    """A node whose relaxation has a fractional solution."""

    round = Shown[int]("How many rounds of cuts this node has had.")
    after_cut_loop = Shown[bool]("Whether the solver has no more cuts of its own for this point.")

    def add_cut(self, rows: Rows, local: bool = False, permanent: bool = False) -> None:
        """Adds one row or many, which hold for every true solution, or if `local`, for those in this node.

        A `permanent` row enters the relaxation even if the point meets it, and is not purged. In a frontier,
        a cut lasts for one solve.
        """
        if local and permanent:
            raise _core.InputError("a local cut leaves with its node, so it cannot be permanent")
        request = "add_local_cut" if local else "add_permanent_cut" if permanent else "add_cut"
        self._ask(request, self._rows(rows))

    def add_lazy_row(self, rows: Rows) -> None:
        """Adds rows that are a part of the model, as those of `reject` are. They stay for the frontier."""
        self._ask("add_lazy_row", self._rows(rows))

    def leave_cut_loop(self) -> None:
        """Makes this round of cuts the node's last."""
        self._ask("leave_cut_loop", [None])


class Branching(AtNode):
    """A node that is about to be split. If the function makes no branch, the solver chooses."""

    def branch(
        self, *children: Rows, bound: float | None = None, estimate: float | None = None, data: Any = None
    ) -> None:
        """Adds children, each one row or many, as in `branch(x <= 2, x >= 3)`.

        Together they must cover every solution of the node that is of interest, and each must restrict it.
        The keywords are for all the children of one call, so call it again for others.

        Args:
            children: The rows that each child adds.
            bound: A promise that no solution in the child is better.
            estimate: A guess at its best objective, which orders nodes with equal bounds.
            data: Replaces the node's `data` in the child.
        """
        extras = {"bound": bound, "estimate": estimate, "data": data}
        self._ask("make_branch", [{"rows": self._rows(child), **extras} for child in children])

    def prune(self) -> None:
        """Closes the node without children."""
        self._ask("prune", [None])


CONTEXTS = {"candidate": Candidate, "relaxation": Relaxation, "branching": Branching, "progress": Progress}


def handler(
    model: _core.Model, *functions: Callable[[Any], object] | None, every_node: bool = False
) -> Handler:
    """From a function or None for each of `CONTEXTS`, or from none at all."""
    given = {
        name: function for name, function in zip(CONTEXTS, functions, strict=False) if function is not None
    }
    for name, function in given.items():
        if not callable(function):
            raise TypeError(f"on_{name} must be a function")

    def call(name: str, view: dict[str, Any]) -> list[tuple[str, Any]]:
        context = CONTEXTS[name](model, view)
        try:
            answer = given[name](context)
        finally:
            context._view = None
        # Whoever returns a row, or False, believes that it counts.
        if name == "candidate" and answer is not None:
            raise TypeError("on_candidate must return None: to refuse a candidate, call its reject(row)")
        return context._requests

    return [*given, "every_node"] if every_node else list(given), call
