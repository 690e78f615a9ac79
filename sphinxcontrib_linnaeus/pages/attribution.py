"""The part of a card that gives its name, from the library."""

import re
import unicodedata
from collections.abc import Collection, Iterable, Iterator, Mapping
from functools import lru_cache

from ..library import Citation, Entry, bibtex
from ..results.catalogue import Placement
from ..results.links import Link
from .near import near_blocks, nothing_near
from .project.roster import Card
from .text import sentences
from .text.blocks import Block, Fold, Paragraph, Part, Snippet
from .text.messages import _
from .text.pieces import Address, Mention, Sentence, joined, plain, say

#: The most words of an entry's name that a title is searched for.
_LONGEST = 20
#: The words of a title that are no part of a name.
_FILLERS = frozenset(
    {"the", "s", "algorithm", "method", "iteration", "update", "rule", "scheme", "optimizer"}
)


def entry_blocks(entry: Entry) -> tuple[Block, ...]:
    """Return what stands on the card of an inserted library entry."""
    summary = [Paragraph((entry.summary,))] if entry.summary else []
    blocks = (*summary, *reference_blocks(entry))
    return (Part("part known", blocks),) if blocks else ()


def reference_blocks(entry: Entry) -> Iterator[Block]:
    for work in entry.cited:
        yield Paragraph(_reference(work), "reference")
    if entry.citations:
        yield Snippet("BibTeX", bibtex(entry.citations))


def _reference(work: Citation | str) -> Sentence:
    if isinstance(work, str) or work.url is None:
        return (str(work),)
    before, title, after = work.parts
    return before, Address(title, work.url), after


def _without_letters(link: Link) -> Link:
    """Drop an entry's letters, which are of no interest to a reader who cannot see its equations."""
    if link.scope != "equivalent":
        return link
    link = link._replace(sequences=(), origin=0)
    changed = any(renaming.starred or renaming.indicator for renaming in link.renamed)
    if all(s.alias for s in (*link.settings, *link.constants)) and not changed:
        return link._replace(settings=(), renamed=(), constants=())
    return link


def known_blocks(
    placement: Placement, library: Mapping[str, Entry], own: str, inserted: Collection[str]
) -> Iterator[Block]:
    # Of several names the best known comes first, and an inserted entry has its name already.
    near = tuple(near_blocks(placement.resembles or ()))
    in_view = 0 if own or (near and not placement.is_named) else 1
    # The others are among the relations if they have cards.
    links = [*placement.known_as[:in_view]]
    links += [link for link in placement.known_as[in_view:] if link.target not in inserted]
    links = [link if link.target in inserted else _without_letters(link) for link in links]
    matches = [
        (
            Paragraph(sentences.known_as(link, placement.analysis, also=bool(own or position))),
            *reference_blocks(library[link.target]),
        )
        for position, link in enumerate(links)
    ]
    yield from (*sum(matches[:in_view], ()), *near)
    if near and placement.resembles and not in_view:
        yield from reference_blocks(library[placement.resembles[0].link.target])
    elif placement.resembles == () and not (placement.known_as or placement.undecided_entries):
        yield nothing_near()
    if titles := [library[link.target].title for link in links[in_view:]]:
        summary = say(_("Also in the library: {titles}"), titles=joined(titles, _("; ")))
        yield Fold(plain(summary), sum(matches[in_view:], ()))
    if undecided := [Mention(name, "entry") for name in placement.undecided_entries]:
        yield Paragraph(sentences.undecided(undecided), "note")


def entries_by_words(known: Mapping[str, Entry]) -> dict[str, list[tuple[int, str]]]:
    """Map the words of each title and alias to the entries that have it, each with its rank."""
    index: dict[str, list[tuple[int, str]]] = {}
    for rank, (name, entry) in enumerate(known.items()):
        for text in (entry.title, *entry.aliases):
            index.setdefault(_words(text), []).append((rank, name))
    return index


def names_in_title(card: Card, index: Mapping[str, list[tuple[int, str]]]) -> tuple[str, ...]:
    """Return the entries that a card's title or an alias names, those with the longest names first."""
    runs = {
        " ".join(words[start:end])
        for words in (_words(text).split() for text in (card.written.title, *card.aliases))
        for start in range(len(words))
        for end in range(start + 1, min(start + _LONGEST, len(words)) + 1)
    }
    found = sorted((-len(run), rank, name) for run in runs for rank, name in index.get(run, ()))
    return tuple(dict.fromkeys(name for *_, name in found))


def entries_by_name(known: Mapping[str, Entry]) -> dict[str, dict[str, None]]:
    index: dict[str, dict[str, None]] = {}
    for name, entry in known.items():
        for text in (entry.title, *entry.aliases):
            index.setdefault(_bare_name(text), {})[name] = None
    return index


def claimed_entries(titles: Iterable[str], index: Mapping[str, Iterable[str]]) -> tuple[str, ...]:
    """Return the entries whose name is all that a title says, as in "3.2 The ADMM algorithm".

    "Delayed gradient descent" claims none. What stands before a colon, in brackets or after "for" is ignored.
    """
    heads = (_bare_name(re.split(r"\(| for ", title.rpartition(":")[2])[0]) for title in titles)
    return tuple(dict.fromkeys(name for head in heads for name in index.get(head, ())))


def _bare_name(text: str) -> str:
    return " ".join(word for word in _words(text).split() if word not in _FILLERS and not word.isdigit())


@lru_cache(maxsize=4096)
def _words(text: str) -> str:
    if not text.isascii():
        text = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return " ".join(re.findall(r"[^\W_]+\+?", text.casefold()))


def declines_name(card: Card) -> bool:
    """Tell whether the author wants no name."""
    return (card.written.known_as or "").lower() == "none"


def chosen_entry(card: Card, library: Mapping[str, Entry]) -> str | None:
    """Return the entry that `:known-as:` gives by its name, its title or an alias."""
    if not card.written.known_as or declines_name(card):
        return None
    if card.written.known_as in library:
        return card.written.known_as
    typed = _words(card.written.known_as)
    return next((n for n, e in library.items() if typed in map(_words, (n, e.title, *e.aliases))), None)
