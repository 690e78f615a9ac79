"""The kinds of oracle, and what each permits. Every rule that depends on the kind is in this table."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Literal, NamedTuple

Oracle = Literal["gradient", "prox", "projection", "argmin"]


class Permits(NamedTuple):
    #: How the plain notation starts its name.
    prefix: str
    #: Whether its value is the subgradient itself, taken at its argument.
    direct: bool = False
    #: Renaming: whether its function is the indicator of a set. That can stand in for any function,
    #: but only another set can stand in for it.
    of_set: bool = False
    #: Conjugation: whether the conjugate of its function is a function of the same kind.
    conjugable: bool = True
    #: Scaling: whether its subgradients form a cone, which absorbs any positive factor. It has no step.
    cone: bool = False


ORACLES: Mapping[Oracle, Permits] = {
    "gradient": Permits("grad", direct=True),
    "prox": Permits("prox"),
    "projection": Permits("proj", of_set=True, conjugable=False, cone=True),
    "argmin": Permits("argmin"),
}
