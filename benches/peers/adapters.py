"""The peers, each behind the same few calls. A peer's package is imported only when it runs."""

import importlib.util
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, ClassVar

from answers import Answer, Limits

# Given a candidate's values of some variables, the coefficients of a violated row `>= 0`, or None.
Separator = Callable[[list[float]], list[float] | None]
# How far from a whole number an integer variable may be. It is tailcut's default, and the peers' own differ.
INTEGRALITY = 1e-6


class Skipped(Exception):
    """The licence does not cover this model, or there is no licence."""


class Peer(ABC):
    package: ClassVar[str]
    # The licence may forbid publishing its timings.
    commercial: ClassVar[bool] = False
    has_callback: ClassVar[bool] = False

    @abstractmethod
    def __init__(self, path: Path, limits: Limits, integrality: float = INTEGRALITY) -> None:
        """Reads an MPS or LP file. The absolute gap is 0."""

    @abstractmethod
    def solve(self, seconds: float) -> Answer: ...

    @abstractmethod
    def values(self, names: list[str]) -> list[float]: ...

    @abstractmethod
    def start(self, values: dict[str, float]) -> None:
        """Offers a solution to the next solve."""

    @abstractmethod
    def set_rhs(self, row: str, value: float) -> None:
        """Changes the right-hand side of a row `<=`."""

    def separate(self, names: list[str], separator: Separator) -> None:
        """Checks each candidate through the solver's own callback."""
        raise NotImplementedError

    def watch(self, receive: Callable[[float], None]) -> None:
        """Passes on each new incumbent's objective."""
        raise NotImplementedError

    def bound(self) -> float:
        raise NotImplementedError


def answer(status: str, objective: Callable[[], float]) -> Answer:
    return Answer(status, objective() if status == "optimal" else None)


class Highs(Peer):
    package = "highspy"
    STATUS: ClassVar = {
        "kOptimal": "optimal",
        "kInfeasible": "infeasible",
        "kUnbounded": "unbounded",
        "kUnboundedOrInfeasible": "infeasible_or_unbounded",
        "kTimeLimit": "time_limit",
    }

    def __init__(self, path: Path, limits: Limits, integrality: float = INTEGRALITY) -> None:
        import highspy

        self.model: Any = highspy.Highs()
        self.model.setOptionValue("output_flag", False)
        self.model.setOptionValue("threads", limits.threads)
        self.model.setOptionValue("mip_rel_gap", limits.gap)
        self.model.setOptionValue("mip_abs_gap", 0.0)
        self.model.setOptionValue("mip_feasibility_tolerance", integrality)
        if self.model.readModel(str(path)) == highspy.HighsStatus.kError:
            raise ValueError(f"HiGHS cannot read {path}")

    def solve(self, seconds: float) -> Answer:
        self.model.setOptionValue("time_limit", seconds)
        self.model.run()
        status = self.STATUS.get(self.model.getModelStatus().name, "failed")
        return answer(status, self.model.getObjectiveValue)

    def values(self, names: list[str]) -> list[float]:
        values = self.model.getSolution().col_value
        return [values[self.model.getColByName(name)[1]] for name in names]

    def start(self, values: dict[str, float]) -> None:
        columns = [self.model.getColByName(name)[1] for name in values]
        self.model.setSolution(len(columns), columns, list(values.values()))

    def set_rhs(self, row: str, value: float) -> None:
        self.model.changeRowBounds(self.model.getRowByName(row)[1], -float("inf"), value)

    def watch(self, receive: Callable[[float], None]) -> None:
        self.model.cbMipImprovingSolution += lambda event: receive(event.data_out.objective_function_value)

    def bound(self) -> float:
        return float(self.model.getInfo().mip_dual_bound)


def add_lazy_rows_to_scip(
    model: Any, variables: list[Any], broken_rows: Callable[[list[float]], Iterator[Any]], added: list[Any]
) -> None:
    """`broken_rows` gets a candidate's values of the variables. The rows that SCIP takes go to `added` too."""
    import pyscipopt

    results = pyscipopt.SCIP_RESULT

    def broken(solution: Any) -> Iterator[Any]:
        return broken_rows([model.getSolVal(solution, variable) for variable in variables])

    class Handler(pyscipopt.Conshdlr):
        def conscheck(self, _: Any, solution: Any, *__: Any) -> dict[str, Any]:
            return {
                "result": results.FEASIBLE if next(broken(solution), None) is None else results.INFEASIBLE
            }

        def consenfolp(self, *_: Any) -> dict[str, Any]:
            rows = list(broken(None))
            for row in rows:
                model.addCons(row)
            added.extend(rows)
            return {"result": results.CONSADDED if rows else results.FEASIBLE}

        def consenfops(self, *_: Any) -> dict[str, Any]:
            return self.consenfolp()

        def conslock(self, _: Any, kind: Any, positive: int, negative: int) -> None:
            for variable in variables:
                model.addVarLocksType(variable, kind, positive + negative, positive + negative)

    # The handler comes after the linear rows and the test for integrality, so it too sees only their solutions.
    late = {"enfopriority": -9_000_000, "chckpriority": -9_000_000}
    model.includeConshdlr(Handler(), "lazy", "rows of a separator", needscons=False, **late)
    model.setParams({"misc/usesymmetry": 0, "constraints/components/maxprerounds": 0})


class Scip(Peer):
    package = "pyscipopt"
    has_callback = True
    # Freeing two models that were solved on several threads crashes SCIP, so they last as long as the process.
    KEPT: ClassVar[list[Any]] = []
    STATUS: ClassVar = {
        "optimal": "optimal",
        "gaplimit": "optimal",
        "infeasible": "infeasible",
        "unbounded": "unbounded",
        "inforunbd": "infeasible_or_unbounded",
        "timelimit": "time_limit",
    }

    def __init__(self, path: Path, limits: Limits, integrality: float = INTEGRALITY) -> None:
        import pyscipopt

        self.api: Any = pyscipopt
        self.path, self.threads = path, limits.threads
        self.settings = {"limits/gap": limits.gap, "parallel/maxnthreads": limits.threads}
        self.settings["numerics/feastol"] = integrality
        self.cuts: list[Any] = []
        self.read()

    def read(self) -> None:
        self.model: Any = self.api.Model()
        if self.threads > 1:
            self.KEPT.append(self.model)
        self.model.hideOutput()
        self.model.readProblem(str(self.path))
        self.model.setParams(self.settings)
        self.variables = {variable.name: variable for variable in self.model.getVars()}
        self.rows = {row.name: row for row in self.model.getConss()}

    def solve(self, seconds: float) -> Answer:
        self.model.setParam("limits/time", seconds)
        while self.cuts:
            self.model.addCons(self.cuts.pop())
        (self.model.optimize if self.threads == 1 else self.model.solveConcurrent)()
        return answer(self.STATUS.get(self.model.getStatus(), "failed"), self.model.getObjVal)

    def values(self, names: list[str]) -> list[float]:
        return [self.model.getVal(self.variables[name]) for name in names]

    def start(self, values: dict[str, float]) -> None:
        solution = self.model.createSol()
        for name, value in values.items():
            solution[self.variables[name]] = value
        self.model.addSol(solution)

    def set_rhs(self, row: str, value: float) -> None:
        # A model that was solved on several threads can be neither solved again nor copied.
        (self.model.freeTransform if self.threads == 1 else self.read)()
        self.model.chgRhs(self.rows[row], value)

    def separate(self, names: list[str], separator: Separator) -> None:
        if self.threads > 1:
            raise Skipped("its concurrent solvers take no handler from Python")
        variables = [self.variables[name] for name in names]

        def broken_rows(point: list[float]) -> Iterator[Any]:
            if row := separator(point):
                yield self.api.quicksum(a * variable for a, variable in zip(row, variables)) >= 0

        add_lazy_rows_to_scip(self.model, variables, broken_rows, self.cuts)

    def watch(self, receive: Callable[[float], None]) -> None:
        def pass_on(model: Any, _: Any) -> None:
            receive(model.getSolObjVal(model.getBestSol()))

        self.model.attachEventHandlerCallback(pass_on, [self.api.SCIP_EVENTTYPE.BESTSOLFOUND])

    def bound(self) -> float:
        return float(self.model.getDualbound())


class Cplex(Peer):
    package = "cplex"
    commercial = True
    has_callback = True
    SIZE_REFUSAL = 1016
    STATUS: ClassVar = {
        # With 115 a row is off by a little more than its tolerance. The race checks the answer.
        **dict.fromkeys((1, 101, 102, 115), "optimal"),
        **dict.fromkeys((3, 103), "infeasible"),
        # CPLEX says "unbounded" on finding a ray, whether or not there is a feasible point.
        **dict.fromkeys((2, 4, 118, 119), "infeasible_or_unbounded"),
        **dict.fromkeys((11, 107, 108), "time_limit"),
    }

    def __init__(self, path: Path, limits: Limits, integrality: float = INTEGRALITY) -> None:
        import cplex

        self.api: Any = cplex
        self.model: Any = cplex.Cplex()
        for stream in ("log", "results", "warning", "error"):
            getattr(self.model, f"set_{stream}_stream")(None)
        self.model.read(str(path))
        self.model.parameters.threads.set(limits.threads)
        self.model.parameters.mip.tolerances.mipgap.set(limits.gap)
        self.model.parameters.mip.tolerances.absmipgap.set(0)
        self.model.parameters.mip.tolerances.integrality.set(integrality)
        self.cuts: list[Any] = []

    def solve(self, seconds: float) -> Answer:
        self.model.parameters.timelimit.set(seconds)
        # Cuts stay valid across budgets, so they are kept, as tailcut keeps them.
        while self.cuts:
            self.model.linear_constraints.add(lin_expr=[self.cuts.pop()], senses="G", rhs=[0.0])
        try:
            self.model.solve()
        except self.api.exceptions.CplexSolverError as error:
            if error.args[2] == self.SIZE_REFUSAL:
                raise Skipped("too large for this licence") from error
            raise
        status = self.STATUS.get(self.model.solution.get_status(), "failed")
        return answer(status, self.model.solution.get_objective_value)

    def values(self, names: list[str]) -> list[float]:
        return list(self.model.solution.get_values(names))

    def start(self, values: dict[str, float]) -> None:
        starts = self.model.MIP_starts
        starts.add([list(values), list(values.values())], starts.effort_level.auto)

    def set_rhs(self, row: str, value: float) -> None:
        self.model.linear_constraints.set_rhs(row, value)

    def separate(self, names: list[str], separator: Separator) -> None:
        indices, api, cuts = self.model.variables.get_indices(names), self.api, self.cuts

        class Generic:
            def invoke(self, context: Any) -> None:
                if context.is_candidate_point() and (row := separator(context.get_candidate_point(indices))):
                    cuts.append(api.SparsePair(indices, row))
                    context.reject_candidate(constraints=[cuts[-1]], senses="G", rhs=[0.0])

        self.model.set_callback(Generic(), api.callbacks.Context.id.candidate)


class Gurobi(Peer):
    package = "gurobipy"
    commercial = True
    has_callback = True
    REFUSALS: ClassVar = {10009: "no licence", 10010: "too large for this licence"}
    STATUS: ClassVar = {
        2: "optimal",
        3: "infeasible",
        # Gurobi says "unbounded" on finding a ray, whether or not there is a feasible point.
        **dict.fromkeys((4, 5), "infeasible_or_unbounded"),
        9: "time_limit",
    }

    def __init__(self, path: Path, limits: Limits, integrality: float = INTEGRALITY) -> None:
        import gurobipy

        self.api: Any = gurobipy
        settings = {"OutputFlag": 0, "Threads": limits.threads, "MIPGap": limits.gap, "MIPGapAbs": 0}
        settings["IntFeasTol"] = integrality
        self.model = self.licensed(lambda: self.api.read(str(path), self.api.Env(params=settings)))
        self.callback: Callable[[Any, int], None] | None = None
        self.cuts: list[Any] = []

    def licensed(self, call: Callable[[], Any]) -> Any:
        try:
            return call()
        except self.api.GurobiError as error:
            if error.errno in self.REFUSALS:
                raise Skipped(self.REFUSALS[error.errno]) from error
            raise

    def solve(self, seconds: float) -> Answer:
        self.model.Params.TimeLimit = seconds
        while self.cuts:
            self.model.addConstr(self.cuts.pop() >= 0)
        self.licensed(lambda: self.model.optimize(self.callback))
        return answer(self.STATUS.get(self.model.Status, "failed"), lambda: self.model.ObjVal)

    def values(self, names: list[str]) -> list[float]:
        return [self.model.getVarByName(name).X for name in names]

    def start(self, values: dict[str, float]) -> None:
        for name, value in values.items():
            self.model.getVarByName(name).Start = value

    def set_rhs(self, row: str, value: float) -> None:
        self.model.getConstrByName(row).RHS = value

    def separate(self, names: list[str], separator: Separator) -> None:
        variables = [self.model.getVarByName(name) for name in names]

        def callback(model: Any, where: int) -> None:
            if where == self.api.GRB.Callback.MIPSOL and (row := separator(model.cbGetSolution(variables))):
                self.cuts.append(self.api.LinExpr(row, variables))
                model.cbLazy(self.cuts[-1] >= 0)

        self.model.Params.LazyConstraints = 1
        self.callback = callback


class Xpress(Peer):
    package = "xpress"
    commercial = True
    SIZE_REFUSAL = "?120 "
    STATUS: ClassVar = {
        "OPTIMAL": "optimal",
        "INFEASIBLE": "infeasible",
        "UNBOUNDED": "infeasible_or_unbounded",
    }

    def __init__(self, path: Path, limits: Limits, integrality: float = INTEGRALITY) -> None:
        import warnings

        import xpress

        self.api: Any = xpress
        # The community licence announces itself with a warning.
        warnings.simplefilter("ignore", self.api.LicenseWarning)
        self.model: Any = self.api.problem()
        self.model.setControl({"outputlog": 0, "threads": limits.threads, "miprelstop": limits.gap})
        self.model.setControl({"mipabsstop": 0, "miprelcutoff": 0, "mipaddcutoff": 0, "miptol": integrality})
        self.model.readProb(str(path))

    def solve(self, seconds: float) -> Answer:
        self.model.setControl("timelimit", seconds)
        try:
            run, solution = self.model.optimize()
        except self.api.SolverError as error:
            if self.SIZE_REFUSAL in str(error):
                raise Skipped("too large for this licence") from error
            raise
        status = self.STATUS.get(solution.name, "time_limit" if run.name == "STOPPED" else "failed")
        return answer(status, lambda: self.model.attributes.objval)

    def values(self, names: list[str]) -> list[float]:
        return list(self.model.getSolution(names))

    def start(self, values: dict[str, float]) -> None:
        self.model.addMipSol(list(values.values()), list(values))

    def set_rhs(self, row: str, value: float) -> None:
        self.model.chgRHS([row], [value])


PEERS: dict[str, type[Peer]] = {
    "highs": Highs,
    "scip": Scip,
    "cplex": Cplex,
    "gurobi": Gurobi,
    "xpress": Xpress,
}


def installed() -> list[str]:
    return [name for name, peer in PEERS.items() if importlib.util.find_spec(peer.package)]
