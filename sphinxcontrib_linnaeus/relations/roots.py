"""Square roots of parameters, as new generators in which everything is rational."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ..algebra.roots import fold_root
from ..algebra.scalar import Scalar, solve_linear


@dataclass(frozen=True)
class Roots:
    """All in the author's names."""

    #: The parameters that remain, and the roots.
    generators: tuple[str, ...]
    #: The parameters that a root replaces, in the generators: L is sqrt(L)².
    eliminated: Mapping[str, Scalar]
    #: The roots that replace none, such as sqrt(2), with their radicands in the generators.
    bound: Mapping[str, Scalar]
    #: Every root, inner ones first, with its radicand as typed.
    radicands: Mapping[str, Scalar]

    def fold(self, value: Scalar) -> Scalar:
        """Write even powers of roots as their radicands."""
        for root, radicand in reversed(list(self.radicands.items())):
            value = fold_root(value, root, radicand)
        return value


def uniformise(parameters: Sequence[str], radicands: Mapping[str, Scalar]) -> Roots:
    """Let each root replace a parameter in which its radicand has degree one, where there is one."""
    generators = list(parameters)
    eliminated: dict[str, Scalar] = {}
    bound: dict[str, Scalar] = {}
    for root, typed in radicands.items():
        radicand = typed.substitute(eliminated)
        relation = Scalar.symbol(root) ** 2 - radicand
        for name in reversed(parameters):
            if name in radicand.names and (solution := solve_linear(relation, name)) is not None:
                value = {name: solution}
                eliminated = {key: old.substitute(value) for key, old in eliminated.items()} | value
                bound = {key: old.substitute(value) for key, old in bound.items()}
                generators[generators.index(name)] = root
                break
        else:
            bound[root] = radicand
            generators.append(root)
    return Roots(tuple(generators), eliminated, bound, radicands)
