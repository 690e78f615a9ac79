"""What is known of the library's own entries when the package is made. `make ready` writes it.

With it, an entry is read only when it is a candidate for a name.
"""

from __future__ import annotations

import json
from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from itertools import combinations
from pathlib import Path
from typing import Any

from ..relations.graph import Graph, Ready, Verdicts, Vertex, node_of
from ..relations.matching.filters import Pencil, Silhouette
from ..relations.search import Subject
from ..results.source import Source
from .reading import Portion, Reading, Where

PATH = Path(__file__).parents[1] / "library" / "verdicts.json"


def _vertex(parts: list[Any]) -> Vertex:
    return Vertex._make(tuple(part) if isinstance(part, list) else part for part in parts)


@cache
def shipped() -> Ready:
    """It only saves time, so a file that cannot be read is none."""
    with suppress(OSError, ValueError):
        data = json.loads(PATH.read_text("utf-8"))
        rows = data["forms"]
        pencils = [Pencil(degree, tuple(map(tuple, each)), flag) for degree, each, flag in data["pencils"]]
        silhouettes = [
            Silhouette(a, b, tuple(map(pencils.__getitem__, each))) for a, b, *each in data["silhouettes"]
        ]
        return Ready(
            {row["key"]: row["shape"] for row in rows},
            {row["key"]: {rows[int(n)]["key"]: each for n, each in row["found"].items()} for row in rows},
            {
                row["shape"]: {
                    tuple(signature): each and tuple(map(silhouettes.__getitem__, each))
                    for signature, each in row["views"]
                }
                for row in rows
                if "views" in row
            },
            {digest: tuple(map(_vertex, nodes)) for digest, nodes, _ in data["entries"]},
            {digest: tuple((way, _vertex(v)) for way, v in parts) for digest, _, parts in data["entries"]},
        )
    return Ready()


def _views(subject: Subject, numbers: dict[Silhouette, int]) -> list[object]:
    """For each signature that leaving functions out can give. `numbers` gains what is new."""
    whole, found = subject.form.signature, list[object]()
    for signature in sorted({part for n in range(len(whole)) for part in combinations(whole, n + 1)}):
        if (silhouettes := subject.target.silhouettes(signature)) != ():
            found.append(
                [signature, silhouettes and [numbers.setdefault(o, len(numbers)) for o in silhouettes]]
            )
    return found


def worked_out(sources: Mapping[str, Source]) -> str:
    """The text of that file. Its forms are those of the entries and of their rewritings."""
    graph, nodes, targets = Graph(Verdicts(), Ready()), dict[str, tuple[Vertex, str]](), set[str]()
    entries, forms, silhouettes, pencils = [], [], dict[Silhouette, int](), dict[Pencil, int]()
    for name, source in sources.items():
        reading = Reading(source)
        rewritten = [(way, node_of(subject)) for way, subject in reading.rewritten]
        entries.append([reading.digest, list(map(node_of, (reading.whole, *reading.repeated))), rewritten])
        parts: list[tuple[Where, Subject]] = [
            ((way, n), each) for n, (way, each) in enumerate(reading.rewritten)
        ]
        for where, subject in [((), reading.whole), *parts]:
            node, way = node_of(subject), where[0] if where else "entry"
            graph.add(node, Portion(reading, node, where).subject)
            nodes.setdefault(node.key, (node, name if way == "entry" else f"{name}, {way}"))
            if way in ("entry", "narrowed"):
                targets.add(node.key)
    position, every = {key: n for n, key in enumerate(nodes)}, frozenset(targets)
    for key, (node, name) in nodes.items():
        found = {}
        for other in sorted(graph.candidates(node, every), key=position.__getitem__):
            pair = graph.pair(key, other)
            if (verdict := pair.verdict()) != "unrelated" or not pair.hopeless:
                found[position[other]] = verdict
        views = {"views": _views(graph.subject(key), silhouettes)} if key in targets else {}
        forms.append({"of": name, "key": key, "shape": node.shape, "found": found, **views})
    numbered = [[a, b, *(pencils.setdefault(p, len(pencils)) for p in each)] for a, b, each in silhouettes]
    tables: dict[str, Any] = {"entries": entries, "forms": forms, "silhouettes": numbered, "pencils": pencils}
    lines = {
        name: ",\n".join(json.dumps(row, separators=(",", ":")) for row in rows)
        for name, rows in tables.items()
    }
    return "{" + ",\n".join(f'"{name}":[\n{text}\n]' for name, text in lines.items()) + "}\n"


if __name__ == "__main__":
    from ..library import entries

    PATH.write_text(worked_out({name: entry.source for name, entry in entries().items()}), "utf-8")
