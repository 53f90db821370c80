"""Whatever NumPy or SciPy calls a matrix or a vector, in the layout that the compiled part reads."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._core import InputError


class Block(NamedTuple):
    by_columns: bool
    starts: NDArray[np.int64]
    indices: NDArray[np.int32]
    values: NDArray[np.float64]
    lower: NDArray[np.float64]
    upper: NDArray[np.float64]


def is_sparse(matrix: object) -> bool:
    """Whether it is one of SciPy's sparse arrays, found out without importing SciPy."""
    return hasattr(matrix, "tocsr")


def block(matrix: Any, lower: Any, upper: Any, width: int) -> Block:
    """The rows `lower <= matrix @ x <= upper`, for an `x` of this width. A vector is one row."""
    by_columns = is_sparse(matrix) and matrix.format == "csc"
    if is_sparse(matrix):
        lines = matrix if by_columns else (matrix.reshape(1, -1) if matrix.ndim == 1 else matrix).tocsr()
        starts, indices, values, shape = lines.indptr, lines.indices, lines.data, lines.shape
    else:
        dense = np.atleast_2d(np.asarray(matrix, dtype=float))
        if dense.ndim != 2:
            raise InputError(f"a matrix has two dimensions, and this has {dense.ndim}")
        in_row, indices = dense.nonzero()
        starts = np.searchsorted(in_row, np.arange(len(dense) + 1))
        values, shape = dense[in_row, indices], dense.shape
    if shape[1] != width:
        raise InputError(f"the matrix has {shape[1]} columns, and the model {width} variables")
    entries = laid_out(starts, np.int64), laid_out(indices, np.int32), laid_out(values, float)
    return Block(by_columns, *entries, *sides(lower, upper, shape[0]))


def column_block(matrix: Any, height: int, count: int) -> Block:
    """The entries of so many new variables in the rows that there are, as a line for each variable."""
    if np.shape(matrix) != (height, count):
        raise InputError(f"the columns must have the shape {(height, count)}, and not {np.shape(matrix)}")
    return block(matrix.T.tocsr() if is_sparse(matrix) else np.transpose(matrix), None, None, height)


def sides(lower: Any, upper: Any, shape: int | tuple[int, ...]) -> tuple[NDArray[Any], NDArray[Any]]:
    """Lower and upper bounds as two vectors. None, for all or for one, is no bound."""
    return vector("lower", or_else(lower, -math.inf), shape), vector("upper", or_else(upper, math.inf), shape)


def or_else(values: Any, missing: float) -> Any:
    """The values, with `missing` for each None."""
    if values is None:
        return missing
    try:
        array = np.asarray(values)
    except ValueError:
        return values
    return np.where(np.equal(array, np.array(None)), missing, array) if array.dtype == object else array


def vector(name: str, values: Any, shape: int | tuple[int, ...], dtype: type = float) -> NDArray[Any]:
    """Broadcasts to a shape, and flattens."""
    try:
        array: NDArray[Any] = np.asarray(values, dtype=dtype)
        if array.ndim == 0:
            return np.full(shape, array).ravel()
        return laid_out((array if array.shape == (shape,) else np.broadcast_to(array, shape)).ravel(), dtype)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be a number, or numbers of the shape {shape}") from error


def ends(lower: Any, upper: Any) -> tuple[float, float]:
    """A lower and an upper bound. None is no bound."""
    return -math.inf if lower is None else float(lower), math.inf if upper is None else float(upper)


def laid_out(values: Any, dtype: type) -> NDArray[Any]:
    return np.require(values, dtype, ["C_CONTIGUOUS", "ALIGNED"])
