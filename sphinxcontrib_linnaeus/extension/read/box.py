"""The directive `algorithm-search`."""

import re
from typing import ClassVar

from docutils import nodes
from docutils.parsers.rst import directives
from sphinx.util.typing import OptionSpec

from ...pages.project.records import ResultDirective
from ...pages.project.titles import is_equation
from ...results.text import escape_controls, one_line
from ..nodes import linnaeus_request
from .directives import _Located


class linnaeus_box(linnaeus_request):
    """Stands for a search box. Its attribute `examples` has the caption and the text of each."""


class SearchDirective(_Located):
    """Each paragraph of the content is an example, whose first line may be its caption."""

    has_content = True
    option_spec: ClassVar[OptionSpec] = {"group": directives.unchanged}

    def run(self) -> list[nodes.Node]:
        paragraphs = re.split(r"\n\s*\n", escape_controls("\n".join(self.content)).strip())
        examples = [_example(paragraph) for paragraph in paragraphs if paragraph]
        node = linnaeus_box("", docname=self.env.docname, examples=examples, **self.own_group())
        node["wanted"] = ResultDirective("search", examples=tuple(text for _caption, text in examples))
        node["origin"] = self.origin()
        self.set_source_info(node)
        return [node]


def _example(paragraph: str) -> tuple[str, str]:
    first, _newline, rest = paragraph.partition("\n")
    if not rest or first.startswith(":") or is_equation(first, strictly=False):
        return "", paragraph
    return one_line(first), rest
