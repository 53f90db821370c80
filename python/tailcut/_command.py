"""Python's arguments as a command line, which the command's own parser then judges.

Nothing here lists the flags, so a new flag of the command is a new keyword.
"""

import math
import numbers
import os
import re
import tempfile
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from . import _core
from ._result import Result
from ._run import run
from ._tables import bare_matrix, is_frame, number_text, table_text

T = TypeVar("T")

# How the command spells infinity.
UNLIMITED = {"time_limit": "none", "capacity": "unlimited", "missing_capacity": "unlimited"}
# The flags that take NAME=VALUE. To any other, a dict is a table.
PAIRED = {"column", "status", "probabilities"}
# The flags that may be given once for each of several tables.
LAYERED = {"sites", "hazard", "basemap"}


@dataclass
class Output:
    printed: str
    report: _core.Report | None
    notes: list[str]


def command(
    name: str,
    files: Mapping[str, Any],
    flags: Mapping[str, Any],
    verbose: bool | None,
    read: Callable[[Output], T],
) -> T:
    """Runs `tailcut NAME FILES --FLAGS`. Messages call a table in memory by its key."""
    with tempfile.TemporaryDirectory(prefix="tailcut-", ignore_cleanup_errors=True) as folder:
        line = Line(Path(folder))
        matrix = bare_matrix(flags.get("distances"))
        if matrix is not None:
            flags = {**flags, "distances": line.folder / "distances"}
        arguments = [argument for flag in flags.items() for argument in line.flag(*flag)]
        arguments += ["--", *(line.file(*file) for file in files.items())]

        def work(watch: _core.Watch) -> T:
            watch.hide(f"{folder}{os.sep}")
            printed, report = _core.run(["tailcut", name, *arguments], matrix, watch)
            return read(Output(printed, report, watch.notes()))

        try:
            return run(work, verbose)
        except _core.InputError as error:
            message = str(error).replace(f"{folder}{os.sep}", "").removeprefix("error: ")
            raise _core.InputError(re.split(r"\n\n(?:Usage:|For more information)", message)[0]) from None


class Line:
    """Spells arguments, and puts those that are in memory into a folder."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def flag(self, keyword: str, value: Any) -> list[str]:
        flag = f"--{keyword.replace('_', '-')}"
        if keyword in UNLIMITED and isinstance(value, float) and value == math.inf:
            return [f"{flag}={UNLIMITED[keyword]}"]
        if keyword == "time_limit" and value is None:
            return self.flag(keyword, math.inf)
        if value is None or isinstance(value, bool | np.bool_):
            return [flag] if value else []
        if keyword in PAIRED and isinstance(value, Mapping):
            texts = {word(name): ["none"] if given is None else words(given) for name, given in value.items()}
            return [f"{flag}={name}={text}" for name in texts for text in texts[name]]
        if keyword == "hazard" and isinstance(value, Mapping) and all(map(is_number, value.values())):
            value = list(value.items())
        if keyword in LAYERED and isinstance(value, list | tuple):
            layers = [value] if keyword == "hazard" and value and is_number(value[-1]) else value
            return [f"{flag}={self.layer(f'{keyword}{at}', layer)}" for at, layer in enumerate(layers, 1)]
        if isinstance(value, Result | Mapping) or is_frame(value):
            return [f"{flag}={self.file(keyword, value)}"]
        if keyword == "budget" and isinstance(value, tuple | list) and len(value) == 2:
            return [f"{flag}={'..'.join('' if end is None else word(end) for end in value)}"]
        if keyword == "reference_point":
            return [f"{flag}={','.join(words(value))}"]
        # To open no site is a plan too.
        return [f"{flag}={text}" for text in words(value)] or ([flag] if keyword == "open" else [])

    def layer(self, name: str, value: Any) -> str:
        """A file, or a tuple of one with the name or the probability of its scenario."""
        parts = value if isinstance(value, tuple) else (value,)
        return "=".join(word(part) if is_number(part) else self.file(name, part) for part in parts)

    def file(self, name: str, value: Any) -> str:
        if isinstance(value, str | os.PathLike):
            return os.fsdecode(value)
        if isinstance(value, Result):
            text = value.to_json()
        elif isinstance(value, Mapping) or is_frame(value):
            text = table_text(name, value)
        else:
            raise TypeError(f"{name} is a {type(value).__name__}: give a path, a frame or a dict of columns")
        (self.folder / name).write_bytes(text.encode())
        return str(self.folder / name)


def is_number(value: Any) -> bool:
    return isinstance(value, numbers.Real)


def words(value: Any) -> list[str]:
    is_many = isinstance(value, Iterable) and not isinstance(value, str) and getattr(value, "ndim", 1) != 0
    return [word(item) for item in value] if is_many else [word(value)]


def word(value: Any) -> str:
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, numbers.Real) and not isinstance(value, numbers.Integral | np.floating):
        value = float(value)
    return number_text(value) if isinstance(value, float | np.floating) else str(value)
