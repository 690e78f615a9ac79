"""A step or a matrix that is computed from the iterates, as a free sequence of steps or of matrices."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ...algebra.coefficient import IDENTITY, Coefficient
from ...algebra.scalar import Scalar
from ...algebra.scheme import UNIT, Schedule, Scheme, Signal
from ...algebra.sequences import element
from ...algebra.symbols import element_name
from ...notation.display.boxes import matrix_tex, product_tex
from ...notation.names import tex_of
from ...results.source import Formula
from ...systems.editing import (
    argument,
    boxes,
    equated,
    exchanged,
    fresh_name,
    is_fixed,
    ratio,
    times,
    trimmed,
    without_idle_maps,
)
from ...systems.schedules import element_tex
from ...systems.signals import is_operator


def _forgotten(scheme: Scheme, box: Sequence[int]) -> Scheme | None:
    call = scheme.calls[box[0]]
    vector = None
    slots = [slot for number in box if (slot := scheme.calls[number].slot)]
    if slots and slots[0].head in ("derivative", "adjoint", "newton", "gauss"):
        direction, number = slots[-1], False
        tex = matrix_tex(slots, scheme.tex[call.function], is_operator(scheme, call.function))
        # (JᵀJ)⁻¹Jᵀ is one matrix.
        for inner in boxes(scheme):
            last = scheme.calls[inner[-1]]
            given = argument(scheme, scheme.calls[box[-1]])
            if (
                last.slot
                and last.slot.head == "adjoint"
                and (weight := ratio(given, {Signal(last.slot.box): IDENTITY}))
            ):
                own = [slot for n in inner if (slot := scheme.calls[n].slot)]
                tex += " " + matrix_tex(own, scheme.tex[last.function], is_operator(scheme, last.function))
                vector = times(Coefficient.of(weight), argument(scheme, last))
    elif slots and slots[0].head == "product":
        directions = [slot for slot in slots if slot.exponent == 1 and not slot.number]
        if len(directions) > 1:
            # Beside a gradient, a root is part of the step, as in AdaDelta.
            maps = {Signal(other.value) for other in scheme.calls if is_fixed(other)}
            forms = ((slot, argument(scheme, scheme.calls[box[slot.position]])) for slot in directions)
            directions = [slot for slot, terms in forms if maps.isdisjoint(terms)]
        if len(directions) != 1:
            return None
        [direction] = directions
        others = [slot for slot in slots if slot is not direction]
        number = all(slot.number for slot in others)
        tex = product_tex(others) if number else rf"\operatorname{{diag}}\left({product_tex(others)}\right)"
    else:
        return None
    wishes = ("eta", "gamma", "tau", "sigma") if number else ("D", "M", "B")
    name, offset, letter = min((fresh_name(scheme, wish) for wish in wishes), key=lambda n: "_" in n), 0, ""
    if number and [slot.exponent for slot in others] == [1]:
        # A step that has a row of its own keeps its name.
        match list(argument(scheme, scheme.calls[box[others[0].position]]).items()):
            case [(signal, value)] if value == IDENTITY and not signal.name.startswith("_"):
                (name, offset), tex = signal, ""
                letter = scheme.tex.get(element_name(name), scheme.tex[name])
    factor = Coefficient.of(element(name, offset)) if number else Coefficient.operator(element_name(name))
    form = times(factor, vector or argument(scheme, scheme.calls[box[direction.position]]))
    spelling = {**scheme.tex, element_name(name): letter or tex_of(name)}
    return replace(
        exchanged(scheme, box, (), [equated(call.value, form, call, row=True)]),
        parameters=tuple(dict.fromkeys(scheme.parameters + (name,) * number)),
        operators=scheme.operators + (name,) * (not number),
        frozen=tuple(dict.fromkeys((*scheme.frozen, name))),
        schedules={**scheme.schedules, name: Schedule(Scalar.symbol(name))},
        tex={**spelling, name: element_tex(element_name(name), spelling)},
        computed={**scheme.computed, name: Formula(tex, tex)},
    )


def forgotten(scheme: Scheme) -> Scheme | None:
    """Of a scheme as it was read. None unless that leaves no fixed map."""
    if not any(map(is_fixed, scheme.calls)):
        return None
    scheme = without_idle_maps(scheme)
    # From the last, so that a map which only feeds a forgotten one gets no name.
    while found := next(filter(None, (_forgotten(scheme, box) for box in reversed(boxes(scheme)))), None):
        # A product with the matrix may have served the step alone.
        scheme = without_idle_maps(found, [call for call in found.calls[1:] if call.permits.within])
    if any(call.slot for call in scheme.calls) or UNIT in (scheme := trimmed(scheme)).constants:
        return None
    return replace(scheme, computed={n: value for n, value in scheme.computed.items() if n in scheme.frozen})


def one_step_forgotten(scheme: Scheme) -> Iterator[Scheme]:
    """Each way to forget one step that leaves other maps, as Newton's method with a line search has."""
    scheme = without_idle_maps(scheme)
    for box in boxes(scheme):
        found = _forgotten(scheme, box)
        if found and found.operators == scheme.operators:
            found = trimmed(without_idle_maps(found))
            yield from [found] * any(map(is_fixed, found.calls))


def unsigned(scheme: Scheme) -> Scheme | None:
    """With v for sign(v) and exp(v): another method, but one that steps the same way."""
    for number, call in enumerate(scheme.calls):
        if call.slot and (call.slot.traits.odd or call.slot.head == "exp"):
            row = equated(call.value, argument(scheme, call), call, row=True)
            return unsigned(scheme := exchanged(scheme, [number], (), [row])) or scheme
    return None
