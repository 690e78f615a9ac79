"""The headings, prose and displays of a text, found without building it."""

import re
import textwrap
from collections.abc import Iterator, Mapping
from typing import Literal, NamedTuple

from ..notation.text.lexer import LineIndex, blank_out, group_end, without_comments
from ..notation.vocabulary import DISPLAYS
from .finder import OPT_OUT
from .prose import lists_steps


class Item(NamedTuple):
    """`box` is pseudocode marked as an algorithm, `list` numbered steps, and `card` our directive."""

    kind: Literal["heading", "prose", "math", "box", "list", "card"]
    text: str
    #: Where it opens, and where its text starts. Both count from 0.
    line: int
    start: int = 0
    title: str = ""
    options: Mapping[str, str] = {}


_DISPLAYS = rf"(?:{'|'.join(sorted(DISPLAYS))}|subequations)\*?"
_TEX = (
    r"(?P<dollars>(?<!\\)\$\$)|(?P<bracket>(?<!\\)\\\[)|"
    rf"\\begin\{{(?P<environment>{_DISPLAYS}|algorithm\w*\*?|%s)\}}"
)
_ITEM = r"(?:\d{1,2}|#)[.)] "
_LIST = rf"(?P<list>^{_ITEM})"
_ITEMS = re.compile(rf".*(?:\n+(?:{_ITEM}|[ \t]+\S).*)*")
_MARKDOWN = re.compile(
    r"^[ \t]*(?P<fence>`{3,}|~{3,}|:{3,})[ \t]*(?P<info>[^\n]*)|^#{1,6}[ \t]+(?P<heading>.*)"
    r"|^(?P<underlined>\w.*)\n={3,}$|(?P<remark><!--)|`[^`\n]+`|" + _TEX % "proof" + f"|{_LIST}",
    re.MULTILINE,
)
_REST = re.compile(
    r"^(?P<margin>[ \t]*)(?:\.\.(?: +(?P<name>[\w:.-]+?) ?::(?=\s|$)(?P<argument>.*)"
    r"|(?P<comment> +[^_\[|\s].*|$))"
    r"|(?P<literal>(?:[^\s.].*)?::$))|^(?P<heading>\S.*)\n(?P<rule>[=~^\"'#*+-])(?P=rule){2,}[ \t]*$"
    r"|``[^`\n]+``|(?P<dollars>\$\$)|" + _LIST,
    re.MULTILINE,
)
_LATEX = re.compile(
    r"(?P<section>\\(?:chapter|(?:sub)*section|paragraph|frametitle)\*?\s*(?:\[[^\]]*\])?\s*(?=\{))|\\\\|"
    + _TEX % r"proof|comment|verbatim\*?|lstlisting|minted"
)
_UNREAD = re.compile(
    r"code.*|sourcecode|literalinclude|.*test.*|raw|plot|ipython|jupyter.*|mermaid|graphviz|(prf:)?proof"
)
_OPTION = re.compile(r"[ \t]*:?([\w-]+):(?:[ \t]+(.*))?")
_KINDS: dict[str, Literal["math", "box", "card"]] = {
    **{"math": "math", "algorithm": "card", "linnaeus:algorithm": "card"},
    **{"prf:algorithm": "box", "pcode": "box"},
}
_LABEL = re.compile(r"[ \t]*\(([\w:.-]+)\)")
#: What only sets a line of Markdown in: the sign of a quotation, or a substitution such as {{tab}}.
_MARGIN = re.compile(r"^[ \t]*(?:>(?=[\s$>]) ?)+|(?<=\d\. )(?:\{\{ *\w+ *\}\})+(?=[A-Z*$])", re.MULTILINE)
#: Of directives in directives.
_DEPTH = 20


def markdown(text: str, first: int = 0, depth: int = 0) -> Iterator[Item]:
    return _Walk(_MARGIN.sub(lambda found: blank_out(found[0]), text), first, depth).items(_MARKDOWN)


def rest(text: str, first: int = 0, depth: int = 0) -> Iterator[Item]:
    return _Walk(text, first, depth).items(_REST)


def split_preamble(text: str) -> tuple[str, str]:
    """Return the preamble of a LaTeX file, which is empty for a chapter, and the rest."""
    found = re.search(r"\\begin\s*\{document\}", text)
    return (text[: found.end()], text[found.end() :]) if found else ("", text)


def latex(text: str) -> Iterator[Item]:
    """Yield the items of a LaTeX file, without its preamble. A comment stays only where it opts out."""
    head, body = split_preamble(without_comments(text))
    lines = zip(text.split("\n"), (blank_out(head) + body).split("\n"), strict=True)
    return _Walk("\n".join(typed if OPT_OUT in typed else bare for typed, bare in lines), 0, 0).items(_LATEX)


def _options(lines: list[str]) -> tuple[dict[str, str], int]:
    """Return the options at the top of a directive, and how many lines they take."""
    fenced = lines[:1] == ["---"] and "---" in lines[1:]
    count = lines.index("---", 1) + 1 if fenced else 0
    while not fenced and count < len(lines) and re.match(r"[ \t]*:[\w-]+:(\s|$)", lines[count]):
        count += 1
    found = (_OPTION.fullmatch(line) for line in lines[:count])
    return {option[1]: (option[2] or "").strip(" '") for option in found if option}, count


class _Walk:
    def __init__(self, text: str, first: int, depth: int) -> None:
        self.text, self.first, self.depth = text, first, depth
        self.places = LineIndex(text)
        #: Where the walk is, and where the last numbered list ends.
        self.position = self.listed = 0
        #: The closers that the rest of the text lacks, so that none is looked for twice.
        self.missing: set[str] = set()

    def line(self, position: int) -> int:
        return self.first + self.places.at(position).line

    def items(self, pattern: re.Pattern[str]) -> Iterator[Item]:
        prose = 0
        while self.depth < _DEPTH and (match := pattern.search(self.text, self.position)):
            self.position = max(match.end(), match.start() + 1)
            found = self.block(
                match, {name: text for name, text in match.groupdict().items() if text is not None}
            )
            if found is not None:
                yield from self.paragraphs(prose, match.start())
                yield from found
                prose = self.position
        yield from self.paragraphs(prose, len(self.text))

    def paragraphs(self, start: int, end: int) -> Iterator[Item]:
        for paragraph in re.split(r"\n[ \t]*\n", self.text[start:end]):
            if paragraph.strip():
                yield Item("prose", paragraph.strip(), self.line(start))

    def until(self, closer: str) -> str | None:
        """Pass what stands before a pattern, and the pattern."""
        if closer in self.missing:
            return None
        found = re.compile(closer, re.MULTILINE).search(self.text, self.position)
        if found is None:
            self.missing.add(closer)
            return None
        start, self.position = self.position, found.end()
        return self.text[start : found.start()]

    def block(self, match: re.Match[str], groups: dict[str, str]) -> list[Item] | None:
        """Return the items of the block that a match opens, or None where it is only part of the prose."""
        line = self.line(match.start())
        if heading := groups.get("heading") or groups.get("underlined"):
            return [Item("heading", heading, line)]
        if "list" in groups:
            return self.steps(match.start(), line) if match.start() >= self.listed else None
        if "section" in groups:
            end = group_end(self.text[self.position : self.position + 500], 0) or 0
            self.position += end
            return [Item("heading", self.text[match.end() + 1 : self.position], line)]
        if "fence" in groups:
            return self.fence(groups["fence"], groups["info"], line)
        if "margin" in groups:
            return self.indented_block(groups, line)
        if "remark" in groups:
            remark = self.until("-->") or ""
            return [Item("prose", OPT_OUT, line)] if OPT_OUT in remark else []
        if name := groups.get("environment"):
            if self.until(re.escape(f"\\end{{{name}}}")) is None:
                return None
            whole = self.text[match.start() : self.position]
            if name.startswith("algorithm"):
                return [Item("box", whole, line, line, _caption(whole))]
            if re.fullmatch(_DISPLAYS, name):
                return [Item("math", whole, line, line)]
            return [Item("prose", "…", line)]
        if "dollars" in groups or "bracket" in groups:
            body = self.until(r"\$\$" if "dollars" in groups else r"\\\]")
            if label := _LABEL.match(self.text, self.position):
                self.position = label.end()
            if body is not None:
                return [Item("math", body, line, line, options={"label": label[1]} if label else {})]
        return None

    def steps(self, start: int, line: int) -> list[Item] | None:
        items = _ITEMS.match(self.text, start)
        assert items
        self.listed = items.end()
        if not lists_steps(items[0]) or re.search(r"```|:::|math::|\\\[|\\begin", items[0]):
            return None
        self.position = items.end()
        return [Item("list", items[0], line, line)]

    def fence(self, fence: str, info: str, line: int) -> list[Item] | None:
        if fence[0] == "`" and "`" in info.partition("}")[0]:
            return None
        body = self.until(rf"^[ \t]*{re.escape(fence)}{re.escape(fence[0])}*[ \t]*$")
        if body is None:
            return None
        body = textwrap.dedent(body[1:])
        typed = re.match(r"\{([\w:.-]+)\}(.*)|(math)\b()", info)
        name, argument = (
            (typed[1] or typed[3], typed[2] or "") if typed else ("div" if fence[0] == ":" else "code", "")
        )
        if name == "eval-rst":
            return list(rest(body, line + 1, self.depth + 1))
        if found := _directive(name, argument, body, line):
            return found
        return list(markdown(body, line + 1, self.depth + 1))

    def indented_block(self, groups: dict[str, str], line: int) -> list[Item] | None:
        block = re.compile(rf"(?:\n(?:[ \t]*\n)*{groups['margin']}[ \t]+\S.*)*").match(
            self.text, self.position
        )
        assert block
        if "name" not in groups:
            self.position = block.end()
            return [
                Item("prose", text, line)
                for text in (groups.get("literal"), OPT_OUT * (OPT_OUT in groups.get("comment", "")))
                if text
            ]
        found = _directive(groups["name"], groups["argument"], textwrap.dedent(block[0][1:]), line)
        if found:
            self.position = block.end()
        return found


def _directive(name: str, argument: str, body: str, line: int) -> list[Item] | None:
    """Return the items of a directive, or None for one whose content is part of the page."""
    name, lines = name.lower(), body.split("\n")
    options, count = _options(lines)
    if _UNREAD.fullmatch(name) or OPT_OUT in options.get("class", "") or re.match(r"\s*Proof\b", argument):
        return [Item("prose", "…", line)]
    if name not in _KINDS:
        return None
    kept = [*map(blank_out, lines[:count]), *lines[count:]]
    if name == "math":
        return [Item("math", "\n".join([argument, *kept]), line, line, options=options)]
    return [Item(_KINDS[name], "\n".join(kept), line, line + 1, argument.strip(), options)]


def _caption(environment: str) -> str:
    found = re.search(r"\\caption\s*(?:\[[^\]]*\])?\s*(?=\{)", environment)
    end = found and group_end(environment, found.end())
    return environment[found.end() + 1 : end] if found and end else ""
