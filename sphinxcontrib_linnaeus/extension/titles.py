"""A title as plain data. What a role shows is known only when every page has been read."""

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from docutils import nodes
from sphinx import addnodes
from sphinx.environment import BuildEnvironment
from sphinx.util import docname_join

from ..pages.project.records import Declaration, Page, Reference, Title, normalise_name
from ..pages.text.pieces import Sentence, plain
from ..results.source import Formula

#: The roles whose text is a key, unless the author gives one.
_KEYED = frozenset({"ref", "numref", "doc", "eq", "algo", "any", "myst"})
_CITING = ("cite", "citation")
#: A role that shows nothing takes along the brackets around it, and the word that leads to it.
_GAP = re.compile(
    r"\s*[(\[](?:see|cf\.|[\s,;])*\0[\0\s,;]*[)\]]|[\s,]*(?:\b(?:of|from|by|in|see) )?\0(?:[\s,;]*\0)*"
)


def title_of(children: Iterable[nodes.Node], substitutions: Mapping[str, nodes.Element] = {}) -> Title:
    return tuple(_pieces(children, substitutions))


def _pieces(
    children: Iterable[nodes.Node], substitutions: Mapping[str, nodes.Element]
) -> Iterator[str | Formula | Reference]:
    for node in children:
        role = node["reftype"] if isinstance(node, addnodes.pending_xref) else ""
        if not isinstance(node, nodes.Element):
            yield node.astext()
        elif isinstance(node, nodes.math):
            yield Formula(node.astext(), node.astext())
        elif isinstance(node, nodes.substitution_reference) and node["refname"] in substitutions:
            yield from _pieces(substitutions[node["refname"]].children, {})
        elif role and node.get("refdomain") in _CITING:
            yield Reference(f"cite:{role}", node["reftarget"], node.astext())
        elif isinstance(node, nodes.citation_reference):
            yield Reference("cite:p", node.astext(), node.astext())
        elif role in _KEYED and not node.get("refexplicit"):
            yield Reference(role, node.get("reftargetid") or node["reftarget"], node.astext())
        elif not isinstance(node, (nodes.raw, nodes.footnote_reference, nodes.system_message)):
            yield from _pieces(node.children, substitutions)


def as_typed(title: Title) -> Sentence:
    """Return a title with each role's key, from which anchors are made."""
    return tuple(piece.typed if isinstance(piece, Reference) else piece for piece in title)


def resolve_roles(title: Title, texts: Mapping[Reference, str] = {}) -> Sentence:
    """Return a title with the text of its roles, and without the roles that have none."""
    if not any(isinstance(piece, Reference) for piece in title):
        return as_typed(title)
    pieces: list[str | Formula] = [""]
    for piece in title:
        if isinstance(piece, Formula):
            pieces += [piece, ""]
        else:
            pieces[-1] = f"{pieces[-1]}{piece if isinstance(piece, str) else texts.get(piece) or chr(0)}"
    pieces = [_GAP.sub("", piece) if isinstance(piece, str) else piece for piece in pieces]
    pieces[0] = str(pieces[0]).lstrip(" :,'’")
    pieces[-1] = str(pieces[-1]).rstrip(" :,")
    return tuple(filter(None, pieces))


def resolve_title(
    written: Declaration, docname: str, env: BuildEnvironment, pages: Mapping[str, Page]
) -> Declaration:
    """Return an algorithm with the text of each role in its title."""
    if not (title := written.title_roles):
        return written
    texts = {piece: _text(piece, docname, env, pages) for piece in title if isinstance(piece, Reference)}
    pieces = resolve_roles(title, texts)
    return written._replace(title=" ".join(plain(pieces).split()), title_pieces=pieces)


def _text(reference: Reference, docname: str, env: BuildEnvironment, pages: Mapping[str, Page]) -> str:
    role, target, _typed = reference
    if role.startswith("cite:"):
        return _authors(target, env) if re.match(r"cite:c?t|cite:c?author", role) else ""
    name = normalise_name(target.lstrip("#"))
    if role == "eq" and (equation := env.domaindata["math"]["objects"].get(target)):
        return f"({equation[1]})"
    for written, _origin in (item for page in pages.values() for item in page.algorithms if role != "doc"):
        if name in (normalise_name(written.label), *written.targets):
            return written.title
        if role == "algo" and name in map(normalise_name, (written.title, *written.aliases)):
            return target
    if role != "doc" and (label := env.domaindata["std"]["labels"].get(name)):
        return str(label[2])
    title = env.titles.get(docname_join(docname, target))
    return title.astext() if title else ""


def _authors(keys: str, env: BuildEnvironment) -> str:
    """Return the authors of a citation that stands for them, as sphinxcontrib-bibtex's `cite:t` does."""
    data: Any = env.domaindata.get("cite", {}).get("bibdata")
    entry = data and data.data.entries.get(keys.partition(",")[0].strip())
    people = entry.persons.get("author", ()) if entry else ()
    surnames = ((*person.rich_prelast_names, *person.rich_last_names) for person in people)
    names = [" ".join(part.render_as("text") for part in surname) for surname in surnames]
    return " and ".join(names) if len(names) < 3 else f"{names[0]} et al."
