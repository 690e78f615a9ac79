"""A work that an entry cites: as a table in a file, as a sentence, and as an address."""

import re
import tomllib
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from types import MappingProxyType
from typing import Any
from urllib.parse import quote

from ..results.text import one_line

#: BibTeX's types of work, each with its name for the venue.
VENUES = {
    "article": "journal",
    "inproceedings": "booktitle",
    "incollection": "booktitle",
    "book": "publisher",
    "phdthesis": "school",
    "techreport": "institution",
    "misc": "howpublished",
}
#: What each text of a table must match, and how to say so.
_TEXTS = {
    "title": (r".+", "a string"),
    "venue": (r".*", "a string"),
    "type": ("|".join(VENUES), f"one of {', '.join(VENUES)}"),
    "doi": (r"10\.\d{4,9}/(?:(?![{}\\])[!-~])+", 'a string such as "10.1137/080716542"'),
    "arxiv": (
        r"(?:\d{4}\.\d{4,5}|[a-z-]+(?:\.[A-Z]{2})?/\d{7})(?:v\d+)?",
        'a string such as "2105.04684"',
    ),
    "key": (r"[A-Za-z0-9][A-Za-z0-9_:.+-]*", 'a word such as "polyak1964"'),
}
#: What people paste along with a number.
_PREFIX = re.compile(r"^(?:https?://(?:(?:dx\.)?doi\.org|arxiv\.org/abs)/|(?:doi|arxiv): ?)", re.I)


@dataclass(frozen=True)
class Citation:
    """Every text is plain, and on one line. What is not known is None."""

    key: str
    type: str
    authors: tuple[str, ...]
    title: str
    venue: str | None = None
    year: int | None = None
    doi: str | None = None
    arxiv: str | None = None

    @property
    def url(self) -> str | None:
        """The page of the DOI, or else that on arXiv."""
        if self.doi:
            return f"https://doi.org/{quote(self.doi, safe='/:()')}"
        return f"https://arxiv.org/abs/{self.arxiv}" if self.arxiv else None

    @property
    def parts(self) -> tuple[str, str, str]:
        """Its sentence: what precedes the title, the title, and what follows."""
        names = " and ".join(filter(None, (", ".join(self.authors[:-1]), *self.authors[-1:])))
        start = f"{names} ({self.year})".lstrip() if self.year else names
        where = self.venue or (f"arXiv:{self.arxiv}" if self.arxiv else "")
        if self.venue and self.type == "incollection":
            where = f"In {where}"
        return (
            f"{start}{_stop(start)} " if start else "",
            self.title,
            _stop(self.title) + (f" {where}{_stop(where)}" if where else ""),
        )

    def __str__(self) -> str:
        return "".join(self.parts)


def _stop(text: str) -> str:
    return "" if text.endswith((".", "?", "!")) else "."


def citation(table: Mapping[str, Any]) -> Citation:
    """Read the table of a work. Raises ValueError, with words that go on from "a reference"."""
    texts: dict[str, str] = {}
    for name, value in table.items():
        if name in _TEXTS:
            pattern, wanted = _TEXTS[name]
            text = one_line(value) if isinstance(value, str) else None
            if text and name in ("doi", "arxiv"):
                text = _PREFIX.sub("", text)
            if text is None or not re.fullmatch(pattern, text):
                raise ValueError(f"has the {name} {value!r}; it must be {wanted}")
            texts[name] = text
        elif name not in ("authors", "year"):
            raise ValueError(f"has the unknown key {name!r}; the keys are authors, year, {', '.join(_TEXTS)}")
    names, year = table.get("authors", []), table.get("year")
    if "title" not in texts:
        raise ValueError("needs a title")
    if not (isinstance(names, list) and all(isinstance(name, str) for name in names)):
        raise ValueError('needs its authors as a list of strings, such as ["A. Beck", "M. Teboulle"]')
    if year is not None and not (type(year) is int and 0 < year < 10000):
        raise ValueError(f"has the year {year!r}; it must be a number such as 2009")
    authors, venue = tuple(filter(None, map(one_line, names))), texts.pop("venue", "") or None
    texts["key"] = texts.get("key") or _key(authors, year, texts["title"])
    texts.setdefault("type", "article" if venue else "misc")
    return Citation(authors=authors, venue=venue, year=year, **texts)


def _key(authors: tuple[str, ...], year: int | None, title: str) -> str:
    """Make a key such as beck2009fast."""
    surname = authors[0].partition(",")[0].split()[-1:] if authors else []
    words = "".join((*surname, str(year or ""), *re.findall(r"\w{4,}", title)[:1]))
    return re.sub(r"[^a-z0-9]", "", unicodedata.normalize("NFKD", words).lower()) or "work"


@cache
def works() -> Mapping[str, Citation]:
    """Return the built-in works, by key."""
    tables = tomllib.loads(Path(__file__).with_name("works.toml").read_text("utf-8"))
    return MappingProxyType({key: citation(table | {"key": key}) for key, table in tables.items()})
