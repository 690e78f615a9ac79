"""The choices that a project makes for all its cards."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from ..library import Entry, entries
from ..results.source import Macro

#: What `:show:` chooses from, in the order of the card.
PARTS = ("known", "relations", "family", "symbols", "fixed-point", "calls", "transfer", "realization")
#: Stands for all the parts, with those that follow from the equations alone in one fold.
BRIEF = "brief"


def parts(value: object) -> tuple[str, ...]:
    """The parts that `:show:` or `linnaeus_show` names, and BRIEF if it is named. Raises ValueError."""
    if isinstance(value, str):
        value = re.findall(r"[^\s,]+", value)
    if not isinstance(value, (list, tuple, set, frozenset)):
        raise ValueError(f"give brief, all, none, or a list out of {', '.join(PARTS)}")
    words = sorted(str(word).lower() for word in value)
    for word in words:
        if word not in (*PARTS, BRIEF, "all", "none"):
            raise ValueError(
                f"a card has no part {word!r}; give brief, all, none, or some of {', '.join(PARTS)}"
            )
    return PARTS if "all" in words else tuple(part for part in (*PARTS, BRIEF) if part in words)


@dataclass(frozen=True)
class Options:
    max_links: int | None = None
    show: tuple[str, ...] = (BRIEF,)
    macros: tuple[Macro, ...] = ()
    own_entries: Mapping[str, Entry] = field(default_factory=dict)
    #: Whether cards are matched with the built-in entries too.
    builtin: bool = True

    @cached_property
    def library(self) -> Mapping[str, Entry]:
        """The entries that `:library:` can insert. The project's own come first, and win a shared name."""
        return {**self.own_entries, **entries(), **self.own_entries}

    @property
    def known(self) -> Mapping[str, Entry]:
        """The entries that cards are matched with."""
        return self.library if self.builtin else self.own_entries
