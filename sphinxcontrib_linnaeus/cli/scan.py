"""From paths to the report."""

import os
import sys
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from operator import itemgetter
from pathlib import Path
from typing import Any, TypeVar

from ..catalogue import searcher
from ..discovery.documents import SUFFIXES, FileError, MacroScope, document
from ..discovery.finder import Finder
from ..discovery.inclusion import LatexDocuments
from ..discovery.judge import Judge
from ..discovery.settings import Configurations
from ..pages.export import export, near_record
from ..pages.project.options import Options
from ..pages.project.records import Declaration, Origin, Passage
from ..pages.project.roster import PlacedCard, Roster
from ..pages.site import Site
from ..pages.taxonomy import members
from ..results.source import Diagnostic, Position
from ..results.text import one_line

T = TypeVar("T")
#: Folders of other people's files, and of copies.
_PASSED_OVER = frozenset({"_build", "jupyter_execute", "node_modules", "__pycache__", "site-packages"})
_FILE_AND_LINE = itemgetter("file", "line")


def as_text(scanned: dict[str, Any]) -> str:
    found = {record["label"]: record for record in scanned["algorithms"]}
    misses = [f"{_where(miss)}: {_reason(miss)}" for miss in scanned["near_misses"]]
    slips = [f"{_where(slip)}: {slip['text']}" for slip in scanned["slips"]]
    same = []
    for group in scanned["same"]:
        same.append(next(filter(None, (found[label]["name"] for label in group)), "No known name"))
        same += [f"    {_where(found[label])} {_heading(found[label])}".rstrip() for label in group]
    lines = []
    for record in found.values():
        lines.append(f"{_where(record)}: {_display_name(record)}")
        lines += [f"    With {', '.join(each['on'])}: {each['text']}" for each in record.get("options", ())]
    sections = {"Near misses": misses, "One slip from their headings": slips, "The same method": same}
    for title, section in sections.items():
        lines += ["", title, "-" * len(title), *section] if section else []
    counts = _count(len(found), "algorithm", "s"), _count(len(misses), "near miss", "es")
    lines += ["", f"{counts[0]} and {counts[1]} in {_count(scanned['files'], 'file', 's')}."]
    return "\n".join(lines).lstrip("\n")


def _count(count: int, noun: str, ending: str) -> str:
    return f"{count} {noun}{ending * (count != 1)}"


def _where(record: dict[str, Any]) -> str:
    return f"{one_line(record['file'])}:{record['line']}"


def _display_name(record: dict[str, Any]) -> str:
    said = [record["name"], *(near["text"] for near in record["resembles"][:1])]
    name, heading = "; ".join(filter(None, said)).rstrip(".") or "no known name", record["heading"]
    return name if heading.casefold() in ("", name.casefold()) else f"{name} ({heading})"


def _heading(record: dict[str, Any]) -> str:
    heading: str = record["title" if "assumed" in record else "heading"]
    return heading


def _reason(miss: dict[str, Any]) -> str:
    return ". ".join([miss["reason"], *(near["text"] for near in miss["resembles"][:1])])


class _Status:
    """The progress line, on standard error. It changes on a terminal, and is repeated in a log."""

    def __init__(self) -> None:
        self._live = bool(sys.stderr and sys.stderr.isatty())
        self._due = 0.0

    def say(self, text: str) -> None:
        with suppress(OSError):
            if sys.stderr:
                print(f"\r\x1b[K{text}" if self._live else text, end="", file=sys.stderr, flush=True)

    def over(self, items: Iterable[T], summary: str, length: int) -> Iterator[T]:
        for done, item in enumerate(items):
            if time.monotonic() >= self._due:
                self._due = time.monotonic() + (0.1 if self._live else 5)
                self.say(f"{summary.rstrip('. ')}... {100 * done // length}%" + "\n" * (not self._live))
            yield item
        self.say("")


def _files(path: str, skipped: list[tuple[str, FileError]]) -> Iterator[Path]:
    def refused(error: OSError) -> None:
        skipped.append((str(error.filename), FileError(str(error.strerror).lower())))

    if not os.path.isdir(path):
        if not os.path.exists(path):
            skipped.append((path, FileError("there is no such file or folder")))
        elif os.path.isfile(path) and path.lower().endswith(SUFFIXES):
            yield Path(path)
        else:
            skipped.append((path, FileError(f"it is no file that ends in one of {' '.join(SUFFIXES)}")))
        return
    for folder, folders, names in os.walk(path, onerror=refused):
        folders[:] = sorted(name for name in folders if name[0] != "." and name not in _PASSED_OVER)
        files = (Path(folder, name) for name in sorted(names) if name.lower().endswith(SUFFIXES))
        yield from filter(os.path.isfile, files)


def _at(origin: Origin, place: Position) -> dict[str, Any]:
    line = origin.rows[place.line] if 0 <= place.line < len(origin.rows) else origin.line
    return {"file": origin.path, "line": line}


def _misses_and_slips(
    site: Site, unread: Iterable[tuple[Declaration, Origin, Diagnostic]]
) -> tuple[list[dict[str, Any]], list[dict[str, Any]]]:
    """Describe the blocks that cannot be read, and those that are one slip from what they are called."""
    misses, slips, titles = [], [], site.options.titles
    for written, origin, problem in unread:
        claimed = site.entry_names.claimed(written)
        matches = searcher(site.options.known_sources).resembles(written.source, claimed=claimed)
        said = {"reason": one_line(problem.message), "hint": problem.hint}
        resembles = [near_record(near, titles) for near in matches]
        misses.append(_at(origin, problem.place) | said | {"resembles": resembles})
        slips += [(origin, near) for near in matches if near.slip and near.link.target in claimed]
    for label in site.catalogue.placements:
        if near := site.slip_from_claim(site.roster.algorithms[label]):
            slips.append((site.roster.origins[label], near))
    located = [_at(origin, near.edits[0].place) | near_record(near, titles) for origin, near in slips]
    return sorted(misses, key=_FILE_AND_LINE), sorted(located, key=_FILE_AND_LINE)


def _origin(passages: Sequence[Passage]) -> Origin:
    """Return the origin of displays that are joined with a blank line between."""
    rows = tuple(row for passage in passages for row in (*passage.origin.rows, passage.origin.rows[-1]))
    return passages[0].origin._replace(rows=rows)


def _name(site: Site, label: str) -> str | None:
    """Return the library's name, unless it is a distant one and a near match says more."""
    placement = site.catalogue.placements[label]
    return site.library_name(label) or None if placement.is_named or not placement.resembles else None


def scan(paths: Sequence[str]) -> dict[str, Any]:
    """Return what linnaeus.json would hold, with the keys that `linnaeus scan --json` adds."""
    status, configurations, latex, judge = _Status(), Configurations(), LatexDocuments(), Judge()
    skipped: list[tuple[str, FileError]] = []
    files = list({os.path.realpath(f): f for path in paths for f in _files(path, skipped)}.values())
    placed: list[PlacedCard] = []
    unread = []
    for path in status.over(files, "scanning files", len(files)):
        options = configurations.options(path.absolute().parent)
        scope = latex.scope(path) if path.suffix.lower() == ".tex" else MacroScope()
        try:
            passages, cards = document(path, scope)
        except FileError as error:
            skipped.append((str(path), error))
            continue
        found, carded = list(cards), [written.source for written, _ in cards]
        for first, last, written, problem in Finder(options, judge).page(passages, carded):
            origin = _origin(passages[first : last + 1])
            if problem:
                unread.append((written._replace(source=options.completed(written.source)), origin, problem))
            else:
                found.append((written, origin))
        for written, origin in sorted(found, key=lambda item: item[1].line):
            written = written._replace(source=options.completed(written.source), anchor=str(len(placed)))
            placed.append(PlacedCard(str(path), written, origin, ""))
    for name, fault in skipped:
        status.say(f"{one_line(name)}:{fault.line}: skipped: {fault.reason}\n")
    site = Site(Roster(placed, (), Options(max_links=20)), progress=status.over)
    site.entitle_found()
    origins, problems = site.roster.origins, site.catalogue.problems
    unread += [(site.roster.algorithms[label].written, origins[label], problems[label]) for label in problems]
    misses, slips = _misses_and_slips(site, unread)
    exported = export(site)
    records = [
        record
        | {"file": origins[label].path, "line": origins[label].line, "name": _name(site, label)}
        | {"heading": site.roster.algorithms[label].written.title}
        for record in exported["algorithms"]
        if (label := record["label"]) not in problems
    ]
    return exported | {
        "algorithms": records,
        "near_misses": misses,
        "slips": slips,
        "same": [group for group in map(members, site.catalogue.families) if len(group) > 1],
        "skipped": [{"file": name, "line": fault.line, "reason": fault.reason} for name, fault in skipped],
        "files": len(files),
    }
