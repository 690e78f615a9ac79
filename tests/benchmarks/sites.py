"""Generated encyclopedias with one algorithm on each page."""

import random
import re
from dataclasses import replace
from fractions import Fraction

from sphinxcontrib_linnaeus import library
from sphinxcontrib_linnaeus.notation.reader import read
from sphinxcontrib_linnaeus.results.source import Source

TOKEN = re.compile(r"\\[A-Za-z]+|.", re.DOTALL)
GREEK = [
    rf"\{name}"
    for name in [
        "alpha",
        "beta",
        "gamma",
        "eta",
        "theta",
        "kappa",
        "lambda",
        "mu",
        "nu",
        "rho",
        "sigma",
        "tau",
        "omega",
    ]
]


def number(draw):
    value = Fraction(draw.randint(1, 19), 20)
    return rf"\tfrac{{{value.numerator}}}{{{value.denominator}}}"


def _rewritten(source, replacements):
    def rewrite(text):
        return "".join(replacements[t] + " " if t in replacements else t for t in TOKEN.findall(text))

    return replace(source, body=rewrite(source.body), parameters=rewrite(source.parameters), ranges=())


def _greek_parameters(source):
    """Those that are one letter, and never carry a subscript."""
    scheme = read(source)
    letters = [scheme.tex[name] for name in scheme.parameters]
    return [tex for tex in letters if tex in GREEK and f"{tex}_" not in source.body]


def renamed(source, draw):
    own = _greek_parameters(source)
    spare = [tex for tex in GREEK if tex in own or tex not in TOKEN.findall(source.body)]
    return _rewritten(source, dict(zip(own, draw.sample(spare, len(own)), strict=True)))


def fixed(source, draw):
    return _rewritten(source, {draw.choice(_greek_parameters(source)): f"({number(draw)})"})


def multistep(draw):
    """Momentum and extrapolation over up to three steps, some weights general and the others numbers."""
    step, *general = draw.sample(GREEK, 1 + draw.randint(0, 2))
    counts = draw.randint(1, 3), draw.randint(0, 2)
    weights = [*general, *(number(draw) for _ in range(sum(counts)))][: sum(counts)]
    draw.shuffle(weights)

    def inertia(count):
        lags = ["k", "k-1", "k-2", "k-3"]
        return "".join(f" + {weights.pop()} (x_{{{lags[i]}}} - x_{{{lags[i + 1]}}})" for i in range(count))

    update = rf"x_k{inertia(counts[0])} - {step} \nabla f(y_k)"
    if draw.random() < 0.5:
        update = rf"\operatorname{{prox}}_{{{step} g}}({update})"
    return Source(f"y_k &= x_k{inertia(counts[1])} \\\\\nx_{{k+1}} &= {update}")


def mixed(count, seed=0):
    """Of every ten: four library methods renamed, three with a parameter fixed, and three new methods."""
    draw = random.Random(seed)
    known = [entry.source for entry in library.entries().values()]
    adjustable = [source for source in known if not source.parameters and _greek_parameters(source)]
    makers = [lambda: renamed(draw.choice(known), draw)] * 4
    makers += [lambda: fixed(draw.choice(adjustable), draw)] * 3 + [lambda: multistep(draw)] * 3
    return {f"method-{n:04}": makers[n % 10]() for n in range(count)}


def page(label, source, plain):
    if plain:
        block = f"```{{math}}\n:label: {label}\n\n{source.body}\n```"
    else:
        roles = {"parameters": source.parameters, "operators": source.operators, "oracles": source.oracles}
        options = "".join(f":{role}: {names}\n" for role, names in roles.items() if names)
        block = f"```{{algorithm}} Method {label[-4:]}\n:label: {label}\n{options}\n{source.body}\n```"
    return f"# Page {label[-4:]}\n\nThis page states one method.\n\n{block}\n"


def write(folder, sources, plain):
    """With `plain`, the baseline: math blocks, and no extension."""
    folder.mkdir(parents=True)
    extensions = ["myst_parser"] if plain else ["myst_parser", "sphinxcontrib_linnaeus"]
    (folder / "conf.py").write_text(f"extensions = {extensions}\nhtml_sidebars = {{'**': []}}\n")
    (folder / "index.md").write_text("# Methods\n\n```{toctree}\n:glob:\n:hidden:\n\nmethod-*\n```\n")
    for label, source in sources.items():
        (folder / f"{label}.md").write_text(page(label, source, plain), encoding="utf-8")
