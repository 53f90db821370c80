"""Holds tailcut against HiGHS on seeded random models, in both directions.

tailcut solves a file that HiGHS wrote, and writes it again for HiGHS to solve. Each of its solutions is checked
against the model itself. Where the two disagree, SCIP and HiGHS, both without presolve, referee on a well-scaled
twin, and the model is saved. One model in five has ordered sets, indicator rows or semi-continuous variables. SCIP
solves those in place of HiGHS, and the referees try each alternative.
The exit status is 1 unless both referees side with tailcut every time.
"""

import argparse
import shutil
import sys
import tempfile
from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np

import disjunctions
from adapters import Highs, Scip
from answers import TOLERANCE, Answer, Limits, agree, close
from random_models import Model, draw
from runners import DEFAULT_BINARY, call_tailcut

FORMATS = (".mps", ".lp")
HARMLESS = ("agreed", "HiGHS is wrong", "HiGHS gave no answer", "SCIP differs", "no solver gave an answer")
# One seed in so many has disjunctions. The number shares no factor with that of the kinds.
DISJUNCTIVE = 5


def referees(model: Model, path: Path, limits: Limits) -> list[Answer]:
    model.write(path)
    highs, scip = Highs(path, limits), Scip(path, limits)
    highs.model.setOptionValue("presolve", "off")
    highs.model.setOptionValue("mip_feasibility_tolerance", 1e-9)
    scip.model.setParams({"presolving/maxrounds": 0, "numerics/feastol": 1e-9})
    return [highs.solve(limits.seconds), scip.solve(limits.seconds)]


def is_unbounded(model: Model, path: Path, limits: Limits) -> bool:
    """Whether a ray improves the objective. With rational data, a feasible MILP is then unbounded."""

    def cone(sides: np.ndarray, box: float) -> np.ndarray:
        return np.where(np.isfinite(sides), 0, box)

    rays = replace(
        model,
        lower=cone(model.lower, -1),
        upper=cone(model.upper, 1),
        integer=model.integer & False,
        offset=0,
    )
    rays = replace(rays, row_lower=cone(model.row_lower, -np.inf), row_upper=cone(model.row_upper, np.inf))
    return all(answer.objective and not close(answer.objective, 0) for answer in referees(rays, path, limits))


def truth(model: Model, path: Path, limits: Limits) -> list[Answer]:
    """What the referees that finish say. Feasibility is asked apart from boundedness, which solvers mix up."""
    if not is_unbounded(model, path, limits):
        answers = referees(model, path, limits)
        return [replace(a, status=a.status.removesuffix("_or_unbounded")) for a in answers if a.finished]
    answers = referees(replace(model, cost=0 * model.cost), path, limits)
    return [Answer("unbounded" if a.status == "optimal" else "infeasible") for a in answers if a.finished]


def best_alternative(model: disjunctions.Model, path: Path, limits: Limits) -> Answer | None:
    """The truth by enumeration, unless the referees fail or differ on some alternative."""
    answers = []
    for alternative in model.alternatives():
        judged = truth(alternative, path, limits)
        if not judged or not agree(judged[0], judged[-1], 0):
            return None
        answers.append(judged[0])
    if any(answer.status == "unbounded" for answer in answers):
        return Answer("unbounded")
    optima = [answer.objective for answer in answers if answer.objective is not None]
    return (
        Answer("optimal", (max if model.base.maximize else min)(optima)) if optima else Answer("infeasible")
    )


def check_disjunctive(seed: int, binary: Path, folder: Path, limits: Limits) -> tuple[str, str, Answer]:
    model = disjunctions.draw(seed)
    given, rewritten = folder / "given.lp", folder / f"rewritten{FORMATS[seed // DISJUNCTIVE % 2]}"
    given.write_text(model.lp_text())
    ours, result = call_tailcut(binary, ["milp", str(given), "--write", str(rewritten)], limits)
    if ours.status == "failed":
        return "tailcut failed", ours.remark, ours
    if ours.objective is not None:
        x = np.array([result["values"][f"x{j}"] for j in range(len(model.base.cost))])
        violation = min((other.violation(x) for other in model.alternatives()), default=np.inf)
        if violation > TOLERANCE or not close(model.base.cost @ x, ours.objective):
            return "tailcut's solution is wrong", f"violation {violation:g}", ours
    again, _ = call_tailcut(binary, ["milp", str(rewritten)], limits)
    if ours.finished and not agree(ours, again, 0):
        return "tailcut may be wrong", f"{ours}, but from its own file {again}", ours
    theirs = Scip(rewritten, limits).solve(limits.seconds)
    if ours.finished and theirs.status == ours.status and agree(ours, theirs, 0):
        return "agreed", "", ours
    judged = best_alternative(model, folder / "alternative.mps", limits)
    evidence = f"tailcut {ours}; SCIP {theirs}; referees {judged}"
    if not ours.finished:
        return "tailcut gave no answer" if judged else "no solver gave an answer", evidence, ours
    if judged is None or not agree(ours, judged, 0):
        return "tailcut may be wrong", evidence, ours
    return "agreed" if theirs.finished and agree(ours, theirs, 0) else "SCIP differs", evidence, ours


def check(seed: int, binary: Path, folder: Path, limits: Limits) -> tuple[str, str, Answer]:
    """The verdict on one seed, its evidence, and tailcut's answer."""
    _, model, twin = draw(seed)
    given, rewritten = (
        folder / f"given{FORMATS[seed // 8 % 2]}",
        folder / f"rewritten{FORMATS[seed // 16 % 2]}",
    )
    model.write(given)
    ours, result = call_tailcut(binary, ["milp", str(given), "--write", str(rewritten)], limits)
    if ours.status == "failed":
        return "tailcut failed", ours.remark, ours
    if ours.objective is not None:
        x = np.array(
            [
                result["values"].get(f"x{j}", np.clip(0, *b))
                for j, b in enumerate(zip(model.lower, model.upper))
            ]
        )
        if model.violation(x) > TOLERANCE or not close(model.cost @ x + model.offset, ours.objective):
            return "tailcut's solution is wrong", f"violation {model.violation(x):g}", ours
    theirs = [Highs(path, limits).solve(limits.seconds) for path in (given, rewritten)]
    agreed = ours.finished and all(answer.finished and agree(ours, answer, 0) for answer in theirs)
    if agreed and all(answer.status == ours.status for answer in theirs):
        return "agreed", "", ours

    judged = truth(twin, folder / "twin.mps", limits)
    evidence = "; ".join(
        f"{who} {[answer.status if answer.objective is None else answer.objective for answer in answers]}"
        for who, answers in (("tailcut", [ours]), ("HiGHS", theirs), ("referees", judged))
    )
    if not ours.finished:
        others = judged or any(answer.finished for answer in theirs)
        return "tailcut gave no answer" if others else "no solver gave an answer", evidence, ours
    if not judged or not all(agree(ours, answer, 0) for answer in judged):
        return "tailcut may be wrong", evidence, ours
    if agreed:
        return "agreed", evidence, ours
    wrong = any(answer.finished and not agree(ours, answer, 0) for answer in theirs)
    return "HiGHS is wrong" if wrong else "HiGHS gave no answer", evidence, ours


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=10_000)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--time-limit", type=float, default=10, help="seconds for each solve (default: 10)")
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--tailcut", type=Path, default=DEFAULT_BINARY)
    parser.add_argument("--out", type=Path, default=Path("target/crosscheck"), help="for the disputed models")
    arguments = parser.parse_args()
    limits = Limits(arguments.time_limit, 0.0, arguments.threads)

    verdicts: Counter[str] = Counter()
    statuses: Counter[str] = Counter()
    with tempfile.TemporaryDirectory() as name:
        for seed in range(arguments.first_seed, arguments.first_seed + arguments.count):
            folder = Path(name, str(seed))
            folder.mkdir()
            is_disjunctive = seed % DISJUNCTIVE == DISJUNCTIVE - 1
            run = check_disjunctive if is_disjunctive else check
            verdict, evidence, ours = run(seed, arguments.tailcut, folder, limits)
            verdicts[verdict] += 1
            statuses[ours.status] += 1
            if verdict != "agreed":
                kind = "disjunctive"
                if not is_disjunctive:
                    kind, model, _ = draw(seed)
                    model.write(folder / "given.mps")
                shutil.copytree(folder, arguments.out / str(seed), dirs_exist_ok=True)
                print(f"seed {seed} ({kind}): {verdict}: {evidence}", flush=True)
            shutil.rmtree(folder)
    for counts in (statuses, verdicts):
        print(", ".join(f"{word}: {count}" for word, count in counts.most_common()))
    return int(any(verdict not in HARMLESS for verdict in verdicts))


if __name__ == "__main__":
    sys.exit(main())
