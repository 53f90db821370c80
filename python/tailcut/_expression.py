"""Variables, linear expressions and rows.

An expression never changes. Its terms are the first `_size` entries of a list that a sum may go on to
extend, so adding n terms one at a time takes time in step with n. A variable may occur more than once.
"""

import math
import operator
from collections.abc import Callable, Iterable
from decimal import Decimal
from numbers import Real
from typing import Any, NoReturn

import numpy as np

from . import _core
from ._arrays import ends

Terms = list[tuple[int, float]]

# The commonest come first, as the check for `Real` is slow.
NUMBER = (float, int, np.floating, np.integer, np.bool_, Decimal, Real)
# Sums of two long expressions are collected, or else `e = e + 0.1 * e` would double each time.
SHORT = 8
# The terms that `repr` shows.
SHOWN = 12


class Expression:
    """A linear expression. Compare it by `<=`, `>=` or `==` to get a `Constraint`."""

    __slots__ = ("_model", "_size", "_terms", "constant")
    # NumPy then leaves `number <= expression` to this class.
    __array_ufunc__ = None

    def __init__(self, model: _core.Model | None, terms: Terms, size: int, constant: float) -> None:
        self._model, self._terms, self._size, self.constant = model, terms, size, constant

    def between(self, lower: float | None, upper: float | None) -> "Constraint":
        """The row `lower <= self <= upper`. None is no side."""
        lower, upper = ends(lower, upper)
        return Constraint(self, lower - self.constant, upper - self.constant)

    def _terms_in(self, model: _core.Model | None) -> Terms:
        if self._model is not model and self._model is not None:
            raise _core.InputError("a variable of another model cannot be used here")
        return self._terms[: self._size]

    def __add__(self, other: Any) -> Any:
        if not isinstance(other, Expression):
            if isinstance(other, NUMBER):
                return Expression(self._model, self._terms, self._size, self.constant + float(other))
            return elementwise(operator.add, self, other)
        long, short = (self, other) if self._size >= other._size else (other, self)
        model, constant = long._model or short._model, self.constant + other.constant
        added = short._terms_in(model)
        terms, size = long._terms, long._size + short._size
        if short._size > SHORT and 2 * short._size >= long._size:
            terms = collected(terms[: long._size] + added)
            return Expression(model, terms, len(terms), constant)
        # A variable lives long, and must not keep a whole sum alive.
        is_free = long._size > 1 and len(terms) == long._size
        if is_free:
            terms.extend(added)
        # Another thread may have extended the list in the same moment.
        if not is_free or len(terms) != size:
            terms = terms[: long._size] + added
        return Expression(model, terms, size, constant)

    __radd__ = __add__

    def __mul__(self, factor: Any) -> Any:
        if isinstance(factor, Expression):
            raise TypeError("a product of variables is not linear")
        if not isinstance(factor, NUMBER):
            return elementwise(operator.mul, self, factor)
        by = float(factor)
        terms = [(index, coefficient * by) for index, coefficient in self._terms[: self._size]]
        return Expression(self._model, terms, self._size, self.constant * by if self.constant else 0.0)

    __rmul__ = __mul__

    def __truediv__(self, divisor: Any) -> Any:
        return self * (1 / divisor)

    def __neg__(self) -> "Expression":
        negated: Expression = self * -1.0
        return negated

    def __pos__(self) -> "Expression":
        return self

    def __sub__(self, other: Any) -> Any:
        if isinstance(other, NUMBER):
            return self + -float(other)
        return self + -other if isinstance(other, Expression) else elementwise(operator.sub, self, other)

    def __rsub__(self, other: Any) -> Any:
        return -self + other

    def _compare(self, other: Any, relation: Callable[[Any, Any], Any]) -> Any:
        if isinstance(other, NUMBER):
            body, side = self, float(other)
        elif isinstance(other, Expression):
            body, side = self - other, 0.0
        else:
            return elementwise(relation, self, other)
        lower = -math.inf if relation is operator.le else side
        return body.between(lower, math.inf if relation is operator.ge else side)

    def __le__(self, other: Any) -> Any:
        return self._compare(other, operator.le)

    def __ge__(self, other: Any) -> Any:
        return self._compare(other, operator.ge)

    def __eq__(self, other: Any) -> Any:
        return self._compare(other, operator.eq)

    def __bool__(self) -> NoReturn:
        raise TypeError("an expression has no truth value: ask a solution for its value, as in solution[x]")

    def __repr__(self) -> str:
        terms = collected(self._terms[: self._size])
        parts = [f"{factor:g} {name_of(self._model, index)}" for index, factor in terms[:SHOWN]]
        parts += ["..."] if len(terms) > SHOWN else []
        parts += [f"{self.constant:g}"] if self.constant or not parts else []
        return " + ".join(parts).replace("+ -", "- ")


class Variable(Expression):
    """A variable of a `Model`. Its `cost`, `bounds` and `is_integer` can be set between solves.

    Attributes:
        index: Its place in a point's array of values.
    """

    __slots__ = ("index",)
    _model: _core.Model

    def __init__(self, model: _core.Model, index: int) -> None:
        self._model, self._terms, self._size, self.constant = model, [(index, 1.0)], 1, 0.0
        self.index = index

    @property
    def name(self) -> str:
        """The name that it was given, or else one made from its index."""
        return name_of(self._model, self.index)

    @property
    def is_integer(self) -> bool:
        """Whether it takes whole values."""
        return self._model.is_integer(self.index)

    @is_integer.setter
    def is_integer(self, is_integer: bool) -> None:
        _core.set_integer(self._model, self.index, bool(is_integer))

    @property
    def cost(self) -> float:
        """Its coefficient in the objective."""
        return self._model.cost(self.index)

    @cost.setter
    def cost(self, cost: float) -> None:
        _core.set_costs(self._model, [self.index], [cost])

    @property
    def bounds(self) -> tuple[float, float]:
        """Its lower and upper bound. In setting them, None is no bound."""
        return self._model.bounds(self.index)

    @bounds.setter
    def bounds(self, bounds: tuple[float | None, float | None]) -> None:
        lower, upper = ends(*bounds)
        _core.set_bounds(self._model, [self.index], [lower], [upper])

    @property
    def column(self) -> dict[int, float]:
        """Its coefficient in each row that it is in, by the row's index."""
        return dict(self._model.column(self.index))

    def _index_in(self, model: _core.Model | None) -> int:
        return self._terms_in(model)[0][0]

    __hash__ = object.__hash__

    def __repr__(self) -> str:
        return self.name


class Constraint:
    """A row, `lower <= terms <= upper`, for a model or for a callback."""

    __slots__ = ("_body", "lower", "upper")

    def __init__(self, body: Expression, lower: float, upper: float) -> None:
        self._body, self.lower, self.upper = body, lower, upper

    @property
    def terms(self) -> dict[int, float]:
        """The coefficient of each variable, by its index."""
        return dict(collected(self._body._terms_in(self._body._model)))

    def __bool__(self) -> NoReturn:
        raise TypeError("a row has no truth value: write `1 <= x <= 2` as x.between(1, 2)")

    def __repr__(self) -> str:
        return f"{self.lower:g} <= {self._body - self._body.constant!r} <= {self.upper:g}"


class Array(np.ndarray[Any, np.dtype[np.object_]]):
    """A NumPy array of variables or expressions, whose comparisons give arrays of rows."""

    def __le__(self, other: Any) -> Any:
        return elementwise(operator.le, self, other)

    def __ge__(self, other: Any) -> Any:
        return elementwise(operator.ge, self, other)

    def __eq__(self, other: Any) -> Any:
        return elementwise(operator.eq, self, other)

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False, /) -> Any:
        # A sum is an expression, and not an array of no dimensions.
        return array[()] if array.ndim == 0 else array.view(Array)

    def sum(self, *args: Any, **kwargs: Any) -> Any:
        """As NumPy's, and an expression even where there is nothing to add."""
        return (
            super().sum(*args, **kwargs)
            if args or kwargs.get("axis") is not None
            else quicksum(self.ravel().tolist())
        )


def quicksum(parts: Iterable[Expression | float]) -> Expression:
    """As `sum`, but faster, and an expression even where there is nothing to add."""
    model, constant = None, 0.0
    terms: Terms = []
    for part in parts:
        if isinstance(part, Expression):
            model = model or part._model
            terms += part._terms_in(model)
            constant += part.constant
        else:
            constant += float(part)
    return Expression(model, terms, len(terms), constant)


def indices_of(variables: Any, model: _core.Model) -> tuple[list[int], tuple[int, ...]]:
    """Those of one variable or of many, and the shape in which they came."""
    if isinstance(variables, Variable):
        return [variables._index_in(model)], ()
    array = np.asarray(variables if isinstance(variables, np.ndarray) else list(variables), dtype=object)
    listed = array.ravel().tolist()
    if not all(isinstance(var, Variable) for var in listed):
        raise TypeError("give variables, and not expressions or indices")
    return [var._index_in(model) for var in listed], array.shape


def raw_rows(rows: Any, model: _core.Model) -> list[tuple[float, Terms, float]]:
    """One row, or any nest of them, in the form that the compiled part takes."""
    if isinstance(rows, Constraint):
        return [(rows.lower, rows._body._terms_in(model), rows.upper)]
    if isinstance(rows, bool | np.bool_):
        raise TypeError(
            f"this comparison has no variable, and is just {rows}; quicksum keeps an empty sum linear"
        )
    if isinstance(rows, str) or not isinstance(rows, Iterable):
        raise TypeError(f"a row is a comparison such as x + y <= 1, and not a {type(rows).__name__}")
    return [raw for row in rows for raw in raw_rows(row, model)]


def elementwise(operation: Callable[[Any, Any], Any], left: Any, right: Any) -> Any:
    if not isinstance(right, np.ndarray | list | tuple) and not isinstance(left, np.ndarray):
        return NotImplemented
    return np.frompyfunc(operation, 2, 1)(np.asarray(left, object), np.asarray(right, object)).view(Array)


def collected(terms: Terms) -> Terms:
    sums: dict[int, float] = {}
    for index, coefficient in terms:
        sums[index] = sums.get(index, 0.0) + coefficient
    return list(sums.items())


def name_of(model: _core.Model | None, index: int) -> str:
    return (model and model.var_name(index)) or f"x{index}"
