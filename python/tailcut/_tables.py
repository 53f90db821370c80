"""Tables in memory as inputs of the library, so that one reader decides what their columns mean."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._arrays import is_sparse
from ._core import Input, InputError

WGS_84 = 4326


def is_frame(value: object) -> bool:
    """Whether it is a pandas frame, found out without importing pandas."""
    return hasattr(value, "columns") and hasattr(value, "iloc")


def table_input(name: str, table: Any) -> Input:
    """A GeoPandas frame with a CRS as GeoJSON, and any other frame or a mapping by its columns."""
    if isinstance(table, Mapping):
        return columns_input(name, mapping_columns(name, table))
    index = index_columns(table, unnamed="" if name == "distances" else "id")
    if getattr(table, "active_geometry_name", None) is not None:
        if table.crs is not None:
            return Input.of_bytes(name, geojson_text(table, index).encode())
        # GeoJSON would say that these are degrees. Only the active geometry counts.
        shapes = table.geometry.to_wkt(rounding_precision=-1)
        table = table.select_dtypes(exclude="geometry").assign(geometry=shapes.to_numpy())
    columns = [
        (header, column.to_numpy(object, na_value=None) if is_nullable(column) else column.to_numpy())
        for header, column in table.items()
    ]
    return columns_input(name, index + columns)


def mapping_columns(name: str, table: Mapping[Any, Any]) -> list[tuple[Any, Any]]:
    """A column is a sequence, or a mapping by row as `frame.to_dict()` gives, matched by its keys."""
    columns, rows = [], None
    for header, column in table.items():
        if isinstance(column, str | bytes | set | frozenset) or not isinstance(column, Iterable):
            raise InputError(f"{name}: the column {header!r} must be a list, with a value for each row")
        if isinstance(column, Mapping):
            rows = column.keys() if rows is None else rows
            if column.keys() != rows:
                raise InputError(f"{name}: the column {header!r} has other rows than those before it")
            column = [column[row] for row in rows]
        columns.append((header, column))
    return columns


def is_nullable(column: Any) -> bool:
    """Whether it has one of pandas' own types, whose missing value NumPy does not know."""
    return not isinstance(column.dtype, np.dtype) or column.dtype == object


def counts_rows(index: Any) -> bool:
    """Whether an index of pandas is the one that it makes up where none is given."""
    return index.names == [None] and index.dtype.kind == "i" and np.array_equal(index, range(len(index)))


def index_columns(frame: Any, unnamed: str) -> list[tuple[Any, Any]]:
    """The levels of a frame's index that are data: those with a name, and labels that can serve as ids."""
    index, headers = frame.index, {str(header).casefold() for header in frame.columns}
    if index.names != [None]:
        named = [name for name in index.names if name is not None and str(name).casefold() not in headers]
        return [(name, index.get_level_values(name).to_numpy()) for name in named]
    # Whole numbers are most often what filtering or sorting left of the count of rows.
    is_label = not counts_rows(index) and (unnamed == "" or index.dtype.kind not in "iu")
    return [(unnamed, index.to_numpy())] if is_label and unnamed not in headers else []


def geojson_text(frame: Any, index: list[tuple[Any, Any]]) -> str:
    frame = frame.to_crs(WGS_84)
    for header, values in index:
        frame[header] = values
    # JSON has no infinity, and would give a short float the digits of a long one.
    for header in frame.select_dtypes("floating"):
        frame[header] = [json_number(value) for value in frame[header].to_numpy(na_value=np.nan)]
    return str(frame.to_json(drop_id=True, default=str))


def json_number(value: Any) -> float | int | str | None:
    number = exact_float(value)
    if not math.isfinite(number):
        return None if math.isnan(number) else str(number)
    return int(number) if number.is_integer() else number


def columns_input(name: str, columns: list[tuple[Any, Any]]) -> Input:
    headed = [("" if header is None else str(header), column_cells(values)) for header, values in columns]
    return Input.of_columns(name, headed)


def column_cells(values: Any) -> list[float | str]:
    if type(values) is np.ndarray and values.dtype == np.float64 and values.ndim == 1:
        return list(values.tolist())
    return [cell(value) for value in values]


def cell(value: object) -> float | str:
    """A whole number goes as text, since an id may have more digits than a float."""
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, float | np.floating):
        return exact_float(value)
    return "" if value is None else str(value)


def exact_float(value: Any) -> float:
    """The float of a number's shortest decimal in its own precision, so that a short 0.7 stays 0.7."""
    return float(str(value) if isinstance(value, np.floating) else value)


def bare_matrix(distances: Any) -> list[NDArray[np.float64]] | None:
    """The rows of a matrix that has no ids, and None for any other form of distances."""
    if is_sparse(distances):
        raise InputError("distances: a sparse matrix cannot tell 0 from out of reach; give a list of pairs")
    if is_frame(distances):
        if not (counts_rows(distances.index) and counts_rows(distances.columns)):
            return None
        distances = distances.to_numpy(na_value=np.nan)
    elif not isinstance(distances, np.ndarray | list | tuple):
        return None
    try:
        matrix: Any = np.ascontiguousarray(np.ma.filled(np.ma.asarray(distances, dtype=float), np.inf))
    except (TypeError, ValueError) as error:
        raise InputError(f"distances: a matrix holds only numbers: {error}") from None
    if matrix.ndim != 2:
        raise InputError("distances: a matrix has a row for each place and a column for each site")
    return list(matrix)
