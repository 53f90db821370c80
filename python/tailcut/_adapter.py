"""What the adapters share: other solvers' options, and callbacks in a modelling library's own terms."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

from ._callback import CONTEXTS, Progress
from ._core import InputError
from ._model import Model

# Gives the variable, expression or row of ours that one of the library's stands for, and None for all else.
Counterpart = Callable[[Any], Any]

# The names that HiGHS has for the keywords of `Model.solve`.
OF_HIGHS = {
    "mip_rel_gap": "gap",
    "mip_abs_gap": "absolute_gap",
    "mip_max_nodes": "node_limit",
    "random_seed": "seed",
}
# The parts of the engine that other solvers switch by an option of that name.
SWITCHES = ("presolve", "cuts")
POSITIONS = {True: True, "on": True, "choose": True, False: False, "off": False}
CALLBACKS = [f"on_{name}" for name in CONTEXTS]


def has_callback(options: Mapping[str, Any]) -> bool:
    return any(options.get(name) is not None for name in CALLBACKS)


def keywords(options: Mapping[str, Any]) -> dict[str, Any]:
    """Those of `Model.solve`, from options that may be spelt as for CBC or HiGHS."""
    settings = {OF_HIGHS.get(name, name): value for name, value in options.items() if value is not None}
    # To them, no threads means their default.
    if settings.get("threads") == 0:
        del settings["threads"]
    for part in SWITCHES:
        position = settings.pop(part, True)
        if position not in POSITIONS:
            raise InputError(f"invalid value {position!r} for {part}: give True or False")
        if not POSITIONS[position]:
            without = settings.get("without", [])
            settings["without"] = [without, part] if isinstance(without, str) else [*without, part]
    return settings


def keywords_for(model: Model, options: Mapping[str, Any], counterpart: Counterpart) -> dict[str, Any]:
    """As `keywords`. An LP gets duals unless it has a callback, which may use the library's terms."""
    settings = {"duals": model.is_lp and not has_callback(options), **keywords(options)}
    for name in CALLBACKS:
        if callable(settings.get(name)):
            settings[name] = translating(settings[name], counterpart)
    if "priorities" in settings:
        ranks = settings["priorities"].items()
        settings["priorities"] = {translated(var, counterpart): rank for var, rank in ranks}
    return settings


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
