"""What a function is set to, as a formula in x."""

from collections.abc import Sequence

from ..algebra.coefficient import IDENTITY, Coefficient
from ..algebra.functions import FunctionExpression, Summand
from ..algebra.scheme import Scheme
from ..results.source import Formula
from ..systems.signals import is_operator
from .labels import apply_tex, combination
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
        return [(Formula(self._printer.name(name), name), value) for name, value in summand.shift.items()]

    def _argument(self, summand: Summand) -> Formula:
        x, n = self.point, summand.block
        return self._sum(
            [
                (Formula(f"{x.tex}_{n}", f"{x.text}[{n}]") if n else x, summand.operator),
                *self._constants(summand),
            ]
        )

    def _name(self, summand: Summand) -> Formula:
        tex, text = self._printer.name(summand.function), summand.function
        if summand.of_set:
            tex, text = rf"\iota_{{{tex}}}", f"indicator({text})"
        if summand.conjugate:
            general = is_operator(self._scheme, summand.function)
            return Formula(add_superscript(tex, "-1" if general else "*"), f"conjugate({text})")
        return Formula(tex, text)

    def needs_gradient(self, meaning: FunctionExpression) -> bool:
        """Tell whether it may be the gradient of no function."""
        return any(
            s.shape == "affine"
            or (s.shape == "blocks" and len(set(s.scalars)) > 1)
            or (s.shape != "map" and is_operator(self._scheme, s.function))
            for s in meaning
        )

    def _value(self, summand: Summand) -> tuple[Formula, Coefficient]:
        v, weight, tex = self._argument(summand), Coefficient.of(summand.weight), self._scheme.tex
        name = self._name(summand) if summand.function else v
        scalars = [scalar_formula(value, tex) for value in summand.scalars]
        match summand.shape:
            case "squares":
                return Formula(rf"\|{v.tex}\|^2", f"norm({v.text})**2"), weight * Coefficient.of(2).inverse()
            case "l1":
                return Formula(rf"\|{v.tex}\|_1", f"norm1({v.text})"), weight
            case "zero":
                return Formula(apply_tex(r"\iota_{\{0\}}", v.tex), f"indicator(0)({v.text})"), weight
            case "range":
                matrix = coefficient_formula(summand.operator, tex)
                x = self._argument(summand._replace(operator=IDENTITY))
                head = rf"\iota_{{\operatorname{{range}} {matrix.tex}}}"
                return Formula(apply_tex(head, x.tex), f"indicator(range({matrix.text}))({x.text})"), weight
            case "linear":
                s, x = self._sum(self._constants(summand)), self.point
                return Formula(rf"\langle {s.tex}, {x.tex} \rangle", f"dot({s.text}, {x.text})"), weight
            case "affine":
                return Formula(v.tex, f"potential({v.text})"), weight
            case "map":
                return Formula(name.tex, f"with_prox({name.text})({v.text})"), weight
            case "blocks":
                listed = ", ".join(value.text for value in scalars)
                return Formula(
                    apply_tex(name.tex, self._blocks(summand)), f"blocks({name.text}, {listed})({v.text})"
                ), weight
            case "envelope":
                text = f"envelope({name.text}, {scalars[0].text})({v.text})"
                if summand.of_set and not summand.conjugate:
                    region = self._printer.name(summand.function)
                    return Formula(
                        rf"\tfrac{{1}}{{2}} \operatorname{{dist}}({v.tex}, {region})^2", text
                    ), weight
                head = rf"\operatorname{{env}}_{{{scalars[0].tex}}} {name.tex}"
                return Formula(apply_tex(head, v.tex), text), weight
        is_norm = name.tex.count(r"\|\cdot\|") == 1 and not summand.conjugate
        shown = name.tex.replace(r"\|\cdot\|", rf"\|{v.tex}\|") if is_norm else apply_tex(name.tex, v.tex)
        return Formula(shown, f"{name.text}({v.text})"), weight

    def region(self, meaning: FunctionExpression) -> Formula:
        """Print the set of which an expression is the indicator."""
        parts = []
        for summand in meaning:
            name = (
                Formula(self._printer.name(summand.function), summand.function) if summand.function else None
            )
            if summand.shape == "range":
                matrix = coefficient_formula(summand.operator, self._scheme.tex)
                name = Formula(rf"\operatorname{{range}} {matrix.tex}", f"range({matrix.text})")
                summand = summand._replace(operator=IDENTITY)
            v, x = self._argument(summand), self.point
            tex, text = (rf"\in {name.tex}", f"in {name.text}") if name else ("= 0", "= 0")
            built = Formula(rf"\{{{x.tex} : {v.tex} {tex}\}}", f"{{{x.text}: {v.text} {text}}}")
            parts.append(name if name and summand.operator == IDENTITY and not summand.shift else built)
        return Formula(r" \times ".join(part.tex for part in parts), " x ".join(part.text for part in parts))

    def _blocks(self, summand: Summand) -> str:
        return ", ".join(f"{self.point.tex}_{n + 1}" for n in range(len(summand.scalars)))

    def value(self, meaning: FunctionExpression) -> Formula:
        return self._sum(list(map(self._value, meaning)))

    def _gradient(self, summand: Summand) -> list[tuple[Formula, Coefficient]]:
        v, weight = self._argument(summand), Coefficient.of(summand.weight)
        outer = weight * summand.operator.transpose()
        if summand.shape in ("affine", "squares", "linear"):
            terms = [
                *[(self.point, summand.operator)] * (summand.shape != "linear"),
                *self._constants(summand),
            ]
            return [
                (label, (outer if summand.shape == "squares" else weight) * value) for label, value in terms
            ]
        if summand.shape == "blocks":
            name = self._name(summand)
            parts = (
                self._sum(
                    [(Formula(rf"\nabla_{n} {name.tex}", f"grad{n}_{name.text}"), Coefficient.of(factor))]
                )
                for n, factor in enumerate(summand.scalars, 1)
            )
            texs, texts = zip(*parts, strict=True)
            return [
                (Formula(apply_tex(f"({', '.join(texs)})", v.tex), f"({', '.join(texts)})({v.text})"), weight)
            ]
        bare = self._value(summand._replace(operator=IDENTITY, shift={}))[0]
        name = (
            self._name(summand) if summand.shape == "function" else Formula(f"({bare.tex})", f"({bare.text})")
        )
        if not is_operator(self._scheme, summand.function):
            name = Formula(rf"\nabla {name.tex}", f"grad_{name.text}")
        return [(Formula(apply_tex(name.tex, v.tex), f"{name.text}({v.text})"), outer)]

    def gradient_terms(self, meaning: FunctionExpression) -> list[tuple[Formula, Coefficient]]:
        return [term for summand in meaning for term in self._gradient(summand)]

    def gradient(self, meaning: FunctionExpression) -> Formula:
        return self._sum(self.gradient_terms(meaning))
