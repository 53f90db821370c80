"""Everyday models, written as a user of a modelling library writes them.

Each family is `build(model, rng, size)`. Its size in `SIZES` is one that HiGHS solves within a few seconds.
"""

import itertools
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from highspy import Highs, ObjSense, kHighsInf
from numpy.random import Generator

Family = Callable[[Highs, Generator, int], None]
FAMILIES: dict[str, Family] = {}
SIZES: dict[str, int] = {}


def family(size: int) -> Callable[[Family], Family]:
    def register(build: Family) -> Family:
        FAMILIES[build.__name__], SIZES[build.__name__] = build, size
        return build

    return register


def write(name: str, seed: int, size: int, path: Path) -> None:
    model = Highs()
    model.silent()
    FAMILIES[name](model, np.random.default_rng(seed), size)
    model.writeModel(str(path))


def distances(rng: Generator, count: int) -> np.ndarray:
    points = rng.uniform(0, 100, (count, 2))
    return np.rint(np.linalg.norm(points[:, None] - points, axis=2))


def roads(rng: Generator, towns: int, neighbours: int) -> dict[tuple[int, int], float]:
    """The lengths of two-way roads from each town to its nearest neighbours, and of a ring through all."""
    far = distances(rng, towns)
    pairs = [
        (a, int(b)) for a in range(towns) for b in [*np.argsort(far[a])[: neighbours + 1], (a + 1) % towns]
    ]
    return {arc: 1 + far[a, b] for a, b in pairs if a != b for arc in [(a, b), (b, a)]}


def balance(m: Highs, flow: dict, supply: np.ndarray) -> None:
    """At each town, what leaves less what arrives is its supply."""
    terms: list[list] = [[] for _ in supply]
    for (a, b), var in flow.items():
        terms[a].append(var)
        terms[b].append(-var)
    for own, amount in zip(terms, supply.tolist()):
        m.addConstr(m.qsum(own) == amount)


@family(100)
def blending(m: Highs, rng: Generator, size: int) -> None:
    """LP: `size` feeds from 60 scarce ingredients, with 8 nutrients each within limits."""
    content = (rng.uniform(0, 40, (8, 60)) * (rng.random((8, 60)) < 0.6)).round(1)
    use: Any = m.addVariables(size, 60)
    tonnes = rng.integers(20, 200, size)
    for feed, amount in zip(use, tonnes.tolist()):
        m.addConstr(feed.sum() == amount)
        for nutrient, target in zip(content, content @ rng.dirichlet(np.full(60, 2))):
            m.addConstr((feed * nutrient).sum() >= round(0.95 * target * amount))
            m.addConstr((feed * nutrient).sum() <= round(1.1 * target * amount))
    m.addConstrs(use.sum(axis=0) <= (tonnes.sum() / 60 * rng.uniform(1.2, 3, 60)).round())
    m.setObjective(m.qsum(use * rng.uniform(80, 400, 60).round(2)))


@family(60)
def multicommodity(m: Highs, rng: Generator, size: int) -> None:
    """LP: 40 goods, each from one of `size` towns to five others, on roads whose capacity can be bought."""
    length = roads(rng, size, 4)
    flows = [m.addVariables(list(length), obj=length) for _ in range(40)]
    for flow in flows:
        supply, towns = np.zeros(size), rng.choice(size, 6, replace=False)
        supply[towns[1:]] = -rng.integers(5, 30, 5)
        supply[towns[0]] = -supply.sum()
        balance(m, flow, supply)
    for arc in length:
        m.addConstr(m.qsum(flow[arc] for flow in flows) - m.addVariable(obj=300) <= int(rng.integers(20, 80)))


@family(3000)
def cvar_portfolio(m: Highs, rng: Generator, size: int) -> None:
    """LP: the least CVaR at 95% of 50 assets over `size` scenarios, at a given mean return."""
    market = rng.standard_t(4, (size, 3)) @ rng.normal(0.006, 0.004, (3, 50))
    returns = (market + rng.normal(rng.uniform(0, 0.004, 50), 0.02, (size, 50))).round(5)
    weight, threshold = m.addVariables(50, ub=0.1), m.addVariable(-kHighsInf, obj=1)
    for scenario in returns:
        m.addConstr(m.addVariable(obj=20 / size) + threshold + (weight * scenario).sum() >= 0)
    m.addConstr(weight.sum() == 1)
    m.addConstr((weight * returns.mean(axis=0)).sum() >= np.quantile(returns.mean(axis=0), 0.65))


@family(4000)
def trend_filter(m: Highs, rng: Generator, size: int) -> None:
    """LP: an L1 fit to a series of `size` values, with an L1 penalty on its bends."""
    series = (np.cumsum(np.repeat(rng.normal(size=size), 50)[:size]) + rng.laplace(0, 5, size)).round(2)
    trend = m.addVariables(size, lb=-kHighsInf)
    for terms, weight in (trend - series, 1), (trend[2:] - 2 * trend[1:-1] + trend[:-2], 20):
        amount = m.addVariables(len(terms), obj=weight)
        m.addConstrs(amount >= terms)
        m.addConstrs(amount >= -terms)


@family(8)
def rostering(m: Highs, rng: Generator, size: int) -> None:
    """`size` nurses on three shifts over four weeks, with wishes, rest rules and cover."""
    works: Any = m.addBinaries(size, 28, 3)
    for nurse in works:
        m.addConstrs(nurse.sum(axis=1) <= 1)
        m.addConstr(nurse.sum() >= 16)
        m.addConstr(nurse.sum() <= 20)
        m.addConstr(nurse[:, 2].sum() <= 6)
        m.addConstrs(nurse[:-1, 2] + nurse[1:, 0] + nurse[1:, 1] <= 1)
        m.addConstrs(nurse[day : day + 6].sum() <= 5 for day in range(23))
        days = nurse.sum(axis=1)
        m.addConstrs(days[1:-1] <= days[:-2] + days[2:])
    short = m.addVariables(28, 3)
    m.addConstrs((works.sum(axis=0) + short >= (size * rng.uniform(0.15, 0.28, (28, 3))).round()).ravel())
    m.setObjective(m.qsum(works * rng.integers(0, 10, works.shape)) + 100 * short.sum())


@family(8)
def vehicle_routing(m: Highs, rng: Generator, size: int) -> None:
    """Vans from a depot to `size` customers, with loads in the rows of Miller, Tucker and Zemlin."""
    far, need, capacity = distances(rng, size + 1), rng.integers(5, 25, size + 1), 70
    arcs = list(itertools.permutations(range(size + 1), 2))
    drives = m.addBinaries(arcs, obj=[far[arc] for arc in arcs])
    load = m.addVariables(size + 1, lb=need.tolist(), ub=capacity)
    for customer, end in itertools.product(range(1, size + 1), range(2)):
        m.addConstr(m.qsum(drives[arc] for arc in arcs if arc[end] == customer) == 1)
    for a, b in itertools.permutations(range(1, size + 1), 2):
        m.addConstr(load[b] >= load[a] + need[b] - capacity * (1 - drives[a, b]))


@family(26)
def colouring(m: Highs, rng: Generator, size: int) -> None:
    """The fewest colours, out of ten, for a random graph on `size` vertices."""
    has, used = m.addBinaries(size, 10), m.addBinaries(10, obj=1)
    m.addConstrs(has.sum(axis=1) == 1)
    for a, b in itertools.combinations(range(size), 2):
        if b == a + 1 or rng.random() < 0.2:
            m.addConstrs(has[a] + has[b] <= used)


@family(90)
def p_median(m: Highs, rng: Generator, size: int) -> None:
    """Eight of `size` towns as centres, with the least distance for all who live in the others."""
    serves, opened = m.addBinaries(size, size), m.addBinaries(size)
    m.addConstrs(serves.sum(axis=1) == 1)
    m.addConstrs((serves <= opened).ravel())
    m.addConstr(opened.sum() == 8)
    m.setObjective(m.qsum(serves * (distances(rng, size) * rng.integers(1, 50, (size, 1)))))


@family(60)
def multi_knapsack(m: Highs, rng: Generator, size: int) -> None:
    """`size` projects under five budgets, each worth about what it costs."""
    costs = rng.integers(1, 1000, (5, size))
    chosen = m.addBinaries(size, obj=(costs.mean(axis=0) + rng.uniform(0, 500, size)).round().tolist())
    m.addConstrs((chosen * cost).sum() <= int(cost.sum()) // 4 for cost in costs)
    m.changeObjectiveSense(ObjSense.kMaximize)


@family(30)
def fixed_charge(m: Highs, rng: Generator, size: int) -> None:
    """Pipes to build between `size` towns, of which three have water and the others need it."""
    length, supply = roads(rng, size, 3), -rng.integers(0, 20, size)
    supply[:3] = 0
    supply[:3] = rng.multinomial(-supply.sum(), np.full(3, 1 / 3))
    flow = m.addVariables(list(length), obj=[0.02 * far for far in length.values()])
    balance(m, flow, supply)
    for arc, far in length.items():
        m.addConstr(flow[arc] <= 4 * size * m.addBinary(obj=far))


@family(4)
def sudoku(m: Highs, rng: Generator, size: int) -> None:
    """A grid of `size` by `size` boxes, with a third of its cells given. There is no objective."""
    side = size * size
    holds = m.addBinaries(side, side, side)
    boxes = holds.reshape(size, size, size, size, side).sum(axis=3).sum(axis=1)
    for sums in holds.sum(axis=0), holds.sum(axis=1), holds.sum(axis=2), boxes:
        m.addConstrs(sums.ravel() == 1)
    digits = rng.permutation(side)
    for row, column in np.argwhere(rng.random((side, side)) < 0.35):
        m.addConstr(holds[row, column, digits[(size * row + row // size + column) % side]] == 1)


@family(5)
def timetabling(m: Highs, rng: Generator, size: int) -> None:
    """`size` classes with seven subjects in a week of 30 lessons, at the hours that their teachers like."""
    hours, teacher = [5, 5, 4, 4, 4, 3, 3], np.array([rng.permutation(size + 2)[:size] for _ in range(7)]).T
    meets = m.addBinaries(size, 7, 5, 6)
    m.addConstrs((meets.sum(axis=3).sum(axis=2) == np.tile(hours, (size, 1))).ravel())
    m.addConstrs(meets.sum(axis=1).ravel() <= 1)
    m.addConstrs(meets.sum(axis=3).ravel() <= 1)
    m.addConstrs(meets[:, 5:].sum(axis=0).sum(axis=0).ravel() <= size // 4 + 1)
    for one in np.unique(teacher):
        m.addConstrs(meets[teacher == one].sum(axis=0).ravel() <= 1)
    m.setObjective(m.qsum(meets * rng.integers(0, 10, (size + 2, 5, 6))[teacher]))


@family(26)
def cutting_stock(m: Highs, rng: Generator, size: int) -> None:
    """The fewest rolls for orders of `size` widths, over all patterns that leave no room for another."""
    widths = np.sort(rng.choice(np.arange(150, 520), size, replace=False))
    patterns = [
        pieces
        for count in range(1, 7)
        for pieces in itertools.combinations_with_replacement(range(size), count)
        if 0 <= 1000 - widths[list(pieces)].sum() < widths[0]
    ]
    rolls = m.addIntegrals(len(patterns), obj=1)
    for width, ordered in enumerate(rng.integers(10, 200, size).tolist()):
        m.addConstr(m.qsum(p.count(width) * x for p, x in zip(patterns, rolls) if width in p) >= ordered)


@family(50)
def generalized_assignment(m: Highs, rng: Generator, size: int) -> None:
    """`size` jobs on eight machines, each with its own times and costs."""
    minutes, does = rng.integers(5, 26, (8, size)), m.addBinaries(8, size)
    m.addConstrs(does.sum(axis=0) == 1)
    m.addConstrs((does * minutes).sum(axis=1) <= minutes.sum(axis=1) // 10)
    m.setObjective(m.qsum(does * rng.integers(10, 51, (8, size))))


@family(4)
def branch_offices(m: Highs, rng: Generator, size: int) -> None:
    """`size` offices that share nothing. Each buys its stock over 12 months in whole pallets, or by the piece."""
    for _ in range(size):
        pallets, loose = (
            m.addIntegrals(12, obj=rng.integers(300, 400, 12).tolist()),
            m.addVariables(12, obj=14),
        )
        orders, stock = m.addBinaries(12, obj=int(rng.integers(200, 600))), m.addVariables(13, obj=1.5)
        m.addConstr(stock[0] == 0)
        m.addConstrs(stock[:-1] + 40 * pallets + loose - stock[1:] == rng.integers(10, 150, 12))
        m.addConstrs(40 * pallets + loose <= 400 * orders)
