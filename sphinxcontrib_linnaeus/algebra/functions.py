"""A function in terms of an author's own: what an instance applies a method to."""

from collections.abc import Mapping
from typing import Literal, NamedTuple

from .coefficient import IDENTITY, Coefficient
from .scalar import ONE, Scalar

#: With v = Lx + s, a summand is its weight times one of these:
#: function  f(v) or f*(v)               squares  ½‖v‖²
#: linear    ⟨s, x⟩                      affine   whatever has v for its gradient
#: envelope  f's Moreau envelope at v    l1       ‖v‖₁
#: zero      the indicator of v = 0      map      whatever has the map f for its prox
#: range     the indicator of the range of L
#: blocks    whatever has for its gradient the partial gradients of f, each times a factor
SummandShape = Literal[
    "function", "squares", "linear", "affine", "envelope", "l1", "zero", "range", "map", "blocks"
]


class Summand(NamedTuple):
    shape: SummandShape
    function: str = ""
    conjugate: bool = False
    #: Whether `function` names a set, and stands for its indicator.
    of_set: bool = False
    weight: Scalar = ONE
    operator: Coefficient = IDENTITY
    #: By constant vector.
    shift: Mapping[str, Coefficient] = {}
    #: The step of an envelope, or the factors of blocks.
    scalars: tuple[Scalar, ...] = ()
    #: Where several variables are stacked as one: which of them it takes, from 1.
    block: int = 0
    #: Where each call takes a sample of it: the sequence that is drawn, which is empty for the k of f_k.
    draw: str | None = None


FunctionExpression = tuple[Summand, ...]


def scale_function(meaning: FunctionExpression, factor: Scalar) -> FunctionExpression:
    return tuple(summand._replace(weight=summand.weight * factor) for summand in meaning)
