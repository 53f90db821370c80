"""The race's results: a table, shifted geometric means and a performance profile (Dolan and Moré 2002)."""

import csv
import json
import math
from dataclasses import asdict, dataclass, field
from itertools import combinations
from pathlib import Path

from answers import Answer, Limits, agree

# A shorter time is below what the clocks resolve.
LEAST_SECONDS = 1e-4
# The version of the file from which a race goes on.
FORMAT = 1


def shifted_geometric_mean(times: list[float], shift: float) -> float:
    return math.exp(sum(math.log(seconds + shift) for seconds in times) / len(times)) - shift


def markdown(header: list[str], rows: list[list[str]]) -> str:
    return "".join(
        f"| {' | '.join(row)} |\n" for row in [header, ["---"] + ["---:"] * (len(header) - 1), *rows]
    )


@dataclass
class Results:
    """The first solver is the one that the others are compared with."""

    solvers: list[str]
    limits: Limits
    shift: float
    answers: dict[str, dict[str, Answer]] = field(default_factory=dict)

    def terms(self) -> dict[str, object]:
        return {"format": FORMAT, "solvers": self.solvers, **asdict(self.limits)}

    def save(self, path: Path) -> None:
        answers = {model: {name: asdict(a) for name, a in own.items()} for model, own in self.answers.items()}
        path.parent.mkdir(parents=True, exist_ok=True)
        draft = path.with_suffix(".part")
        draft.write_text(json.dumps({"terms": self.terms(), "answers": answers}))
        draft.replace(path)

    def load(self, path: Path) -> None:
        """Takes over the answers of a race on the same terms."""
        saved = json.loads(path.read_text())
        if saved["terms"] != self.terms():
            raise ValueError(f"it was run on other terms: {saved['terms']}")
        for model, own in saved["answers"].items():
            self.answers[model] = {name: Answer(**fields) for name, fields in own.items()}

    def disagreements(self, model: str) -> list[str]:
        finished = [(name, answer) for name, answer in self.answers[model].items() if answer.finished]
        pairs = combinations(finished, 2)
        return [f"{a} against {b}" for (a, x), (b, y) in pairs if not agree(x, y, self.limits.gap)]

    def charged(self, model: str, solver: str) -> float:
        """A solver that did not finish is charged the time limit."""
        answer = self.answers[model][solver]
        return max(answer.seconds, LEAST_SECONDS) if answer.finished else self.limits.seconds

    def entered(self, solver: str) -> list[str]:
        return [model for model, answers in self.answers.items() if answers[solver].status != "skipped"]

    def row(self, model: str) -> list[str]:
        answers = [self.answers[model][solver] for solver in self.solvers]
        cells = [f"{answer.seconds:.4f}" if answer.finished else answer.status for answer in answers]
        verdict = "-"
        if first := next((answer for answer in answers if answer.finished), None):
            verdict = f"{len(first.points)} points" if first.points else first.status
            verdict = verdict if first.objective is None else f"{first.objective:.10g}"
        if disagreements := self.disagreements(model):
            verdict = "DISAGREE: " + ", ".join(disagreements)
        return [model, *cells, verdict]

    def means(self) -> str:
        rows = []
        for solver in filter(self.entered, self.solvers):
            models = self.entered(solver)
            own, base = (
                [self.charged(model, name) for model in models] for name in (solver, self.solvers[0])
            )
            mean = shifted_geometric_mean(own, self.shift)
            finished = sum(self.answers[model][solver].finished for model in models)
            ratio = mean / shifted_geometric_mean(base, self.shift)
            rows.append(
                [solver, f"{finished} of {len(models)}", f"{sum(own):.2f}", f"{mean:.4f}", f"{ratio:.2f}"]
            )
        header = [
            "Solver",
            "Finished",
            "Total (s)",
            f"Mean (s, shift {self.shift:g})",
            f"Over {self.solvers[0]}'s",
        ]
        return markdown(header, rows)

    def write(self, folder: Path) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        limits = self.limits
        terms = f"Threads: {limits.threads}. Relative gap: {limits.gap:g}. Time limit: {limits.seconds:g} s."
        table = markdown(["Model", *self.solvers, "Answer"], [self.row(model) for model in self.answers])
        (folder / "race.md").write_text(
            f"{terms}\n\n{self.means()}\n{table}\n![Performance profile](profile.svg)\n"
        )
        with (folder / "race.csv").open("w", newline="") as file:
            writer = csv.writer(file)
            writer.writerow(["model", "solver", "status", "objective", "points", "seconds", "remark"])
            for model, answers in self.answers.items():
                for solver, a in answers.items():
                    writer.writerow(
                        [model, solver, a.status, a.objective, len(a.points), a.seconds, a.remark]
                    )
        self.plot(folder / "profile.svg")

    def plot(self, path: Path) -> None:
        from matplotlib.figure import Figure

        ratios: dict[str, list[float]] = {solver: [] for solver in self.solvers}
        for model, answers in self.answers.items():
            times = {
                solver: self.charged(model, solver) for solver in self.solvers if answers[solver].finished
            }
            for solver, seconds in times.items():
                ratios[solver].append(seconds / min(times.values()))
        widest = 2 * max((ratio for own in ratios.values() for ratio in own), default=1)
        figure = Figure(figsize=(7, 4), layout="constrained")
        axes = figure.subplots()
        for index, (solver, own) in enumerate(ratios.items()):
            shares = [count / len(self.answers) for count in [*range(len(own) + 1), len(own)]]
            style = ("-", "--", "-.", ":")[index % 4]
            axes.step([1, *sorted(own), widest], shares, style, where="post", label=solver)
        axes.set_xscale("log", base=2)
        axes.xaxis.set_major_formatter("{x:g}")
        axes.set(xlim=(1, widest), ylim=(0, 1.02), xlabel="Time over the fastest solver's")
        axes.set_ylabel("Share of models finished")
        axes.legend(loc="lower right")
        figure.savefig(path)
