"""Certificates from Python."""

from fractions import Fraction

import pytest

import tailcut


def test_a_model_in_memory_is_proven_with_its_decimals(tmp_path):
    model = tailcut.Model()
    x, y = model.add_var(name="x", kind="integer"), model.add_var(name="y")
    model.add(6 * x + 4 * y <= 25)
    model.add(x + 3 * y <= 6)
    model.maximize(0.5 * x + 0.1 * y + 1)
    proven = tailcut.certify(model, tmp_path / "proof.vipr", time_limit=60)
    assert (proven.status, proven.optimum) == ("optimal", Fraction("3.025"))
    assert proven.values == {"x": 4, "y": Fraction(1, 4)}
    assert tailcut.verify(model, tmp_path / "proof.vipr") == tailcut.Claim(False, proven.lower, proven.upper)

    model.add(x <= 3)
    with pytest.raises(tailcut.InputError, match="lacks the model's row"):
        tailcut.verify(model, tmp_path / "proof.vipr")


def test_a_file_keeps_digits_that_a_float_has_not(tmp_path):
    model, proof = tmp_path / "model.lp", tmp_path / "proof.vipr.gz"
    model.write_text("min\n x\nst\n x >= 1.00000000000000000001\nbounds\n x <= 1\nend")
    proven = tailcut.certify(model, proof)
    assert (proven.status, proven.optimum, proven.values) == ("infeasible", None, {})
    assert tailcut.verify(model, proof).infeasible


def test_a_number_of_any_length_is_returned(tmp_path):
    model = tmp_path / "model.lp"
    model.write_text(f"min\n x\nst\n x >= 0.{'1' * 4500}\nend")
    assert tailcut.certify(model, tmp_path / "proof.vipr").optimum == Fraction(10**4500 // 9, 10**4500)


def test_indicator_rows_are_refused(tmp_path):
    model = tailcut.Model()
    model.add_indicator(model.add_var(kind="binary"), model.add_var() <= 1)
    with pytest.raises(tailcut.InputError, match="indicator rows"):
        tailcut.certify(model, tmp_path / "proof.vipr")
