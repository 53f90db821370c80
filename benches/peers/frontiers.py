"""A peer's frontier, by the epsilon-constraint method of `src/biobjective/epsilon.rs`, solve for solve."""

import gzip
import math
import tempfile
import time
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

from adapters import INTEGRALITY, Peer, Separator
from answers import Answer, Limits, close

# The names that `tailcut export` gives to t and z_s in the CVaR's t + sum(z_s) / k.
THRESHOLD = "value_at_risk"
EXCESS = "excess_"
# A candidate is cut off if it understates its CVaR by more than this share.
VIOLATION = 1e-7
# More than any objective, and finite to every peer, so that none drops the row.
NO_LIMIT = 1e15
# The least integrality tolerance that every peer takes.
LEAST_INTEGRALITY = 1e-9
# An objective this close to a whole number is that number.
WHOLE = 1e-4
# A plateau is crossed with this much room in the second objective, for its round-off.
PLATEAU = 1e-4


@dataclass
class Mop:
    """A free-format .mop file, with both objectives turned to be minimised."""

    rows: list[str]
    entries: list[tuple[str, str, str]]
    sides: dict[str, str]
    tail: list[str]
    first: str
    second: str
    sign: int
    offsets: tuple[float, float]

    @classmethod
    def read(cls, path: Path) -> "Mop":
        data = path.read_bytes()
        text = (gzip.decompress(data) if path.suffix == ".gz" else data).decode()
        sections: dict[str, list[list[str]]] = {}
        for line in text.splitlines():
            if line[:1].strip() and not line.startswith("*"):
                name, *rest = line.split()
                section = sections[name] = [rest] if rest else []
            elif line.strip() and not line.startswith("*"):
                section.append(line.split())
        first, second = (name for kind, name in sections["ROWS"] if kind == "N")
        sign = -1 if sections.get("OBJSENSE", [["MIN"]])[0][0].startswith("MAX") else 1
        rows = [f" {kind} {name}" for kind, name in sections["ROWS"] if kind != "N"]
        entries = [(f[0], row, value) for f in sections["COLUMNS"] for row, value in zip(f[1::2], f[2::2])]
        sides = dict(
            pair for f in sections.get("RHS", []) for pair in zip(f[len(f) % 2 :: 2], f[len(f) % 2 + 1 :: 2])
        )
        offsets = -float(sides.pop(first, 0)), -float(sides.pop(second, 0))
        tail = []
        for name in ("RANGES", "BOUNDS"):
            tail += [name, *(" " + " ".join(fields) for fields in sections[name])] if name in sections else []
        return cls(rows, entries, sides, tail, first, second, sign, offsets)

    def text(self, objective: str, limited: str) -> str:
        """An MPS file with one of the objectives, and the other as a row."""

        def signed(row: str, value: str) -> str:
            return repr(self.sign * float(value)) if row in (self.first, self.second) else value

        columns = [f"    {column} {row} {signed(row, value)}" for column, row, value in self.entries]
        head = ["NAME frontier", "ROWS", f" N {objective}", *self.rows, f" L {limited}"]
        sides = [f"    RHS {row} {value}" for row, value in {**self.sides, limited: NO_LIMIT}.items()]
        return "\n".join([*head, "COLUMNS", *columns, "RHS", *sides, *self.tail, "ENDATA", ""])

    def costs(self, row: str) -> dict[str, Fraction]:
        return {
            name: self.sign * Fraction(value)
            for name, at, value in self.entries
            if at == row and float(value)
        }

    def drop_cvar_rows(self) -> tuple[list[str], Separator]:
        """Turns the classical model into the subset model: z_s becomes the loss, and t becomes rho."""
        shares = {
            name: float(share) for name, share in self.costs(self.second).items() if name.startswith(EXCESS)
        }
        self.entries = [
            (name, row, value)
            for name, row, value in self.entries
            if (row == self.second if name == THRESHOLD else row != self.second)
        ]
        caps = list(shares.values())

        def separator(values: list[float]) -> list[float] | None:
            *losses, rho = values
            weights, room = [0.0] * len(losses), 1.0
            for scenario in sorted(range(len(losses)), key=lambda s: -losses[s]):
                weights[scenario] = min(caps[scenario], room) if room > VIOLATION else 0.0
                room -= weights[scenario]
            cvar = sum(weight * loss for weight, loss in zip(weights, losses))
            return (
                [*(-weight for weight in weights), 1.0] if cvar - rho > VIOLATION * max(cvar, 100) else None
            )

        return [*shares, THRESHOLD], separator


def greatest_step(costs: dict[str, Fraction]) -> Fraction:
    scale = math.lcm(*(cost.denominator for cost in costs.values()))
    return Fraction(math.gcd(*(int(cost * scale) for cost in costs.values())), scale) or Fraction(1)


class Unfinished(Exception):
    """A solve ended without a proof, or with a solution that breaks its limit."""


@dataclass(frozen=True)
class Solution:
    cost: Fraction
    second: float
    values: dict[str, float]


class Sweep:
    """As in tailcut, each objective has a solver of its own, with a row that limits the other."""

    def __init__(self, kind: type[Peer], mop: Mop, limits: Limits, subset_cuts: bool, folder: Path) -> None:
        self.mop, self.costs = mop, mop.costs(mop.first)
        self.step = greatest_step(self.costs)
        # Variables that are nearly whole must not save a step of cost between them.
        leak = float(self.step / (1 + 2 * sum(map(abs, self.costs.values()))))
        integrality = max(min(INTEGRALITY, leak), LEAST_INTEGRALITY)
        lazy = mop.drop_cvar_rows() if subset_cuts else None
        self.names = list(dict.fromkeys(name for name, row, _ in mop.entries if row != "'MARKER'"))
        self.solvers: dict[str, Peer] = {}
        for objective, limited in (mop.first, mop.second), (mop.second, mop.first):
            single = folder / f"{len(self.solvers)}.mps"
            single.write_text(mop.text(objective, limited))
            self.solvers[limited] = kind(single, limits, integrality)
            if lazy:
                self.solvers[limited].separate(*lazy)
        self.deadline = time.perf_counter() + limits.seconds

    def solve(self, limited: str, limit: float, start: Solution | None) -> Solution | None:
        peer = self.solvers[limited]
        peer.set_rhs(limited, limit)
        if start:
            peer.start(start.values)
        left = self.deadline - time.perf_counter()
        found = peer.solve(left) if left > 0 else Answer("time_limit")
        if found.objective is None:
            # A model that had an optimum under a wider limit is not unbounded now.
            if found.finished and limit < NO_LIMIT:
                return None
            raise Unfinished(Answer(found.status))
        values = dict(zip(self.names, peer.values(self.names)))
        cost = sum((cost * round(values[name]) for name, cost in self.costs.items()), Fraction())
        return Solution(cost, start.second if start else nearly_whole(found.objective), values)

    def under(self, budget: Fraction) -> Solution | None:
        found = self.solve(self.mop.first, float(budget), None)
        if found and found.cost > budget:
            raise Unfinished(Answer("failed", remark="a solution breaks its budget"))
        return found

    def cheapest_like(self, known: Solution) -> Solution:
        """Crosses a plateau in one solve, which starts from the known solution."""
        found = self.solve(self.mop.second, known.second + PLATEAU, known)
        return found if found and found.cost < known.cost else known

    def run(self, points: list[Solution]) -> None:
        found = self.under(Fraction(NO_LIMIT))
        while found:
            is_tie = bool(points) and is_as_good(found.second, points[-1].second)
            if is_tie or not points:
                found = self.cheapest_like(found)
            points[len(points) - is_tie :] = [found]
            found = self.under(found.cost - self.step)


def nearly_whole(value: float) -> float:
    return round(value) if abs(value - round(value)) < WHOLE else value


def is_as_good(value: float, other: float) -> bool:
    return value <= other or (value % 1 > 0 and close(value, other))


def sweep(kind: type[Peer], path: Path, limits: Limits, subset_cuts: bool) -> Answer:
    mop = Mop.read(path)
    found: list[Solution] = []
    with tempfile.TemporaryDirectory() as folder:
        method = Sweep(kind, mop, limits, subset_cuts, Path(folder))
        start = time.perf_counter()
        try:
            method.run(found)
            answer = Answer("optimal")
        except Unfinished as end:
            answer = end.args[0]
        answer.seconds = time.perf_counter() - start
    first, second = mop.offsets
    answer.points = [(mop.sign * float(s.cost) + first, mop.sign * s.second + second) for s in found]
    return answer
