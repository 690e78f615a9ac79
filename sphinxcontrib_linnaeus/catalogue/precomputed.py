"""Knowledge that is worked out beforehand: for the library by `make ready`, and for a search box by a build.

With it, an algorithm is read only when it is a candidate.
"""

import json
from collections.abc import Iterable
from functools import cache
from itertools import combinations, product
from pathlib import Path
from typing import Any

from .. import library
from ..relations.fingerprint import Entry, Fingerprint, LinearConstraints, Pattern
from ..relations.graph import Graph, Knowledge, Verdict
from ..results.source import Source
from .algorithm import Algorithm

PATH = Path(__file__).parents[1] / "library" / "verdicts.json"


def to_json(knowledge: Knowledge) -> str:
    """Write one row on a line, with numbers for what recurs. Equal knowledge gives equal text."""
    constraints: dict[LinearConstraints, int] = {}

    def pattern(each: Pattern) -> list[object]:
        diagonals = (
            [constraints.setdefault(c, len(constraints)) for c in d] for d in (each.frozen, each.scheduled)
        )
        return [each.kinds, each.scalars, each.operators, *diagonals]

    names = sorted({name for source, row in knowledge.verdicts.items() for name in (source, *row)})
    numbers = {name: number for number, name in enumerate(names)}

    def verdicts(source: str) -> dict[Verdict, list[int]]:
        found: dict[Verdict, list[int]] = {}
        for target, verdict in sorted(knowledge.verdicts.get(source, {}).items()):
            found.setdefault(verdict, []).append(numbers[target])
        return found

    tables: dict[str, Iterable[object]] = {
        "forms": sorted(knowledge.forms.items()),
        "patterns": [
            (key, each and list(map(pattern, each))) for key, each in sorted(knowledge.patterns.items())
        ],
        "constraints": constraints,
        "verdicts": [(name, verdicts(name)) for name in names],
    }
    rows = {
        name: ",\n".join(json.dumps(row, separators=(",", ":")) for row in rows)
        for name, rows in tables.items()
    }
    return "{" + ",\n".join(f'"{name}":[\n{text}\n]' for name, text in rows.items()) + "}\n"


def from_json(text: str) -> Knowledge:
    data = json.loads(text)
    constraints = [
        LinearConstraints(n, tuple(map(tuple, rows)), flag) for n, rows, flag in data["constraints"]
    ]
    names = [name for name, _ in data["verdicts"]]

    def pattern(kinds: list[str], scalars: int, operators: int, *diagonals: list[int]) -> Pattern:
        frozen, scheduled = (tuple(constraints[number] for number in each) for each in diagonals)
        return Pattern(tuple(kinds), scalars, operators, frozen, scheduled)

    def fingerprint(row: list[Any]) -> Fingerprint:
        histories = (
            tuple(tuple(Entry(tuple(a), tuple(b), c) for a, b, c in h) for h in each) for each in row[-2:]
        )
        return Fingerprint._make(
            [*(tuple(part) if isinstance(part, list) else part for part in row[:-2]), *histories]
        )

    return Knowledge(
        {tuple(key): tuple((kind, fingerprint(row)) for kind, row in forms) for key, forms in data["forms"]},
        {
            (shape, tuple(signature)): each if each is None else tuple(pattern(*row) for row in each)
            for (shape, signature), each in data["patterns"]
        },
        {
            name: {names[n]: verdict for verdict, own in row.items() for n in own}
            for name, row in data["verdicts"]
        },
    )


@cache
def shipped() -> Knowledge:
    """Return what is known of the library. It only saves time, so a file that cannot be read is none."""
    try:
        return from_json(PATH.read_text("utf-8"))
    except (OSError, ValueError):
        return Knowledge()


def work_out(graph: Graph, sources: Iterable[Source], found: Knowledge) -> Knowledge:
    """Compare every form of these sources with each of them. Add all of that to `found`, and nothing else."""
    algorithms = [Algorithm("", source, graph, {}) for source in sources]
    forms = [form for each in algorithms for form in (each.whole, *each.repeated, *each.rewritings)]
    targets = {form.key: form.fingerprint for form in forms if form.kind in ("whole", "narrowed")}
    for each, group in product(algorithms, ("whole", "repeated", "rewritings")):
        found.forms[each.digest, group] = graph.known.forms[each.digest, group]
    for target in targets.values():
        for count in range(len(target.signature)):
            for signature in combinations(target.signature, count + 1):
                found.patterns[target.shape, signature] = graph.patterns(target, signature)
    every = frozenset(targets)
    for form in forms:
        for key in sorted(graph.candidates(form.key, every) - {form.key}):
            verdict, shapes = graph.verdict(form.key, key), (form.fingerprint.shape, targets[key].shape)
            by_key = any(key in known.verdicts.get(form.key, ()) for known in (graph.known, graph.given))
            a, b = (form.key, key) if by_key else shapes
            found.verdicts.setdefault(a, {})[b] = verdict
    return found


def library_text() -> str:
    sources = (entry.source for entry in library.entries().values())
    return to_json(work_out(Graph(Knowledge(), Knowledge()), sources, Knowledge()))


if __name__ == "__main__":
    PATH.write_text(library_text(), "utf-8")
