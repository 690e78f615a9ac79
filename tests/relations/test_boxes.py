"""Relations among algorithms with fixed maps, each run on a concrete function."""

import random
from typing import get_args

import pytest
from support import maps
from support.applying import holds
from support.methods import KNOWN, link, source, texts

from sphinxcontrib_linnaeus.results.oracles import MAPS, Head
from sphinxcontrib_linnaeus.results.source import Formula, Source

SAME = {"beta_1": "beta_1", "beta_2": "beta_2", "alpha": "alpha"}
BUFFERED = source("p[k+1] = mu*p[k] + grad_f(x[k]); x[k+1] = x[k] - t*sign(p[k+1])")
LEAKY = source("s[k+1] = b*s[k] + grad_f(x[k])**2; x[k+1] = x[k] - a*grad_f(x[k])/(sqrt(s[k+1]) + e)")


def entry(name):
    return KNOWN.get(name, name) if isinstance(name, str) else name


def checked(first, second):
    found = link(entry(first), entry(second))
    assert holds(entry(first), entry(second), found)
    return found


@pytest.mark.parametrize(
    ("first", "second", "scope", "settings"),
    [
        ("rmsprop", "adam-uncorrected", "special-case", {"beta_1": "0", "beta_2": "beta"}),
        ("adam", "adamw", "special-case", SAME | {"lambda": "0"}),
        ("adam", "adam-l2", "special-case", SAME | {"lambda": "0"}),
        ("signum", "lion", "special-case", {"beta_1": "beta", "beta_2": "beta", "lambda": "0"}),
        ("signsgd", "signum", "special-case", {"beta": "0"}),
        (BUFFERED, "signum", "equivalent", {"beta": "mu", "alpha": "t"}),
        (LEAKY, "rmsprop", "equivalent", {"beta": "b"}),
        ("newton", "damped-newton", "special-case", {"alpha": "1"}),
        ("gauss-newton", "levenberg-marquardt", "special-case", {"lambda": "0"}),
    ],
)
def test_witness(first, second, scope, settings):
    found = checked(first, second)
    assert found.scope == scope
    assert settings.items() <= texts(found.settings).items()


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("adamw", "adam-l2"),
        ("adamw", "adam"),
        ("rmsprop", "rmsprop-inside"),
        ("adagrad", "adagrad-inside"),
        ("fletcher-reeves", "polak-ribiere"),
        ("barzilai-borwein", "barzilai-borwein-short"),
    ],
)
def test_different_methods_have_no_link(first, second):
    assert link(KNOWN[first], KNOWN[second]) is None


def test_neither_kind_of_decay_is_the_other():
    found = link(KNOWN["adam-l2"], KNOWN["adamw"])
    assert (found.scope, texts(found.settings)["lambda"]) == ("instance", "0")


def test_folded_corrections_are_adam_only_if_epsilon_varies():
    found = checked("adam-folded", "adam")
    assert (found.scope, found.caveats) == ("special-case", ("varied",))
    assert [setting.name.text for setting in found.settings if setting.varied] == ["epsilon"]
    held = (s._replace(value=Formula("", s.name.text)) for s in found.settings)
    assert not holds(KNOWN["adam-folded"], KNOWN["adam"], found._replace(settings=tuple(held)))


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("polyak-step", "gradient-descent"),
        ("barzilai-borwein", "gradient-descent"),
        ("exact-line-search", "gradient-descent"),
        ("fletcher-reeves", "heavy-ball"),
        ("newton", "preconditioned-gradient"),
        ("adagrad", "preconditioned-gradient"),
        ("adadelta", "preconditioned-gradient"),
        ("amsgrad", "preconditioned-momentum"),
        ("fletcher-reeves-exact", "fletcher-reeves"),
        (source("m[k+1] = b1*m[k] + grad_f(x[k]); x[k+1] = x[k] - lr*m[k+1]/norm(m[k+1])"), "heavy-ball"),
    ],
)
def test_a_computed_step_is_an_instance_of_a_free_one(first, second):
    found = checked(first, second)
    assert (found.scope, len(found.computed)) == ("instance", 1)


def test_a_multiplicative_update_is_descent_in_the_logarithm():
    found = checked(Source(r"x_{k+1} = x_k \exp(-\nabla f(\log x_k)/5)"), "gradient-descent")
    assert texts(found.settings) == {"alpha": "1/5"}


def test_the_simulator_knows_every_map():
    assert maps.HEADS == set(MAPS) == set(get_args(Head))


@pytest.mark.parametrize(
    "step",
    [
        r"|G|^p \odot \operatorname{sign}(G)",
        r"\max(G, -c) + \min(G, c)",
        r"\log(1 + \exp(G))",
        r"G / \|G\|_1",
        r"G / \|G\|_\infty",
        r"\nabla^2 f(x_k) G",
    ],
)
def test_a_map_that_no_entry_has_is_matched_and_run(step):
    first, second = (
        Source(f"x_{{k+1}} = x_k - {size} ({step})".replace("G", r"\nabla f(x_k)")) for size in ("a/3", "t")
    )
    found = checked(first, second)
    assert found.scope == "equivalent"
    assert not holds(Source(first.body.replace("a/3", "a/2")), second, found)


# Adam in disguise


def disguised_adam(draw, epsilon="outside"):
    """With other letters, buffers for averages, factors in other places, and rows in another order."""
    x, g, m, v, mh, vh = draw.sample(["p", "q", "r", "s", "u", "v", "w", "x", "y"], 6)
    a, b1, b2, e = draw.sample(["a", "b", "c", "eta", "mu", "nu", "rho", "tau"], 4)
    f = draw.choice("fhL")
    gradient = draw.choice([f"{g}[k]", f"grad_{f}({x}[k])"])
    square = draw.choice([f"{gradient}**2", f"{gradient}*{gradient}"])
    # Each state is its average over this factor.
    first, second = draw.choice(["1", "3", f"(1 - {b1})", f"(1/{a})"]), draw.choice(["1", "4", f"(1 - {b2})"])

    def average(name, beta, value, factor):
        return draw.choice(
            [
                f"{name}[k+1] = {beta}*{name}[k] + (1 - {beta})/{factor}*{value}",
                f"{name}[k+1] = {name}[k] + (1 - {beta})*({value}/{factor} - {name}[k])",
            ]
        )

    rows = [average(m, b1, gradient, first), average(v, b2, square, second)]
    rows += [f"{g}[k] = grad_{f}({x}[k])"] * (gradient == f"{g}[k]")
    mean, spread = f"{first}*{m}[k+1]/(1 - {b1}**(k + 1))", f"{second}*{v}[k+1]/(1 - {b2}**(k + 1))"
    if draw.random() < 0.5:
        rows += [f"{mh}[k] = {mean}", f"{vh}[k] = {spread}"]
        mean, spread = f"{mh}[k]", f"{vh}[k]"
    below = {
        "outside": draw.choice([f"sqrt({spread}) + {e}", f"{e} + ({spread})**(1/2)"]),
        "inside": f"sqrt({spread} + {e})",
        "uncorrected": f"(sqrt({second}*{v}[k+1]) + {e})/sqrt(1 - {b2}**(k + 1))",
    }[epsilon]
    step = draw.choice(
        [
            f"{a}*({mean})/({below})",
            f"{a}/({below})*({mean})",
            f"({a}*{mean})*({below})**(-1)",
            f"2*{a}*({mean})/(2*({below}))",
        ]
    )
    rows.append(f"{x}[k+1] = {x}[k] - {step}")
    draw.shuffle(rows)
    return Source("\n".join(rows)), {"alpha": a, "beta_1": b1, "beta_2": b2, "epsilon": e}


@pytest.mark.parametrize("seed", range(12))
def test_a_disguised_adam_is_recognised(seed):
    disguised, letters = disguised_adam(random.Random(seed))
    found = checked(disguised, "adam")
    assert (found.scope, texts(found.settings)) == ("equivalent", letters)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("epsilon", ["inside", "uncorrected"])
def test_an_adam_with_a_misplaced_epsilon_is_not(seed, epsilon):
    """Before the correction, it is Adam with an epsilon that varies. The simulator tells them apart too."""
    wrong, right = (disguised_adam(random.Random(seed), place)[0] for place in (epsilon, "outside"))
    found = link(wrong, KNOWN["adam"])
    assert (found and (found.scope, found.caveats)) == {
        "inside": None,
        "uncorrected": ("special-case", ("varied",)),
    }[epsilon]
    assert not holds(wrong, KNOWN["adam"], link(right, KNOWN["adam"]))


def test_a_step_keeps_its_own_index_in_the_linear_method():
    assert texts(checked("fletcher-reeves", "heavy-ball").settings)["alpha"] == "alpha[k]"
