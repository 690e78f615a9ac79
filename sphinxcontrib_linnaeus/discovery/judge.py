"""Which formulas are algorithms. A doubtful one is not."""

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from ..catalogue import searcher
from ..catalogue.store import Store, digest
from ..notation.conventions import ERRORS
from ..results.near import Allowed, NearMatch
from ..results.source import AlgorithmError, Diagnostic, Source


class Judgement(NamedTuple):
    #: The same for repeats of one update; empty unless the formula is read.
    identity: str = ""
    #: Why a formula with the shape of an update is not read.
    problem: Diagnostic | None = None
    updates: bool = False
    #: Whether only the text around it can say that it is an algorithm, as for x_{k+1} = T(x_k).
    doubtful: bool = False
    #: The names that its rows define, and the vectors that they take for constant.
    defined: frozenset[str] = frozenset()
    constants: frozenset[str] = frozenset()
    #: Whether it turns a gradient into a step, and whether it keeps nothing, as u = -t sign(g) does.
    is_step: bool = False
    stateless: bool = False


class Judge:
    """Judges each formula once. `cache` is a folder in which the judgements wait for the next build."""

    def __init__(self, cache: Path | None = None) -> None:
        self._store = Store(cache, "judgements")

    def __call__(self, source: Source) -> Judgement:
        return self._store.fetch(source, lambda: _judgement(source))

    def assumption(self, source: Source, allowed: Allowed, known: Mapping[str, Source]) -> NearMatch | None:
        """Return what a formula is among the `known` ones, if a symbol that it leaves open is assumed."""

        def search() -> NearMatch | None:
            with suppress(AlgorithmError, RecursionError):
                return next(iter(searcher(known).assuming(source, allowed)), None)
            return None

        return self._store.fetch((source, allowed, digest(known)), search)

    def save(self) -> None:
        self._store.save()


def _judgement(source: Source) -> Judgement:
    from . import updates

    if not updates.may_update(source):
        return Judgement()
    doubtful = not updates.names_an_oracle(source)
    try:
        advanced, defined = updates.feedback(source)
    except AlgorithmError as refusal:
        return Judgement("", refusal.problem, updates.sets_next_value(source), doubtful)
    except RecursionError:
        return Judgement()
    if not advanced and updates.may_return_step(source, defined):
        with suppress(RecursionError):
            judgement = _read(source, Judgement("", None, True, True, defined, stateless=True), advanced)
            return judgement if judgement.identity else Judgement(defined=defined)
    if not advanced or doubtful and advanced <= ERRORS:
        return Judgement(defined=defined)
    with suppress(RecursionError):
        return _read(source, Judgement("", None, True, doubtful, defined), advanced)
    return Judgement()


def _read(source: Source, shaped: Judgement, advanced: frozenset[str]) -> Judgement:
    from ..catalogue.algorithm import read_and_prepare
    from ..relations.system import system_of
    from ..systems.schedules import freeze

    try:
        scheme = read_and_prepare(source)
        key = system_of(scheme).key
        scheme = freeze(scheme)
    except AlgorithmError as refusal:
        return shaped._replace(problem=refusal.problem)
    roles = {symbol.role for symbol in scheme.symbols}
    iterates = {symbol.name.text.partition("_")[0] for symbol in scheme.symbols if symbol.role == "iterate"}
    solves = bool(roles & {"function", "set", "oracle"}) or roles >= {"operator", "constant"}
    # Conjugate gradients have their right side only in the start.
    solves = solves or "operator" in roles and len(advanced) > 1 and any(call.slot for call in scheme.calls)
    moves = any(name.partition("_")[0] in iterates for name in advanced)
    is_step = any(note.use == "step" for note in scheme.notes)
    if not (solves and (moves or is_step)) or any(name.endswith("star") for name in scheme.constants):
        return Judgement(defined=shaped.defined)
    names = sorted(symbol.name.text for symbol in scheme.symbols)
    rows = sorted(
        sorted(
            (signal.name, signal.offset - row.defines.offset) for signal in row.terms if signal.name[0] != "_"
        )
        for row in scheme.equations
        if row.defines
    )
    identity = digest((key, names, rows))
    return shaped._replace(identity=identity, constants=frozenset(scheme.constants), is_step=is_step)
