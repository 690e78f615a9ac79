"""The full account of one pair: each step of the witness, every solution, and the map between states."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress

from ..algebra.coefficient import IDENTITY, Coefficient
from ..algebra.scheme import Scheme
from ..algebra.sequences import varies
from ..formulas.values import transfer_matrix
from ..relations.form import Form, function_names
from ..relations.matching.equations import Equations
from ..relations.matching.parameters import complete
from ..relations.overlap import meetings
from ..relations.search import Subject
from ..relations.solving.budget import Allowance, Exhausted
from ..relations.verify import Trial
from ..relations.witness import Timing, Witness
from ..results.comparison import Account, Explanation, Overlap, Solution, Step
from ..results.links import Link
from ..results.source import Refusal
from ..systems.likeness import same_states
from ..systems.schedules import written_out
from .applying import order_among
from .difference import difference
from .divergence import divergence
from .links import Finding, assumed
from .listing import candidate
from .naming import Naming, vanished
from .reading import Portion
from .schedules import Scheduled
from .stages import matched, stages
from .state_maps import state_map
from .workspace import Specimen, Workspace, by_form


def _explanations(workspace: Workspace, first: Specimen, second: Specimen) -> list[Explanation]:
    """Explain each link that a site with these two cards has, the most telling first."""
    arrows = order_among(workspace, by_form([first, second])).arrows
    found = []
    for source, target in ((first, second), (second, first)):
        for arrow in arrows:
            if (arrow.source, arrow.target) != (source.whole.node.key, target.whole.node.key):
                continue
            chosen = candidate(workspace, source, target, arrow, True)
            link = chosen and workspace.link(source, target, chosen.part, chosen.of)
            if chosen and link and arrow.kind == "instance":
                found.append(Explanation(link, (), (Solution(link.settings, link.excluded),)))
            elif chosen and link:
                found.append(_explanation(workspace, chosen.part, chosen.of, link))
    return sorted(
        found, key=lambda e: (bool(e.link.formality), not e.link.attributes, e.link.scope == "conditional")
    )


def comparison(workspace: Workspace, first: Specimen, second: Specimen) -> Account:
    ways = [(a, b, part) for a, b in ((first, second), (second, first)) for part in (a.whole, *a.repeated)]
    if explanations := _explanations(workspace, first, second):
        link = explanations[0].link
        source, target = (first, second) if link.source == first.label else (second, first)
        converse = workspace.graph.verdict(target.whole.node.key, source.whole.node.key)
        apart = None
        subjects = first.whole.subject(), second.whole.subject()
        linear = all(s.form.varies and not s.form.maps for s in subjects)
        if linear and all("varied" in e.link.caveats for e in explanations):
            # Each is the other only with some constant made to vary, so as they stand they differ.
            apart = divergence(*subjects)
        return Account(first.label, second.label, tuple(explanations), (), apart, converse == "undecided")
    a, b = first.whole.subject(), second.whole.subject()
    varies = a.form.varies or b.form.varies
    if (
        a.form.maps
        or b.form.maps
        or {p.kind for p in a.form.ports} != {p.kind for p in b.form.ports}
        or _sampled(a)
        or _sampled(b)
    ):
        verdicts = (workspace.graph.verdict(part.node.key, to.whole.node.key) for _, to, part in ways)
        return Account(first.label, second.label, undecided="undecided" in verdicts, unproven=True)
    if any(workspace.graph.verdict(part.node.key, to.whole.node.key) != "unrelated" for _, to, part in ways):
        apart = divergence(a, b) if varies else None
        return Account(first.label, second.label, difference=apart, undecided=True, scheduled=varies)
    if varies and a.form.signature == b.form.signature:
        return Account(first.label, second.label, difference=divergence(a, b))
    if varies:
        return Account(first.label, second.label, difference=difference(workspace, first, second))
    return Account(
        first.label, second.label, (), tuple(_overlaps(first, second)), difference(workspace, first, second)
    )


def _sampled(subject: Subject) -> bool:
    return any(port.sample is not None for port in subject.form.ports)


def _explanation(workspace: Workspace, source: Portion, target: Portion, link: Link) -> Explanation:
    finding = workspace.linker.finding(source, target)
    assert finding is not None
    mine, theirs, witness = source.subject().form, target.subject().form, finding.witness
    if witness.timing:
        return _with_schedules(mine, target.subject(), witness, link)
    naming = Naming(mine, theirs, witness.settings.scalars)
    schemes_after = list(stages(mine, theirs, witness, naming, link))
    steps, states = [], None
    # A step whose formula is too large to write is left out; the witness was verified without it.
    for kind, scheme in schemes_after:
        with suppress(Refusal):
            final = kind == schemes_after[-1][0]
            steps.append(Step(kind, transfer_matrix(mine.scheme if final else scheme)))
    with suppress(Refusal):
        assumes = {} if witness.squared is None else {naming.delta: assumed(mine, witness)}
        delays = witness.delays
        states = state_map(*matched(mine, theirs, witness, naming, link), delays, assumes)
    return Explanation(link, tuple(steps), tuple(dict.fromkeys(_solutions(mine, theirs, finding))), states)


def _with_schedules(source: Form, target: Subject, witness: Witness, link: Link) -> Explanation:
    assert witness.timing is not None
    states, schemes = None, Scheduled(source, target, witness).schemes()
    if witness.timing.whole and not any(start.lasting and not start.on_target for start in link.starts):
        laws = written_out(source.scheme.exact or source.scheme).laws
        delays = witness.delays
        states = state_map(*schemes, delays, {}, laws, link.origin)
    return Explanation(
        link,
        (),
        (Solution((*link.settings, *link.sequences), link.excluded),),
        states,
        _spells_out(source, target, witness.timing, schemes),
    )


def _spells_out(source: Form, target: Subject, timing: Timing, schemes: Sequence[Scheme]) -> bool:
    """Whether the source has the target's very rows, with a formula for each of its free sequences."""
    mine, theirs = source.motion, target.motion(False)
    if (
        timing.loose
        or len(mine.sequences) > len(mine.laws.recurrences)
        or len(theirs.sequences) == len(theirs.laws.recurrences)
        or len(source.ports) != len(target.form.ports)
        or len(mine.scheme.constants) != len(theirs.scheme.constants)
    ):
        return False
    values = timing.values
    alike = all(
        any(map(varies, value.names)) == (name in theirs.sequences) and value.names
        for name, value in values.items()
    )
    return alike and len(set(values.values())) == len(values) and same_states(*schemes) is not None


def _solutions(source: Form, target: Form, finding: Finding) -> Iterator[Solution]:
    """Every branch of the witness's alignment."""
    witness = finding.witness
    try:
        every = complete(Equations(source, finding.alignment, Allowance(), witness.squared))
    except Exhausted:
        every = []
    confirmed = [
        s
        for s in every
        if not source.operators or Trial(source, target, witness._replace(settings=s)).holds("square")
    ]
    for settings in confirmed or [witness.settings]:
        naming = Naming(source, target, settings.scalars)
        values = naming.settings(target, settings.scalars, witness.operator_values(source))
        yield Solution(values, naming.conditions(settings.excluded))


def _overlaps(first: Specimen, second: Specimen) -> Iterator[Overlap]:
    a, b = first.whole.subject(), second.whole.subject()
    swapped = a.form.operators > b.form.operators
    source, target = (b, a) if swapped else (a, b)
    for form, gone, scalars, witness in meetings(source.form, target.target):
        naming = Naming(form, target.form, (*scalars, *witness.settings.scalars))
        operators = [
            Coefficient.operator(n) if form.operators else IDENTITY for n in source.form.scheme.operators
        ]
        own = naming.settings(source.form, scalars, operators)
        theirs, names = target.form.scheme, function_names(target.form.scheme)
        sides = [
            (
                tuple(s._replace(free=s.free or s.idle) for s in own),
                tuple(vanished(form.scheme, name) for name in gone),
            ),
            (
                naming.settings(target.form, witness.settings.scalars, witness.operator_values(form)),
                tuple(vanished(theirs, names[f]) for f in witness.vanishing),
            ),
        ]
        (one, one_gone), (two, two_gone) = sides[::-1] if swapped else sides
        yield Overlap(
            one, two, naming.conditions(witness.settings.excluded), one_gone, two_gone, witness.shifted
        )
