"""The directives. They only take note of what was typed; all reading of equations comes later."""

from __future__ import annotations

import os
import re
from dataclasses import replace
from typing import ClassVar, Literal, NamedTuple

from docutils import nodes
from docutils.parsers.rst import directives
from sphinx.util.docutils import SphinxDirective
from sphinx.util.typing import OptionSpec

from ...pages import titles
from ...pages.records import Origin, Wanted, Written
from ...results.source import Place, Problem, Source
from ...results.text import one_line, visible
from ..context import formula_node
from ..domain import LinnaeusDomain
from ..nodes import linnaeus_card, linnaeus_request, linnaeus_title
from .origins import in_docstring

_GROUP = "linnaeus:group"
_ROLES = ("parameters", "operators", "oracles")
#: What YAML makes of a TeX command in double quotes.
_MANGLED = re.compile(r"[\a\b\v\f\r\x1b\x85\u2028\u2029]|\t(?:au|heta|ilde|ext)|\n(?:u|abla)\b")


class _Typed(NamedTuple):
    title: str
    body: str
    origin: Origin
    problem: Problem | None = None


class _Located(SphinxDirective):
    def origin(self) -> Origin:
        source, line = self.get_source_info()
        source = str(source or self.env.doc2path(self.env.docname))
        # autodoc names a docstring without a file where it knows of none.
        return Origin(source if source.startswith("docstring of") else os.path.abspath(source), line or 1)

    def group(self) -> str:
        """The directive's own, or else the page's."""
        return one_line(self.options.get("group", self.env.ref_context.get(_GROUP)) or "")


class GroupDirective(SphinxDirective):
    """Sets the group for the rest of the page."""

    optional_arguments = 1
    final_argument_whitespace = True

    def run(self) -> list[nodes.Node]:
        self.env.ref_context[_GROUP] = " ".join(self.arguments)
        return []


class AlgorithmDirective(_Located):
    has_content = True
    optional_arguments = 1
    final_argument_whitespace = True
    option_spec: ClassVar[OptionSpec] = {
        **dict.fromkeys(
            ("label", "name", "aliases", "same-as", "known-as", "library", "group", *_ROLES),
            directives.unchanged,
        ),
        "class": directives.class_option,
        "show": directives.unchanged,
        "no-classify": directives.flag,
        # Those of `math`. Any body is wrapped as it needs to be, so they change nothing.
        "nowrap": directives.flag,
        "no-wrap": directives.flag,
    }

    def run(self) -> list[nodes.Node]:
        typed = self._from_python(self._typed())
        aliases = map(one_line, self._option("aliases").split(","))
        written = Written(
            Source(
                typed.body, self._option("parameters"), self._option("operators"), self._option("oracles")
            ),
            label=one_line(self._label().partition("\n")[0]),
            aliases=tuple(dict.fromkeys(filter(None, aliases))),
            classify="no-classify" not in self.options,
            problem=typed.problem or self._mangled_option(),
            show=self.options.get("show"),
            same_as=" ".join(self._option("same-as").split()) if "same-as" in self.options else None,
            known_as=" ".join(self._option("known-as").split()) if "known-as" in self.options else None,
            library=one_line(self._option("library")),
            group=self.group(),
        )
        text = visible(typed.title)
        children, messages = self.state.inline_text(text, self.lineno) if text else ([], [])
        if written.library:
            written, default = self._from_library(written)
            if default and not text:
                text = default
                children.append(nodes.Text(default))
        title = linnaeus_title(text, "", *children)
        # The math node lets Sphinx and other extensions see that the page has formulas.
        card = linnaeus_card("", title, formula_node("", self.env.docname), docname=self.env.docname)
        card["classes"] += self.options.get("class", [])
        card["written"], card["origin"] = written, typed.origin
        # A translation replaces the title's children.
        card["typed_title"] = tuple(children)
        self.set_source_info(card)
        self.set_source_info(title)
        return [card, *messages]

    def _option(self, name: str) -> str:
        return str(self.options.get(name) or "")

    def _label(self) -> str:
        return self._option("label") or self._option("name")

    def _typed(self) -> _Typed:
        """The title and the body, wherever the parser has put their lines."""
        origin = self.origin()
        # docutils counts content_offset from the top of its input, and MyST from the directive.
        from_myst = type(self.state).__module__.startswith("myst_parser")
        first = origin.line + 1 + self.content_offset - (0 if from_myst else self.lineno)
        content = list(enumerate(self.content, first))
        while content and not content[-1][1].strip():
            content.pop()
        argument = self.arguments[0].split("\n") if self.arguments else []
        below = not from_myst and self.block_text.partition("\n")[0].rstrip().endswith("::")
        heading = list(enumerate(argument, origin.line + below))
        title, stray = self._split(heading, below, bool(content or self._option("library")))
        if len(label := self._label().split("\n")) > 1 and not stray:
            # An indented row directly below an option continues that option.
            stray = list(enumerate(label[1:], first - len(label) + (0 if content else 1)))
            problem = Problem(
                "the equations run into the options", "Leave a blank line after the last option."
            )
        elif title and stray:
            problem = Problem(
                "the equations run into the title", "Leave a blank line after the title and its options."
            )
        else:
            problem = None
        rows = stray + ([(stray[-1][0], "")] if stray and content else []) + content
        body = "\n".join(row for _, row in rows)
        return _Typed(title, body, origin._replace(rows=tuple(number for number, _ in rows)), problem)

    @staticmethod
    def _split(
        heading: list[tuple[int, str]], below: bool, has_body: bool
    ) -> tuple[str, list[tuple[int, str]]]:
        """The title, and the equations that were typed in its place or directly after it."""
        words: list[str] = []
        for position, (number, line) in enumerate(heading):
            if titles.is_equation(line, strictly=has_body):
                return " ".join(words), heading[position:]
            start = None if has_body else titles.equation_start(line)
            if start is not None and not below:
                return " ".join([*words, line[:start].strip()]), [
                    (number, line[start:]),
                    *heading[position + 1 :],
                ]
            words.append(line.strip())
        # With nothing on the first line and nothing after, this is how a `math` block is often typed.
        return ("", heading) if below and not has_body else (" ".join(words), [])

    def _from_python(self, typed: _Typed) -> _Typed:
        """In a docstring, give lines of the file, and catch TeX that Python has taken for escapes."""
        found = in_docstring(typed.origin.path, self.arguments[0] if self.arguments else "", typed.body)
        if found is None:
            return typed
        path, directive = found
        if escape := directive.escape():
            line, command = escape
            body, rows = directive.body()
            row = rows.index(line) if line in rows else 0
            problem = Problem(
                f"the docstring is not raw, so the {command[:2]} of {command} is a control character",
                'Start the docstring with r""".',
                Place(row, max(body.split("\n")[row].find(command), 0)),
            )
            return _Typed(directive.title, body, Origin(path, directive.line, rows), problem)
        shift = directive.line - typed.origin.line
        return typed._replace(
            origin=Origin(path, directive.line, tuple(row + shift for row in typed.origin.rows))
        )

    def _mangled_option(self) -> Problem | None:
        for role in _ROLES:
            if _MANGLED.search(self._option(role)):
                message = f"a TeX command in :{role}: has become a control character"
                return Problem(message, "Leave the double quotes out, or use single ones.", Place(-1))
        return None

    def _from_library(self, written: Written) -> tuple[Written, str]:
        """The directive with its entry filled in, and the entry's title."""
        library, name = LinnaeusDomain.of(self.env).settings.library, written.library
        if written.source.body.strip():
            problem = Problem("there are equations as well as :library:", "Remove one of the two.")
            return written._replace(library="", problem=problem), ""
        entry = library.get(name)
        if entry is None:
            return written, name
        roles = {role: text for role in _ROLES if (text := self._option(role))}
        written = written._replace(
            source=replace(entry.source, **roles),  # type: ignore[arg-type]
            aliases=tuple(dict.fromkeys(written.aliases + entry.aliases)),
            entry=(entry.title, entry.aliases, entry.source),
        )
        return written, entry.title


class _Request(_Located):
    kind: ClassVar[Literal["taxonomy", "compare", "variants"]]
    final_argument_whitespace = True

    def run(self) -> list[nodes.Node]:
        node = linnaeus_request(docname=self.env.docname)
        node["wanted"] = Wanted(self.kind, self.text())
        node["origin"] = self.origin()
        self.set_source_info(node)
        return [node]

    def text(self) -> str:
        return " ".join(" ".join(self.arguments).split())


class TaxonomyDirective(_Request):
    kind = "taxonomy"
    option_spec: ClassVar[OptionSpec] = {"group": directives.unchanged}

    def text(self) -> str:
        return self.group()


class CompareDirective(_Request):
    kind = "compare"
    required_arguments = 1


class VariantsDirective(_Request):
    kind = "variants"
    required_arguments = 1
