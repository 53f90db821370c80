"""Measures the paper's methods for docs/study.md: what each addition is worth, and how near the matheuristic comes."""

import json
import subprocess
from collections.abc import Iterator

from bench import Bench, Case, Row

ON_ROWS = "--recourse", "assignment", "--threads", 1
EXACT_ADDITIONS = [
    "lazy-scenarios",
    "rounded-plans",
    "recourse-cuts",
    "envelopes",
    "sites-first",
    "plain-search",
    "warm-solver",
]


class Sweeps(Bench):
    def additions(self) -> Iterator[Row]:
        yield "`--without`", "MA", "MB"
        for without in [None, *EXACT_ADDITIONS]:
            flags = *ON_ROWS, "--method", "epsilon", *(["--without", without] if without else [])
            runs = [
                self.solve(self.villages("lacs-72-s10", 4), *flags, "--model", m)
                for m in ("classical", "subset")
            ]
            times = (f"{run.seconds:.1f} s" if run.verdict == "proven" else "TL" for run in runs)
            yield f"`{without}`" if without else "nothing", *times

    def near(self, case: Case, model: str) -> Row:
        found, exact = self.scratch / "near.json", self.scratch / "exact.json"
        self.solve(case, "--json", exact)
        run = self.solve(case, *ON_ROWS, "--method", "matheuristic", "--model", model, "--json", found)
        command = [self.tailcut, "compare", found, "--reference", exact]
        table = subprocess.run(command, capture_output=True, text=True, check=True).stdout
        gap = next(line for line in table.splitlines() if line.startswith(str(found))).split()[2]
        points = " of ".join(str(len(json.loads(path.read_text())["points"])) for path in (found, exact))
        return f"{run.seconds:.1f} s" if run.seconds < self.seconds else "TL", points, f"{float(gap):.4f}"

    def matheuristic(self) -> Iterator[Row]:
        yield (
            "Instance",
            *(f"Mat-{m} {what}" for m in ("MA", "MB-bar") for what in ("time", "points", "gH %")),
        )
        cases = [self.villages(name, 4) for name in ("lacs-44-s10-uneven", "lacs-500-s10")]
        for case in (
            *cases,
            self.redrawn("lacs-44", 100),
            self.redrawn("lacs-44", 300),
            self.redrawn("lacs-72", 1000),
        ):
            yield case.label[0], *self.near(case, "classical"), *self.near(case, "subset-fixed")


if __name__ == "__main__":
    Sweeps.main(__doc__, ["additions", "matheuristic"])
