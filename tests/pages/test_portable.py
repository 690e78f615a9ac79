"""A source survives its way through linnaeus.json, and no other record passes for one."""

import json
from dataclasses import fields, replace

import pytest
from support.formulas import styles

from sphinxcontrib_linnaeus import library
from sphinxcontrib_linnaeus.notation.reader import read
from sphinxcontrib_linnaeus.notation.text.lexer import is_plain
from sphinxcontrib_linnaeus.pages.project.portable import source_from, source_record
from sphinxcontrib_linnaeus.results.source import Macro, Source


def carried(source):
    return source_from(json.loads(json.dumps(source_record(source))))


def reading(source):
    scheme = read(source)
    return [dict(e.terms) for e in scheme.equations], [(c.function, c.oracle) for c in scheme.calls]


def test_every_entry_comes_back_as_it_was():
    sources = [entry.source for entry in library.entries().values()]
    assert any(source.ranges for source in sources)
    assert list(map(carried, sources)) == sources


def test_no_field_of_a_source_is_left_behind():
    filled = {"str": "a", "tuple[str, ...]": ("a", "b")}
    # `is_whole` only turns a reading into a refusal, and only what was read is carried.
    apart = "macros", "ranges", "observed", "is_whole"
    given = [field for field in fields(Source) if field.name not in apart]
    source = Source(**{field.name: filled[field.type] for field in given})
    assert carried(source) == source


def test_every_style_reads_the_same_once_its_macros_are_expanded():
    macros = (Macro("del", r"\nabla"), Macro("st", r"\alpha"), Macro("nothing", ""))
    sources = [style.source for style in styles() if not is_plain(style.source.body)]
    assert len(sources) > 100
    for source in sources:
        body = source.body.replace(r"\nabla", r"\del").replace(r"\alpha", r"\st") + "\n" + r"\nothing"
        typed = replace(source, body=body, macros=(*macros, *source.macros))
        again = carried(typed)
        assert again.macros == () and r"\nothing" not in again.body
        assert reading(again) == reading(typed), again.body


def test_expansion_keeps_commands_apart_and_reaches_the_options():
    macros = (Macro("times", r"#1#2", 2), Macro("M", r"\tilde m"))
    again = carried(
        Source(r"x_{k+1} = x_k - \times\alpha\M \times\nabla f(x_k)", operators=r"\M", macros=macros)
    )
    assert read(again).operators == ("mtilde",) and read(again).parameters == ("alpha",)


def test_latex_without_its_last_command_is_still_latex():
    source = Source(r"x <- x - \step F(x)", macros=(Macro("step", "ab"),))
    assert read(carried(source)).parameters == read(source).parameters == ("a", "b")


@pytest.mark.parametrize(
    "change",
    [
        {"body": None},
        {"body": "x" * 20_001},
        {"operators": ["M"]},
        {"an option of a later version": "M"},
        {"macros": [["a", "b"]]},
        {"ranges": []},
        {"ranges": {"t": "[0, 1]"}},
        {"ranges": {"t": {"ends": ["0", "1e999999999"], "closed": [True, True]}}},
        {"ranges": {"t": {"ends": ["0", "1/0"], "closed": [True, True]}}},
        {"ranges": {"t": {"ends": ["1", "0"], "closed": [True, True]}}},
    ],
    ids=lambda change: str(change)[:60],
)
def test_a_record_that_is_not_wholly_understood_is_not_read(change):
    record = {"body": "x <- x - t*F(x)", "an empty option of a later version": ""}
    assert source_from(record) == Source(record["body"])
    assert source_from(record | change) is None
