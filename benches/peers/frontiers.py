"""A peer's frontier: the epsilon-constraint loop, one solve for each point, as tailcut runs it."""

import gzip
import math
import tempfile
import time
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

from adapters import Peer, Separator
from answers import Answer, Limits, Point, close

# The names that `tailcut export` gives to t and z_s in the CVaR's t + sum(z_s) / k.
THRESHOLD = "value_at_risk"
EXCESS = "excess_"
# A candidate is cut off if it understates its CVaR by more than this share.
VIOLATION = 1e-7
# More than any budget, and finite to every peer, so that none drops the row.
NO_BUDGET = 1e15


@dataclass
class Mop:
    """A free-format .mop file, turned into one that minimises the second objective under a budget on the first."""

    head: list[str]
    entries: list[tuple[str, str, str]]
    tail: list[str]
    first: str
    second: str
    sign: int
    offset: float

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
        rows = [f" {kind} {name}" for kind, name in sections["ROWS"] if name != first]
        entries = [(f[0], row, value) for f in sections["COLUMNS"] for row, value in zip(f[1::2], f[2::2])]
        sides = dict(
            pair for f in sections.get("RHS", []) for pair in zip(f[len(f) % 2 :: 2], f[len(f) % 2 + 1 :: 2])
        )
        offset = -float(sides.pop(first, 0))
        if second in sides:
            sides[second] = repr(sign * float(sides[second]))
        tail = ["RHS", *(f"    RHS {row} {value}" for row, value in {**sides, first: NO_BUDGET}.items())]
        for name in ("RANGES", "BOUNDS"):
            tail += [name, *(" " + " ".join(fields) for fields in sections[name])] if name in sections else []
        return cls(
            ["NAME frontier", "ROWS", *rows, f" L {first}"], entries, tail, first, second, sign, offset
        )

    def text(self) -> str:
        def signed(row: str, value: str) -> str:
            return repr(self.sign * float(value)) if row in (self.first, self.second) else value

        columns = [f"    {column} {row} {signed(row, value)}" for column, row, value in self.entries]
        return "\n".join([*self.head, "COLUMNS", *columns, *self.tail, "ENDATA", ""])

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


def sweep(kind: type[Peer], path: Path, limits: Limits, subset_cuts: bool) -> Answer:
    mop = Mop.read(path)
    costs = mop.costs(mop.first)
    scale = math.lcm(*(cost.denominator for cost in costs.values()))
    step = Fraction(math.gcd(*(int(cost * scale) for cost in costs.values())), scale) or Fraction(1)
    lazy = mop.drop_cvar_rows() if subset_cuts else None
    with tempfile.TemporaryDirectory() as folder:
        single = Path(folder, "frontier.mps")
        single.write_text(mop.text())
        peer = kind(single, limits)
    if lazy:
        peer.separate(*lazy)

    start = time.perf_counter()
    points: list[Point] = []
    budget = Fraction(NO_BUDGET)
    while (left := limits.seconds - (time.perf_counter() - start)) > 0:
        found = peer.solve(left)
        if found.objective is None:
            # The model had an optimum under a larger budget, so it is not unbounded now.
            status = "optimal" if found.finished and points else found.status
            break
        cost = sum(c * round(x) for c, x in zip(costs.values(), peer.values(list(costs))))
        if cost > budget:
            return Answer("failed", remark="a solution breaks its budget")
        second = (
            round(found.objective)
            if abs(found.objective - round(found.objective)) < 1e-4
            else found.objective
        )
        while points and (second <= points[-1][1] or (second % 1 and close(second, points[-1][1]))):
            points.pop()
        points.append((float(cost), second))
        budget = cost - step
        peer.set_rhs(mop.first, float(budget))
    else:
        status = "time_limit"
    points = [(mop.sign * cost + mop.offset, mop.sign * second) for cost, second in points]
    return Answer(status, points=points, seconds=time.perf_counter() - start)
