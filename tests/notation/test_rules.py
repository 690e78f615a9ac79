"""Each rewriting rule does what its example says, and the example needs it."""

import pytest

from sphinxcontrib_linnaeus.catalogue.algorithm import read_and_prepare
from sphinxcontrib_linnaeus.notation import reader
from sphinxcontrib_linnaeus.notation.rules import ADDING_RULES, TOKEN_RULES, TREE_RULES
from sphinxcontrib_linnaeus.relations.system import system_of
from sphinxcontrib_linnaeus.results.source import AlgorithmError, Source

each_rule = pytest.mark.parametrize(
    "rule", [*TOKEN_RULES, *ADDING_RULES, *TREE_RULES], ids=lambda rule: rule.apply.__name__
)


def system(body):
    return system_of(read_and_prepare(Source(body))).key


@each_rule
def test_an_example_comes_to_its_meaning(rule):
    assert system(rule.example) == system(rule.meaning)


@each_rule
def test_an_example_needs_its_rule(rule, monkeypatch):
    meant = system(rule.meaning)
    for table in ("TOKEN_RULES", "ADDING_RULES", "TREE_RULES"):
        monkeypatch.setattr(reader, table, [other for other in getattr(reader, table) if other is not rule])
    try:
        without = system(rule.example)
    except AlgorithmError:
        without = None
    assert without != meant
