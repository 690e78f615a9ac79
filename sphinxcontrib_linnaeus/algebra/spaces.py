"""Which signals lie in one space, as far as the operators between them tell."""

from collections.abc import Hashable, Iterable

from .coefficient import Coefficient, Inverse, Letter
from .scheme import Equation


class Spaces:
    """A union-find structure. An operator K maps the space (K, "from") to the space (K, "to")."""

    def __init__(self) -> None:
        self._parents: dict[Hashable, Hashable] = {}

    def find(self, space: Hashable) -> Hashable:
        while (parent := self._parents.setdefault(space, space)) != space:
            space = parent
        return space

    def join(self, a: Hashable, b: Hashable) -> None:
        self._parents[self.find(a)] = self.find(b)

    def _ends(self, letter: Letter) -> tuple[Hashable, Hashable]:
        """Return the space that a letter acts on, and that of its values. One that is inverted is square."""
        source, image = (letter.name, "from"), (letter.name, "to")
        if letter.inverted:
            self.join(source, image)
        return (image, source) if letter.transposed else (source, image)

    def apply(self, value: Coefficient, start: Hashable, end: Hashable) -> None:
        """Note that `value` maps the space `start` to the space `end`."""
        for word in value.terms:
            here = start
            for factor in reversed(word):
                if isinstance(factor, Inverse):
                    self.apply(factor.of, here, here)
                else:
                    source, image = self._ends(factor)
                    self.join(here, source)
                    here = image
            self.join(here, end)


class _Alternating(Spaces):
    """The two sides of one operator, which stay apart even where it is inverted."""

    DOMAIN, RANGE = object(), object()

    def _ends(self, letter: Letter) -> tuple[Hashable, Hashable]:
        backwards = letter.transposed != letter.inverted
        return (self.RANGE, self.DOMAIN) if backwards else (self.DOMAIN, self.RANGE)


def signals_in_range(equations: Iterable[Equation]) -> set[str] | None:
    """Return the signals that lie in the range of the one operator, and not in its domain.

    None unless the operator and its transpose alternate. Where nothing decides, it is the domain.
    """
    spaces, names = _Alternating(), set()
    for number, equation in enumerate(equations):
        for (name, _), value in equation.terms.items():
            spaces.apply(value, name, number)
            names.add(name)
    image = spaces.find(spaces.RANGE)
    return None if spaces.find(spaces.DOMAIN) == image else {n for n in names if spaces.find(n) == image}
