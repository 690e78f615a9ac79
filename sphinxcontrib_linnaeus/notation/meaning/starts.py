"""What the starts of the iterates come to. They are read after the updates, and add no symbol to them."""

from ...algebra.coefficient import IDENTITY
from ...algebra.scheme import OPAQUE, Equation, Prescription, Signal
from ...results.source import AlgorithmError, Note
from ..syntax.tree import Name, Node, Start, names_in
from .calls import Calls
from .evaluation import Evaluator
from .uses import key
from .values import Vector


def read_starts(reader: Evaluator) -> tuple[list[Prescription], list[Note]]:
    """Return the starts of the iterates, and a note on every start."""
    roles, found, notes = reader.roles, [], []
    reader.starting = reader.inside = True
    for start in roles.tree.starts:
        left, use = start.left, start.note.use
        if isinstance(left, Name) and key(left) in roles.vectors and key(left) in roles.rows:
            if prescription := _prescription(reader, left, start):
                found.append(prescription)
            else:
                use = "free"
        notes.append(start.note._replace(use=use))
    return found, notes


def _is_free(reader: Evaluator, value: Node) -> bool:
    """Tell whether a start may be anything, since it has a name that the updates lack, as x_0 = a has."""
    roles = reader.roles
    return any(key(name) not in roles.uses and not roles.is_identity(name) for name in names_in(value))


def _prescription(reader: Evaluator, left: Name, start: Start) -> Prescription | None:
    if start.right and _is_free(reader, start.right):
        return None
    reader.calls = calls = Calls(reader.arithmetic)
    try:
        value = reader.vector(start.right) if start.right else Vector.of(OPAQUE)
    except AlgorithmError:
        value = Vector.of(OPAQUE)
    defined = reader.signal(left)
    terms = reader.arithmetic.total([Vector({defined: IDENTITY}), -value]).terms
    made = []
    for call in calls.calls:
        own = Signal(call.argument)
        argument = next(equation.terms for equation in calls.equations if own in equation.terms)
        made.append((call, {signal: weight for signal, weight in argument.items() if signal != own}))
    equation = Equation(terms, defined, left.place, once=True)
    return Prescription(equation, tuple(made)) if defined in terms else None
