"""What every solver is given, what it gives back, and when two answers agree."""

import math
from dataclasses import dataclass, field

# Two optima agree within this, relative to the larger or to 1, on top of the gap allowed.
TOLERANCE = 1e-6
PROVEN = ("optimal", "infeasible", "unbounded")

Point = tuple[float, float]


@dataclass(frozen=True)
class Limits:
    seconds: float
    gap: float
    threads: int


@dataclass
class Answer:
    """`status` is one of PROVEN, or `infeasible_or_unbounded`, `time_limit`, `skipped` or `failed`."""

    status: str
    objective: float | None = None
    points: list[Point] = field(default_factory=list)
    seconds: float = 0.0
    remark: str = ""

    @property
    def finished(self) -> bool:
        return self.status in (*PROVEN, "infeasible_or_unbounded")


def close(a: float, b: float, gap: float = 0.0) -> bool:
    return math.isclose(a, b, rel_tol=TOLERANCE + gap, abs_tol=TOLERANCE)


def agree(a: Answer, b: Answer, gap: float) -> bool:
    """Whether two finished answers can both be right."""
    if "infeasible_or_unbounded" in (a.status, b.status):
        return "optimal" not in (a.status, b.status)
    if a.status != b.status or len(a.points) != len(b.points):
        return False
    if a.objective is not None and b.objective is not None:
        return close(a.objective, b.objective, gap)
    # Whole numbers are compared exactly: a frontier that is one unit off is wrong.
    pairs = [pair for p, q in zip(sorted(a.points), sorted(b.points)) for pair in zip(p, q)]
    return all(x == y if x % 1 == y % 1 == 0 else close(x, y) for x, y in pairs)
