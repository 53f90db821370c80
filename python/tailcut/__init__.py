"""Risk-averse facility location, and the branch-and-cut solver under it.

`solve` gives the frontier of opening cost against risk for a table of places. `Model` is any mixed-integer
linear program, with a callback for lazy rows, cuts and branches, and `milp` and `linprog` stand in for
SciPy's. `tailcut.pulp`, `tailcut.cvxpy` and `tailcut.pyomo` each hold a `Solver` for that library.
`tailcut.geo` makes places and travel times from rasters and roads.
`tailcut.stochastic` solves any two-stage program.
"""

import importlib
from types import ModuleType

from . import stochastic
from ._callback import Branching, Candidate, Progress, Relaxation
from ._certificate import Certified, Claim, certify, verify
from ._core import VERSION, InputError, SolverError
from ._expression import Array, Constraint, Expression, Variable, quicksum
from ._facility import Evaluation, Indicators, compare, evaluate, load, solve
from ._linprog import linprog
from ._milp import milp
from ._model import Model
from ._result import Curve, Point, Result
from ._solution import Basis, BasisStatus, Frontier, FrontierPoint, InfeasibleSubset, PoolEntry, Solution

__version__ = VERSION
__all__ = [
    "Array",
    "Basis",
    "BasisStatus",
    "Branching",
    "Candidate",
    "Certified",
    "Claim",
    "Constraint",
    "Curve",
    "Evaluation",
    "Expression",
    "Frontier",
    "FrontierPoint",
    "Indicators",
    "InfeasibleSubset",
    "InputError",
    "Model",
    "Point",
    "PoolEntry",
    "Progress",
    "Relaxation",
    "Result",
    "Solution",
    "SolverError",
    "Variable",
    "certify",
    "compare",
    "evaluate",
    "linprog",
    "load",
    "milp",
    "quicksum",
    "solve",
    "stochastic",
    "verify",
]


def __getattr__(name: str) -> ModuleType:
    """Imports an adapter or `geo`, and with it its libraries, when it is first used."""
    if name in ("cvxpy", "geo", "pulp", "pyomo"):
        return importlib.import_module(f"{__name__}.{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
