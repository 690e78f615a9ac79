"""The contents of linnaeus.json."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict
from typing import Any, NamedTuple

from ..library import Citation, bibtex
from ..results.analysis import Analysis, Matrix
from ..results.catalogue import Catalogue
from ..results.links import Link, Setting
from ..results.near import NearMatch
from ..results.source import Source
from .near import near_text
from .project.portable import source_record

FORMAT = 1


class Heading(NamedTuple):
    """What is known of an algorithm apart from its mathematics."""

    label: str
    title: str
    aliases: tuple[str, ...] = ()
    uri: str | None = None
    #: Why it is not classified, where that is not for the catalogue to say.
    reason: str | None = None
    #: The sources of a library entry.
    references: tuple[Citation | str, ...] = ()
    source: Source | None = None

    def sources(self) -> dict[str, Any]:
        citations = [
            asdict(work) | {"authors": list(work.authors), "url": work.url, "bibtex": bibtex([work])}
            for work in self.references
            if isinstance(work, Citation)
        ]
        return {"references": list(map(str, self.references)), "citations": citations}


def _entries(matrix: Matrix | None) -> list[list[str]] | None:
    return None if matrix is None else [[entry.text for entry in row] for row in matrix.entries]


def algorithm_record(
    heading: Heading, analysis: Analysis | None, family: str | None = None
) -> dict[str, Any]:
    """Make one element of `algorithms`, without its `known_as`. An unclassified one has no analysis."""
    record: dict[str, Any] = {
        "label": heading.label,
        "title": heading.title,
        "aliases": list(heading.aliases),
        "uri": heading.uri,
        "family": family,
        "status": "classified" if analysis else "unclassified",
        "reason": None if analysis else heading.reason,
        "parameters": [name.text for name in analysis.parameters] if analysis else [],
        "operators": [name.text for name in analysis.operators] if analysis else [],
        "frozen": [name.text for name in analysis.frozen] if analysis else [],
        "calls": [
            {"function": call.function.text, "conjugate": call.conjugate, "oracle": call.oracle}
            for call in (analysis.calls if analysis else ())
        ],
        "transfer": _entries(analysis.transfer) if analysis else None,
        "subgradient_transfer": _entries(analysis.subgradient_transfer) if analysis else None,
    }
    if heading.source:
        record["source"] = source_record(heading.source)
    if heading.references:
        record |= heading.sources()
    return record


def _settings(settings: Iterable[Setting]) -> dict[str, str]:
    return {setting.name.text: setting.value.text for setting in settings}


def relation_record(link: Link) -> dict[str, Any]:
    record: dict[str, Any] = {
        "from": link.source,
        "to": link.target,
        "scope": link.scope,
        "kinds": list(link.kinds),
        "repeats": link.repeats,
        "parameters": _settings(link.settings if link.held is None else link.held),
        "vanishing": [function.name.text for function in link.vanishing],
        "assumes": _settings(link.assumes),
        "caveats": list(link.caveats),
        "excluded": [exclusion.value.text for exclusion in link.excluded],
        "constants": _settings(link.constants),
    }
    if link.scope == "instance" or link.functions:
        record["functions"] = {each.function.text: each.value.text for each in link.functions}
        record["computed"] = {name.text: value.tex for name, value in link.computed}
    if link.held is not None:
        record |= {"schedules": _settings(link.settings), "origin": link.origin}
    return record


def near_record(near: NearMatch, titles: Mapping[str, str]) -> dict[str, Any]:
    name, text = near.link.target, near_text(near, titles)
    return {"to": name, "title": titles[name], "kind": near.kind, "body": near.body, "text": text}


def document(algorithms: Iterable[dict[str, Any]], links: Iterable[Link]) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "algorithms": list(algorithms),
        "relations": [relation_record(link) for link in links],
    }


def export(
    catalogue: Catalogue, headings: Sequence[Heading], known: Mapping[str, Heading] | None = None
) -> dict[str, Any]:
    """Make the whole file. `known` describes the library entries that the catalogue's `known_as` name."""
    algorithms: list[dict[str, Any]] = []
    compositions, undecided, external = [], [], []
    titles = {name: entry.title for name, entry in (known or {}).items()}
    for heading in headings:
        placement = catalogue.placements.get(heading.label)
        near = [near_record(each, titles) for each in catalogue.resembles(heading.label)]
        if placement is None:
            if problem := catalogue.problems.get(heading.label):
                heading = heading._replace(reason=problem.message)
            algorithms.append(algorithm_record(heading, None) | {"known_as": [], "resembles": near})
            continue
        matches = [_match(link, (known or {}).get(link.target)) for link in placement.known_as]
        record = algorithm_record(heading, placement.analysis, placement.family)
        algorithms.append(record | {"known_as": matches, "resembles": near})
        compositions += [
            {"from": heading.label, "steps": [relation_record(link) for link in steps]}
            for steps in placement.compositions
        ]
        undecided += [{"from": heading.label, "to": other} for other in placement.undecided]
        undecided += [{"from": heading.label, "entry": name} for name in placement.undecided_entries]
        external += [relation_record(link) for link in placement.external]
    whole = document(algorithms, catalogue.links) | {"compositions": compositions, "undecided": undecided}
    return whole | {"external": external} if external else whole


def _match(link: Link, entry: Heading | None) -> dict[str, Any]:
    record = relation_record(link)
    if entry:
        record |= {"title": entry.title, **entry.sources()}
    return record
