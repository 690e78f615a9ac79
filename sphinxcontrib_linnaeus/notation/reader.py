"""From what an author typed to a scheme."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

from ..algebra.scheme import Scheme
from ..results.source import AlgorithmError, Position, Source
from .body.options import declared
from .body.rows import shortened
from .contents import contents
from .limits import refuse, too_deep
from .meaning.lowering import lower
from .meaning.shapes import shaped
from .syntax.idioms import understood
from .syntax.parser import parse


def _scheme(source: Source, roles: dict[str, str], first_forms: bool = False) -> Scheme:
    try:
        return lower(shaped(understood(parse(source, roles, first_forms), roles), roles))
    except AlgorithmError:
        with suppress(AlgorithmError):
            if not first_forms and shortened(rows := contents(source, roles).pieces.equations) != rows:
                return _scheme(source, roles, first_forms=True)
        raise


def read(source: Source) -> Scheme:
    """Each occurrence of an oracle is a call of its own, in the order of evaluation.

    Raises AlgorithmError.
    """
    try:
        scheme = _scheme(source, declared(source))
    except RecursionError:
        raise too_deep(Position()) from None
    except AlgorithmError as refusal:
        if refusal.problem.place.line >= 0:
            raise
        message = f"in the rows given by :where: or linnaeus_where, {refusal.problem.message}"
        raise AlgorithmError(replace(refusal.problem, message=message)) from None
    for name, *_ in source.ranges:
        if name not in scheme.tex:
            hint = f"Its parameters are {', '.join(scheme.parameters) or 'none'}."
            raise refuse(f"a range is given for {name}, which is no parameter", hint, Position())
    return replace(scheme, ranges=source.ranges) if source.ranges else scheme
