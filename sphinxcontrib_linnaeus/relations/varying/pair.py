"""Whether one algorithm is another, where a coefficient varies in either, or they have fixed maps."""

from __future__ import annotations

from functools import cached_property

from ...algebra.coefficient import Coefficient
from ...systems.signals import letters
from ..formality import misuses
from ..matching.conjugation import View
from ..matching.parameters import Assignment
from ..matching.shifts import Alignment
from ..search import Kinship, Pair, Subject, Verdict
from ..witness import Timing, Witness
from .search import Search
from .verify import carried_out

#: Making constants vary is tried only in a target with at most so many.
_LOOSENED = 5


def needs_schedules(source: Subject, target: Subject) -> bool:
    """Otherwise the target's sequences are free, and constant settings of them are found as any others."""
    exact = target.form.scheme.exact
    return source.form.varies or target.form.clocked or bool(exact and exact.apart or source.form.maps)


class VaryingPair(Pair):
    def __init__(self, source: Subject, target: Subject) -> None:
        super().__init__(source, target)
        self._mine = source.form.motion
        self._loose = False
        self._searches: dict[bool, Search] = {}

    def _plausible(self, view: View) -> bool:
        probe = self.source.probe
        return self.source.form.repeats == 1 and len(view.operators) >= len(probe.operators)

    @property
    def _search(self) -> Search:
        if self._loose not in self._searches:
            self._searches[self._loose] = Search(self.source, self.target, self._loose)
        return self._searches[self._loose]

    @cached_property
    def _frozen(self) -> Pair:
        return Pair(self.source, self.target)

    @property
    def _guided(self) -> bool:
        """Whether only what matches with all coefficients held constant is tried.

        So it is where constants are made to vary, since that must be the same method, and where settings
        would have to switch a schedule off.
        """
        source, target = self.source.form, self.target.form
        return not source.maps and (self._loose or (not source.varies and target.motion.drifts))

    @property
    def hopeless(self) -> bool:
        return not any(search.solved for search in self._searches.values())

    def verdict(self) -> Verdict:
        if self._identity:
            return "holds"
        grades: list[Verdict] = ["holds", "varied", "formal"]
        for verdict in grades if self.views else ():
            self._loose = verdict == "varied"
            if not (self._may_vary() if self._loose else self.target.form.varies or not self._mine.drifts):
                continue
            for alignment in (each for view in self.views for each in self._alignments(view)):
                if self._witness(alignment, False, verdict != "formal"):
                    return verdict
        doubtful = False in self._searches and self._searches[False].doubtful
        gave_up = any(search.gave_up for search in self._searches.values())
        return "undecided" if doubtful or gave_up or not self._exhaustive else "unrelated"

    def _may_vary(self) -> bool:
        """A target with a schedule of its own is loosened only for the free sequences of the source."""
        source = self.source.form
        if not source.varies:
            return False
        free = len(self._mine.sequences) > len(self._mine.laws.recurrences)
        if not source.maps and not ((free or not self.target.form.clocked) and self._frozen.views):
            return False
        return 0 < len(self.target.motion(True).loosened) <= _LOOSENED

    def best(self, kinship: Kinship, verdict: Verdict) -> tuple[Alignment, Witness] | None:
        self._loose = verdict == "varied"
        return super().best(kinship, verdict)

    def _unchanged(self, witness: Witness) -> Witness | None:
        if not (self.source.form.varies or self.source.form.maps):
            return None
        mine, theirs = self._mine, self.target.motion(False)
        symbols = {b: mine.symbol(a) for a, b in zip(mine.names, theirs.names, strict=True)}
        operators = {b: Coefficient.operator(symbols.pop(b).name or "") for b in theirs.operators}
        return witness._replace(timing=Timing(symbols, operators, witness.settings.factors))

    def _alignments(self, view: View) -> list[Alignment]:
        if not self._guided:
            return self._search.alignments(view)
        frozen = self._frozen
        found = frozen._alignments(view) if view in frozen.views else []
        found = [alignment for alignment in found if frozen._plain(alignment)]
        self._exhaustive &= frozen._exhaustive
        return found

    def _witness(self, alignment: Alignment, conditional: bool, natural: bool) -> Witness | None:
        operators = self._operators(alignment)
        odd = misuses(self.source.usage, self.target.usage, operators)
        if odd and natural:
            return None
        view, reflected = alignment.view, self._reflected(alignment)
        chosen = tuple((choice, 0) for choice in operators)
        bare = Witness(
            view.vanishing,
            view.conjugated,
            reflected,
            self._couplings(alignment),
            chosen,
            Assignment((), (), ()),
        )
        found = self._search.witness(alignment, bare)
        if found and odd:
            found = found._replace(formality="operator")
        return None if natural and found and found.formality else found

    def needs_inverse(self, witness: Witness) -> bool:
        schemes = self._mine.scheme, carried_out(self.source.form, self.target.motion(self._loose), witness)
        through = bool(witness.conjugated and self._mine.operators) and self._conjugates_operator(witness)
        return through or any(letter.inverted for scheme in schemes for letter in letters(scheme))
