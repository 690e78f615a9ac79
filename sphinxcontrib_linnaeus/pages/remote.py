"""The cards of another site, from its linnaeus.json. The file is only data, and any of it may be wrong."""

import json
import re
from collections.abc import Mapping
from typing import NamedTuple
from urllib.parse import quote

from ..results.source import Source
from ..results.text import one_line
from .export import FORMAT
from .project.portable import source_from

MAX_BYTES = 20_000_000
MAX_ALGORITHMS = 2_000
#: Of a label, a title or an alias, and the count of a card's aliases.
_MAX_NAME, _MAX_ALIASES = 300, 100


class RemoteError(Exception):
    """Why a site's file cannot be used, as in "it is not JSON"."""


class RemoteCard(NamedTuple):
    label: str
    title: str
    uri: str
    #: Its other names.
    aliases: tuple[str, ...] = ()
    group: str = ""
    #: None unless its own site classifies it, and gives its equations in a form that is understood.
    source: Source | None = None
    #: Whether the file and the inventory disagree on its title.
    retitled: bool = False


class Remote(NamedTuple):
    #: The site's key in `intersphinx_mapping`, and its own name for itself.
    key: str
    title: str
    cards: tuple[RemoteCard, ...]
    #: Why its equations are not to be had. Its cards are then those of its inventory.
    fault: str = ""


def tidy(name: str) -> str:
    return one_line(name[:_MAX_NAME].encode(errors="replace").decode())


class Inventory(NamedTuple):
    """The algorithms that a site's objects.inv lists, by name."""

    #: With their formulas spelled out.
    titles: Mapping[str, str]
    addresses: Mapping[str, str]
    #: The site's address, if the inventory is the only one in its folder and has its usual name. The file
    #: beside it is then the site's own, and need not be of the very same build.
    home: str | None = None


def remote_cards(content: bytes, inventory: Inventory) -> tuple[RemoteCard, ...]:
    """Read the cards of the site that has this inventory, or raise RemoteError."""
    if len(content) > MAX_BYTES:
        raise RemoteError(f"it has more than {MAX_BYTES // 10**6} MB")
    try:
        document = json.loads(content)
    except (ValueError, RecursionError):
        raise RemoteError("it is not JSON") from None
    match document:
        case {"format": int(number)} if number != FORMAT:
            raise RemoteError(f"its format is not {FORMAT}")
        case {"format": int(), "algorithms": list(records)}:
            if len(records) > MAX_ALGORITHMS:
                raise RemoteError(f"it has more than {MAX_ALGORITHMS:,} algorithms")
            cards = tuple(_card(record, inventory.titles) for record in records)
            if not any("source" in record for record in records):
                raise RemoteError("it has no equations, so that site needs a build with a newer version")
            return _locate(cards, inventory)
    raise RemoteError("it is damaged")


def _locate(cards: tuple[RemoteCard, ...], inventory: Inventory) -> tuple[RemoteCard, ...]:
    """Put the cards below the address that the inventory has them under, which follows a redirection."""
    listed = [(card, inventory.addresses.get(card.label, "")) for card in cards]
    roots = (
        address.removesuffix(card.uri) for card, address in listed if f"/{address}".endswith(f"/{card.uri}")
    )
    root = next(roots, None)
    own = root is not None and root.rstrip("/") == inventory.home
    same = {f"{root}{card.uri}" for card in cards} == set(inventory.addresses.values()) and all(
        address == f"{root}{card.uri}" and not card.retitled for card, address in listed
    )
    if not (own or same):
        raise RemoteError("its algorithms are not the inventory's, so it is of another site or another build")
    # Whatever an address holds, it stays below the root, and is no script.
    return tuple(
        card._replace(uri=(root or "./") + quote(card.uri, safe="/#%", errors="replace").lstrip("/"))
        for card in cards
    )


def _differs(title: str, spelled: str) -> bool:
    """Tell whether two titles differ in more than the way in which they give formulas."""
    if re.search(r"[\\^_]", title):
        return False
    return re.findall("[A-Za-z0-9]", title) != re.findall("[A-Za-z0-9]", spelled)


def _card(record: object, titles: Mapping[str, str]) -> RemoteCard:
    match record:
        case {"label": str(label), "title": str(title), "uri": str(uri), "aliases": list(aliases), **rest}:
            if tidy(label) and all(isinstance(alias, str) for alias in aliases):
                spelled = titles.get(label, title)
                return RemoteCard(
                    tidy(label),
                    tidy(spelled) or tidy(label),
                    uri,
                    tuple(map(tidy, aliases[:_MAX_ALIASES] + [title] * (title != spelled))),
                    tidy(group) if isinstance(group := rest.get("group"), str) else "",
                    source_from(rest.get("source")) if rest.get("status") == "classified" else None,
                    _differs(title, spelled),
                )
    raise RemoteError("it is damaged")
