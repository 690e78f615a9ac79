"""From what an author typed to a scheme."""

from __future__ import annotations

from ..algebra.scheme import Scheme
from ..results.source import Place, Source
from .body.options import declared
from .limits import too_deep
from .meaning.lowering import lower
from .meaning.roles import Roles
from .syntax.parser import parse


def read(source: Source) -> Scheme:
    """Each occurrence of an oracle is a call of its own, in the order of evaluation. Raises Refusal."""
    try:
        roles = declared(source)
        return lower(Roles(parse(source, roles), roles))
    except RecursionError:
        raise too_deep(Place()) from None
