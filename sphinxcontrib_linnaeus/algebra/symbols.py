"""The symbols that stand for something: elements of sequences, roots, powers such as βᵏ, other functions.

A polynomial ring knows its symbols only by name. So each of these is a plain string that spells its
definition out, and one table leads from the name back to the definition.
"""

from typing import Literal, NamedTuple

from .scalar import Scalar

#: The name of k. It is no author's, since an author may call a constant so.
COUNTER = "[k]"
K = Scalar.symbol(COUNTER)


class Definition(NamedTuple):
    kind: Literal["plain", "element", "root", "geometric", "application"]
    #: The sequence of an element, or the function of an application, which is ** for a power.
    head: str = ""
    #: What the symbol is a function of: a radicand, a base, or the function's arguments.
    arguments: tuple[Scalar, ...] = ()
    offset: int = 0


_PLAIN = Definition("plain")
_DEFINITIONS: dict[str, Definition] = {}


def _define(name: str, meaning: Definition) -> str:
    _DEFINITIONS.setdefault(name, meaning)
    return name


def definition(name: str) -> Definition:
    return _DEFINITIONS.get(name, _PLAIN)


def element_name(sequence: str, offset: int = 0) -> str:
    """Name the element of a sequence at k + offset."""
    name = f"{sequence}[k{offset:+}]" if offset else f"{sequence}[k]"
    return name if name in _DEFINITIONS else _define(name, Definition("element", sequence, (), offset))


def root_name(radicand: Scalar) -> str:
    """Name a square root as the export shows it, such as sqrt(L)."""
    text = str(radicand).replace("^", "**").replace(" ", "")
    return _define(f"sqrt({text})", Definition("root", "", (radicand,)))


def geometric_name(base: Scalar) -> str:
    """Name a constant to the power k."""
    return _define(f"({base})**{COUNTER}", Definition("geometric", "", (base,)))


def application_name(head: str, *arguments: Scalar) -> str:
    """Name any other function, such as log(k), of which no identity is known."""
    return _define(f"{head}{arguments}", Definition("application", head, arguments))


def is_element(name: str) -> bool:
    return _DEFINITIONS.get(name, _PLAIN).kind == "element"


def is_root(name: str) -> bool:
    return _DEFINITIONS.get(name, _PLAIN).kind == "root"


def is_geometric(name: str) -> bool:
    return _DEFINITIONS.get(name, _PLAIN).kind == "geometric"


def is_application(name: str) -> bool:
    return _DEFINITIONS.get(name, _PLAIN).kind == "application"


def sequence_of(name: str) -> str:
    """Return the sequence of an element, and any other name as it is."""
    meaning = _DEFINITIONS.get(name, _PLAIN)
    return meaning.head if meaning.kind == "element" else name


def offset_of(name: str) -> int:
    return _DEFINITIONS.get(name, _PLAIN).offset


def arguments_of(name: str) -> tuple[Scalar, ...]:
    return _DEFINITIONS.get(name, _PLAIN).arguments


def operand_of(name: str) -> Scalar:
    """Return the radicand of a root, or the base of a power."""
    return _DEFINITIONS[name].arguments[0]


def rooted_parameter(name: str) -> str | None:
    """Return the parameter L if the name is that of sqrt(L)."""
    inner = operand_of(name).name if is_root(name) else None
    return None if inner is None or is_root(inner) else inner
