"""Each limit: a body at it is read, and one past it is refused."""

import pytest

from sphinxcontrib_linnaeus.notation.display.typeset import typeset
from sphinxcontrib_linnaeus.notation.reader import read
from sphinxcontrib_linnaeus.results.source import AlgorithmError, Macro, Source

STEP = r"x_{k+1} = x_k - t \nabla f(x_k)"


def stepped(coefficient, *rows):
    return "\n".join([rf"x_{{k+1}} = x_k - {coefficient} \nabla f(x_k)", *rows])


def chain(count):
    rows = [f"y{n + 1}[k] = y{n}[k]/2 + x[k]" for n in range(count - 2)]
    return "\n".join(["y0[k] = x[k]", *rows, f"x[k+1] = x[k] - grad_f(y{count - 2}[k])"])


def letters(count, sign=" + "):
    return "(" + sign.join(f"a_{{{n}}}" for n in range(count)) + ")"


def squares(count, first):
    rows = [f"a_{{{n + 1}}} = a_{{{n}}} a_{{{n}}}" for n in range(count)]
    return stepped(f"a_{{{count}}}", f"a_{{0}} = {first}", *rows)


#: A body for each size, the largest size that is read, and words of the refusal.
LIMITS = {
    "characters": (lambda n: STEP.ljust(n), 20_000, "20,000 characters"),
    "rows": (chain, 200, "200 rows"),
    "brackets": (lambda n: stepped("(" * n + "t" + ")" * n), 100, "nested"),
    "plain brackets": (lambda n: "x <- x - F" + "(" * n + "x" + ")" * n, 100, "nested"),
    "brackets with sums": (lambda n: "x <- F" + "(x - 2*" * n + "x" + ")" * n, 100, "nested"),
    "braces": (lambda n: stepped("{" * n + "t" + "}" * n), 100, "nested"),
    "fractions": (lambda n: stepped(r"\frac{1}{" * n + "t" + "}" * n), 100, "nested"),
    "slashes": (lambda n: "x <- x - F(x)" + "/2" * n, 100, "nested"),
    "occurrences": (lambda n: "x <- x" + " - F(x)" * n, 100, "100 times"),
    "fixed maps": (lambda n: "x <- F(x)" + " - abs(x)" * n, 200, "200 arguments"),
    "variables": (lambda n: f"x <- x - grad1_f({', '.join('x' * n)})", 8, "8 variables"),
    "delay": (lambda n: f"x[k+1] = x[k] - F(x[k-{n}])", 32, "32 steps"),
    "exponent": (lambda n: stepped(f"t^{{-{n}}}"), 16, "larger than 16"),
    "digits": (lambda n: stepped("7" * n), 40, "40 digits"),
    "exponent of ten": (lambda n: f"x <- x - 1e{n}*F(x)", 40, "40 digits"),
    "symbols": (lambda n: stepped(letters(n)), 60, "more than 60"),
    "terms": (lambda n: stepped(letters(n) + "^2"), 31, "500 terms"),
    "degree": (lambda n: squares(n, "t"), 6, "degree"),
    "operators": (lambda n: stepped("A B " * n), 32, "degree"),
    "bits": (lambda n: squares(n, "3"), 10, "bits"),
}


@pytest.mark.parametrize(("body", "largest", "words"), LIMITS.values(), ids=LIMITS)
def test_a_limit(body, largest, words):
    assert read(Source(body(largest))).calls
    with pytest.raises(AlgorithmError) as caught:
        read(Source(body(largest + 1)))
    assert words in caught.value.problem.message


def test_the_work_on_all_coefficients_is_bounded():
    terms = " + ".join(f"{letters(30)}^2 x_{{k-{n % 30}}}" for n in range(60))
    with pytest.raises(AlgorithmError, match="products of terms"):
        read(Source(f"{STEP} + {terms}"))


@pytest.mark.parametrize(
    "macros",
    [
        (Macro("t", r"\t"),),
        (Macro("t", r"\u x"), Macro("u", r"\t\t")),
        (Macro("t", r"\u{x}"), Macro("u", r"\u{#1#1}", 1)),
    ],
)
def test_a_macro_that_never_ends(macros):
    source = Source(stepped(r"\t"), macros=macros)
    with pytest.raises(AlgorithmError, match="expands to more than") as caught:
        read(source)
    assert caught.value.problem.place == (0, 16)
    assert typeset(source) is None


def test_maps_that_double():
    rows = [f"T_{{{n + 1}}} = T_{{{n}}} + T_{{{n}}}" for n in range(60)]
    with pytest.raises(AlgorithmError, match="more than 100"):
        read(Source("\n".join([r"T_{0} = \nabla f", *rows, "x_{k+1} = T_{60}(x_k)"])))
    rows = [f"T_{{{n + 1}}}(x) = T_{{{n}}}(x) + T_{{{n}}}(x)" for n in range(60)]
    with pytest.raises(AlgorithmError, match="definitions expand"):
        read(Source("\n".join([r"T_{0}(x) = \nabla f(x)", *rows, "x_{k+1} = T_{60}(x_k)"])))
