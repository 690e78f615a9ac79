"""From the branches of an alignment's equations to the settings that a teacher would give."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress

from ...algebra.scalar import Scalar, solve_linear
from ...algebra.solving.budget import OutOfSteps
from ...algebra.solving.signs import Bound, can_be_positive, can_hold
from ...algebra.solving.solver import Branch, Polynomial
from ..model import DELTA, numbered
from ..system import System
from ..witness import Settings
from .equations import Equations

#: Branches to choose the plainest from. There are more only where parameters can be exchanged.
_COMPARED = 6


def is_admissible(equations: Equations, branch: Branch) -> bool:
    """Tell whether steps, roots and the factors of projections can all be positive on a branch."""
    source, target = equations.source, equations.target
    wanted = [equations.value(branch, step) for step in target.positive]
    wanted += equations.values(branch, equations.factors)
    given: Sequence[Scalar] = source.positive
    if equations.both:
        wanted += [equations.value(branch, step) for step in given]
        given = ()
    return can_be_positive(wanted, given, source.as_source().radicands)


def in_range(source: System, target: System, values: Mapping[str, Scalar]) -> bool:
    """Tell whether some values in the source's ranges put these settings in the target's."""
    mine, theirs = source.as_source(), target.as_target()
    given, radicands = [*mine.bounds, *map(Bound, source.positive)], mine.radicands

    def holds(change: Mapping[str, Scalar]) -> bool:
        wanted = [
            Bound(value.substitute(values).substitute(change), strict) for value, strict in theirs.bounds
        ]
        own = [Bound(value.substitute(change), strict) for value, strict in given]
        if change is not mine.into_ranges:
            wanted, own = [*wanted, *own], []
        return can_hold(wanted, own, {root: value.substitute(change) for root, value in radicands.items()})

    with suppress(ZeroDivisionError):
        if holds(mine.into_ranges):
            return True
        return bool(theirs.into_ranges) and holds(_aimed(values, theirs.into_ranges))
    return False


def _aimed(values: Mapping[str, Scalar], goals: Mapping[str, Scalar]) -> dict[str, Scalar]:
    """Solve for symbols of the source that put settings in narrow ranges, which trial values would miss."""
    change: dict[str, Scalar] = {}
    for name in sorted(goals.keys() & values.keys()):
        gap = values[name].substitute(change) - goals[name]
        for own in sorted(values[name].names - change.keys()):
            if solution := solve_linear(gap, own):
                new = {own: solution}
                change = {other: value.substitute(new) for other, value in change.items()} | new
                break
    return change


def _is_natural(equations: Equations, branch: Branch) -> bool:
    return in_range(equations.source, equations.target.system, equations.by_name(branch, equations.scalars))


def _roots_agree(equations: Equations, branch: Branch) -> bool:
    """Check that a root such as sqrt(2), which the solver takes for an unknown, squares to its radicand."""
    source, radicands = equations.source, equations.target.system.as_target().radicands
    if not radicands:
        return True
    typed = dict(zip(numbered("a", len(source.symbols)), map(Scalar.symbol, source.symbols), strict=True))
    return not any(
        source.roots.fold(equations.value(branch, Scalar.symbol(root) ** 2 - radicand).substitute(typed))
        for root, radicand in radicands.items()
    )


def _coupled_unknowns(equations: Equations, branch: Branch) -> list[int]:
    """Return the unknowns that lie on a curve of solutions, or that only a choice of others can fix."""
    free = equations.free(branch)
    if not free:
        return []
    tied = {i for equation in branch.residue for i in equations.solver.occurring(equation)}
    tied.update(i for i in free if i in equations.factors)
    for rule in branch.rules:
        [value] = equations.values(branch, [rule.position])
        if others := equations.solver.occurring(value.numerator * value.denominator):
            tied.update((rule.position, *others))
    bound = equations.target.system.as_target().radicands
    tied.update(i for i in free if equations.names[i] in bound)
    return [i for i in (*equations.scalars, *equations.factors) if i in tied]


def _pins(equations: Equations, tied: Sequence[int]) -> Iterator[list[tuple[int, Polynomial]]]:
    """Yield values to try, in rounds from the most natural to the least."""
    own = [equations.solver.variables[i] for i in equations.source_scalars]
    if equations.source.key == equations.target.system.key:
        yield [(i, own[i - equations.scalars[0]]) for i in tied if i in equations.scalars]
    for value in (0, 1, *own):
        yield [(i, value) for i in tied]


def _simplify(equations: Equations, branch: Branch) -> Branch:
    """Fix coupled unknowns one by one, as plainly as can be: β = 0 before a curve of solutions.

    A branch that has settings in range keeps some.
    """
    tied = _coupled_unknowns(equations, branch)
    natural = bool(tied) and not branch.residue and _is_natural(equations, branch)
    for pins in _pins(equations, tied) if tied else ():
        parts = [
            part
            for position, value in pins
            for part in equations.pin(branch, position, value)
            if len(part.rules) > len(branch.rules)
        ]
        parts.sort(key=lambda part: sum(value.length for value in equations.values(part, equations.scalars)))
        for part in parts:
            if natural and not _is_natural(equations, part):
                continue
            if is_admissible(equations, part) and (
                _roots_agree(equations, part) or _coupled_unknowns(equations, part)
            ):
                return _simplify(equations, part)
    return branch


def exclusions(equations: Equations, branch: Branch, values: Sequence[Scalar]) -> tuple[Scalar, ...]:
    """Return what the settings divide by, and what would make the target divide by zero or lose a step."""
    parts = [value.denominator for value in values]
    for condition in equations.target.nonzero:
        # That a bare step size is not zero goes without saying.
        above = equations.value(branch, condition).numerator
        parts.append(above / above.term_content() if above else above)
    known = (*equations.source.nonzero, Scalar.symbol(DELTA))
    found: list[Scalar] = []
    for part in parts:
        if part and not part.is_constant() and Scalar(part) not in known:
            found += [f for f, _ in Scalar(part).factors()[1] if f not in known and f not in found]
    return tuple(found)


def _settings(equations: Equations, branch: Branch) -> Settings:
    values = equations.by_name(branch, equations.scalars)
    factors = equations.values(branch, equations.factors)
    return Settings(values, {}, factors, exclusions(equations, branch, list(values.values())))


def _plainness(settings: Settings) -> tuple[int, ...]:
    values = list(settings.values.values())
    coupled = sum(len(value.names) > 1 and any(name[0] == "b" for name in value.names) for value in values)
    # β = 0 with ν free is plainer than β = 1 with ν = 0.
    fixed = sum(value.number is not None for value in values)
    return coupled, len(settings.excluded), fixed, sum(value.length for value in values)


def simplest_settings(equations: Equations) -> list[Settings]:
    """Choose settings from each of the first admissible branches, plainest first."""
    found: list[Settings] = []
    stuck = False
    for whole in equations.branches():
        if whole.residue or is_admissible(equations, whole):
            branch = _simplify(equations, whole)
            if branch.residue:
                stuck = True
            elif _roots_agree(equations, branch):
                found.append(_settings(equations, branch))
        if len(found) == (1 if equations.alignment.variant.crowded else _COMPARED):
            break
    if stuck and not found:
        raise OutOfSteps
    return sorted(found, key=_plainness)


def all_settings(equations: Equations) -> list[Settings]:
    """Return every admissible branch, with its free unknowns left free."""
    return [
        _settings(equations, branch)
        for branch in equations.branches()
        if not branch.residue and is_admissible(equations, branch) and _roots_agree(equations, branch)
    ]
