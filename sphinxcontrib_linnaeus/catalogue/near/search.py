"""The smallest edit of an author's text that gives it a name, as the matcher confirms.

Edits are tried in the order of their likelihood, and each result is looked up in the index. The work is
counted, so that the answer depends on no clock.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import chain, islice

from ...notation.edits.additions import additions
from ...notation.edits.assumptions import assumptions, open_gradient
from ...notation.edits.slips import Odds, is_accident, slips
from ...notation.edits.text import Text, size
from ...relations.fingerprint import Fingerprint, fingerprint_of
from ...relations.match import Found, Matcher
from ...relations.system import System
from ...results.links import Link
from ...results.near import Allowed, NearMatch, assumed_rows
from ...results.source import AlgorithmError, Source
from ...systems.outputs import find_outputs
from ..algorithm import Algorithm
from ..names import ON_A_CARD, Library
from ..workspace import Workspace

#: The work of one search, in units of which reading a text takes one for each of its symbols.
_BUDGET = 4_000
#: How many times as much it costs to compare prescribed schedules.
_SCHEDULED = 8
#: By the size of an entry against that of the text: below the first it is no match, and from the second on
#: no better one is looked for.
_LEAST_KEPT, _WELL_KEPT = Fraction(1, 2), Fraction(3, 4)
#: The most points at which a gradient is assumed to be taken.
_POINTS = 6


class NearSearch:
    """One search for what a source nearly is, among the entries of a library."""

    def __init__(self, workspace: Workspace, library: Library, titled: Sequence[str] = ()) -> None:
        self._workspace, self._graph, self._library = workspace, workspace.graph, library
        self._titled, self._budget = titled, _BUDGET

    def _alike(self, system: System, numbers: int) -> Iterator[Algorithm]:
        """Yield the entries that the index leaves, if they are no larger but for what `numbers` may fix."""
        own = fingerprint_of(system)
        for key in sorted(self._graph.look_up(own, self._library.keys)):
            entry = self._graph.fingerprints[key]
            if _outline(own) == _outline(entry) and entry.size[2] <= own.size[2] + numbers:
                yield from self._library.groups[key]

    def _may_have_name(self, algorithm: Algorithm, text: Text) -> bool:
        """Tell whether an entry of its own size holds it, or holds it as a method applied to a problem."""
        [(_, whole)], cost = algorithm.systems("whole"), size(*text.rows)
        applied = whole.has_samples or whole.frozen.constants or whole.scheme.meanings
        for group in ("whole", "rewritings") if applied else ("whole",):
            for position, (kind, system) in enumerate(algorithm.systems(group)):
                self._budget -= cost // 2
                for entry in (
                    self._alike(system, text.count_decimals()) if kind in ("whole", "applied") else ()
                ):
                    self._budget -= cost if system.maps else cost // 2
                    if system.is_prescribed and not system.maps:
                        # Schedules are slow to compare, so the two must first agree with them held constant.
                        if not isinstance(Matcher(system, entry.whole.system).match(frozen=True), Found):
                            continue
                        self._budget -= _SCHEDULED * cost
                    if self._graph.verdict(algorithm.forms(group)[position].key, entry.key) in (
                        "holds",
                        "varied",
                    ):
                        return True
                    if self._budget < 0:
                        return False
        return False

    def _name(self, text: Text) -> Link | None:
        self._budget -= size(*text.rows) // 2
        with suppress(AlgorithmError):
            # No author can type this body, since the reader refuses control characters.
            source = replace(text.source, body=f"{text.source.body}\0{text.body()}")
            algorithm = Algorithm("", source, self._graph, {}, text.scheme())
            if self._may_have_name(algorithm, text):
                names = self._library.names(algorithm, self._titled)
                return next((link for link in names[:1] if link.is_close), None)
        return None

    def _checked_body(self, text: Text, link: Link) -> str | None:
        with suppress(AlgorithmError):
            alone = Algorithm("", Source(text.body()), self._graph, {})
            if any(own.target == link.target for own in self._library.names(alone, self._titled)[:ON_A_CARD]):
                return text.body()
        return None

    def assuming(self, text: Text, allowed: Allowed) -> list[NearMatch]:
        """Name a text with a row for each open symbol, at each point where that gives a name."""
        options = []
        for edits in islice(assumptions(text, allowed), _POINTS):
            with suppress(AlgorithmError):
                completed = Text.of(replace(text.source, where=(*text.source.where, *assumed_rows(edits))))
                options.append((len(find_outputs(completed.scheme()).outputs), completed, edits))
        # At any other point, the rows that move the true one would be idle.
        fewest = min((count for count, *_ in options), default=0)
        options = [option for option in options if option[0] == fewest]
        links = ((own, edits, self._name(own)) for _, own, edits in options)
        found = [NearMatch(link, edits, self._checked_body(own, link)) for own, edits, link in links if link]
        if not found and options and open_gradient(text):
            _, own, assumed = options[0]
            found = [near._replace(edits=assumed + near.edits) for near in self.editing(own)]
        return found

    def editing(self, text: Text, only_slips: bool = False) -> list[NearMatch]:
        """Return the best slip or additions, if any give a name: that which keeps most of the text."""
        seen, found = {text.rows}, list[tuple[Fraction, Text, Link]]()
        for late, edited in _edited_texts(text, only_slips):
            slip = edited.changes[0].kind == "slip"
            if self._budget < 0 or (late and found):
                break
            if edited.rows in seen:
                continue
            seen.add(edited.rows)
            if link := self._name(edited):
                # What a function is set to is no part of the entry.
                entry = size(*Text.of(self._library.entries[link.target].source).rows) * (
                    1 + bool(link.functions)
                )
                kept = Fraction(min(entry, size(*edited.rows) + slip), size(*text.rows))
                found += [(min(kept, Fraction(1)), edited, link)] if kept >= _LEAST_KEPT else []
                usual = all(change.usual for change in edited.changes) and "varied" not in link.caveats
                if (slip or usual) and entry >= _WELL_KEPT * size(*edited.rows):
                    break
        best = sorted(found, key=lambda each: -each[0])[:1]
        return [
            NearMatch(link, tuple(map(text.edit, edited.changes)), self._checked_body(edited, link))
            for _, edited, link in best
        ]

    def out_of_range(self, algorithm: Algorithm, text: Text) -> list[NearMatch]:
        """Find the entry that would best name an algorithm if one of its parameters had no range."""
        form, library = algorithm.whole, self._library
        alike = self._alike(form.system, text.count_decimals() + 1)
        entries = (entry for entry in alike if self._graph.is_true(form.key, entry.key))
        formal = (link for e in entries if (link := self._workspace.link(form, e.whole)))
        for link in sorted(formal, key=lambda link: library.rank(form, link, self._titled)):
            entry = library.entries[link.target]
            for given in entry.source.ranges if link.formality == "range" else ():
                lifted = [
                    each._replace(low=None, high=None) if each is given else each
                    for each in entry.source.ranges
                ]
                wider = Algorithm(entry.label, replace(entry.source, ranges=tuple(lifted)), self._graph, {})
                if (free := self._workspace.link(form, wider.whole)) and free.can_name:
                    return [
                        NearMatch(free, outside=(s, given))
                        for s in free.settings
                        if s.name.text == given.name
                    ]
        return []


def _outline(fingerprint: Fingerprint) -> object:
    degrees = sorted(history[0].degree for history in fingerprint.frozen)
    return fingerprint.signature, fingerprint.operators, degrees


def _edited_texts(text: Text, only_slips: bool) -> Iterator[tuple[bool, Text]]:
    """Yield a text with each slip mended and with one or two additions taken out, likeliest first.

    With each comes whether it is so unlikely that any match found before it will do.
    """
    mended = slips(text)

    def with_slips(*odds: Odds) -> Iterator[Text]:
        texts = (text.changed(change) for own, change in mended if own in odds)
        return (each for each in texts if not is_accident(text, each))

    def without(*usual: bool) -> Iterator[Text]:
        """Take out one addition for each flag, which says whether it has a usual name."""
        texts = [] if only_slips else [text]
        for flag in usual:
            texts = [own.changed(c) for own in texts for c in additions(own) if bool(c.usual) == flag]
            texts = [own for own in texts if size(*own.rows) >= _LEAST_KEPT * size(*text.rows)]
        yield from sorted(texts, key=lambda own: -size(*own.rows))

    early = (
        with_slips(Odds.SUSPECT),
        without(True),
        with_slips(Odds.LIKELY),
        without(True, True),
        without(False),
        with_slips(Odds.POSSIBLE),
    )
    yield from ((False, each) for each in chain(*early))
    yield from (
        (True, each) for each in chain(without(True, False), with_slips(Odds.REMOTE), without(False, False))
    )
