import json
import re
import subprocess
import sys

import pytest
from support.browser import PACKAGES
from support.formulas import behaviours, refusals, styles
from support.fuzzing import MACROS, text
from support.programs import absent, require

from sphinxcontrib_linnaeus.notation.display.typeset import typeset
from sphinxcontrib_linnaeus.notation.reader import read
from sphinxcontrib_linnaeus.notation.text import safe_tex
from sphinxcontrib_linnaeus.results.source import AlgorithmError, Macro, Source

HOSTILE = [
    r"\input{/etc/hostname}",
    r"\write18{id}",
    r"\href{https://example.org}{x}",
    r"\def\x{y}",
    r"\csname input\endcsname",
    r"\require{html}",
    r"\text{\input{secret}}",
    r"\text{$\input{secret}$}",
    r"\text{^^5cinput{secret}}",
    r"^^5cinput{secret}",
    r"\color{\input{secret}} x",
    r"\hspace{\input{secret}}",
    r"\label{\input{secret}}",
    r"\tag{\input{secret}}",
    r"\begin{array}{@{\input{secret}}l} x \end{array}",
    r"\begin{input} x \end{input}",
    r"\end{split}\] \input{secret}",
    r"\left\input x \right)",
    r"\hostile",
]
FORBIDDEN = re.compile(r"\\(input|write|href|def|csname|require|hostile)|\^\^|\{input\}\s*\n")


def pieces(source):
    """All the LaTeX that a body puts on a page."""
    found = [typeset(source)]
    try:
        scheme = read(source)
    except AlgorithmError:
        return list(filter(None, found))
    found += [call.tex + "(x)" for call in scheme.calls] + list(scheme.tex.values())
    found += [symbol.name.tex + "^{k}" for symbol in scheme.symbols if symbol.role == "iterate"]
    found += [
        f"{symbol.name.tex} = {symbol.definition.tex}" for symbol in scheme.symbols if symbol.definition
    ]
    return list(filter(None, found))


def everything(fuzzed=range(1500)):
    sources = [source for style in styles() for source in (style.source, style.plain)]
    sources += [source for _, source, _ in refusals()]
    sources += [Source(text(seed), macros=MACROS) for seed in fuzzed]
    sources += [Source(f"a {name} b") for name in sorted(safe_tex.SYMBOLS | safe_tex.OPERATORS)]
    sources += [Source(rf"\left{name} a \right{name}") for name in sorted(safe_tex.DELIMITERS)]
    sources += [Source(name + "{a}{b}") for name in safe_tex.WITH_ARGUMENTS]
    return sorted({piece for source in sources for piece in pieces(source)})


@pytest.mark.parametrize("style", styles(), ids=lambda style: style.name)
def test_what_is_shown_reads_as_what_was_typed(style):
    source = style.source
    shown = Source(typeset(source), source.parameters, source.operators, source.oracles)
    assert behaviours(shown)[0] == behaviours(source)[0]


@pytest.mark.parametrize(
    ("body", "shown"),
    [
        (r"x_{k+1} = x_k - t \nabla f(x_k),", r"x_{k+1} = x_k - t \nabla f(x_k),"),
        (r"\prox_f(x) \label{a} % b", r"\operatorname{prox}_f(x)"),
        ("x^+ = x − λ∇f(x)", r"x^{+} = x - \lambda\nabla f(x)"),
        ("x[k+1] = x[k] - (1/L)*K.T*grad_f(x[k])", r"x_{k+1} = x_{k} - \frac{1}{L} K^{\top} \nabla f(x_{k})"),
        ("x <- F(x)  # 100% & more", r"x \gets F(x) \qquad \text{100}\%\text{ }\&\text{ more}"),
        (
            "a = b\n+ c\nd = e\n\nf = g",
            "\\begin{aligned}\na & = b + c \\\\\nd & = e \\\\\nf & = g\n\\end{aligned}",
        ),
        (r"\begin{eqnarray} a & = & b \end{eqnarray}", "\\begin{aligned}\na & = b\n\\end{aligned}"),
    ],
)
def test_a_body_is_typeset(body, shown):
    assert typeset(Source(body)) == shown


@pytest.mark.parametrize(
    "body", ["", r"\frac{a}", "x_{k", r"\left( x", r"\unknown", "x <- F(x", "x_", "\x07lpha"]
)
def test_broken_tex_is_not_typeset(body):
    assert typeset(Source(body)) is None


@pytest.mark.parametrize("hostile", HOSTILE)
def test_no_other_tex_gets_through(hostile):
    step = r"x_{k+1} = x_k - t \nabla f(x_k)"
    bodies = [hostile, f"{step} {hostile}", step.replace("t ", f"t_{{{hostile}}} "), f"x <- F(x) # {hostile}"]
    bodies += [step.replace("t ", rf"\text{{a {hostile}}} "), rf"x^+ = \Pi_{{{hostile}}}(x)"]
    for body in bodies:
        source = Source(body, macros=(Macro("hostile", r"\input{secret}"),))
        assert not FORBIDDEN.search("\n".join(pieces(source)))


@pytest.mark.slow
def test_katex_renders_everything():
    node = require("node")
    if not (PACKAGES / "katex").is_dir():
        absent("KaTeX, which `make test` installs with npm,")
    script = """
        for (const tex of JSON.parse(require("fs").readFileSync(0, "utf8")))
            try { require("katex").renderToString(tex, {displayMode: true, strict: false}) }
            catch (error) { console.log(tex, error.message) }"""
    done = subprocess.run(
        [node, "-e", script],
        input=json.dumps(everything()),
        cwd=PACKAGES.parent,
        capture_output=True,
        text=True,
    )
    assert (done.returncode, done.stdout) == (0, "")


@pytest.mark.slow
def test_pdflatex_compiles_everything(tmp_path):
    program = require("pdflatex")
    # Text in other scripts needs another engine, as it does anywhere in a document.
    formulas = "".join(f"\\[ {tex} \\]\n" for tex in everything() if tex.isascii())
    preamble = r"\documentclass{report}\usepackage{amsmath,amssymb,xcolor}\begin{document}"
    (tmp_path / "all.tex").write_text(f"{preamble}\n{formulas}\\end{{document}}\n")
    options = "-interaction=nonstopmode", "-draftmode", "-no-shell-escape"
    done = subprocess.run([program, *options, "all.tex"], cwd=tmp_path, capture_output=True, errors="replace")
    assert re.findall(r"^!.*\n(?:.*\n){0,4}", done.stdout, re.MULTILINE) == []
    assert done.returncode == 0


def test_typesetting_needs_no_algebra():
    script = (
        "import sys; import sphinxcontrib_linnaeus.notation.display.typeset;"
        "import sphinxcontrib_linnaeus.notation.text.excerpt;"
        "assert not [name for name in sys.modules if 'flint' in name or '.algebra' in name]"
    )
    subprocess.run([sys.executable, "-c", script], check=True)


def test_a_group_of_empty_rows_is_shown_as_text():
    assert typeset(Source(r"x_{k+1} = \sqrt{\\} F(x_k)")) is None
