"""The choices that a project makes for all its cards."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from ...library import Entry, entries
from ...notation.text.macros import macros_used
from ...results.source import Macro, Source

#: What `:show:` chooses from, in the order of the card.
PARTS = ("known", "relations", "family", "symbols", "fixed-point", "calls", "transfer", "realization")
#: Stands for all the parts, with those that follow from the equations alone in one fold.
BRIEF = "brief"
_RELATION = re.compile(r"=|<-|←|∈|\\(?:in|gets|leftarrow|colon?eqq?|sim)\b")


def parts(value: object) -> tuple[str, ...]:
    """Return the parts that `:show:` or `linnaeus_show` names, BRIEF among them, or raise ValueError."""
    if isinstance(value, str):
        value = re.findall(r"[^\s,]+", value)
    if not isinstance(value, (list, tuple, set, frozenset)):
        raise ValueError(f"give brief, all, none, or a list out of {', '.join(PARTS)}")
    words = sorted(str(word).lower() for word in value)
    for word in words:
        if word not in (*PARTS, BRIEF, "all", "none"):
            choices = f"brief, all, none, or some of {', '.join(PARTS)}"
            raise ValueError(f"a card has no part {word!r}; give {choices}")
    return PARTS if "all" in words else tuple(part for part in (*PARTS, BRIEF) if part in words)


def where_rows(text: str) -> tuple[str, ...]:
    """Return the rows of `:where:` or `linnaeus_where`. A line without a relation carries on the last."""
    rows: list[str] = []
    for line in filter(None, (line.strip(" \t$") for line in re.split(r"\\\\|\n", text))):
        if rows and not _RELATION.search(re.sub(r"\{[^{}]*\}", "", line)):
            rows[-1] += f" {line}"
        else:
            rows.append(line)
    return tuple(rows)


@dataclass(frozen=True)
class Options:
    max_links: int | None = None
    show: tuple[str, ...] = (BRIEF,)
    macros: tuple[Macro, ...] = ()
    own_entries: Mapping[str, Entry] = field(default_factory=dict)
    #: Whether cards are matched with the built-in entries too.
    builtin: bool = True
    #: Rows for any body that uses what they define.
    where: tuple[str, ...] = ()

    def with_macros(self, source: Source, *more: str) -> Source:
        """Add the macros that a source and any `more` text use, its own before the project's."""
        if not self.macros and not source.macros:
            return source
        texts = source.body, source.parameters, source.operators, source.oracles, *source.where, *more
        return replace(source, macros=macros_used("\n".join(texts), (*self.macros, *source.macros)))

    def completed(self, source: Source, nearer: Sequence[str] = ()) -> Source:
        """Add a source's macros, and the rows that it needs: those of `nearer` before the project's."""
        if offered := (*nearer, *self.where):
            from ...notation.contents import add_needed_rows

            source = add_needed_rows(self.with_macros(source, *offered), offered)
        return self.with_macros(source)

    @cached_property
    def library(self) -> Mapping[str, Entry]:
        """The entries that `:library:` can insert. The project's own come first, and win a shared name."""
        return {**self.own_entries, **entries(), **self.own_entries}

    @property
    def known(self) -> Mapping[str, Entry]:
        """The entries that cards are matched with."""
        return self.library if self.builtin else self.own_entries

    @cached_property
    def known_sources(self) -> Mapping[str, Source]:
        own = self.own_entries
        return {n: self.with_macros(e.source) if n in own else e.source for n, e in self.known.items()}

    @cached_property
    def titles(self) -> Mapping[str, str]:
        return {name: entry.title for name, entry in self.library.items()}
