"""Bodies with one sign, index, number or name changed, and what it means for a reading to notice."""

import re
from dataclasses import replace

from sphinxcontrib_linnaeus.notation.body.options import declared_roles
from sphinxcontrib_linnaeus.notation.contents import read_body
from sphinxcontrib_linnaeus.notation.reader import read, syntax_tree
from sphinxcontrib_linnaeus.notation.syntax.tree import Argmin, Prox, walk
from sphinxcontrib_linnaeus.results.source import AlgorithmError

#: What no page shows, or shows as a word of the notation: comments, commands, labels, lengths, list marks.
UNSEEN = re.compile(
    r"(?<!\\)[%#].*|\\(?:begin|end)\{[^}]*\}(?:\[\w*\]|\{[\w @{}|]*\})?|\\\\\[[^\]]*\]"
    r"|\\(?:label|[hv]?phantom|[hvm]space\*?|(?:text)?color|rule|SetKw\w*|caption)(?:\[\w*\])?(?:\{[^{}]*\})+"
    r"|\(eq:\w+\)|_1, \\dots|\\[A-Za-z]+|\\.|^(?:&nbsp;|\s)*(?:(?:Step )?\d+\.|-) ",
    re.MULTILINE,
)
CHANGEABLE = re.compile(r"(?<!<)[-+]|\d|(?<![^\W\d_])[A-Za-z](?![^\W\d_])")


def mutants(source):
    """Each changed source, with the offset of the change. A letter becomes one that the body lacks."""
    body = source.body
    shown = UNSEEN.sub(lambda found: " " * len(found[0]), body)
    small = next(letter for letter in "qwuvbaz" if not re.search(rf"(?<![a-z]){letter}(?![a-z])", shown))
    capital = next(letter for letter in "QZYVUO" if letter not in shown)
    for found in CHANGEABLE.finditer(shown):
        old, at = found[0], found.start()
        if old in "+-":
            new = "+-"[old == "+"]
        else:
            new = str((int(old) + 1) % 10) if old.isdigit() else capital if old.isupper() else small
        yield replace(source, body=body[:at] + new + body[at + 1 :]), at


def _objectives(source):
    """A term of an argmin that its variable does not change is read, and then makes no difference."""
    nodes = (
        node for row in syntax_tree(read_body(source, declared_roles(source))).rows for node in walk(row)
    )
    return [node for node in nodes if isinstance(node, Argmin | Prox)]


def reading(source):
    """All that a source is read as or listed with, but for how calls are shown. None if it is refused."""
    try:
        scheme = read(source)
        objectives = [] if any(note.use == "form" for note in scheme.notes) else _objectives(source)
    except AlgorithmError:
        return None
    calls = [replace(call, tex="", slot=call.slot and call.slot._replace(tex="")) for call in scheme.calls]
    return replace(scheme, calls=tuple(calls)), objectives
