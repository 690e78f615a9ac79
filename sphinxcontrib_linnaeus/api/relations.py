"""How algorithms are related: in a pair, in a collection, and to the library."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import sympy

from .. import catalogue
from ..pages.comparison import comparison_blocks, verdict
from ..pages.near import near_sentence, with_repair
from ..pages.project.options import Options
from ..pages.text import sentences, terminal
from ..pages.text.blocks import Block
from ..pages.text.pieces import Sentence, joined
from ..results import near
from ..results.catalogue import Request
from ..results.links import Caveat, Kind, Link, Scope, Setting
from ..results.source import Source
from .algorithm import Algorithm, parse
from .errors import NotationError
from .expressions import assignment, expression, matrix

Values = dict[sympy.Symbol, sympy.Expr]
_OPTIONS = Options()


@dataclass(frozen=True, repr=False)
class Relation:
    """`source` is `target`, with these settings of `target`."""

    source: Algorithm
    target: Algorithm
    scope: Scope
    kinds: tuple[Kind, ...]
    repeats: int
    #: Every parameter and operator of the target, in the names of the source.
    parameters: Values = field(hash=False)
    #: The functions of the target that are set to zero.
    vanishing: tuple[str, ...]
    #: Each new scalar, and the operator that is taken to be that multiple of the identity.
    assumes: Values = field(hash=False)
    #: What must not be zero.
    excluded: tuple[sympy.Expr, ...]
    caveats: tuple[Caveat, ...]
    _sentence: Sentence = field(compare=False)
    #: Where a coefficient varies, the settings as functions of k. `parameters` then holds all constant.
    schedules: Values | None = field(default=None, hash=False)
    #: For an instance: what the target's functions are set to, as linnaeus.json writes it.
    functions: Mapping[str, str] = field(default_factory=dict, hash=False)

    def __repr__(self) -> str:
        return terminal.line(self._sentence, {})

    def _repr_latex_(self) -> str:
        return terminal.notebook([self._sentence], {})


@dataclass(frozen=True, repr=False)
class NearMatch:
    """A library entry that an algorithm would be after a small edit."""

    target: Algorithm
    kind: near.EditKind
    #: The equations after the edit. None if the difference is a range, or if they cannot stand alone.
    body: str | None
    _sentence: Sentence = field(compare=False)

    def __repr__(self) -> str:
        return terminal.line(self._sentence, _OPTIONS.titles)


class Relations(tuple[Relation, ...]):
    """A tuple that a notebook shows as mathematics."""

    #: After a search: the names of the entries whose comparison ran out of its work budget.
    undecided: tuple[str, ...] = ()
    #: After a search that finds no close name: the near matches, best first.
    resembles: tuple[NearMatch, ...] = ()

    def __repr__(self) -> str:
        return "\n".join([*map(repr, self.resembles), super().__repr__()])

    def _repr_latex_(self) -> str | None:
        said = [*(each._sentence for each in self.resembles), *(each._sentence for each in self)]
        return terminal.notebook(said, _OPTIONS.titles) if said else None


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """Shows as its verdict; `print` gives the full account."""

    #: One each way for an equivalence, and none for unrelated algorithms.
    relations: tuple[Relation, ...]
    #: Every branch of settings that would do for the first relation.
    solutions: tuple[Values, ...]
    #: For the first relation, the matrix from the source's states to the target's, where there is one.
    state_map: sympy.ImmutableMatrix | None
    #: Where neither contains the other, settings of each under which they are one algorithm.
    overlaps: tuple[tuple[Values, Values], ...]
    #: Whether the work budget ran out, so that a relation may be missing.
    undecided: bool
    _verdict: Sentence
    _blocks: tuple[Block, ...]
    _titles: Mapping[str, str]

    @property
    def equivalent(self) -> bool:
        return any(relation.scope == "equivalent" for relation in self.relations)

    def __bool__(self) -> bool:
        """Tell whether the two are related at all."""
        return bool(self.relations)

    def __repr__(self) -> str:
        return terminal.line(self._verdict, self._titles)

    def __str__(self) -> str:
        return terminal.page(self._blocks, self._titles)

    def _repr_latex_(self) -> str:
        return terminal.notebook([self._verdict], self._titles)


@dataclass(frozen=True, eq=False, repr=False)
class Taxonomy:
    """What the pages of a project with these algorithms would say."""

    #: The classes of equivalent algorithms.
    families: tuple[tuple[Algorithm, ...], ...]
    relations: tuple[Relation, ...]
    #: The pairs whose comparison ran out of its work budget.
    undecided: tuple[tuple[Algorithm, Algorithm], ...]

    def _rows(self) -> list[Sentence]:
        return [joined([member.title for member in family], " ~ ") for family in self.families]

    def __repr__(self) -> str:
        return "\n".join(terminal.line(row, {}) for row in self._rows())

    def _repr_latex_(self) -> str:
        return terminal.notebook(self._rows(), {})


def _algorithm(given: Algorithm | str) -> Algorithm:
    return given if isinstance(given, Algorithm) else parse(given)


def _settings(settings: Sequence[Setting], target: Algorithm, *sources: Algorithm) -> Values:
    theirs = [name for source in sources for name in source._scheme.operators]
    return assignment(settings, target._scheme.operators, theirs)


def _relation(link: Link, source: Algorithm, target: Algorithm) -> Relation:
    operators = source._scheme.operators
    return Relation(
        source=source,
        target=target,
        scope=link.scope,
        kinds=link.kinds,
        repeats=link.repeats,
        parameters=_settings(link.settings if link.held is None else link.held, target, source),
        schedules=None if link.held is None else _settings(link.settings, target, source),
        vanishing=tuple(function.name.text for function in link.vanishing),
        assumes=assignment(link.assumes, (), operators),
        excluded=tuple(expression(each.value.text, operators) for each in link.excluded),
        caveats=link.caveats,
        functions={each.function.text: each.value.text for each in link.functions},
        _sentence=(source.title, ": ", *sentences.relation(link, source._analysis, other=target.title)),
    )


def compare(first: Algorithm | str, second: Algorithm | str) -> Comparison:
    """Decide how two algorithms are related. A string is given to :func:`parse`."""
    a, b = _algorithm(first), _algorithm(second)
    pair = {"first": a, "second": b}
    request = Request({"first": a._source, "second": b._source}, comparisons=(("first", "second"),))
    found = catalogue.classify(request).comparisons["first", "second"]
    relations = Relations(
        _relation(e.link, pair[e.link.source], pair[e.link.target]) for e in found.explanations
    )
    solutions: tuple[Values, ...] = ()
    state_map = None
    if relations:
        best, source, target = found.explanations[0], relations[0].source, relations[0].target
        solutions = tuple(_settings(solution.settings, target, source) for solution in best.solutions)
        if best.state_map and best.state_map.matrix:
            state_map = matrix(best.state_map.matrix.entries, source._scheme.operators)
    titles = {"first": a.title, "second": b.title}
    if a.title == b.title:
        titles = {"first": f"{a.title} (first)", "second": f"{b.title} (second)"}
    return Comparison(
        relations=relations,
        solutions=solutions,
        state_map=state_map,
        overlaps=tuple((_settings(o.first, a, a, b), _settings(o.second, b, a, b)) for o in found.overlaps),
        undecided=found.undecided,
        _verdict=verdict(found, {found.first: a._analysis, found.second: b._analysis}),
        _blocks=comparison_blocks(found, a._analysis, b._analysis),
        _titles=titles,
    )


@cache
def _entry(name: str) -> Algorithm:
    return parse(name)


def _near_match(found: near.NearMatch) -> NearMatch:
    return NearMatch(_entry(found.link.target), found.kind, found.body, near_sentence(found))


def search(algorithm: Algorithm | str) -> Relations:
    """Return the matches in the library: equivalents first, then the nearest others.

    Each target is an entry.
    """
    searcher = catalogue.searcher(_OPTIONS.known_sources)
    try:
        query = _algorithm(algorithm)
    except NotationError as error:
        repairs = searcher.resembles(Source(str(algorithm)))
        refusal = NotationError(with_repair(error.args[0], repairs, _OPTIONS.titles), str(algorithm))
        refusal.resembles = tuple(map(_near_match, repairs))
        raise refusal from None
    links, undecided, resembles = searcher.matches(query._source)
    found = Relations(_relation(link, query, _entry(link.target)) for link in links)
    found.undecided, found.resembles = undecided, tuple(map(_near_match, resembles))
    return found


def classify(algorithms: Iterable[Algorithm | str]) -> Taxonomy:
    """Sort algorithms into families, and find every relation among them."""
    if isinstance(algorithms, str):
        raise TypeError("expected a list of algorithms, not one string")
    named = {f"a{number}": _algorithm(given) for number, given in enumerate(algorithms)}
    found = catalogue.classify(Request({label: algorithm._source for label, algorithm in named.items()}))
    order = {label: position for position, label in enumerate(named)}
    families: dict[str, list[Algorithm]] = {}
    for label, algorithm in named.items():
        families.setdefault(found.placements[label].family, []).append(algorithm)
    undecided = ((label, other) for label in named for other in found.placements[label].undecided)
    pairs = dict.fromkeys((a, b) if order[a] < order[b] else (b, a) for a, b in undecided)
    return Taxonomy(
        families=tuple(map(tuple, families.values())),
        relations=Relations(_relation(link, named[link.source], named[link.target]) for link in found.links),
        undecided=tuple((named[a], named[b]) for a, b in pairs),
    )


def check(algorithm: object, code: Callable[..., object], parameters: Mapping[str, Any]) -> None:
    """Run an algorithm and code on one problem, and raise AssertionError unless they make the same calls.

    `algorithm` is equations, the name of a library entry, or an object whose docstring has the equations.
    `code` is called as ``code(x0, **oracles)``, and is stopped when enough has been seen. This needs NumPy.
    """
    from .checking import check_calls

    check_calls(algorithm, code, parameters)
