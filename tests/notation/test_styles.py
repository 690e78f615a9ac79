import pytest
from support.formulas import behaviours, refusals, styles
from support.printing import printed

from sphinxcontrib_linnaeus.notation.body.options import declared_roles
from sphinxcontrib_linnaeus.notation.contents import read_body
from sphinxcontrib_linnaeus.notation.reader import read, syntax_tree
from sphinxcontrib_linnaeus.results.source import AlgorithmError, Source

STYLES = pytest.mark.parametrize("style", styles(), ids=lambda style: style.name)


@STYLES
def test_a_style_reads_as_its_plain_form(style):
    typed, plain = read(style.source), read(style.plain)
    assert behaviours(style.source)[0] in behaviours(style.plain)
    assert typed.frozen == style.frozen
    assert set(typed.operators) == set(plain.operators)
    assert len(typed.constants) == len(plain.constants)


@STYLES
def test_a_printed_tree_reads_back(style):
    for source in (style.source, style.plain):
        body = printed(syntax_tree(read_body(source, declared_roles(source))))
        again = Source(body, source.parameters, source.operators, source.oracles)
        assert behaviours(again)[0] == behaviours(source)[0], body
        assert read(again).frozen == read(source).frozen


@pytest.mark.parametrize(("words", "source", "place"), refusals())
def test_a_refusal_says_what_and_where(words, source, place):
    with pytest.raises(AlgorithmError) as caught:
        read(source)
    problem = caught.value.problem
    assert words in problem.message
    assert problem.place == place
    assert problem.hint.endswith(".")
