"""The entries of cards in the general index and in the inventory, from which the search is made too."""

from collections.abc import Iterator, Mapping
from typing import cast

from sphinx.domains.index import IndexDomain
from sphinx.environment import BuildEnvironment

from ..pages.project.records import Declaration, Page
from ..pages.project.roster import Card, Roster
from ..pages.text.spelling import spell_out


def index_entries(written: Declaration) -> list[tuple[str, str, str, str, str | None]]:
    """Return a card's index entries. All are main entries, which Sphinx's search puts first."""
    names = dict.fromkeys(filter(None, (spell_out(written.title_pieces), *written.aliases)))
    return [("single", name.replace(";", ","), written.anchor, "main", None) for name in names]


def index_shown(env: BuildEnvironment, pages: Mapping[str, Page], roster: Roster) -> None:
    """Index cards by their full titles. Sphinx indexes a page as it is read, when roles have no text."""
    entries = cast(IndexDomain, env.get_domain("index")).entries
    for docname, page in pages.items():
        for written, _origin in page.algorithms:
            if written.title_roles:
                card = roster.at.get((docname, written.anchor))
                others = [e for e in entries.get(docname, ()) if e[2:4] != (written.anchor, "main")]
                entries[docname] = others + (index_entries(card.written) if card else [])


def inventory_names(algorithm: Card, roster: Roster) -> Iterator[tuple[str, str, int]]:
    """Give each name with its text and its priority in the search: 0 for the title, and -1 for none.

    Where a name is also the anchor, the search takes its text for that. So a label is not searched.
    """
    label, written = algorithm.label, algorithm.written
    if written.found:
        # Its title is that of a section or an object, which the search has already.
        yield label, algorithm.readable, -1
        return
    others = (*algorithm.aliases, spell_out(written.original))
    searched = dict.fromkeys(filter(None, others), 1) | ({algorithm.readable: 0} if written.title else {})
    yield label, algorithm.readable, 0 if label == algorithm.readable and written.title else -1
    for text, priority in searched.items():
        if text != label or priority:
            name = text if text != label and roster.find(text) is algorithm else f"{text} ({label})"
            # Sphinx's search would print a straight apostrophe as &#x27;.
            yield name, text.replace("'", "’"), priority
