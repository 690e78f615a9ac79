"""Square roots of scalars. Each is a symbol of its own, which knows what it is the root of."""

from __future__ import annotations

from typing import Any

from .scalar import Scalar


class Radical(str):
    """The name of a root. Its text is only what the export shows, such as sqrt(L)."""

    radicand: Scalar

    def __new__(cls, radicand: Scalar) -> Radical:
        name = super().__new__(cls, "sqrt(" + str(radicand).replace("^", "**").replace(" ", "") + ")")
        name.radicand = radicand
        return name

    def __reduce__(self) -> tuple[Any, ...]:
        return Radical, (self.radicand,)

    @property
    def of_symbol(self) -> str | None:
        """The parameter that it is the root of, where the radicand is no more than that."""
        name = self.radicand.name
        return None if isinstance(name, Radical) else name
