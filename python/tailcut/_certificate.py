"""Exact answers with proofs, as `tailcut milp --certificate` and `tailcut verify` give them."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any

from ._core import Input
from ._model import Model
from ._task import json_of

FilePath = str | os.PathLike[str]


@dataclass(frozen=True)
class Claim:
    """What a certificate proves of the objective, with its constant. An infinite end is None."""

    infeasible: bool
    lower: Fraction | None
    upper: Fraction | None

    @property
    def optimum(self) -> Fraction | None:
        """The optimum, if the range is a single value."""
        return self.lower if self.lower == self.upper else None


@dataclass(frozen=True)
class Certified(Claim):
    """The answer of `certify`."""

    status: str
    values: dict[str, Fraction]
    """The best solution, by name. It meets the model exactly, and is empty if none was found."""


def certify(
    model: Model | FilePath, certificate: FilePath, *, verbose: bool | None = None, **flags: Any
) -> Certified:
    """Solves a model in exact arithmetic, and writes the proof to a file in the VIPR format.

    The numbers of a model file are its decimals. Those of a `Model` are the ones that `write` gives it, so
    0.1 is a tenth. The flags are those of `tailcut milp`, such as `time_limit=60`.
    """
    result = json_of("milp", {**flags, "model": as_file(model), "certificate": certificate}, verbose)
    if "certificate" not in result:
        raise TimeoutError("the run was stopped while the model was being read, so there is no certificate")
    values = {name: fraction(value) for name, value in result["certificate"]["values"].items()}
    return Certified(**vars(claim_of(result["certificate"])), status=result["status"], values=values)


def verify(model: Model | FilePath, certificate: FilePath) -> Claim:
    """Checks a certificate against a model. `InputError` names the first step that fails."""
    return claim_of(json_of("verify", {"model": as_file(model), "certificate": certificate}, False))


def as_file(model: Model | FilePath) -> Input | FilePath:
    # MPS would give a range as a rounded difference.
    name = "model.lp"
    return Input.of_bytes(name, model._core.text(name).encode()) if isinstance(model, Model) else model


def claim_of(entry: Mapping[str, Any]) -> Claim:
    lower, upper = (None if entry[end] is None else fraction(entry[end]) for end in ("lower", "upper"))
    return Claim(entry["infeasible"], lower, upper)


def fraction(text: str) -> Fraction:
    """`int` alone refuses a text of over 4,300 digits."""
    numerator, _, denominator = text.partition("/")
    return Fraction(int(Decimal(numerator)), int(Decimal(denominator or 1)))
