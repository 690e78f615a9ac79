"""The cards of other sites, as this one finds them by name."""

from collections.abc import Iterable, Mapping

from ..results.source import Diagnostic, Source
from .project.records import Declaration, normalise_name
from .project.roster import Card, OtherSite, Roster
from .remote import Remote, RemoteCard
from .text.messages import _


class _Cards(dict[str, Card]):
    """A project's own cards. Those of other sites can be looked up too, but are not among its keys."""

    def __init__(self, own: Mapping[str, Card], external: Mapping[str, Card]) -> None:
        super().__init__(own)
        self._external = external

    def __missing__(self, label: str) -> Card:
        return self._external[label]


def admit(roster: Roster, remotes: Iterable[Remote], prefixed_only: bool) -> None:
    """Add the cards of other sites. A name is the project's own if it can be, and else the first site's."""
    roster.algorithms = _Cards(roster.algorithms, roster.external)
    for remote in remotes:
        cards = [_admitted(roster, remote, card) for card in remote.cards]
        roster.sites.append(OtherSite(remote.key, remote.fault, cards))
        names = [(card.written.label, card) for card in cards]
        names += [(alias, card) for card in cards for alias in card.aliases]
        names += [(card.title, card) for card in cards]
        for name, card in names:
            roster.names.setdefault(normalise_name(f"{remote.key}:{name}"), card)
            if name and not prefixed_only:
                roster.names.setdefault(normalise_name(name), card)


def _admitted(roster: Roster, remote: Remote, card: RemoteCard) -> Card:
    """Add a card with a label such as book:gd, its site's title for a page, and its address for an anchor."""
    label = f"{remote.key}:{card.label}"
    while label in roster.algorithms or label in roster.external:
        label += "'"
    source = card.source or Source("")
    # A reference to a target shows the title, as one to a label does.
    prefixed = (f"{remote.key}:{name}" for name in (card.label, card.title, *card.aliases))
    targets = tuple(map(normalise_name, (card.label, *prefixed)))
    written = Declaration(source, card.label, card.title, aliases=card.aliases, targets=targets)
    problem = None if card.source else Diagnostic(_("its site gives no equations that can be read"), "")
    made = Card(label, remote.title, card.uri, "", (card.title,), source, problem, written, card.group)
    roster.external[label] = made
    return made
