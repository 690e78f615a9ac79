"""A whole project's cards, comparisons and export, assembled with no Sphinx application."""

import unicodedata
from collections.abc import Callable, Container, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

from ..catalogue import Progress, classify
from ..library import Entry
from ..results.catalogue import Catalogue, Placement, Request
from ..results.comparison import Variants
from ..results.near import NearMatch, assumed_rows
from ..results.source import Diagnostic, Formula, Source
from ..results.text import escape_controls
from . import card
from .attribution import (
    chosen_entry,
    claimed_entries,
    declines_name,
    entries_by_name,
    entries_by_words,
    entry_blocks,
    known_blocks,
    names_in_title,
)
from .comparison import comparison_blocks, variant_blocks
from .export import Heading, export, near_record
from .external import external_name, with_external
from .near import near_blocks
from .project.options import BRIEF, parts
from .project.records import Declaration
from .project.roster import Card, Roster
from .text.blocks import Block, Paragraph, Part
from .text.messages import _
from .text.pieces import Mention, Sentence, comma_list, mentions, plain, say

#: On the line under a formula that was found.
_RELATIVES = 3


class Site:
    """Nothing is computed before it is asked for, and nothing twice."""

    def __init__(
        self,
        roster: Roster,
        *,
        taxonomies: Container[str] = (),
        paged: bool = False,
        latin_only: bool = False,
        cache: Path | None = None,
        workers: int = 1,
        progress: Progress | None = None,
    ) -> None:
        """Classify a roster. `taxonomies` are the groups for which the output has one to refer to.

        `paged` is whether the output is for print, and `latin_only` whether pdflatex sets it.
        """
        self.roster = roster
        self.options = roster.options
        self._taxonomies, self._paged, self._latin_only = taxonomies, paged, latin_only
        self._cache, self._workers, self._progress = cache, workers, progress
        self._cards: dict[str, tuple[Block, ...]] = {}

    @property
    def library(self) -> Mapping[str, Entry]:
        return self.options.library

    def name(self, mention: Mention) -> Sentence:
        if mention.kind == "entry":
            return (self.library[mention.label].title,)
        if external := self.roster.external.get(mention.label):
            return (self.printable(plain(external_name(external))),)
        return self.roster.algorithms[mention.label].name

    @cached_property
    def request(self) -> Request:
        roster = self.roster
        sources = {
            label: algorithm.source
            for label, algorithm in roster.algorithms.items()
            if algorithm.written.classify and not algorithm.problem
        }
        if not sources:
            return Request({})
        pairs = [(a, roster.find(a.written.same_as)) for a in roster.algorithms.values() if a.written.same_as]
        variants = []
        for _docname, wanted, _origin in roster.wanted:
            if wanted.kind == "compare" and not isinstance(pair := roster.pair(wanted.text), str):
                pairs.append(pair)
            elif wanted.kind == "variants" and (algorithm := roster.find(wanted.text)):
                variants.append(algorithm.label)
        comparisons = {
            (a.label, b.label) for a, b in pairs if b and a.label in sources and b.label in sources
        }
        cards = [roster.algorithms[label] for label in sources]
        chosen = {a.label: name for a in cards if (name := chosen_entry(a, self.options.known))}
        return Request(
            sources,
            self.options.known_sources,
            self.options.max_links,
            tuple(sorted(comparisons)),
            tuple(sorted(sources.keys() & variants)),
            {a.label: names for a in cards if (names := self._entries_by_title(a))},
            chosen | {a.label: "" for a in cards if declines_name(a)},
            {a.label: names for a in cards if (names := self.claimed(a.written, chosen.get(a.label)))},
            {a.label: a.group for a in cards if a.group},
        )

    def _entries_by_title(self, algorithm: Card) -> tuple[str, ...]:
        """Return the entries that a title names in the author's language, so that translations agree."""
        if original := algorithm.written.original:
            algorithm = algorithm._replace(written=algorithm.written._replace(title=plain(original)))
        return names_in_title(algorithm, self._entries_by_words)

    def claimed(self, written: Declaration, chosen: str | None = None) -> tuple[str, ...]:
        """Return the entries that an author says an algorithm is."""
        titles = plain(written.original) or written.title or written.heading, *written.aliases
        return (chosen,) if chosen else claimed_entries(titles, self._entries_by_name)

    @cached_property
    def _entries_by_name(self) -> dict[str, dict[str, None]]:
        return entries_by_name(self.options.known)

    @cached_property
    def _entries_by_words(self) -> dict[str, list[tuple[int, str]]]:
        return entries_by_words(self.options.known)

    @cached_property
    def catalogue(self) -> Catalogue:
        request = with_external(self.request, self.roster)
        if not (request.algorithms or request.comparisons or request.variants):
            return Catalogue({}, {})
        return classify(request, cache=self._cache, workers=self._workers, progress=self._progress)

    def within(self, group: str) -> Catalogue:
        """Return the placements, families and edges of one group."""
        whole, cards = self.catalogue, self.roster.algorithms
        return Catalogue(
            {
                label: placement
                for label, placement in whole.placements.items()
                if cards[label].group == group
            },
            whole.problems,
            tuple(family for family in whole.families if cards[family.label].group == group),
            tuple(edge for edge in whole.edges if cards[edge.general].group == group),
        )

    def problem(self, algorithm: Card) -> Diagnostic | None:
        """Return what keeps an algorithm from being classified, unless the author wants it so."""
        if not algorithm.written.classify and not (algorithm.written.library and algorithm.problem):
            return None
        return algorithm.problem or self.catalogue.problems.get(algorithm.label)

    def reason(self, label: str) -> str | None:
        if label in self.catalogue.analysed:
            return None
        problem = self.problem(self.roster.algorithms[label])
        return (
            escape_controls(problem.message) if problem else _("shown without analysis, as its author asks")
        )

    def excuse(self, label: str) -> str:
        """Return that reason as a reader is told it."""
        problem = self.problem(self.roster.algorithms[label])
        if problem and problem.out_of_reach:
            return _("it is beyond what is compared automatically")
        return self.printable(self.reason(label) or "")

    def printable(self, text: str) -> str:
        """Quote bad input so that it cannot stop pdflatex, which knows few letters beyond Latin ones."""
        text = escape_controls(text)
        if not self._latin_only:
            return text
        return "".join(
            char if char < "ƀ" or char in "–—‘’“”…" else f"<{unicodedata.name(char, 'character').lower()}>"
            for char in text
        )

    def card(self, algorithm: Card) -> tuple[Block, ...]:
        """Return all that stands below the equations and the aliases."""
        if algorithm.label not in self._cards:
            self._cards[algorithm.label] = self._card(algorithm)
        return self._cards[algorithm.label]

    def _card(self, algorithm: Card) -> tuple[Block, ...]:
        written = algorithm.written
        show = self.options.show
        if written.show is not None:
            with suppress(ValueError):  # which is warned of
                show = parts(written.show)
        cited = written.entry and ("known" in show or BRIEF in show)
        blocks = entry_blocks(self.library[written.library]) if cited else ()
        placement = self.catalogue.placements.get(algorithm.label)
        if written.found:
            return self._line(algorithm, placement) if placement else ()
        related = (self.roster.find(name) for name in written.see_also)
        blocks += card.see_also_blocks([other.label for other in related if other and other is not algorithm])
        if problem := self.problem(algorithm):
            near = tuple(near_blocks(self.resembles(algorithm))) if "known" in show or BRIEF in show else ()
            unread = card.problem_blocks(None if problem.out_of_reach else self.printable(problem.message))
            return (Part("part known", near),) * bool(near) + unread + blocks
        if placement is None:
            return blocks
        return (
            card.where_blocks(self._where(algorithm.source))
            + blocks
            + card.card_blocks(
                algorithm.label,
                self.catalogue.placements,
                self.library,
                show=show,
                entry=written.library,
                inserted=self.roster.inserted[algorithm.group],
                taxonomy=algorithm.group in self._taxonomies,
                paged=self._paged,
            )
        )

    def _where(self, source: Source) -> list[Formula]:
        from ..notation.display.typeset import typeset

        shown = ((typeset(Source(row, macros=source.macros)), row) for row in source.where)
        return [Formula(tex, escape_controls(row)) for tex, row in shown if tex]

    def _line(self, algorithm: Card, placement: Placement) -> tuple[Block, ...]:
        links = (item.link for item in placement.listings if item.near and not item.link.formality)
        labels = [link.source if link.target == algorithm.label else link.target for link in links]
        source, assumed = algorithm.source, algorithm.written.assumed
        maps = [
            say(_("{name} as a map"), name=Formula(letter, letter)) for letter in [source.oracles] if letter
        ]
        by_title = {self.roster.algorithms[label].title: label for label in reversed(labels)}
        if assumed:
            placement = replace(placement, known_as=(), resembles=(assumed,))
            source = replace(
                source, where=tuple(r for r in source.where if r not in assumed_rows(assumed.edits))
            )
        # Where nothing is near, a formula gets no line to say so.
        placement = replace(placement, resembles=placement.resembles or None)
        return card.found_line(
            known_blocks(placement, self.library, "", self.roster.inserted[algorithm.group]),
            placement.analysis,
            [label for label in dict.fromkeys(labels) if label in by_title.values()][:_RELATIVES],
            placement.family if algorithm.group in self._taxonomies else None,
            [*self._where(source), *maps],
        )

    def resembles(self, algorithm: Card) -> tuple[NearMatch, ...]:
        assumed = algorithm.written.assumed
        return (assumed,) if assumed else self.catalogue.resembles(algorithm.label)

    def slip_from_claim(self, algorithm: Card) -> NearMatch | None:
        """Return the near match, if an algorithm is one slip from what its author calls it."""
        claimed = self.request.claimed.get(algorithm.label, ())
        return next((n for n in self.resembles(algorithm) if n.slip and n.link.target in claimed), None)

    def library_name(self, label: str) -> str:
        """Return what the library calls an algorithm in a few words, or nothing if it has no name."""
        placement = self.catalogue.placements.get(label)
        if not (placement and placement.known_as) or self.roster.algorithms[label].written.assumed:
            return ""
        link = placement.known_as[0]
        title = self.library[link.target].title
        if link.repeats > 1:
            return _("%s, repeated") % title
        if link.scope == "equivalent":
            return title
        return (_("%s with varying coefficients") if "varied" in link.caveats else _("A case of %s")) % title

    def entitle_found(self) -> None:
        """Name each algorithm that was found without a title, and mark each that rests on an assumption."""
        for algorithm in [a for a in self.roster.algorithms.values() if a.written.found]:
            title, assumed = algorithm.written.title, algorithm.written.assumed
            if not title:
                self.roster.entitle(algorithm.label, title := self._title_from_library(algorithm))
            if assumed:
                symbols = [
                    edit.old.text.partition("[")[0] for edit in assumed.edits if edit.kind == "assumption"
                ]
                self.roster.entitle(algorithm.label, _("%s (%s assumed)") % (title, ", ".join(symbols)))

    def _title_from_library(self, algorithm: Card) -> str:
        placement = self.catalogue.placements.get(algorithm.label)
        if algorithm.written.assumed or (placement and not placement.is_named):
            for near in self.resembles(algorithm)[:1]:
                title = self.library[near.link.target].title
                return title if near.edits and near.edits[-1].kind == "assumption" else _("Nearly %s") % title
        return self.library_name(algorithm.label) or _("Unnamed method")

    def comparison(self, text: str) -> tuple[Block, ...]:
        pair = self.roster.pair(text)
        if isinstance(pair, str):
            return (self.unresolved(_("Nothing to compare: “{text}” does not name two algorithms."), text),)
        first, second = (algorithm.label for algorithm in pair)
        title = Paragraph(
            say(_("{first} compared with {second}"), first=Mention(first), second=Mention(second)), "title"
        )
        placements = self.catalogue.analysed
        if missing := [label for label in (first, second) if label not in placements]:
            return title, self.unclassified(missing[0])
        comparison = self.catalogue.comparisons[first, second]
        return title, *comparison_blocks(comparison, placements[first].analysis, placements[second].analysis)

    def variants(self, name: str) -> tuple[tuple[Block, ...], Variants | None]:
        """Return a title and what follows the diagram, and what the diagram shows if there is one."""
        from ..notation.display.typeset import typeset

        algorithm = self.roster.find(name)
        if algorithm is None:
            return (self.unresolved(_("No algorithm is called “{text}”."), name),), None
        label = algorithm.label
        blocks: list[Block] = [
            Paragraph(say(_("The shifts and conjugates of {name}"), name=Mention(label)), "title")
        ]
        variants = self.catalogue.variants.get(label)
        if variants is None:
            return (*blocks, self.unclassified(label)), None
        if not variants.variants:
            note = _(
                "No variant is shown: only gradients, proxes and projections of functions that never change,"
                " taken in the variables as they are written, can be shifted or conjugated."
            )
            if variants.truncated:
                note = _("No variant is shown: the equations are too long to rewrite within the work budget.")
            return (*blocks, Paragraph((note,), "note")), None
        analysis = self.catalogue.analysed[label].analysis
        if frozen := analysis.frozen:
            note = _("The variants are those with varying coefficients held constant: {names}.")
            blocks.append(Paragraph(say(note, names=comma_list(frozen)), "note"))
        for number, variant in enumerate(variants.variants, 1):
            equations = Formula(typeset(Source(variant.body)) or variant.body, _rows_as_text(variant.body))
            blocks += variant_blocks(number, variant, equations, analysis)
        if variants.truncated:
            blocks.append(Paragraph(say(_("There are more variants than are shown.")), "note"))
        if unsearched := self.catalogue.unsearched.get(label):
            note = _(
                "From variant {number} on, no documented algorithm was looked for:"
                " the search ran out of its work budget."
            )
            blocks.append(Paragraph(say(note, number=len(variants.variants) - unsearched + 1), "note"))
        return tuple(blocks), variants

    def search_words(self, algorithm: Card) -> str:
        """Return the names that a card is known by. Those of its neighbours do not find it."""
        shown = {piece.label for piece in mentions(self.card(algorithm)) if piece.kind == "entry"}
        placement = self.catalogue.placements.get(algorithm.label)
        return " ".join(
            self.library[link.target].title
            for link in (placement.known_as if placement else ())
            if link.scope == "equivalent" and link.target in shown
        )

    def unresolved(self, template: str, text: str) -> Paragraph:
        """Return what stands for a directive whose argument names nothing. The warning has the hints."""
        return Paragraph(say(template, text=self.printable(text)), "problem")

    def unclassified(self, label: str) -> Paragraph:
        reason = card.stopped(self.excuse(label))
        return Paragraph(
            say(_("{name} is not classified: {reason}"), name=Mention(label), reason=reason), "problem"
        )

    def export(self, uri: Callable[[Card], str | None] = lambda card: None) -> dict[str, Any]:
        """Return the contents of linnaeus.json. `uri` gives the address of a card."""
        headings = [
            Heading(
                algorithm.label,
                algorithm.title,
                algorithm.aliases,
                uri(algorithm),
                self.reason(algorithm.label),
                self.library[algorithm.written.library].cited if algorithm.written.entry else (),
                source=algorithm.source,
            )
            for algorithm in self.roster.algorithms.values()
        ]
        known = {
            name: Heading(name, entry.title, entry.aliases, references=entry.cited)
            for name, entry in self.options.known.items()
        }
        document = export(self.catalogue, headings, known)
        for record in document["algorithms"]:
            algorithm = self.roster.algorithms[record["label"]]
            record["group"] = algorithm.group or None
            if near := algorithm.written.assumed:
                record |= {"known_as": [], "resembles": [near_record(near, self.options.titles)]}
                record["assumed"] = list(assumed_rows(near.edits))
        return document


def _rows_as_text(body: str) -> str:
    """Return the rows of an aligned environment, for an output that shows them as text."""
    return "\n".join(row.replace("&", "").rstrip().removesuffix("\\\\").rstrip() for row in body.split("\n"))
