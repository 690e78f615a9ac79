import re

import pytest

from sphinxcontrib_linnaeus.pages.comparison import verdict
from sphinxcontrib_linnaeus.pages.text.pieces import plain
from sphinxcontrib_linnaeus.pages.text.sentences import known_as, relation
from sphinxcontrib_linnaeus.results.comparison import PairComparison
from sphinxcontrib_linnaeus.results.links import Exclusion, Link, Renaming, Setting, Vanishing
from sphinxcontrib_linnaeus.results.source import Formula


def formulas(*texts):
    return tuple(Formula(text, text) for text in texts)


def names(text):
    return tuple(re.findall(r"[A-Za-z]\w*", text))


def settings(**values):
    """A value that starts with ? is free."""
    texts = {name: value.lstrip("?") for name, value in values.items()}
    return tuple(
        Setting(
            *formulas(name, text), text != values[name], names(text), alias=text if text.isalpha() else None
        )
        for name, text in texts.items()
    )


def renamed(**functions):
    return tuple(Renaming(*formulas(name, own), own) for name, own in functions.items())


def unequal(left, right="0"):
    alias = left if right == "0" else None
    return Exclusion(*formulas(f"{left} - ({right})"), formulas(left, right), names(f"{left} {right}"), alias)


def link(scope="equivalent", *kinds, **fields):
    return Link("A", "B", scope, kinds or ("oracle",), **fields)


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        (link(settings=settings(t="t")), "Oracle-equivalent to B."),
        (link("equivalent", "shift", settings=settings(rho="1/t")), "Shift-equivalent to B, with rho = 1/t."),
        (link(renamed=renamed(g="f", f="g")), "Oracle-equivalent to B. The names f and g change places."),
        (
            link("special-case", settings=settings(s="?q"), excluded=(unequal("q"), unequal("t", "-2"))),
            "A special case of B, with any s != 0. Needs t != -2.",
        ),
        (
            link("special-case", settings=settings(s="?q"), excluded=(unequal("q", "t"),)),
            "A special case of B, with s = q and any q. Needs q != t.",
        ),
        (link(settings=settings(t="1/t")), "Oracle-equivalent to B, with its t set to 1/t."),
        (
            link("special-case", settings=settings(a="a", b="0", c="?c")),
            "A special case of B, with b = 0 and any c.",
        ),
        (
            link("special-case", settings=settings(a="t/c", b="?c")),
            "A special case of B, with a = t/c, b = c and any c.",
        ),
        (
            link("special-case", "shift", vanishing=(Vanishing(*formulas("f")),), renamed=renamed(g="f")),
            "A special case of B up to a shift, with its f = 0. Its g is f here.",
        ),
        (
            link("conditional", "conjugate", assumes=settings(d="L*L.T"), conjugated=formulas("g")),
            "Conjugate to B if L*L.T = d*I. Its g is conjugated.",
        ),
        (
            link(caveats=("constants",), excluded=(unequal("b", "1"),)),
            "Oracle-equivalent to B. The constant terms of the two do not match. Needs b != 1.",
        ),
    ],
)
def test_a_link_as_its_source_says_it(given, expected):
    assert plain(relation(given)) == expected


def test_a_shared_name_is_said_to_be_the_general_algorithms_at_both_ends():
    special = link("special-case", settings=settings(a="2*a", b="0"))
    assert plain(relation(special)) == "A special case of B, with its a set to 2*a and b = 0."
    assert plain(relation(special, reverse=True)) == (
        "Contains A as a special case, with this algorithm’s a set to 2*a and b = 0."
    )


def test_a_renamed_function_is_told_from_either_end():
    special = link("special-case", renamed=renamed(h="f"))
    assert plain(relation(special)).endswith("Its h is f here.")
    assert plain(relation(special, reverse=True)).endswith("Its f is h here.")


def test_only_an_equivalent_gives_its_name():
    assert plain(known_as(link("equivalent", "shift"))) == "Known as B up to a shift."
    assert plain(known_as(link("special-case"))) == "A special case of B."
    assert (
        plain(known_as(link("equivalent", "repetition", repeats=2))) == "One iteration is 2 iterations of B."
    )


def test_an_undecided_comparison_is_never_called_unrelated():
    assert plain(verdict(PairComparison("A", "B", undecided=True), {})).startswith("Undecided")
    assert plain(verdict(PairComparison("A", "B"), {})).startswith("Neither")
