"""The cards of other sites, as this one finds them by name and is compared with them."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from ..results.catalogue import Request
from ..results.source import Diagnostic, Source
from .project.records import Declaration, normalise_name
from .project.roster import Card, Roster
from .remote import Remote, RemoteCard
from .text.messages import _
from .text.pieces import Sentence, say


class _Cards(dict[str, Card]):
    """A project's own cards. Those of other sites can be looked up too, but are not among its keys."""

    def __init__(self, own: Mapping[str, Card], external: Mapping[str, Card]) -> None:
        super().__init__(own)
        self._external = external

    def __missing__(self, label: str) -> Card:
        return self._external[label]


class LinkedRoster(Roster):
    """An external card has a label such as book:gd, its site's title for a page, its address for an anchor.

    A name is the project's own if it can be, and else that of the first site which has it.
    """

    #: Each site, with its cards.
    sites: Sequence[tuple[Remote, list[Card]]] = ()

    def admit(self, remotes: Iterable[Remote], prefixed_only: bool) -> None:
        self.algorithms = _Cards(self.algorithms, self.external)
        for remote in remotes:
            cards = [self._admitted(remote, card) for card in remote.cards]
            self.sites = [*self.sites, (remote, cards)]
            names = [(card.written.label, card) for card in cards]
            names += [(alias, card) for card in cards for alias in card.aliases]
            names += [(card.title, card) for card in cards]
            for name, card in names:
                self._names.setdefault(normalise_name(f"{remote.key}:{name}"), card)
                if name and not prefixed_only:
                    self._names.setdefault(normalise_name(name), card)

    def _admitted(self, remote: Remote, card: RemoteCard) -> Card:
        label = f"{remote.key}:{card.label}"
        while label in self.algorithms or label in self.external:
            label += "'"
        source = card.source or Source("")
        # A reference to a target shows the title, as one to a label does.
        targets = card.label, *(f"{remote.key}:{name}" for name in (card.label, card.title, *card.aliases))
        written = Declaration(
            source, card.label, card.title, aliases=card.aliases, targets=tuple(map(normalise_name, targets))
        )
        problem = None if card.source else Diagnostic(_("its site gives no equations that can be read"), "")
        made = Card(label, remote.title, card.uri, "", (card.title,), source, problem, written, card.group)
        self.external[label] = made
        return made


def external_name(card: Card) -> Sentence:
    """Return an external card's name in a sentence."""
    return say(_("{name} (in {site})"), name=card.name, site=card.docname)


def named_cards(roster: Roster) -> Iterator[tuple[Card, ...]]:
    """Return the pairs that the project wants compared, and the cards whose variants it asks for."""
    for card in roster.algorithms.values():
        if other := card.written.same_as and roster.find(card.written.same_as):
            yield card, other
    for _docname, wanted, _origin in roster.wanted:
        if wanted.kind == "compare" and not isinstance(pair := roster.pair(wanted.text), str):
            yield pair
        elif wanted.kind == "variants" and (found := roster.find(wanted.text)):
            yield (found,)


def unavailable(roster: Roster, card: Card) -> bool:
    """Tell whether it is of a site whose file could not be used, which is reported once for all its cards."""
    sites = roster.sites if isinstance(roster, LinkedRoster) else ()
    return any(remote.fault and card in cards for remote, cards in sites)


def with_external(request: Request, roster: Roster) -> Request:
    """Return the request with what it takes to link its algorithms to other sites."""
    if not isinstance(roster, LinkedRoster) or not roster.external:
        return request
    external = {label: card.source for label, card in roster.external.items() if not card.problem}
    readable = {*request.algorithms, *external}
    named = [tuple(card.label for card in cards) for cards in named_cards(roster)]
    named = [labels for labels in named if readable.issuperset(labels)]
    return replace(
        request,
        comparisons=tuple(sorted({*request.comparisons, *((n[0], n[1]) for n in named if len(n) == 2)})),
        variants=tuple(sorted({*request.variants, *(n[0] for n in named if len(n) == 1)})),
        external=external,
        sites=tuple(
            tuple(card.label for card in cards if not (card.problem or card.group))
            for _remote, cards in roster.sites
        ),
    )
