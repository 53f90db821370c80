"""Python callbacks: right answers against brute force, and exceptions, threads and spent contexts."""

import itertools
import math
import threading
import traceback
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from tailcut import InputError, Model

CONTEXTS = ["on_candidate", "on_relaxation", "on_branching", "on_progress"]
PLAIN = {"without": ["presolve", "cuts", "heuristics"]}


class Lazy:
    """A random integer model, of whose rows the solver is told only two."""

    def __init__(self, seed, size=7, most=2):
        rng = np.random.default_rng(seed)
        self.cost, self.matrix = rng.integers(-5, 30, size), rng.integers(-4, 20, (6, size))
        self.side = (self.matrix.sum(axis=1) * rng.uniform(0.2, 0.5, 6) * most).astype(int)
        if seed % 8 == 7:
            self.side[-1] = -20
        self.model, self.most = Model(), most
        self.x = self.model.add_vars(size, upper=most, kind="integer")
        self.rows = self.matrix @ self.x <= self.side
        self.model.add(self.rows[:2])
        self.model.maximize(self.cost @ self.x)

    def optimum(self):
        points = np.array(list(itertools.product(range(self.most + 1), repeat=len(self.x))))
        return max(points[(points @ self.matrix.T <= self.side).all(axis=1)] @ self.cost, default=None)

    def broken(self, context):
        return list(self.rows[self.matrix @ context.point > self.side + 1e-5])

    def reject(self, candidate):
        if rows := self.broken(candidate):
            candidate.reject(rows)

    def reject_without_row(self, candidate):
        if self.broken(candidate):
            candidate.reject()

    def cut(self, relaxation):
        relaxation.add_cut(self.broken(relaxation), local=relaxation.depth % 2 == 1)
        relaxation.post_solution(np.floor(relaxation.point))

    def branch(self, node):
        var = max(self.x, key=lambda var: abs(node[var] - round(node[var])))
        lower, upper = node.bounds(var)
        assert lower < node[var] < upper
        node.branch(var <= math.floor(node[var]), [var >= math.ceil(node[var]), var <= upper])


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("seed", range(24))
def test_lazy_models_against_brute_force(seed, threads):
    lazy = Lazy(seed)
    optimum = lazy.optimum()
    for more in {}, PLAIN, {"on_relaxation": lazy.cut}, {"on_branching": lazy.branch, **PLAIN}:
        solution = lazy.model.solve(on_candidate=lazy.reject, threads=threads, **more)
        assert (solution.status, solution.objective) == (
            "infeasible" if optimum is None else "optimal",
            optimum,
        )


@pytest.mark.parametrize("seed", range(8))
def test_rejecting_with_no_row(seed):
    lazy = Lazy(seed, most=1)
    assert lazy.model.solve(on_candidate=lazy.reject_without_row).objective == lazy.optimum()


def test_requests_take_effect():
    lazy = Lazy(1)
    assert lazy.model.solve(on_relaxation=lazy.cut, **PLAIN).user_cuts > 0
    assert lazy.model.solve(on_branching=lambda node: node.prune(), **PLAIN).status == "infeasible"
    assert lazy.model.solve(on_branching=lambda node: node.raise_bound(-99), cutoff=0, **PLAIN).nodes == 1
    origins = []
    lazy.model.solve(
        on_relaxation=lambda node: node.post_solution({lazy.x[0]: 0}),
        on_candidate=lambda candidate: origins.append((candidate.origin, candidate.objective)),
        **PLAIN,
    )
    assert origins[0] == ("Posted", 0)


def test_a_partial_solution_is_completed():
    lazy, seen = Lazy(1), []
    lazy.model.add(lazy.x[0] == lazy.x[1])
    lazy.model.solve(
        on_relaxation=lambda node: node.post_partial_solution({lazy.x[0]: 1}),
        on_candidate=lambda candidate: seen.append(candidate[lazy.x[:2]].tolist()),
        **PLAIN,
    )
    assert seen[0] == [1, 1]


@pytest.mark.parametrize("seed", range(6))
def test_a_tree_of_ones_own_with_data_and_bounds(seed):
    # No candidate is rejected: a whole point that breaks a hidden row is split, or its node is closed.
    lazy = Lazy(seed, size=5)

    def branch(node):
        assert (node.data or 0) == node.depth
        if node.is_integral and not lazy.broken(node):
            return
        free = [var for var in lazy.x if node.bounds(var)[0] < node.bounds(var)[1]]
        if not free:
            node.prune()
        for var in free[:1]:
            lower = node.bounds(var)[0]
            node.branch(var <= lower, var >= lower + 1, bound=node.objective, data=node.depth + 1)

    assert lazy.model.solve(on_branching=branch, every_node=True, **PLAIN).objective == lazy.optimum()


def test_a_permanent_cut_holds_and_data_is_handed_down():
    lazy, depths = Lazy(2, size=12), set()

    def cut(node):
        depths.add(node.depth)
        if node.data is None:
            assert node.depth == 0
            node.data = "cut"
            node.add_cut(lazy.rows, permanent=True)
        else:
            assert not lazy.broken(node)

    lazy.model.solve(on_relaxation=cut, **PLAIN)
    assert len(depths) > 1


def test_a_lazy_row_from_a_relaxation_holds_for_a_whole_frontier():
    model, given = Model(), []
    x, y = model.add_vars(2, upper=9, kind="integer")
    model.add(2 * x + 2 * y <= 15)

    def once(node):
        node.add_lazy_row(x + y <= 5)
        given.append(node.depth)

    frontier = model.frontier(x, y, sense="maximize", on_relaxation=once, without=PLAIN["without"])
    assert [point.objectives for point in frontier.points] == [(n, 5 - n) for n in range(6)]
    assert frontier.complete and 1 <= len(given) <= 4


def test_priorities_choose_the_first_branch():
    model = Model()
    x = model.add_vars(3, upper=9, kind="integer", cost=-1)
    model.add(2 * x + np.roll(x, 1) <= 7)
    for first in x:
        split = []

        def look(node, split=split):
            if node.depth == 1:
                split.append(node.bounds(first))  # noqa: B023

        model.solve(on_relaxation=look, priorities={first: 1}, without=[*PLAIN["without"], "propagation"])
        assert split and all(upper <= 2 or lower >= 3 for lower, upper in split)


@pytest.mark.parametrize("context", CONTEXTS)
def test_an_abort_is_not_optimal(context):
    lazy, abort = Lazy(2, size=25), {context: lambda context: context.abort()}
    assert lazy.model.solve(**abort, **PLAIN).status == "interrupted"
    assert not lazy.model.frontier(lazy.x.sum(), -lazy.cost @ lazy.x, **abort, **PLAIN).complete


@pytest.mark.parametrize("error", [ZeroDivisionError, StopIteration, SystemExit, KeyboardInterrupt])
@pytest.mark.parametrize("context", CONTEXTS)
def test_an_exception_ends_the_solve_and_keeps_its_traceback(context, error):
    lazy, calls, mine = Lazy(2, size=25), [], error("mine")

    def students_function(context):
        calls.append(context)
        raise mine

    with pytest.raises(error) as raised:
        lazy.model.solve(**{context: students_function}, **PLAIN)
    assert raised.value is mine
    assert traceback.extract_tb(raised.tb)[-1].name == "students_function"
    assert len(calls) == 1
    assert lazy.model.solve().status == "optimal"


@pytest.mark.parametrize("threads", [1, 2])
def test_no_call_is_too_deep_in_the_search_for_its_exception(threads):
    lazy = Lazy(4, size=14)

    def solve(failing):
        count = itertools.count()

        def invoke(context):
            if next(count) == failing:
                raise LookupError

        def reject(candidate):
            invoke(candidate)
            lazy.reject(candidate)

        lazy.model.solve(on_candidate=reject, on_relaxation=invoke, threads=threads)
        return next(count)

    calls = solve(None)
    for failing in {*range(0, calls, calls // 25 + 1), calls - 1}:
        with pytest.raises(LookupError):
            solve(failing)


def test_an_exception_ends_a_frontier():
    lazy = Lazy(2)
    with pytest.raises(ZeroDivisionError):
        lazy.model.frontier(lazy.x.sum(), -lazy.cost @ lazy.x, on_candidate=lambda candidate: 1 / 0)


def test_a_context_that_is_kept_is_spent():
    lazy, kept = Lazy(1), []
    lazy.model.solve(on_candidate=kept.append)
    candidate, x = kept[0], lazy.x[0]
    for use in (
        lambda: candidate[x],
        lambda: candidate.bound,
        lambda: candidate.reject(x <= 0),
        candidate.abort,
    ):
        with pytest.raises(RuntimeError, match="spent"):
            use()


@pytest.mark.parametrize(
    ("function", "error", "message"),
    [
        (lambda candidate, x: candidate.reject(x <= 99), InputError, "contract"),
        (lambda candidate, x: candidate.reject([]), InputError, "empty"),
        (lambda candidate, x: candidate.reject(math.nan * x <= -1), InputError, "NaN"),
        (lambda candidate, x: candidate.reject(Model().add_var() <= 0), InputError, "another model"),
        (lambda candidate, x: candidate.post_solution([1]), InputError, "each of the 7"),
        (lambda candidate, x: False, TypeError, "reject"),
    ],
)
def test_a_misused_context_is_an_error(function, error, message):
    lazy = Lazy(1)
    with pytest.raises(error, match=message):
        lazy.model.solve(on_candidate=lambda candidate: function(candidate, lazy.x[0]))


def test_a_ray_is_not_taken_for_a_point():
    model = Model()
    x = model.add_var(kind="integer", cost=-1)

    def bound(candidate):
        if candidate.ray is not None or candidate[x] > 5:
            candidate.reject(x <= 5)

    assert model.solve(on_candidate=bound).objective == -5
    with pytest.raises(ValueError, match="ray"):
        model.solve(on_candidate=lambda candidate: candidate[x] and None)


def test_a_callback_may_solve_and_change_its_own_model():
    lazy = Lazy(1)

    def meddle(candidate):
        lazy.model.add_var()
        assert lazy.model.solve().status == "optimal"
        lazy.reject(candidate)

    assert lazy.model.solve(on_candidate=meddle).objective == lazy.optimum()


@pytest.mark.parametrize("seed", range(2))
def test_both_threads_of_a_search_call_python(seed):
    # A market split, whose tree is large enough to be shared though it can be enumerated.
    size, rng, callers = 20, np.random.default_rng(seed), set()
    split, hidden = rng.integers(0, 100, (4, size)), rng.integers(-9, 10, size)
    model, halves = Model(), split.sum(axis=1) // 2
    x, miss = model.add_vars(size, kind="binary"), model.add_vars((2, 4), cost=1)
    model.add(split @ x + miss[0] - miss[1] == halves)

    def reject(candidate):
        if abs(candidate[hidden @ x]) > 0.5:
            candidate.reject(hidden @ x == 0)

    def fail_on_the_second(node):
        assert node.thread == 0, "the second thread"

    weak = {"branching": "most-fractional", "without": [*PLAIN["without"], "propagation", "conflicts"]}
    found = model.solve(on_candidate=reject, on_branching=lambda n: callers.add(n.thread), threads=2, **weak)
    points = (np.arange(2**size, dtype=np.int32)[:, None] >> np.arange(size, dtype=np.int32)) & 1
    assert found.objective == pytest.approx(abs(points[points @ hidden == 0] @ split.T - halves).sum(1).min())
    assert callers == {0, 1}
    with pytest.raises(AssertionError, match="the second thread"):
        model.solve(on_candidate=reject, on_branching=fail_on_the_second, threads=2, **weak)


def test_two_python_threads_are_inside_their_solves_at_once():
    meeting = threading.Barrier(2, timeout=60)

    def solve(seed):
        lazy, first = Lazy(seed), iter([True])

        def reject(candidate):
            if next(first, False):
                meeting.wait()
            lazy.reject(candidate)

        return lazy.model.solve(on_candidate=reject).objective == lazy.optimum()

    with ThreadPoolExecutor(2) as pool:
        assert all(pool.map(solve, [1, 2]))


CHANGES = {
    "add": lambda model, x: model.add(x <= 2),
    "add_rows": lambda model, x: model.add_rows([[1]], upper=2),
    "bounds": lambda model, x: setattr(x, "bounds", (0, 2)),
    "set_row_bounds": lambda model, x: model.set_row_bounds(0, upper=2),
}


@pytest.mark.parametrize("change", CHANGES)
def test_a_change_of_the_model_is_not_taken_for_a_lazy_row(change):
    def restricted():
        model = Model()
        x = model.add_var(kind="integer", cost=-1)
        model.add(x <= 7)
        return model, x, lambda candidate: CHANGES[change](model, x) and None

    model, x, restrict = restricted()
    with pytest.raises(InputError, match="reject"):
        model.solve(on_candidate=restrict)
    model, x, restrict = restricted()
    with pytest.raises(InputError, match="reject"):
        model.frontier(x, -x, on_candidate=restrict)


def test_a_lazy_row_may_also_be_kept_in_the_model():
    lazy = Lazy(2)

    def keep(candidate):
        lazy.model.add(lazy.broken(candidate))
        lazy.reject(candidate)

    assert lazy.model.solve(on_candidate=keep).objective == lazy.optimum()
