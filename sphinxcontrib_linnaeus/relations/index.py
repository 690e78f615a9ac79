"""Which targets a source may be, found without asking each of them."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain
from typing import NamedTuple

from ..algebra.memo import memoized
from .fingerprint import SMALL_PRIME, Fingerprint, LinearConstraints, Pattern

#: The patterns of a target's variants that have a signature; None if there are too many to list.
Patterns = Callable[[Fingerprint, tuple[int, ...]], Sequence[Pattern] | None]
_Kinds = tuple[str, ...]


class _Row(NamedTuple):
    """The targets that no test tells apart."""

    pattern: Pattern
    varies: bool
    time_varying: bool
    keys: list[str]


def may_match(source: Fingerprint, target: Fingerprint | _Row, pattern: Pattern) -> bool:
    """Tell whether the source may be this variant of the target, as it stands or with constants that vary."""
    if source.maps:
        return source.fits_scheduled(pattern)
    if source.fits_frozen(pattern):
        return True
    # A schedule is switched off, and a constant made to vary, only where the frozen systems match.
    if source.varies:
        as_it_stands = target.varies or not source.time_varying
    else:
        as_it_stands = target.varies and not target.time_varying
    return as_it_stands and source.fits_scheduled(pattern)


class _Bucket:
    """The variants that have one structure of calls, by the numbers that they pin."""

    def __init__(self) -> None:
        self._rows: dict[tuple[Pattern, bool, bool], _Row] = {}
        #: The rows that pin nothing, or that a constant source may match in more ways than the frozen one.
        self._unpinned: list[_Row] = []
        #: By the degree of a lone entry, two of its coefficients, and the ratio at which it pins them.
        self._pinned: dict[tuple[int, int, int], dict[int, list[_Row]]] = {}

    def add(self, target: Fingerprint, pattern: Pattern) -> None:
        key = pattern, target.varies, target.time_varying
        if key not in self._rows:
            row = self._rows[key] = _Row(*key, [])
            if not target.varies and len(pattern.frozen) == 1 and (pin := _pin(pattern.frozen[0])):
                self._pinned.setdefault(pin[:3], {}).setdefault(pin[3], []).append(row)
            else:
                self._unpinned.append(row)
        self._rows[key].keys.append(target.key)

    def rows(self, source: Fingerprint) -> Iterator[_Row]:
        """Yield all rows but those that have too few lags for the source, or pin a ratio at another value."""
        yield from self._unpinned
        [entry] = source.frozen[0]
        unsure = entry.scaled or not entry.numerator or (source.varies and not source.time_varying)
        width, parts = entry.degree + 1, (entry.numerator, entry.denominator)
        numbers = [n for part in parts for n in (*part, *[0] * width)[:width]]
        for (degree, i, j), by_ratio in self._pinned.items():
            if unsure or degree > entry.degree or (degree == entry.degree and not numbers[j]):
                yield from chain.from_iterable(by_ratio.values())
            elif degree == entry.degree:
                yield from by_ratio.get(numbers[i] * pow(numbers[j], -1, SMALL_PRIME) % SMALL_PRIME, ())


def _pin(constraints: LinearConstraints) -> tuple[int, int, int, int] | None:
    """Return the degree, two positions, and the ratio that an equation prescribes for those coefficients."""
    for equation in reversed(constraints.equations):
        match [position for position, number in enumerate(equation) if number]:
            case [i, j] if equation[i] + equation[j] != SMALL_PRIME:
                ratio = -equation[j] * pow(equation[i], -1, SMALL_PRIME) % SMALL_PRIME
                return constraints.degree, i, j, ratio
    return None


class Index:
    """Targets by the structure of their calls. The buckets of a signature are filled when a source has it."""

    def __init__(self, targets: Iterable[Fingerprint], patterns: Patterns) -> None:
        self._patterns = patterns
        self._by_maps: dict[_Kinds, list[Fingerprint]] = {}
        for target in targets:
            self._by_maps.setdefault(target.maps, []).append(target)

    @memoized
    def _buckets(self, maps: _Kinds, signature: tuple[int, ...]) -> tuple[dict[_Kinds, _Bucket], list[str]]:
        """Return the buckets by their kinds of call, and the targets that have too many variants to list."""
        buckets, unlisted = defaultdict[_Kinds, _Bucket](_Bucket), []
        for target in self._by_maps.get(maps, ()):
            patterns = self._patterns(target, signature)
            if patterns is None:
                unlisted.append(target.key)
            for pattern in patterns or ():
                buckets[pattern.kinds].add(target, pattern)
        return buckets, unlisted

    def candidates(self, source: Fingerprint) -> set[str]:
        """Return the keys of the targets that the tests leave."""
        buckets, unlisted = self._buckets(source.maps, source.signature)
        found = set(unlisted)
        for row in buckets[source.kinds].rows(source):
            if may_match(source, row, row.pattern):
                found.update(row.keys)
        return found
