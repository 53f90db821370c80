import csv
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="session")
def villages():
    return ROOT / "instances" / "lacs-44-s10.csv"


@pytest.fixture(scope="session")
def reference():
    """The cost and the CVaR of each plan of `villages` at 4 km, with a tail of 3."""
    with open(ROOT / "tests/facility/frontiers/lacs-44-s10.r4.k3.csv") as file:
        return [
            (float(row["cost"]), pytest.approx(float(row["tail_sum"]) / 3)) for row in csv.DictReader(file)
        ]
