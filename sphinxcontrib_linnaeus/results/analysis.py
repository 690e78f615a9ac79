"""What is known of one algorithm by itself."""

from collections.abc import Sequence
from dataclasses import dataclass

from .oracles import Head, Oracle
from .source import Formula, Note, Symbol

Grid = tuple[tuple[Formula, ...], ...]


def stack_lines(lines: Sequence[str]) -> str:
    """Return LaTeX for one display of several lines."""
    if len(lines) == 1:
        return lines[0]
    return r"\begin{aligned} " + r" \\[0.5ex] ".join(f"&{line}" for line in lines) + r" \end{aligned}"


@dataclass(frozen=True)
class Matrix:
    """Entries, and LaTeX for the whole as a person would write it, with a common factor taken out."""

    entries: Grid
    tex: str
    #: `tex` line by line: the matrix, then the definitions of any names that stand for its long parts.
    lines: tuple[str, ...] = ()

    def equation(self, left: str) -> str:
        """Return LaTeX for "left = the matrix", with the definitions below it."""
        first, *others = self.lines or (self.tex,)
        return stack_lines([f"{left} = {first}", *others])


@dataclass(frozen=True)
class OracleCall:
    function: Formula
    conjugate: bool
    oracle: Oracle
    tex: str
    #: The calls of the same iteration that this one waits for, by position.
    after: tuple[int, ...] = ()
    #: Whether its function is a general map, such as F, and not one that is minimised.
    general: bool = False
    sampled: bool = False
    #: For a box, which is listed as one call, and whose `tex` has its arguments.
    head: Head | None = None

    @property
    def kind(self) -> str:
        """Its oracle as a reader would call it: the value of a general map is no gradient."""
        return "map" if self.general and self.oracle == "gradient" else self.oracle


@dataclass(frozen=True)
class StateSpace:
    """The matrices (A, B, C, D), and LaTeX for them as one block matrix."""

    states: tuple[Formula, ...]
    a: Grid
    b: Grid
    c: Grid
    d: Grid
    tex: str
    #: Whether inputs and outputs are subgradients and points, or those of the oracles as written.
    in_subgradients: bool = False
    #: `tex` line by line, as for a Matrix.
    lines: tuple[str, ...] = ()


@dataclass(frozen=True)
class Analysis:
    symbols: tuple[Symbol, ...]
    parameters: tuple[Formula, ...]
    operators: tuple[Formula, ...]
    frozen: tuple[Formula, ...]
    calls: tuple[OracleCall, ...]
    #: None where the oracles are no black boxes, as in an inclusion.
    transfer: Matrix | None
    subgradient_transfer: Matrix
    realization: StateSpace
    #: None where `realization` is minimal already.
    minimal: StateSpace | None = None
    #: The conditions that a fixed point meets, all together; empty if there is none, or none is short.
    fixed_point: tuple[Formula, ...] = ()
    #: The poles that cancel in the transfer function, and that make the starting point matter.
    hidden_modes: tuple[Formula, ...] = ()
    #: What the starting point must meet for `fixed_point` to hold, as in EXTRA; usually nothing.
    start: tuple[Formula, ...] = ()
    #: Whether `fixed_point` is of those fixed points where all calls of a function are at the same point.
    coincide: bool = False
    #: The operators that `fixed_point` takes to be a network's: mixing matrices (true) or Laplacians.
    network: tuple[tuple[Formula, bool], ...] = ()
    #: False where the minimal realization and the hidden modes were too large to compute.
    minimal_known: bool = True
    #: The operators that the transfer functions and realizations take to be invertible.
    inverted: tuple[Formula, ...] = ()
    #: Where there are boxes: the argument that each row of a transfer function gives, and the value that
    #: each column takes.
    arguments: tuple[Formula, ...] = ()
    values: tuple[Formula, ...] = ()
    #: The logarithms of iterates in which the rows are read.
    logarithms: tuple[Formula, ...] = ()
    #: The parts of the body that are no updates, in their order.
    notes: tuple[Note, ...] = ()
