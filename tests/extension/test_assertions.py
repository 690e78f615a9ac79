"""What `:same-as:` and the arguments of directives are warned of, and the wording of conditions."""

import gettext
import re

import pytest
from support.sites import rst

from sphinxcontrib_linnaeus.pages.text import messages


def momentum(coefficient, *rows):
    return "\n".join(
        (*rows, f"y_k = x_k + {coefficient} (x_k - x_{{k-1}})", r"x_{k+1} = y_k - s \nabla f(y_k)")
    )


ROOT = r"t_{k+1} = \frac{1 + \sqrt{1 + 4 t_k^2}}{2}"
FORMS = {
    "constant": momentum("b"),
    "free": momentum(r"\beta_k"),
    "free-renamed": momentum(r"2 \gamma_k"),
    "ratio": momentum(r"\frac{k-1}{k+2}"),
    "ratio-later": momentum(r"\frac{k}{k+3}"),
    "ratio-other": momentum(r"\frac{k}{k+7}"),
    "row": momentum(r"\beta_k", r"\beta_k = \frac{k-1}{k+2}"),
    "row-other": momentum(r"\beta_k", r"\beta_k = \frac{k-1}{k+9}"),
    "root": momentum(r"\frac{t_k - 1}{t_{k+1}}", ROOT),
    "root-named": momentum(r"\beta_k", ROOT.replace("t_", "q_"), r"\beta_k = \frac{q_k - 1}{q_{k+1}}"),
    "root-slip": momentum(r"\frac{t_k - 1}{t_{k+1}}", ROOT.replace("4", "2")),
}
ALIKE = ["free free-renamed", "free ratio", "ratio ratio-later", "ratio row", "root root-named", "root root"]
UNLIKE = ["constant free", "ratio ratio-other", "row row-other", "root root-slip", "root ratio", "root row"]


def test_same_as_minds_schedules(site):
    pairs = [names for pair in ALIKE + UNLIKE for names in (pair.split(), pair.split()[::-1])]
    site.page("a.rst", *(rst("", body, label=name) for name, body in FORMS.items()))
    claims = {f"{a} {b}": rst("", FORMS[a], label=f"{a} {b}", same_as=b) for a, b in pairs}
    site.page("b.rst", *claims.values())
    warnings = site.build("dummy", linnaeus_library=False).warnings
    assert [warning for warning in warnings if "first differ at iteration" not in warning] == [
        warning for warning in warnings if "constant" in warning
    ]
    warned = {frozenset(re.search(r"WARNING: '(.*?)'", warning)[1].split()) for warning in warnings}
    assert warned == {frozenset(pair.split()) for pair in UNLIKE}
    assert len(warnings) == 2 * len(UNLIKE)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (rst("", FORMS["free"], same_as=True), ":same-as: is empty"),
        (rst("", FORMS["free"], same_as="nesterov"), "':library: nesterov'"),
        (".. algorithm-compare:: two words, nope\n", "alias 'nope'"),
        (".. algorithm-compare:: nope two words\n", "alias 'nope'"),
        ('.. algorithm-compare:: "two words" "a"\n', "without quotes"),
    ],
)
def test_a_name_that_is_wrong_is_singled_out(site, text, expected):
    site.page("a.rst", rst("", FORMS["constant"], label="a", aliases="two words"), text)
    (warning,) = site.build("dummy", linnaeus_library=False).warnings
    assert expected in warning


def test_a_comment_that_documents_an_attribute_has_exact_lines(site, monkeypatch):
    rows = ["Text.", "", ".. algorithm:: A", "", "   y_k = x_k", r"   x_{k+1} = y_k - \oops"]
    site.write("commented.py", "import os\n\n" + "".join(f"#: {row}\n" for row in rows) + "STEP = 1\n")
    monkeypatch.syspath_prepend(site.source)
    site.configure(extensions=["sphinx.ext.autodoc", "sphinxcontrib_linnaeus"])
    site.page("a.rst", ".. autodata:: commented.STEP\n")
    (warning,) = site.build("dummy").warnings
    assert "commented.py:8: " in warning


def words(build):
    return " ".join(build.text("a.txt").split())


def test_the_operator_to_invert_is_named(site):
    ours = r"x_{k+1} = \prox_{t f}(x_k - t A^{-1} \nabla g(x_k))"
    theirs = r"x_{k+1} = \prox_{t f}(x_k - t M \nabla g(x_k) + b (x_k - x_{k-1}))"
    site.page(
        "a.rst", rst("P", ours), rst("Q", theirs), ".. algorithm-compare:: P Q\n\n.. algorithm-taxonomy::\n"
    )
    text = words(site.build("text", linnaeus_library=False))
    assert text.count("Needs A to be invertible") == 5 and "an operator" not in text


def test_a_card_refers_to_no_taxonomy_that_is_not_there(site):
    site.page("a.rst", rst("A", FORMS["constant"]), rst("B", momentum("0.9")))
    text = words(site.build("text", linnaeus_max_links=0))
    assert "1 relation is not listed." in text and "taxonomy" not in text
    assert "See the taxonomy" in site.build(linnaeus_max_links=0).card("a").get_text()


def test_a_normal_cone_absorbs_a_positive_factor(site):
    site.page("a.rst", rst("", "", library="averaged-projections"))
    assert "0 in N_C(y) + y - v and 0 in N_D(v) + v - y" in words(site.build("text", linnaeus_library=False))


class Shouting(gettext.NullTranslations):
    def gettext(self, message):
        return re.sub(r"\{\w+\}|%s|(\w)", lambda match: match[0].upper() if match[1] else match[0], message)

    def ngettext(self, singular, plural, count):
        return self.gettext(singular if count == 1 else plural)


def test_every_generated_word_is_in_the_catalogue(site, monkeypatch):
    monkeypatch.setattr(messages, "set_language", lambda language, folders: "")
    monkeypatch.setattr(messages, "_translations", Shouting())
    requests = [
        "compare:: A B",
        "compare:: A C",
        "compare:: A Z",
        "variants:: C",
        "variants:: Z",
        "taxonomy::",
    ]
    site.write(
        "a.rst",
        "A\n=\n\n"
        + rst("A", FORMS["constant"], aliases="AA")
        + rst("B", FORMS["free"])
        + rst("C", r"x_{k+1} = P_C(\prox_{t g}(x_k))")
        + rst("D", "x = x", no_classify=True)
        + "".join(f".. algorithm-{request}\n\n" for request in requests),
    )
    text = site.build("text", linnaeus_library=False).text("a.txt")
    mathematics = {"beta", "nabla", "prox", "grad", "partial", "operatorname", "in", "left", "right", "frac"}
    assert set(re.findall(r"(?<![A-Za-z\\])[a-z]{2,}", text)) <= mathematics
    assert "PROX OF g" in text and "PROJECTION ONTO C" in text


ADMM = (
    r"x^{k+1} = \argmin_x f(x) + \frac{\rho}{2} \|Ax + By^k - c + u^k\|^2 \\"
    r"y^{k+1} = \argmin_y g(y) + \frac{\rho}{2} \|Ax^{k+1} + By - c + u^k\|^2 \\"
    r"u^{k+1} = u^k + Ax^{k+1} + By^{k+1} - c"
)
DESCENT = r"x_{k+1} = x_k - t \nabla f(x_k)"
HALPERN = r"x_{k+1} = \frac{1}{k+2} x_0 + \frac{k+1}{k+2} T(x_k)"
DYKSTRA = "y = prox_f(t, x + p); p = x + p - y; x = prox_g(t, y + q); q = y + q - x"


@pytest.mark.parametrize(
    ("first", "second", "reason"),
    [
        (momentum("b"), momentum("b").replace("+ b", "- b"), "only formal"),
        ("y = prox_f(t, x); x = prox_g(t, y)", DYKSTRA, "starts with p[0] + x[0] + q[0] = 0"),
        (ADMM, ADMM[:-3] + "+ c", "its c set to -c"),
        (DESCENT, DESCENT + " + b", "has a linear term added"),
        (r"x_{k+1} = S_t(x_k - t F(x_k))", r"x_{k+1} = S_t(x_k - 2 t F(x_k))", "its t set to 2*t"),
        (HALPERN, HALPERN.replace(r"\frac{1}{k+2} x_0 + ", ""), "constant terms"),
        (HALPERN, HALPERN.replace("x_", "y_"), None),
        (ADMM, ADMM.replace("- c", "+ d"), None),
        (DYKSTRA, DYKSTRA.replace("t,", "1/r,"), None),
        (DESCENT, DESCENT.replace(" t ", r" \frac{t}{2} "), None),
    ],
)
def test_same_as_fails_where_the_link_has_a_reservation(site, first, second, reason):
    site.page("a.rst", rst("", first, label="a"), rst("", second, label="b", same_as="a"))
    warnings = site.build("dummy").warnings
    assert len(warnings) == bool(reason)
    assert all("'b' is not the same as 'a'" in warning and reason in warning for warning in warnings)


def test_ascent_is_not_the_same_as_descent(site):
    ascent = rst("", DESCENT.replace("-", "+"), label="b", same_as="a")
    (warning,) = site.page("a.rst", rst("", DESCENT, label="a"), ascent).build("dummy").warnings
    assert "'b' is not equivalent to 'a'" in warning and "-f(x)" in warning


STEP = r"x_k - t \nabla f(x_k)"
TRACKING = r"x_{k+1} = W x_k - t y_k \\ y_{k+1} = W y_k + \nabla f(x_{k+1}) - \nabla f(x_k) \\ y_0 = "
SADDLE = r"x_{k+1} = x_k SIGN t \nabla_x L(x_k, y_k) \\ y_{k+1} = y_k OTHER t \nabla_y L(x_k, y_k)"
NOISE = r", \quad \xi_k \sim N(0, I)"


@pytest.mark.parametrize(
    ("first", "second", "said"),
    [
        (TRACKING + r"\nabla f(x_0)", TRACKING + "0", "started differently"),
        (
            r"x_{k+1} = x_k - \frac{1}{k+1} \nabla f(x_k), \quad k \ge 0",
            r"x_{k+1} = x_k - \frac{1}{k+3} \nabla f(x_k), \quad k \ge 0",
            "started differently",
        ),
        (
            r"x_{k+1} = x_k - \frac{1}{k+1} \nabla f(x_k), \quad k \ge 0",
            r"x_{k+1} = x_k - \frac{1}{k} \nabla f(x_k), \quad k \ge 1",
            None,
        ),
        (
            rf"x_{{k+1}} = {STEP} \\ z_{{k+1}} = z_k + x_k",
            rf"x_{{k+1}} = {STEP} \\ z_{{k+1}} = z_k - x_k",
            "outputs could not be matched",
        ),
        (
            rf"x_{{k+1}} = {STEP} \\ z_{{k+1}} = b z_k + (1 - b) x_k",
            rf"x_{{k+1}} = {STEP} \\ w_{{k+1}} = w_k + c (x_k - w_k)",
            None,
        ),
        (rf"x_{{k+1}} = {STEP}, \quad t > 0", rf"x_{{k+1}} = {STEP}, \quad t < 0", "applied to -f(x)"),
        (rf"x_{{k+1}} = \prox_{{t g}}({STEP})", rf"x_{{k+1}} = \prox_{{t g^*}}({STEP})", "Its g is g^* here"),
        (
            SADDLE.replace("SIGN", "-").replace("OTHER", "+"),
            SADDLE.replace("SIGN", "+").replace("OTHER", "-"),
            "arguments exchanged",
        ),
        (rf"x_{{k+1}} = \Pi_{{[0, 1]}}({STEP})", rf"x_{{k+1}} = \Pi_{{\mathbb{{R}}_+}}({STEP})", " here."),
        (rf"x_{{k+1}} = \Pi_{{\Delta}}({STEP})", rf"x_{{k+1}} = \Pi_{{[0, 1]^n}}({STEP})", " here."),
        (
            rf"x_{{k+1}} = \argmin_{{x \in [0, 1]}} \|x - ({STEP})\|^2",
            rf"x_{{k+1}} = \argmin_{{x \ge 0}} \|x - ({STEP})\|^2",
            " here.",
        ),
        (rf"x_{{k+1}} = \max(0, {STEP})", rf"x_{{k+1}} = \Pi_{{\mathbb{{R}}^n_+}}({STEP})", None),
        (rf"x_{{k+1}} = \Pi_C({STEP})", rf"x_{{k+1}} = \Pi_{{[0, 1]}}({STEP})", None),
        (rf"x_{{k+1}} = {STEP} + s \xi_k" + NOISE, rf"x_{{k+1}} = {STEP} - s \xi_k" + NOISE, None),
    ],
)
def test_same_as_minds_the_whole_text(site, first, second, said):
    site.page("a.rst", rst("", first, label="a"), rst("", second, label="b", same_as="a"))
    warnings = site.build("dummy", linnaeus_library=False).warnings
    assert [said in warning for warning in warnings] == [True] if said else warnings == []
