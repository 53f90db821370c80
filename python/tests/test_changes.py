"""A model that is changed between solves, against arrays that follow it and SciPy's answer to them."""

import copy
import math
import pickle

import numpy as np
import pytest
import scipy.optimize
from scipy import sparse

from tailcut import BasisStatus, InputError, Model


class Twin:
    """A model, and what it should be as dense arrays with no empty places."""

    def __init__(self, rng):
        self.rng, self.model, self.sign = rng, Model(), 1
        self.variables, self.rows = [], []
        # Cost, lower and upper bound, and integrality; lower and upper side.
        self.columns, self.sides, self.matrix = np.zeros((0, 4)), np.zeros((0, 2)), np.zeros((0, 0))

    def whole(self, *shape):
        return self.rng.integers(-3, 4, shape).astype(float)

    def add_columns(self):
        entries, cost = self.whole(len(self.rows), 2), self.whole(2)
        spread = np.zeros((len(self.model.to_arrays()["row_lower"]), 2))
        spread[self.rows] = entries
        if self.rng.random() < 0.5:
            form = self.rng.choice([np.array, sparse.csc_array, sparse.csr_array])
            self.variables += list(self.model.add_vars(2, -1, 3, cost=cost, columns=form(spread)))
        else:
            by_row = dict(zip(self.rows, entries[:, 0], strict=True))
            self.variables.append(self.model.add_var(-1, 3, cost=cost[0], column=by_row))
            self.variables.append(self.model.add_var(-1, 3, cost=cost[1], column=spread[:, 1]))
        self.columns = np.vstack([self.columns, [[each, -1, 3, 0] for each in cost]])
        self.matrix = np.hstack([self.matrix, entries])

    def add_row(self):
        entries, most = self.whole(len(self.variables)), self.whole() + 2
        if self.rng.random() < 0.5:
            self.rows.append(self.model.add(entries @ self.model.variables <= most))
        else:
            spread = np.zeros(len(self.model.to_arrays()["cost"]))
            spread[[var.index for var in self.variables]] = entries
            self.rows += self.model.add_rows(spread, None, most)
        self.sides, self.matrix = np.vstack([self.sides, [-np.inf, most]]), np.vstack([self.matrix, entries])

    def change(self, is_mixed):
        kind, at = self.rng.integers(13), self.rng.integers(len(self.variables))
        var, row, number = self.variables[at], self.rng.integers(len(self.rows)), float(self.whole())
        if kind == 0:
            self.add_columns()
        elif kind in (1, 2):
            self.add_row()
        elif kind == 3 and len(self.variables) > 1:
            self.model.remove_vars(self.variables.pop(at))
            self.columns, self.matrix = np.delete(self.columns, at, 0), np.delete(self.matrix, at, 1)
        elif kind == 4 and len(self.rows) > 1:
            self.model.remove_rows(self.rows.pop(row))
            self.sides, self.matrix = np.delete(self.sides, row, 0), np.delete(self.matrix, row, 0)
        elif kind == 5:
            var.cost = self.columns[at, 0] = number
        elif kind == 6:
            var.bounds = self.columns[at, 1:3] = -abs(number), 2
        elif kind == 7:
            self.sides[:, 1] = self.whole(len(self.rows)) + 3
            self.model.set_row_bounds(self.rows, self.sides[:, 0], self.sides[:, 1])
        elif kind == 8:
            self.model.set_coefficient(self.rows[row], var, number)
            self.matrix[row, at] = number
        elif kind == 9:
            self.sign, self.columns[:, 0] = self.rng.choice([-1, 1]), self.whole(len(self.variables))
            replace = self.model.minimize if self.sign > 0 else self.model.maximize
            replace(self.columns[:, 0] @ self.model.variables)
        elif kind == 10 and is_mixed:
            var.is_integer = self.columns[at, 3] = not var.is_integer
        elif kind == 11:
            self.columns[:, 0], self.columns[:, 2] = self.whole(len(self.variables)), abs(number)
            self.model.set_costs(self.variables, self.columns[:, 0])
            self.model.set_bounds(self.variables, self.columns[:, 1], abs(number))
        elif kind == 12:
            self.model, self.variables = pickle.loads(pickle.dumps((self.model, self.variables)))

    def optimum(self, integrality):
        cost, lower, upper, _ = self.columns.T
        problem = {"bounds": (lower, upper), "constraints": (self.matrix, *self.sides.T)}
        found = scipy.optimize.milp(
            self.sign * cost, integrality=integrality, **problem, options={"mip_rel_gap": 0}
        )
        return found.fun and pytest.approx(self.sign * found.fun, abs=1e-5)


@pytest.mark.parametrize("seed", range(30))
def test_any_sequence_of_changes(seed):
    twin = Twin(np.random.default_rng(seed))
    twin.add_columns()
    twin.add_row()
    for _ in range(15):
        for _ in range(twin.rng.integers(4)):
            twin.change(is_mixed=seed % 2)
        model, solution = twin.model, twin.model.solve()
        assert solution.objective == twin.optimum(twin.columns[:, 3])
        relaxed = model.solve_relaxation()
        assert relaxed.objective == twin.optimum(0)
        if solution.values is not None:
            for linear in relaxed, model.solve_fixed(solution):
                reduced = twin.columns[:, 0] - linear.duals[twin.rows] @ twin.matrix
                assert linear.reduced_costs[[var.index for var in twin.variables]] == pytest.approx(
                    reduced, abs=1e-9
                )
            assert linear.objective == pytest.approx(solution.objective)
            assert model.activities(solution)[twin.rows] == pytest.approx(
                twin.matrix @ solution[twin.variables]
            )
        arrays = model.compacted().to_arrays()
        assert (arrays["matrix"].toarray() == twin.matrix).all() and model.rows == twin.rows
        assert (
            np.column_stack([arrays[key] for key in ("cost", "lower", "upper", "integrality")])
            == twin.columns
        ).all()
    assert Model.from_arrays(**model.to_arrays()).solve().objective == twin.optimum(twin.columns[:, 3])


def diet(seed=1):
    rng = np.random.default_rng(seed)
    return Model.from_arrays(rng.uniform(1, 2, 60), rng.random((30, 60)), row_lower=rng.uniform(1, 2, 30))


def test_a_linear_program_starts_from_its_last_basis_or_from_one_that_is_given():
    model = diet()
    assert model.basis is None
    cold = model.solve()
    assert (np.append(*cold.basis) == BasisStatus.BASIC).sum() == 30
    model.set_row_bounds(0, 1.001 * model.row(0).lower)
    assert model.solve().iterations <= 1 < cold.iterations
    other = diet()
    other.basis = cold.basis
    assert other.solve().iterations == 0
    other.reset()
    assert other.solve().iterations == copy.deepcopy(other).solve().iterations == cold.iterations
    for wrong in ([1], [1]), (cold.basis.variables + 3, cold.basis.rows):
        with pytest.raises(InputError, match="basis"):
            other.basis = wrong


def test_a_model_reads_back():
    model = Model()
    x, y = model.add_var(name="x", cost=2), model.add_var(None, 4, name="y")
    row = model.add((x - 3 * y + 1).between(None, 5), name="room")
    model.sense = "maximize"
    assert (repr(model.row(row)), model.row(row).terms) == ("-inf <= 1 x - 3 y <= 4", {0: 1, 1: -3})
    assert (y.column, x.cost, repr(model.objective), model.solve().objective) == ({row: -3}, 2, "2 x", 32)


def test_what_was_removed_cannot_be_used(tmp_path):
    model = Model()
    gone, kept = model.add_var(cost=1, name="gone"), model.add_var(cost=2, name="kept")
    both = gone + kept
    old, row = model.add([both >= 9, both >= 1])
    before = model.solve()
    assert model.var("gone") is gone
    model.remove_vars([gone])
    model.remove_rows([old])
    for mistake in (
        lambda: model.add(both <= 1),
        lambda: model.add_rows([1, 1], upper=1),
        lambda: model.minimize(both),
        lambda: model.add_sos([gone, kept]),
        lambda: model.add_var(column={old: 1}),
        lambda: model.set_row_bounds([row, old], 0, 0),
        lambda: model.remove_rows(old),
        lambda: gone.bounds,
    ):
        with pytest.raises(InputError, match="was removed"):
            mistake()
    with pytest.raises(KeyError):
        model.var("gone")
    after = model.solve()
    assert (before[gone], after[gone], after[kept], after.duals[row]) == (9, 0, 1, 2)
    model.write(tmp_path / "less.lp")
    assert repr(Model.read(tmp_path / "less.lp")) == repr(model) == "<Model: 1 variables, 1 rows>"


def test_a_change_during_a_solve_reaches_the_next_and_a_lazy_row_does_not():
    model = Model()
    x = model.add_var(0, 9, kind="integer", cost=-1)
    assert model.solve(on_candidate=lambda at: at.reject(x <= 2) if at[x] > 2.5 else None).objective == -2
    assert model.solve().objective == -9
    model.solve(on_candidate=lambda at: setattr(x, "cost", -2))
    assert model.solve().objective == -18


def test_a_start_that_is_not_used_says_why_and_the_last_solution_is_one(capsys):
    model = Model()
    x = model.add_vars(2, upper=9, kind="integer", cost=-1)
    model.add(x @ [5, 9] <= 45, name="wood")
    idle = {"node_limit": 0, "without": ["presolve", "heuristics"]}
    refused = model.solve(start=[9, 1], verbose=True, **idle)
    assert list(refused.notes) == capsys.readouterr().err.splitlines()
    assert list(refused.notes) == ["the start was not used: it breaks row wood by 9"]
    assert not model.solve(start=[1, 1], **idle).notes
    model.add_var(cost=1)
    assert model.solve(**idle).objective == -2


def test_none_is_no_bound_everywhere():
    model = Model.from_arrays([1, 1], [[1, 1]], None, [None], lower=[None, 0], upper=None)
    x = model.add_vars(2, [None, 1], [2, None])
    model.add_rows(np.eye(2, 4), [None, 0], None)
    model.set_row_bounds(2, None, 3)
    model.variables[1].bounds = None, 5
    model.set_bounds(x[:1], 1, None)
    arrays, inf = model.to_arrays(), math.inf
    assert [arrays[key].tolist() for key in ("lower", "upper", "row_lower", "row_upper")] == [
        [-inf, -inf, 1, 1],
        [inf, 5, inf, inf],
        [-inf, -inf, -inf],
        [inf, inf, 3],
    ]


def test_a_pickle_with_no_format_opens_and_one_of_a_later_format_is_refused():
    model = diet()
    state, other = model._core.__getstate__(), Model()
    other._core.__setstate__({key: part for key, part in state.items() if key not in ("format", "removed")})
    assert other.solve().objective == model.solve().objective
    with pytest.raises(InputError, match="later tailcut"):
        other._core.__setstate__({"format": state["format"] + 1})
