"""A relation between two algorithms, with its witness."""

from __future__ import annotations

from fractions import Fraction
from typing import Literal, NamedTuple

from .source import Formula

Scope = Literal["equivalent", "special-case", "conditional"]
Kind = Literal["oracle", "shift", "conjugate", "repetition"]
Caveat = Literal["frozen", "constants", "invertible"]


class Setting(NamedTuple):
    """A name with its value, and what sentences and rankings need to know of the value."""

    name: Formula
    value: Formula
    #: Whether the value is a new name, which may be chosen freely.
    free: bool = False
    #: The names in the value, and the operators that it inverts.
    uses: tuple[str, ...] = ()
    inverts: tuple[str, ...] = ()
    #: The value, if it is one name and no more; and if it is a number.
    alias: str | None = None
    number: Fraction | None = None
    #: Whether an operator is set to I.
    identity: bool = False

    @property
    def idle(self) -> bool:
        """Whether it changes nothing, as t = t."""
        return self.alias == self.name.text


class Renaming(NamedTuple):
    """A function of the target, and what it is in the source, such as h, g^* or an indicator."""

    name: Formula
    value: Formula
    #: The source's function, and whether the value is its conjugate, or the indicator of that set.
    function: str
    starred: bool = False
    indicator: bool = False


class Vanishing(NamedTuple):
    """A function that is set to zero, or a set that is taken to be the whole space."""

    name: Formula
    is_set: bool = False


class Exclusion(NamedTuple):
    """An expression that must not be zero."""

    value: Formula
    #: The same as two sides that must differ, such as β and 1.
    sides: tuple[Formula, Formula]
    uses: tuple[str, ...]
    #: The value, if it is one name and no more.
    alias: str | None = None


class Pairing(NamedTuple):
    """A call of the source is the target's `call` in its iteration `copy`, `delay` iterations later."""

    call: int
    copy: int = 0
    delay: int = 0


class Link(NamedTuple):
    """`source` is `target`, with these settings of `target`. Functions are the target's unless said."""

    source: str
    target: str
    scope: Scope
    kinds: tuple[Kind, ...]
    repeats: int = 1
    #: Every parameter and operator of the target, in the names of the source.
    settings: tuple[Setting, ...] = ()
    vanishing: tuple[Vanishing, ...] = ()
    #: Each new scalar, and the operator that is taken to be that multiple of the identity.
    assumes: tuple[Setting, ...] = ()
    caveats: tuple[Caveat, ...] = ()
    conjugated: tuple[Formula, ...] = ()
    reflected: tuple[Formula, ...] = ()
    #: The functions whose names change.
    renamed: tuple[Renaming, ...] = ()
    #: One for each call of the source.
    pairings: tuple[Pairing, ...] = ()
    #: What must not be zero for the settings to make sense.
    excluded: tuple[Exclusion, ...] = ()


class Composition(NamedTuple):
    """One iteration is an iteration of `first.target`, then one of `second.target`."""

    first: Link
    second: Link


def indicator(of: Formula) -> Formula:
    """The function that is zero on a set, and infinite elsewhere."""
    return Formula(rf"\iota_{{{of.tex}}}", f"indicator({of.text})")
