"""Put an author's names back on what was found in numbered symbols."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from itertools import count

from ..algebra.coefficient import IDENTITY, Coefficient
from ..algebra.scalar import SHIFT, Scalar
from ..algebra.scheme import Scheme
from ..algebra.sequences import (
    coefficient_varies,
    element,
    replace_symbols,
    shift_coefficient,
    shift_scalar,
    symbols_in,
    varies,
)
from ..algebra.symbols import COUNTER, arguments_of, element_name, is_element, offset_of, sequence_of
from ..formulas.values import absolute_formula, coefficient_formula, scalar_formula, sides
from ..notation.names import tex_of
from ..relations.model import DELTA, Model
from ..relations.system import System
from ..relations.witness import Settings, Witness
from ..results.links import Exclusion, Setting, Vanishing
from ..results.source import Formula
from ..systems.schedules import element_tex
from ..systems.signals import map_terms


def symbol(tex: Mapping[str, str], name: str) -> Formula:
    return Formula(tex[name] if name in tex else tex_of(name), name)


def describe_vanishing(scheme: Scheme, name: str) -> Vanishing:
    is_set = any(call.function == name and call.traits.of_set for call in scheme.calls)
    return Vanishing(symbol(scheme.tex, name), is_set)


def _uses(value: Scalar) -> tuple[str, ...]:
    """Return the parameters and sequences in a value, also those under roots."""
    names = (name for name in symbols_in(value) if not arguments_of(name) and name != COUNTER)
    return tuple(sorted(set(map(sequence_of, names))))


def _alias(value: Scalar) -> str | None:
    """Return the parameter or the sequence that a value is, if it is no more than that."""
    name = value.name
    if name is None or offset_of(name) or arguments_of(name) or name == COUNTER:
        return None
    return sequence_of(name)


class AuthorNames:
    """The names of one model, with new ones for an assumption's scalar and for the unknowns in `values`."""

    def __init__(self, system: System, model: Model, other: System, values: Iterable[Scalar] = ()) -> None:
        self._scheme, self._model, self._other = system.frozen, model, other.frozen
        taken = {name for each in (self._scheme, self._other) for name in (*each.tex, *each.parameters)}

        def fresh(names: Iterable[str]) -> Iterator[str]:
            return (name for name in names if name not in taken)

        self.delta = next(fresh(f"delta_{n}" if n else "delta" for n in count()))
        unknowns = sorted({name for value in values for name in _uses(value)} - {*model.names, DELTA, SHIFT})
        self._free = dict(zip(unknowns, fresh(f"q_{n}" for n in count(1)), strict=False))
        self._names = {**model.names, **self._free, DELTA: self.delta}

    def _image(self, name: str) -> Scalar | None:
        if is_element(name):
            return element(self._names[sequence_of(name)], offset_of(name))
        return Scalar.symbol(self._names[name]) if name in self._names else None

    def scalar(self, value: Scalar, fold: bool = True) -> Scalar:
        """Translate a value. With `fold`, the square of a root is written as its radicand."""
        value = replace_symbols(value, self._image)
        return self._model.roots.fold(value) if fold else value

    def coefficient(self, value: Coefficient, fold: bool = True) -> Coefficient:
        return value.renamed(partial(self.scalar, fold=fold))

    def scheme(self, scheme: Scheme, fold: bool = True) -> Scheme:
        """Translate a scheme of either side, whose signals and functions keep their own spelling."""
        scheme = map_terms(scheme, lambda _, value: self.coefficient(value, fold))
        own = {s.name for e in scheme.equations for s in e.terms}.union(c.function for c in scheme.calls)
        tex = {**self._other.tex, **self._scheme.tex, COUNTER: "k"}
        tex.update((name, scheme.tex[name]) for name in own if name in scheme.tex)
        return replace(scheme, parameters=(), operators=self._scheme.operators, tex=tex)

    def formula(self, value: Scalar | Coefficient) -> Formula:
        """Print a value that is in the author's names already."""
        tex = self._scheme.tex
        return scalar_formula(value, tex) if isinstance(value, Scalar) else coefficient_formula(value, tex)

    def at_start(self, value: Scalar) -> Formula:
        """Print a value in which the offset of an element is its index."""
        return absolute_formula(self.scalar(value), self._scheme.tex)

    def settings(self, model: Model, settings: Settings) -> tuple[Setting, ...]:
        """Give one for each parameter and operator of `model`, in its own count of iterations."""
        found = list(self.scalars(model, settings, model.parameters))
        for name, value in settings.operators.items():
            value = self.coefficient(shift_coefficient(value, -settings.origin))
            setting = self.setting(symbol(model.tex, model.names[name]), value)
            found.append(self._indexed(setting, model, coefficient_varies(value)))
        return tuple(found)

    def scalars(self, model: Model, settings: Settings, names: Iterable[str]) -> Iterator[Setting]:
        for name in names:
            value = shift_scalar(settings.evaluate(model.parameter(name)), -settings.origin)
            setting = self.setting(symbol(model.tex, name), self.scalar(value))
            yield self._indexed(setting, model, any(map(varies, value.names)))

    def _indexed(self, setting: Setting, model: Model, moves: bool) -> Setting:
        """Give a sequence its index, and likewise a constant that is set to something which varies."""
        name = setting.name.text
        loosened = name in map(model.names.get, model.loosened)
        if name not in map(model.names.get, model.sequences) or (loosened and not moves):
            return setting
        spelling = {
            element_name(name): setting.name.tex,
            **model.tex,
            COUNTER: self._scheme.tex.get(COUNTER, "k"),
        }
        return setting._replace(
            name=Formula(element_tex(element_name(name), spelling), name),
            indexed=True,
            varied=setting.name if loosened else None,
            alias=setting.alias if moves else None,
        )

    def setting(self, name: Formula, value: Scalar | Coefficient) -> Setting:
        """Describe a value that is in the author's names already."""
        if isinstance(value, Scalar):
            alias = _alias(value)
            free = alias in self._free.values()
            return Setting(name, self.formula(value), free, _uses(value), (), alias, value.number)
        if lumped := self._scheme.lumped:
            value = value.substitute({}, lumped)
        letters = list(value.letters())
        uses = tuple(sorted({sequence_of(letter.name) for letter in letters}))
        alias = (
            _alias(value.as_scalar()) if letters and value == Coefficient.operator(letters[0].name) else None
        )
        inverts = tuple(sorted({sequence_of(letter.name) for letter in letters if letter.inverted}))
        return Setting(name, self.formula(value), False, uses, inverts, alias, identity=value == IDENTITY)

    def exclusions(self, settings: Settings) -> tuple[Exclusion, ...]:
        values = (self.scalar(shift_scalar(value, -settings.origin)) for value in settings.excluded)
        return tuple(
            Exclusion(self.formula(value), sides(value, self._scheme.tex), _uses(value), _alias(value))
            for value in dict.fromkeys(values)
            if _uses(value)
        )


def names_for(source: System, target: System, witness: Witness) -> AuthorNames:
    return AuthorNames(source, source.as_source(witness.mode), target, witness.settings.values.values())
