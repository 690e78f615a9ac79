"""The verdicts that come with the package are those that the search reaches."""

import pytest
from support.methods import source

from sphinxcontrib_linnaeus import library
from sphinxcontrib_linnaeus.catalogue import classify, precomputed, workspace
from sphinxcontrib_linnaeus.relations.graph import Knowledge
from sphinxcontrib_linnaeus.results.catalogue import Request
from sphinxcontrib_linnaeus.results.source import Source

KNOWN = {name: entry.source for name, entry in library.entries().items()}


@pytest.mark.slow
def test_the_file_is_what_the_library_gives():
    assert precomputed.library_text() == precomputed.PATH.read_text("utf-8"), "run `make ready`"


def test_copies_with_other_ranges_get_the_same_answer_without_it(monkeypatch):
    names = ["gradient-descent", "heavy-ball", "nesterov", "fista", "proximal-gradient", "rmsprop", "adagrad"]
    sources = {name: Source(KNOWN[name].body) for name in [*names, "convex-heavy-ball", "weight-decay"]}
    request = Request(sources | {"own": source("gd-fifth")}, {name: KNOWN[name] for name in names})
    with_file = classify(request)
    assert len(with_file.links) > 10
    monkeypatch.setattr(workspace, "shipped", Knowledge)
    assert classify(request) == with_file


def test_a_damaged_file_is_none(monkeypatch, tmp_path):
    (tmp_path / "verdicts.json").write_text("[{")
    monkeypatch.setattr(precomputed, "PATH", tmp_path / "verdicts.json")
    assert precomputed.shipped.__wrapped__() == Knowledge()


def test_the_file_is_read_back_as_it_was_written():
    text = precomputed.PATH.read_text("utf-8")
    assert precomputed.to_json(precomputed.from_json(text)) == text
