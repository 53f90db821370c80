"""Building, reading and solving models, held against answers worked out by hand or by enumeration."""

import copy
import itertools
import math
import pickle

import numpy as np
import pytest
from scipy import sparse

import tailcut
from tailcut import InputError, Model, quicksum


def furniture(kind="integer"):
    model = Model()
    chairs, tables = model.add_var(kind=kind, name="chairs"), model.add_var(kind=kind, name="tables")
    model.add([chairs + tables <= 6, 45 >= 5 * chairs + 9 * tables])  # noqa: SIM300
    model.maximize(5 * chairs + 8 * tables + 1)
    return model, chairs, tables


def test_values_have_the_shape_of_the_question():
    model, chairs, tables = furniture()
    solution = model.solve()
    assert (solution.status, solution.objective, solution.bound, solution.gap) == ("optimal", 41, 41, 0)
    assert (solution[tables], solution[1 - 2 * tables]) == (5, -9)
    assert solution[{"a": chairs, "b": tables}] == {"a": 0, "b": 5}
    assert solution[[[chairs], [tables]]].tolist() == [[0], [5]]
    assert pickle.loads(pickle.dumps(solution)).values.tolist() == [0, 5]


def test_expressions_follow_arithmetic_and_never_change():
    rng, model = np.random.default_rng(1), Model()
    point = rng.normal(size=6)
    known = list(zip(model.add_vars(6, point, point), point, strict=True))
    steps = [
        lambda a, b, c: a + b,
        lambda a, b, c: a - b,
        lambda a, b, c: c - a,
        lambda a, b, c: a + 0.1 * a,
        lambda a, b, c: c * a + b / 3,
        lambda a, b, c: -a + c,
    ]
    for _ in range(600):
        (a, at_a), (b, at_b) = (known[-1 - min(int(rng.exponential(8)), len(known) - 1)] for _ in range(2))
        step, c = steps[rng.integers(len(steps))], np.float64(rng.uniform(-1, 1))
        known.append((step(a, b, c), step(at_a, at_b, c)))
    solution = model.solve()
    for expression, value in known:
        assert solution[expression] == pytest.approx(value, rel=1e-6, abs=1e-6)


def test_arrays_of_variables():
    cost = np.random.default_rng(2).integers(1, 50, (5, 5))
    model = Model()
    x = model.add_vars((5, 5), kind="binary", name="x")
    assert model.add(x.sum(axis=0) == 1) == range(5)
    model.add(np.ones(5) <= x @ np.ones(5))
    model.add(x[0] - x[1, 1] <= [1] * 5)
    model.minimize((cost * x).sum())
    solution = model.solve()
    assert solution.objective == min(
        cost[range(5), order].sum() for order in itertools.permutations(range(5))
    )
    assert (cost * solution[x]).sum() == solution[cost.ravel() @ x.ravel()] == solution.objective
    assert model.var("x_2_3") is x[2, 3]


@pytest.mark.parametrize("form", [np.array, sparse.csr_array, sparse.csc_matrix, sparse.coo_array])
def test_from_arrays(form):
    matrix = form([[1, 1], [0, 0], [5, 9]])
    model = Model.from_arrays([5, 8], matrix, row_upper=[6, 0, 45], integrality=1, sense="maximize", offset=1)
    assert model.solve().objective == 41
    # Rows keep their order, whichever way they came.
    assert model.add(model.add_var(cost=1) <= 7) == 3
    assert model.add_rows(form([[0, 0, 1], [0, 1, 0]]), upper=[2, 9]) == range(4, 6)
    assert model.solve().objective == 43
    model.set_row_bounds(5, upper=0)
    assert model.solve().objective == 33


def test_a_model_changes_between_solves():
    model, chairs, tables = furniture()
    tables.bounds = 0, 3
    assert model.solve().objective == 40
    model.set_row_bounds(0, upper=4)
    assert model.solve().objective == 30
    model.add(chairs.between(5, 9))
    assert model.solve().status == "infeasible"
    with pytest.raises(ValueError, match="no solution"):
        model.solve()[chairs]


@pytest.mark.parametrize("duplicate", [Model.copy, copy.copy, copy.deepcopy])
def test_a_copy_is_a_model_of_its_own(duplicate):
    model, _, tables = furniture()
    other = duplicate(model)
    other.add(other.var("tables") <= 3)
    assert (model.solve().objective, other.solve().objective) == (41, 40)
    with pytest.raises(InputError, match="another model"):
        other.add(tables <= 1)


def test_none_is_no_bound():
    model = Model()
    assert {model.add_var(None, None).bounds, model.add_vars(1, None)[0].bounds} == {(-math.inf, math.inf)}


def test_duals_and_certificates():
    model, chairs, _ = furniture("continuous")
    solution = model.solve(duals=True)
    assert solution.duals == pytest.approx([1.25, 0.75])
    assert solution.reduced_costs == pytest.approx([0, 0])
    model.add(chairs >= 7)
    proof = model.solve(duals=True).farkas
    assert proof @ [6, 45, 7] > 0 and all(proof @ [[1, 1], [5, 9], [1, 0]] <= 1e-9)
    assert Model.from_arrays([-1]).solve(duals=True).ray[0] > 0
    with pytest.raises(InputError, match="linear program"):
        furniture()[0].solve(duals=True)


def test_ranges():
    # The vertex stays while the ratio of the costs is between those of the two rows, 5/9 and 1.
    solution = furniture("continuous")[0].solve(ranges=True)
    assert np.allclose(solution.cost_ranges, [(40 / 9, 8), (5, 9)])
    assert np.allclose(solution.side_ranges, [(5, 9), (30, 54)])


def test_why_there_is_no_solution():
    model, chairs, tables = furniture()
    assert model.diagnose() is None
    order = model.add(chairs >= 7, name="order")
    found = model.diagnose()
    assert (found.irreducible, found.rows, found.upper_bounds) == (True, [0, order], [])
    assert [var.index for var in found.lower_bounds] == [tables.index]
    assert [model.row_name(row) for row in found.rows] == [None, "order"]


def test_an_exhaustive_pool_holds_the_best():
    model, chairs, tables = furniture()
    pool = model.solve(pool=5, exhaustive_pool=True).pool
    every = [5 * c + 8 * t + 1 for c in range(7) for t in range(7) if c + t <= 6 and 5 * c + 9 * t <= 45]
    assert [entry.objective for entry in pool] == sorted(every, reverse=True)[:5]
    assert all(entry[5 * chairs + 8 * tables + 1] == entry.objective for entry in pool)


def test_a_start_is_the_answer_where_no_node_is_allowed():
    model, chairs, tables = furniture()
    for start in {chairs: 1, tables: 1}, [1, 1]:
        solution = model.solve(start=start, node_limit=0, without=["presolve", "heuristics"])
        assert (solution.status, solution.objective) == ("node_limit", 14)


def test_sets_indicators_and_semi_continuous_variables():
    def best(restrict):
        model = Model()
        x = model.add_vars(3, upper=[4, 1, 3])
        model.maximize(x.sum())
        restrict(model, x)
        return model.solve().objective

    def either(model, x):
        switch = model.add_var(kind="binary")
        model.add_indicator(switch, x[0] <= 0)
        model.add_indicator(switch, x[2] <= 1, value=False)

    assert best(lambda model, x: model.add_sos(x)) == pytest.approx(4)
    assert best(lambda model, x: model.add_sos(x, type=2)) == pytest.approx(5)
    assert best(lambda model, x: model.add_sos(x, type=2, weights=[1, 3, 2])) == pytest.approx(7)
    assert best(either) == pytest.approx(6)
    assert best(lambda model, x: model.add(x[0] == model.add_var(5, 9, kind="semi-continuous"))) == 4


@pytest.mark.parametrize("name", ["model.lp", "model.mps.gz"])
def test_files(tmp_path, name):
    furniture()[0].write(tmp_path / name)
    model = Model.read(tmp_path / name)
    solution = model.solve()
    assert (solution.objective, solution[model.var("tables")]) == (41, 5)


@pytest.mark.parametrize("method", ["epsilon", "balanced-box"])
def test_a_frontier_with_lazy_rows_is_that_of_enumeration(method):
    rng = np.random.default_rng(3)
    weight, worth, hidden = rng.integers(1, 20, (3, 8))
    model = Model()
    x = model.add_vars(8, kind="binary")

    def check(candidate):
        if candidate[hidden @ x] > 40.5:
            candidate.reject(hidden @ x <= 40)

    senses = "minimize", "maximize"
    found = model.frontier(weight @ x, worth @ x, sense=senses, method=method, on_candidate=check)
    every = {(weight @ p, worth @ p) for p in itertools.product([0, 1], repeat=8) if hidden @ p <= 40}
    best = [p for p in every if not any(q != p and q[0] <= p[0] and q[1] >= p[1] for q in every)]
    assert found.complete
    assert [point.objectives for point in found.points] == sorted(best)
    assert all(point[weight @ x] == point.objectives[0] for point in found.points)


def test_a_mop_file_has_its_own_objectives(tmp_path):
    rows = "ROWS\n N a\n N b\n E one\nCOLUMNS\n x a 1 one 1\n y b 1 one 1\nRHS\n r one 1\n"
    (tmp_path / "two.mop").write_text(f"NAME two\n{rows}BOUNDS\n BV b x\n BV b y\nENDATA\n")
    found = Model.read(tmp_path / "two.mop").frontier()
    assert [point.objectives for point in found.points] == [(0, 1), (1, 0)]
    assert tailcut.compare(found, reference_point=(2, 2))[0].hypervolume == 3


def malformed():
    matrix = sparse.csr_array([[1.0, 1.0]])
    matrix.indices[1] = 7
    return matrix


@pytest.mark.parametrize(
    ("mistake", "error", "message"),
    [
        (lambda model, x: model.add(0 <= x <= 1), TypeError, "between"),
        (lambda model, x: model.add(sum([]) <= 1), TypeError, "no variable"),
        (lambda model, x: model.add(x + 1), TypeError, "comparison"),
        (lambda model, x: model.minimize(model.variables), TypeError, "sum"),
        (lambda model, x: x * x, TypeError, "not linear"),
        (lambda model, x: x + Model().add_var(), InputError, "another model"),
        (lambda model, x: Model().add(quicksum([x]) <= 1), InputError, "another model"),
        (lambda model, x: (model.add(math.nan * x <= 1), model.solve()), InputError, "NaN"),
        (lambda model, x: model.add_rows(np.ones((1, 3))), InputError, "3 columns"),
        (lambda model, x: model.add_rows(malformed()), InputError, "out of range"),
        (lambda model, x: model.add_var(kind="whole"), InputError, "choose from"),
        (lambda model, x: model.set_row_bounds(9), InputError, "row 9"),
        (lambda model, x: model.solve(time_limit=-1), InputError, "time_limit"),
        (lambda model, x: model.solve(feasibility_tolerance=1), InputError, "feasibility tolerance"),
        (lambda model, x: model.solve(priorities={x: 0.5}), InputError, "priorities"),
        (lambda model, x: model.solve(memory_limit=-1), InputError, "MiB"),
        (lambda model, x: model.solve(threads=0), InputError, "threads"),
        (lambda model, x: model.solve(without="luck"), InputError, "presolve"),
        (lambda model, x: model.solve(timelimit=1), TypeError, "timelimit"),
        (lambda model, x: model.frontier(), InputError, "two objectives"),
        (lambda model, x: model.frontier(x, model.add_var(0, 1)), InputError, "step="),
        (lambda model, x: Model.read("nowhere.lp"), InputError, "nowhere.lp"),
    ],
)
def test_mistakes_are_named(mistake, error, message):
    model, chairs, _ = furniture()
    with pytest.raises(error, match=message):
        mistake(model, chairs)


def test_names_are_found_while_the_model_grows():
    """Looking through all names each time would take many minutes."""
    model = Model()
    for number in range(30_000):
        with pytest.raises(KeyError):
            model.var(f"flow{number}")
        assert model.add_var(name=f"flow{number}") is model.var(f"flow{number}")
    again, nameless = model.add_var(name="flow0"), model.add_var()
    assert [model.var(name).index for name in ("flow0", "x30000", "x30001")] == [
        0,
        again.index,
        nameless.index,
    ]


def test_a_pickled_model_is_the_same_model(tmp_path):
    model, chairs, tables = furniture()
    heat, switch = model.add_var(2, 5, kind="semi-continuous", name="a b"), model.add_var(kind="binary")
    model.add_rows([[1, 0, 1 / 3, 0]], lower=0.1)
    model.add(heat <= tables, name="warm")
    model.add_sos([chairs, heat, tables], type=2)
    model.add_indicator(switch, tables <= 4, value=False)
    other = pickle.loads(pickle.dumps(model))
    for name, one in {"own.mps": model, "other.mps": other}.items():
        one.write(tmp_path / name)
    assert (tmp_path / "own.mps").read_text() == (tmp_path / "other.mps").read_text()
    assert other.solve()[other.var("a b")] == model.solve()[heat]


def test_a_frontier_takes_the_keywords_of_solve_but_a_cutoff():
    model, chairs, tables = furniture()
    guided = {"priorities": {tables: 2}, "start": {chairs: 6}, "every_node": True, "node_limit": 1e6}
    frontier = model.frontier(chairs, tables, sense="maximize", **guided)
    assert [point.objectives for point in frontier.points] == [(0, 5), (1, 4), (3, 3), (4, 2), (5, 1), (6, 0)]
    with pytest.raises(InputError, match="add a row"):
        model.frontier(chairs, tables, cutoff=3)
