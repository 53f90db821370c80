"""What the adapters share: rows in bulk, other solvers' options, and callbacks in a library's terms."""

import contextlib
import time
from collections.abc import Callable, Iterable, Mapping
from typing import Any, TextIO

import numpy as np

from . import _core
from ._arrays import Block, laid_out, sides
from ._callback import CONTEXTS, Progress
from ._model import Model
from ._solution import Solution

# Gives the variable, expression or row of ours that one of the library's stands for, and None for all else.
Counterpart = Callable[[Any], Any]

# What HiGHS, Gurobi, CBC, GLPK, PuLP and Pyomo call each setting. Case and underscores do not count.
SPELLINGS = {
    "time_limit": "time_limit sec seconds max_seconds tmlim",
    "gap": "mip_rel_gap mip_gap ratio ratio_gap gap_rel rel_gap",
    "absolute_gap": "mip_abs_gap mip_gap_abs allow allowable_gap gap_abs abs_gap",
    "node_limit": "node_limit mip_max_nodes max_nodes",
    "threads": "threads",
    "seed": "seed random_seed random_cbc_seed",
    "cutoff": "cutoff",
    "feasibility_tolerance": "primal_feasibility_tolerance feasibility_tol primal_tolerance",
    "integrality_tolerance": "mip_feasibility_tolerance int_feas_tol integer_tolerance",
    "verbose": "output_flag log_to_console log log_level",
    "log_file": "log_file log_path",
    "presolve": "presolve",
    "cuts": "cuts",
}
SETTINGS = {name.replace("_", ""): ours for ours, names in SPELLINGS.items() for name in names.split()}
# The parts of the engine that other solvers switch by an option of that name. Gurobi's levels are -1 to 3.
SWITCHES = ("presolve", "cuts")
POSITIONS = {**dict.fromkeys([True, "on", "choose", -1, 2, 3], True), False: False, "off": False}
CALLBACKS = [f"on_{name}" for name in CONTEXTS]


class Rows:
    """Rows that are collected as plain lists, which is many times faster than as expressions.

    A row is its entries in `indices` and `values`, and then a call of `end`.
    """

    def __init__(self) -> None:
        self.indices: list[int] = []
        self.values: list[float] = []
        self._starts = [0]
        self._lower: list[float | None] = []
        self._upper: list[float | None] = []

    def end(self, lower: float | None, upper: float | None) -> None:
        self._starts.append(len(self.indices))
        self._lower.append(lower)
        self._upper.append(upper)

    def add_to(self, model: Model) -> None:
        entries = (
            laid_out(self._starts, np.int64),
            laid_out(self.indices, np.int32),
            laid_out(self.values, float),
        )
        _core.add_rows(
            model._core, Block(False, *entries, *sides(self._lower, self._upper, len(self._lower)))
        )


def setting_called(name: str) -> str | None:
    """Our name for another solver's option, if it has one."""
    return SETTINGS.get(name.lower().replace("_", ""))


def has_callback(options: Mapping[str, Any]) -> bool:
    return any(options.get(name) is not None for name in CALLBACKS)


def keywords(options: Mapping[str, Any]) -> dict[str, Any]:
    """Those of `Model.solve`, from options that may be spelt as for another solver. A later one counts."""
    settings = {}
    for name, value in options.items():
        ours = setting_called(name)
        if value is not None:
            settings[ours or name] = number(value) if ours not in (None, "log_file") else value
    # To them, no threads means their default.
    if settings.get("threads") == 0:
        del settings["threads"]
    for part in SWITCHES:
        position = settings.pop(part, True)
        if position not in POSITIONS:
            raise _core.InputError(f"invalid value {position!r} for {part}: give True or False")
        if not POSITIONS[position]:
            without = settings.get("without", [])
            settings["without"] = [without, part] if isinstance(without, str) else [*without, part]
    return settings


def number(value: Any) -> Any:
    """The options of a solver that is run as a program may be text."""
    if isinstance(value, str):
        for kind in int, float:
            with contextlib.suppress(ValueError):
                return kind(value)
    return value


def solve(model: Model, settings: dict[str, Any], counterpart: Counterpart, log: TextIO) -> Solution:
    """Solves under `keywords`, whose callbacks and priorities may use the library's terms."""
    for name in CALLBACKS:
        if callable(settings.get(name)):
            settings[name] = translating(settings[name], counterpart)
    if "priorities" in settings:
        ranks = settings["priorities"].items()
        settings["priorities"] = {translated(var, counterpart): rank for var, rank in ranks}
    path = settings.pop("log_file", None)
    began, verbose = time.monotonic(), bool(settings.pop("verbose", False) or path)
    with open(path, "w", encoding="utf-8") if path else contextlib.nullcontext(log) as out:
        solution = model.solve(verbose=verbose, log=out, **settings)
        if verbose:
            print(f"tailcut: {solution} in {time.monotonic() - began:.2f} s", file=out)
    return solution


def translating(function: Callable[[Any], object], counterpart: Counterpart) -> Callable[[Progress], object]:
    def call(context: Progress) -> object:
        context._ours = lambda what: translated(what, counterpart)
        return function(context)

    return call


def translated(what: Any, counterpart: Counterpart) -> Any:
    """Any nest of the library's variables, expressions and rows, with ours in their places."""
    ours = counterpart(what)
    if ours is not None:
        return ours
    if isinstance(what, Mapping):
        return {key: translated(entry, counterpart) for key, entry in what.items()}
    if isinstance(what, np.ndarray):
        return np.frompyfunc(lambda entry: translated(entry, counterpart), 1, 1)(np.asarray(what))
    if isinstance(what, Iterable) and not isinstance(what, str):
        return [translated(entry, counterpart) for entry in what]
    return what
