"""What a card says below its equations."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, get_args

from ..results.analysis import Analysis, Grid, Matrix, OracleCall, StateSpace
from ..results.catalogue import Listing, Placement
from ..results.links import Link
from ..results.source import Formula, Role
from . import sentences
from .messages import _, ngettext
from .pieces import Aside, Block, Display, Fold, Items, Mention, Paragraph, Part, joined, listed, plain, say

if TYPE_CHECKING:
    from ..library import Entry

#: What `:show:` chooses from, in the order of the card.
PARTS = ("known", "relations", "family", "symbols", "fixed-point", "calls", "transfer", "realization")

_AS_WRITTEN = Formula(r"\hat H(z)", "H(z)")
IN_SUBGRADIENTS = Formula(r"\hat H_\partial(z)", "H(z)")


def card_blocks(
    label: str,
    placements: Mapping[str, Placement],
    library: Mapping[str, Entry],
    *,
    show: Collection[str] = PARTS,
    entry: str = "",
    inserted: Collection[str] = (),
    family_size: int = 1,
    taxonomy: bool = True,
) -> tuple[Block, ...]:
    """`entry` names the library entry that the card itself is, and `inserted` all that have cards.

    `taxonomy` is whether the output has one to refer to.
    """
    placement = placements[label]
    parts: dict[str, Callable[[], Iterable[Block]]] = {
        "known": lambda: _known(placement, library, entry, inserted),
        "relations": lambda: _relations(label, placements, taxonomy),
        "family": lambda: _family(placement, family_size) if taxonomy else (),
    }
    blocks = [
        Part(f"part {name}", content)
        for name, make in parts.items()
        if name in show and (content := tuple(make()))
    ]
    note = _frozen(placement.analysis) if show else ()
    return (*note, *blocks, *_analysis_parts(placement.analysis, show))


def analysis_blocks(analysis: Analysis) -> tuple[Block, ...]:
    """All that is known of an algorithm by itself."""
    return (*_frozen(analysis), *_analysis_parts(analysis, PARTS))


def entry_blocks(entry: Entry) -> tuple[Block, ...]:
    """What stands on the card of an inserted library entry."""
    summary = [Paragraph((entry.summary,))] if entry.summary else []
    blocks = (*summary, *_references(entry))
    return (Part("part known", blocks),) if blocks else ()


def problem_blocks(message: str) -> tuple[Block, ...]:
    reason = say(_("Not classified: {reason}"), reason=stopped(message))
    return (Part("problem", (Paragraph(reason),)),)


def stopped(text: str) -> str:
    return text if text.endswith((".", "?", "!")) else f"{text}."


def heading(text: str) -> Paragraph:
    return Paragraph((text,), "heading")


def _grid_text(grid: Grid) -> str:
    return "[" + ",\n ".join("[" + ", ".join(entry.text for entry in row) + "]" for row in grid) + "]"


def matrix_display(matrix: Matrix, name: Formula | None = None) -> Display:
    single = len(matrix.entries) == 1 and len(matrix.entries[0]) == 1
    value = Formula(matrix.tex, matrix.entries[0][0].text if single else _grid_text(matrix.entries))
    if name is None:
        return Display(value)
    indented = value.text.replace("\n", "\n" + " " * (len(name.text) + 3))
    return Display(Formula(matrix.equation(name.tex), f"{name.text} = {indented}"))


def oracle(call: OracleCall) -> Formula:
    function = call.function.text + ("*" if call.conjugate else "")
    template = {
        "gradient": _("gradient of {function}"),
        "prox": _("prox of {function}"),
        "projection": _("projection onto {function}"),
        "argmin": _("argmin of {function}"),
    }[call.oracle]
    return Formula(call.tex, plain(say(template, function=function)))


# Among other algorithms


def _references(entry: Entry) -> list[Block]:
    return [Paragraph((reference,), "reference") for reference in entry.references]


def _without_letters(link: Link) -> Link:
    """Which letters an entry uses is of no interest to a reader who cannot see its equations."""
    changed = any(renaming.starred or renaming.indicator for renaming in link.renamed)
    if link.scope == "equivalent" and all(setting.alias for setting in link.settings) and not changed:
        return link._replace(settings=(), renamed=())
    return link


def _known(
    placement: Placement, library: Mapping[str, Entry], own: str, inserted: Collection[str]
) -> Iterator[Block]:
    # Of several names the best known comes first, and an inserted entry has its name already.
    in_view = 0 if own else 1
    # The others are among the relations if they have cards.
    links = [*placement.known_as[:in_view]]
    links += [link for link in placement.known_as[in_view:] if link.target not in inserted]
    links = [link if link.target in inserted else _without_letters(link) for link in links]
    matches = [
        (
            Paragraph(sentences.known_as(link, placement.analysis, also=bool(own or position))),
            *_references(library[link.target]),
        )
        for position, link in enumerate(links)
    ]
    yield from sum(matches[:in_view], ())
    if titles := [library[link.target].title for link in links[in_view:]]:
        summary = say(_("Also in the library: {titles}"), titles=joined(titles, _("; ")))
        yield Fold(plain(summary), sum(matches[in_view:], ()))
    if undecided := [Mention(name, "entry") for name in placement.undecided_entries]:
        yield Paragraph(sentences.undecided(undecided), "note")


def _listing(label: str, listing: Listing, placements: Mapping[str, Placement]) -> Paragraph:
    link = listing.link
    reverse = link.source != label
    if link.repeats > 1:
        style = "repetition"
    else:
        style = "generalisation" if link.scope == "special-case" and reverse else link.scope
    return Paragraph(sentences.relation(link, placements[link.source].analysis, reverse=reverse), style)


def _relations(label: str, placements: Mapping[str, Placement], taxonomy: bool) -> Iterator[Block]:
    placement = placements[label]
    near = [_listing(label, listing, placements) for listing in placement.listings if listing.near]
    near += [
        Paragraph(sentences.composition(steps, placement.analysis), "composition")
        for steps in placement.compositions
    ]
    far = [_listing(label, listing, placements) for listing in placement.listings if not listing.near]
    if not (near or far or placement.unlisted or placement.undecided):
        return
    yield heading(_("Related algorithms"))
    if near:
        yield Items(tuple(near), "links")
    if far:
        summary = ngettext("{count} more relation", "{count} more relations", len(far))
        yield Fold(summary.replace("{count}", str(len(far))), (Items(tuple(far), "links"),))
    if count := placement.unlisted:
        if not taxonomy:
            template = ngettext("{count} relation is not listed.", "{count} relations are not listed.", count)
        elif near or far:
            template = ngettext(
                "{count} more is in the taxonomy, around the family of {family}.",
                "{count} more are in the taxonomy, around the family of {family}.",
                count,
            )
        else:
            template = _("See the taxonomy, around the family of {family}.")
        rest = say(template, count=count, family=Mention(placement.family, "family"))
        yield Paragraph((Aside(rest),))
    if placement.undecided:
        yield Paragraph(sentences.undecided([Mention(other) for other in placement.undecided]), "note")


def _family(placement: Placement, size: int) -> Iterator[Block]:
    template = ngettext(
        "Family in the taxonomy: {family}.", "Family in the taxonomy: {family}, with {count} members.", size
    )
    yield Paragraph(say(template, family=Mention(placement.family, "family"), count=size))


# By itself


def _frozen(analysis: Analysis) -> tuple[Block, ...]:
    if not analysis.frozen:
        return ()
    template = ngettext(
        "The coefficient {names} varies. It is held constant here, and its schedule is ignored.",
        "The coefficients {names} vary. They are held constant here, and their schedules are ignored.",
        len(analysis.frozen),
    )
    return (Paragraph(say(template, names=listed(analysis.frozen)), "note"),)


def _analysis_parts(analysis: Analysis, show: Collection[str]) -> list[Block]:
    parts = {
        "symbols": _symbols,
        "fixed-point": _fixed_point,
        "calls": _calls,
        "transfer": _transfer,
        "realization": _realizations,
    }
    return [
        Part(f"part {name}", content)
        for name, make in parts.items()
        if name in show and (content := tuple(make(analysis)))
    ]


def _role(role: Role, count: int) -> str:
    match role:
        case "iterate":
            return ngettext("iterate {names}", "iterates {names}", count)
        case "parameter":
            return ngettext("parameter {names}", "parameters {names}", count)
        case "varying":
            return ngettext("varying coefficient {names}", "varying coefficients {names}", count)
        case "operator":
            return ngettext("linear operator {names}", "linear operators {names}", count)
        case "constant":
            return ngettext("constant vector {names}", "constant vectors {names}", count)
        case "function":
            return ngettext("function {names}", "functions {names}", count)
        case "oracle":
            return ngettext("oracle {names}", "oracles {names}", count)
        case "set":
            return ngettext("set {names}", "sets {names}", count)
        case "defined":
            return ngettext("shorthand {names}", "shorthands {names}", count)


def _symbols(analysis: Analysis) -> Iterator[Block]:
    by_role: dict[Role, list[Formula]] = {role: [] for role in get_args(Role)}
    for name, role, definition in analysis.symbols:
        by_role[role].append(sentences.equation(name, definition) if definition else name)
    groups = [
        say(_role(role, len(names)), names=joined(names, _(", "))) for role, names in by_role.items() if names
    ]
    if groups:
        yield Paragraph(say(_("How it was read: {symbols}."), symbols=joined(groups, _("; "))))


def _fixed_point(analysis: Analysis) -> Iterator[Block]:
    if analysis.fixed_point:
        conditions = listed(analysis.fixed_point)
        if analysis.coincide:
            template = _("A fixed point at which all calls of a function agree solves {conditions}")
        else:
            template = _("A fixed point solves {conditions}")
        sentence = say(template, conditions=conditions)
        if analysis.start:
            start = listed(analysis.start)
            sentence = say(_("{claim}, provided that the start meets {start}"), claim=sentence, start=start)
        yield Paragraph(say(_("{relation}."), relation=sentence))
    if analysis.hidden_modes:
        template = ngettext(
            "The starting point matters: a mode at {poles} is hidden from the transfer function.",
            "The starting point matters: modes at {poles} are hidden from the transfer function.",
            len(analysis.hidden_modes),
        )
        yield Paragraph(say(template, poles=listed(analysis.hidden_modes)), "note")


def _calls(analysis: Analysis) -> Iterator[Block]:
    calls = analysis.calls
    oracles = [oracle(call) for call in calls]
    if all(position - 1 in call.after for position, call in enumerate(calls) if position):
        if len(calls) > 1 and len(set(oracles)) == 1:
            template = _("Each iteration makes {count} calls of {oracles}, one after the other.")
            yield Paragraph(say(template, count=len(calls), oracles=oracles[0]))
        else:
            yield Paragraph(say(_("Each iteration calls {oracles}."), oracles=joined(oracles, _(", then "))))
    elif not any(call.after for call in calls):
        yield Paragraph(say(_("Each iteration calls {oracles}, in any order."), oracles=listed(oracles)))
    else:
        yield Paragraph(say(_("Each iteration makes these calls:")))
        yield Items(tuple(_call(call, calls) for call in calls), numbered=True)


def _call(call: OracleCall, calls: Sequence[OracleCall]) -> Paragraph:
    implied = {earlier for position in call.after for earlier in calls[position].after}
    after = [str(position + 1) for position in call.after if position not in implied]
    if not after:
        return Paragraph((oracle(call),))
    template = ngettext("{oracle}, after call {calls}", "{oracle}, after calls {calls}", len(after))
    return Paragraph(say(template, oracle=oracle(call), calls=listed(after)))


def _transfer(analysis: Analysis) -> Iterator[Block]:
    written, subgradient = analysis.transfer, analysis.subgradient_transfer
    in_subgradients = _("Transfer function in subgradients")
    yield heading(_("Transfer function") if written else in_subgradients)
    yield matrix_display(written, _AS_WRITTEN) if written else matrix_display(subgradient, IN_SUBGRADIENTS)
    if analysis.inverted:
        note = say(_("This takes {operators} to be invertible."), operators=listed(analysis.inverted))
        yield Paragraph((Aside(note),))
    if written and written.entries != subgradient.entries:
        note = say(_("From subgradients to the points where they are taken. Relations are decided on this."))
        yield Fold(in_subgradients, (Paragraph(note), matrix_display(subgradient, IN_SUBGRADIENTS)))


def _realization(realization: StateSpace) -> Iterator[Block]:
    if realization.states:
        template = ngettext("The state is {states}.", "The states are {states}.", len(realization.states))
        sentence = say(template, states=listed(realization.states))
    else:
        sentence = say(_("There is no state."))
    if realization.in_subgradients:
        sentence += (" ", _("Inputs are subgradients, and outputs are points."))
    yield Paragraph(sentence)
    grids = {"A": realization.a, "B": realization.b, "C": realization.c, "D": realization.d}
    text = "\n".join(f"{name} = " + _grid_text(grid).replace("\n", "\n    ") for name, grid in grids.items())
    yield Display(Formula(realization.tex, text))


def _realizations(analysis: Analysis) -> Iterator[Block]:
    blocks = list(_realization(analysis.realization))
    if not analysis.minimal_known:
        blocks.append(Paragraph(say(_("It is too large for a minimal one to be computed."))))
    elif analysis.minimal is None:
        blocks.append(Paragraph(say(_("This realization is minimal."))))
    else:
        blocks += [heading(_("A minimal realization")), *_realization(analysis.minimal)]
    yield Fold(_("State-space realization (A, B, C, D)"), tuple(blocks))
