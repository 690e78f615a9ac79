"""What a function is set to, as a formula in x."""

from collections.abc import Sequence

from ..algebra.coefficient import IDENTITY, Coefficient
from ..algebra.functions import FunctionExpression, Summand
from ..algebra.scheme import Scheme
from ..results.source import Formula
from ..systems.signals import is_operator
from .labels import applied, apply_tex, combination
from .printing import Printer, add_superscript
from .values import coefficient_formula, scalar_formula


class Functions:
    """Formulas at one point. Their ASCII is always that of a function, as docs/export.md defines it."""

    def __init__(self, scheme: Scheme, point: Formula | None = None) -> None:
        self._scheme, self._printer = scheme, Printer(scheme.tex)
        taken = {*scheme.parameters, *scheme.constants, *scheme.operators}
        letter = next((letter for letter in "xwvy" if letter not in taken), "xi")
        self.point = point or Formula(self._printer.name(letter) if letter == "xi" else letter, letter)

    def _sum(self, terms: Sequence[tuple[Formula, Coefficient]]) -> Formula:
        return combination(terms, self._scheme.tex, self._scheme.operators, whole=False)

    def _constants(self, summand: Summand) -> list[tuple[Formula, Coefficient]]:
        return [(self._printer.symbol(name), value) for name, value in summand.shift.items()]

    def _argument(self, summand: Summand) -> Formula:
        x, n = self.point, summand.block
        variable = Formula(f"{x.tex}_{n}", f"{x.text}[{n}]") if n else x
        return self._sum([(variable, summand.operator), *self._constants(summand)])

    def _name(self, summand: Summand) -> Formula:
        tex, text = self._printer.name(summand.function), summand.function
        if summand.of_set:
            tex, text = rf"\iota_{{{tex}}}", f"indicator({text})"
        if summand.conjugate:
            general = is_operator(self._scheme, summand.function)
            return Formula(add_superscript(tex, "-1" if general else "*"), f"conjugate({text})")
        return Formula(tex, text)

    def _range(self, summand: Summand) -> Formula:
        matrix = coefficient_formula(summand.operator, self._scheme.tex)
        return Formula(rf"\operatorname{{range}} {matrix.tex}", f"range({matrix.text})")

    def needs_gradient(self, meaning: FunctionExpression) -> bool:
        """Tell whether it may be the gradient of no function."""
        return any(
            s.shape == "affine"
            or (s.shape == "blocks" and len(set(s.scalars)) > 1)
            or (s.shape != "map" and is_operator(self._scheme, s.function))
            for s in meaning
        )

    def _value(self, summand: Summand) -> Formula:
        """Print a summand without its weight, and a square without its ½."""
        v = self._argument(summand)
        name = self._name(summand) if summand.function else v
        scalars = [scalar_formula(value, self._scheme.tex) for value in summand.scalars]
        match summand.shape:
            case "squares":
                return Formula(rf"\|{v.tex}\|^2", f"norm({v.text})**2")
            case "l1":
                return Formula(rf"\|{v.tex}\|_1", f"norm1({v.text})")
            case "zero":
                return applied(Formula(r"\iota_{\{0\}}", "indicator(0)"), v)
            case "range":
                image, x = self._range(summand), self._argument(summand._replace(operator=IDENTITY))
                return applied(Formula(rf"\iota_{{{image.tex}}}", f"indicator({image.text})"), x)
            case "linear":
                s, x = self._sum(self._constants(summand)), self.point
                return Formula(rf"\langle {s.tex}, {x.tex} \rangle", f"dot({s.text}, {x.text})")
            case "affine":
                return Formula(v.tex, f"potential({v.text})")
            case "map":
                return Formula(name.tex, f"with_prox({name.text})({v.text})")
            case "blocks":
                blocks = ", ".join(f"{self.point.tex}_{n + 1}" for n in range(len(scalars)))
                listed = ", ".join(value.text for value in scalars)
                return Formula(apply_tex(name.tex, blocks), f"blocks({name.text}, {listed})({v.text})")
            case "envelope":
                text = f"envelope({name.text}, {scalars[0].text})({v.text})"
                if summand.of_set and not summand.conjugate:
                    region = self._printer.name(summand.function)
                    return Formula(rf"\tfrac{{1}}{{2}} \operatorname{{dist}}({v.tex}, {region})^2", text)
                head = rf"\operatorname{{env}}_{{{scalars[0].tex}}} {name.tex}"
                return Formula(apply_tex(head, v.tex), text)
        if name.tex.count(r"\|\cdot\|") == 1 and not summand.conjugate:
            return Formula(name.tex.replace(r"\|\cdot\|", rf"\|{v.tex}\|"), f"{name.text}({v.text})")
        return applied(name, v)

    def region(self, meaning: FunctionExpression) -> Formula:
        """Print the set of which an expression is the indicator."""
        parts = []
        for summand in meaning:
            name = self._printer.symbol(summand.function) if summand.function else None
            if summand.shape == "range":
                name, summand = self._range(summand), summand._replace(operator=IDENTITY)
            v, x = self._argument(summand), self.point
            tex, text = (rf"\in {name.tex}", f"in {name.text}") if name else ("= 0", "= 0")
            built = Formula(rf"\{{{x.tex} : {v.tex} {tex}\}}", f"{{{x.text}: {v.text} {text}}}")
            parts.append(name if name and summand.operator == IDENTITY and not summand.shift else built)
        return Formula(r" \times ".join(part.tex for part in parts), " x ".join(part.text for part in parts))

    def value(self, meaning: FunctionExpression) -> Formula:
        weights = (Coefficient.of(s.weight / 2 if s.shape == "squares" else s.weight) for s in meaning)
        return self._sum(list(zip(map(self._value, meaning), weights, strict=True)))

    def _gradient(self, summand: Summand) -> list[tuple[Formula, Coefficient]]:
        v, weight = self._argument(summand), Coefficient.of(summand.weight)
        outer = weight * summand.operator.transpose()
        if summand.shape in ("affine", "squares", "linear"):
            variable = [] if summand.shape == "linear" else [(self.point, summand.operator)]
            factor = outer if summand.shape == "squares" else weight
            return [(label, factor * value) for label, value in (*variable, *self._constants(summand))]
        name = self._name(summand) if summand.function else v
        if summand.shape == "blocks":
            parts = (
                self._sum([(Formula(rf"\nabla_{n} {name.tex}", f"grad{n}_{name.text}"), Coefficient.of(c))])
                for n, c in enumerate(summand.scalars, 1)
            )
            texs, texts = zip(*parts, strict=True)
            return [(applied(Formula(f"({', '.join(texs)})", f"({', '.join(texts)})"), v), weight)]
        if summand.shape != "function":
            bare = self._value(summand._replace(operator=IDENTITY, shift={}))
            name = Formula(f"({bare.tex})", f"({bare.text})")
        if not is_operator(self._scheme, summand.function):
            name = Formula(rf"\nabla {name.tex}", f"grad_{name.text}")
        return [(applied(name, v), outer)]

    def gradient(self, meaning: FunctionExpression) -> Formula:
        return self._sum([term for summand in meaning for term in self._gradient(summand)])
