"""The full account of a pair of algorithms, and the variants of one."""

from dataclasses import dataclass
from typing import Literal

from .analysis import Matrix
from .links import Exclusion, Link, Setting, Vanishing
from .near import NearMatch
from .source import Formula

StepKind = Literal["repeat", "vanish", "set", "conjugate", "shift", "rename"]


@dataclass(frozen=True)
class Solution:
    """One branch of the settings that make two transfer functions equal, and what must not be zero."""

    settings: tuple[Setting, ...]
    excluded: tuple[Exclusion, ...] = ()


@dataclass(frozen=True)
class Step:
    """One step of a witness, with the target's subgradient transfer function after it."""

    kind: StepKind
    transfer: Matrix


@dataclass(frozen=True)
class StateMap:
    """How to start the target so that it makes the source's calls."""

    #: Each state of the target, in the source's states and, under a shift, its first oracle values.
    starts: tuple[Setting, ...]
    #: The same as a matrix Q, where the source's states are enough.
    matrix: Matrix | None
    invertible: bool


@dataclass(frozen=True)
class Explanation:
    link: Link
    steps: tuple[Step, ...]
    solutions: tuple[Solution, ...]
    state_map: StateMap | None = None
    #: Whether the source is the target, row by row, with a schedule for each of its free sequences.
    spelled_out: bool = False


@dataclass(frozen=True)
class Overlap:
    """The two are the same algorithm under these settings of each. Shared new names are free."""

    first: tuple[Setting, ...]
    second: tuple[Setting, ...]
    excluded: tuple[Exclusion, ...] = ()
    first_vanishing: tuple[Vanishing, ...] = ()
    second_vanishing: tuple[Vanishing, ...] = ()
    #: Whether they are the same only up to a shift.
    shifted: bool = False


@dataclass(frozen=True)
class Difference:
    """What tells two algorithms apart, with what each has.

    calls: the count of calls. functions: how the calls share out among functions. poles, zeros: those
    of the transfer functions. order: the order of the operators. entries: two entries that no
    settings make equal. weights: the first weight of a subgradient in a point that differs.
    """

    kind: Literal["calls", "functions", "poles", "zeros", "order", "entries", "weights"]
    first: tuple[Formula, ...]
    second: tuple[Formula, ...]
    #: For weights: the iteration and the function of the point, and those of the subgradient.
    at: tuple[tuple[int, Formula], ...] = ()


@dataclass(frozen=True)
class PairComparison:
    first: str
    second: str
    #: Two for an equivalence, one for most other relations, none for unrelated algorithms.
    explanations: tuple[Explanation, ...] = ()
    #: Where neither contains the other.
    overlaps: tuple[Overlap, ...] = ()
    #: Where no link joins them.
    difference: Difference | None = None
    #: Whether the search ran out of its budget.
    undecided: bool = False
    #: Whether a coefficient varies in an undecided pair, so that a schedule may be the cause.
    scheduled: bool = False
    #: Whether finding no link proves nothing, as where there are fixed maps or samples.
    unproven: bool = False
    #: Where no link keeps the method: an edit of the link's source that makes it equivalent to the other.
    near: NearMatch | None = None


@dataclass(frozen=True)
class Variant:
    """A causal shift or conjugate of an algorithm. The first variant is the algorithm itself."""

    conjugated: tuple[Formula, ...]
    #: For each call of the algorithm.
    delays: tuple[int, ...]
    #: The oracles in the order in which the variant calls them.
    oracles: tuple[Formula, ...]
    #: Update equations in LaTeX, which the directive reads back.
    body: str
    #: The labels of the documented algorithms that are this variant.
    documented: tuple[str, ...] = ()
    #: Where there is none: links to those that are, with some settings or under a condition.
    instances: tuple[Link, ...] = ()


@dataclass(frozen=True)
class Move:
    """An arrow of the commutative diagram, between variants by position."""

    start: int
    end: int
    kind: Literal["shift", "conjugate"]
    function: Formula | None = None


@dataclass(frozen=True)
class Variants:
    variants: tuple[Variant, ...]
    moves: tuple[Move, ...]
    #: Whether there are more than are listed.
    truncated: bool = False
