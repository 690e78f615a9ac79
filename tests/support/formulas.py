"""The formulas that the notation's tests share, and what it means for two readings to agree."""

import itertools
import re
from pathlib import Path
from typing import NamedTuple

from sphinxcontrib_linnaeus.notation.reader import read
from sphinxcontrib_linnaeus.notation.text.lexer import LineIndex
from sphinxcontrib_linnaeus.results.source import Source
from sphinxcontrib_linnaeus.systems.prepare import prepare
from sphinxcontrib_linnaeus.systems.schedules import freeze
from sphinxcontrib_linnaeus.systems.transfer import scalar_transfer

FOLDER = Path(__file__).parents[1] / "notation"


class Style(NamedTuple):
    name: str
    source: Source
    plain: Source
    frozen: tuple[str, ...]


def source_of(text):
    """A body, after any lines such as :oracles: A."""
    options = dict(re.findall(r"^:(parameters|operators|oracles): (.*)$", text, re.MULTILINE))
    return Source(re.sub(r"^:\w+: .*\n", "", text, flags=re.MULTILINE).strip("\n"), **options)


def sections(text, mark):
    """Each heading with the text under it."""
    parts = re.split(rf"^{mark} (.*)\n", text, flags=re.MULTILINE)
    return list(zip(parts[1::2], parts[2::2], strict=True))


def styles():
    found = []
    for heading, text in sections((FOLDER / "styles.txt").read_text("utf-8"), "=="):
        title, _, frozen = heading.partition(" | ")
        plain = source_of(text.partition("\n-- ")[0])
        for name, body in sections(text, "--"):
            found.append(Style(f"{title}: {name}", source_of(body), plain, tuple(frozen.split())))
    return found


def refusals():
    """Words of each message, the source, and the place of the caret."""
    found = []
    for words, text in sections((FOLDER / "refusals.txt").read_text("utf-8"), "--"):
        marked = source_of(text).body
        found.append((words, source_of(text.replace("‸", "")), LineIndex(marked).at(marked.index("‸"))))
    return found


def behaviours(source):
    """The kinds of the calls and the transfer function, for each order of the calls."""
    scheme = freeze(prepare(read(source)))
    transfer = scalar_transfer(scheme)
    kinds = [(call.conjugate, call.oracle == "projection") for call in scheme.calls]
    return [
        ([kinds[i] for i in order], [[transfer[i][j] for j in order] for i in order])
        for order in itertools.permutations(range(len(kinds)))
    ]
