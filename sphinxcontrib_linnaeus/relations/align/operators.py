"""What an operator of the target may be set to."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from ...algebra.coefficient import IDENTITY, Coefficient
from ...algebra.scalar import Scalar


class Recipe(NamedTuple):
    """How far a setting is from keeping an operator, and how it is made from an operator K."""

    cost: int
    make: Callable[[Coefficient], Coefficient]
    negates: bool = False
    inverts: bool = False


# With scalars for operators, K and Kᵀ cannot be told apart; `Choice.lifts` tries both.
_RECIPES = {
    "kept": Recipe(0, lambda k: k),
    "negated": Recipe(2, lambda k: -k, negates=True),
    "inverted": Recipe(2, lambda k: k.inverse(), inverts=True),
    "averaged": Recipe(2, lambda k: (IDENTITY + k) * Fraction(1, 2)),
    "unaveraged": Recipe(2, lambda k: k * 2 - IDENTITY),
    "complemented": Recipe(3, lambda k: IDENTITY - k),
    "negated inverse": Recipe(4, lambda k: -k.inverse(), negates=True, inverts=True),
    "squared": Recipe(4, lambda k: k * k),
}


class Choice(NamedTuple):
    """A recipe applied to the source's operator at position `of`, or to the identity."""

    recipe: str
    of: int | None

    @property
    def cost(self) -> int:
        return 0 if self.of is None else _RECIPES[self.recipe].cost

    @property
    def negates(self) -> bool:
        return _RECIPES[self.recipe].negates

    @property
    def inverts(self) -> bool:
        return _RECIPES[self.recipe].inverts

    @property
    def plain(self) -> bool:
        """Whether it keeps an operator but for its sign, as a conditional relation must."""
        return self.recipe in ("kept", "negated")

    def lifts(self, names: Sequence[str]) -> list[Coefficient]:
        """Return the settings that are this choice where operators commute, plainest first."""
        make = _RECIPES[self.recipe].make
        if self.of is None:
            return [make(IDENTITY)]
        k = Coefficient.operator(names[self.of])
        return [make(k), make(k.transpose())]


TO_IDENTITY = Choice("kept", None)


@cache
def choices(operators: tuple[int, ...]) -> tuple[Choice, ...]:
    """List the choices for a source that has these operators, plainest first."""
    every = [Choice(recipe, of) for recipe in _RECIPES for of in operators]
    return tuple(sorted([*every, TO_IDENTITY, Choice("negated", None)], key=lambda choice: choice.cost))


def most_cost(operators: int) -> int:
    """Bound the changes: two operators may be set to anything, and of more at most two change."""
    return 8 if operators <= 2 else 4


@cache
def choice_as_scalar(choice: Choice) -> Scalar:
    """Return the choice as a scalar, in the source's symbols."""
    return choice.lifts([f"a{i:03}" for i in range((choice.of or 0) + 1)])[0].as_scalar()
