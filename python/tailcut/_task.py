"""Python's arguments as the keywords of one of the library's tasks, which then judges them.

Nothing here lists the options, so a new flag of the command is a new keyword.
"""

import json
import numbers
import os
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from . import _core
from ._result import Result
from ._run import run
from ._tables import bare_matrix, exact_float, is_frame, table_input

# The options that take pairs. To any other, a dict is a table.
PAIRED = {"column", "status", "probabilities"}
# Those that take a table, where a list is a mistake.
SINGLE = {"places", "result", "plan", "reference"}


def result_of(task: str, keywords: Mapping[str, Any], verbose: bool | None) -> Result:
    """Runs a task that gives a frontier of plans."""
    plain = plain_keywords(keywords)
    return run(lambda watch: Result(_core.run(task, plain, watch), watch.notes()), verbose)


def json_of(task: str, keywords: Mapping[str, Any], verbose: bool | None) -> Any:
    """Runs any other task, and gives what its command writes with `--json`."""
    plain = plain_keywords(keywords)
    return run(lambda watch: json.loads(_core.run(task, plain, watch)), verbose)


def plain_keywords(keywords: Mapping[str, Any]) -> dict[str, Any]:
    return {keyword: plain_option(keyword, value) for keyword, value in keywords.items()}


def plain_option(keyword: str, value: Any) -> Any:
    if keyword == "distances" and (matrix := bare_matrix(value)) is not None:
        return _core.Input.of_matrix(keyword, matrix)
    if isinstance(value, Mapping):
        are_files = keyword == "hazard" and all(isinstance(own, numbers.Real) for own in value.values())
        if keyword in PAIRED or are_files:
            return {text(key): plain(keyword, own) for key, own in value.items()}
    converted = plain(keyword, value)
    if keyword in SINGLE and not isinstance(converted, str | _core.Input | None):
        raise TypeError(f"{keyword} is a {type(value).__name__}: give a path, a frame or a dict of columns")
    return converted


def plain(name: str, value: Any) -> Any:
    """A value in the few types that the library takes. Messages call a table in memory by this name."""
    if value is None or isinstance(value, _core.Input):
        return value
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if isinstance(value, Result):
        return _core.Input.of_bytes(name, value.to_json().encode())
    if isinstance(value, Mapping) or is_frame(value):
        return table_input(name, value)
    if isinstance(value, Iterable) and not isinstance(value, str | bytes) and getattr(value, "ndim", 1) != 0:
        # A tuple of a hazard has one map.
        is_one = isinstance(value, tuple) and name[-1].isdigit()
        return [plain(name if is_one else f"{name}{at}", item) for at, item in enumerate(value, 1)]
    if isinstance(value, numbers.Real) and not isinstance(value, numbers.Integral):
        return exact_float(value)
    return text(value)


def text(value: Any) -> str:
    if isinstance(value, os.PathLike | bytes):
        return os.fsdecode(value)
    return str(value).removesuffix(".0") if isinstance(value, float | np.floating) else str(value)
