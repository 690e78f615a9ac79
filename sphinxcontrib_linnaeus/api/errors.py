"""The error for equations that cannot be read, as the interface raises it and the command prints it."""

from textwrap import indent

from ..notation.text.excerpt import excerpt
from ..results.source import Diagnostic


class NotationError(ValueError):
    """What was found, where, and what to type instead. `line` and `column` count from 1."""

    #: After a search: the near matches of the text, such as what it is if an open symbol is a gradient.
    resembles: tuple[object, ...] = ()

    def __init__(
        self, problem: Diagnostic, body: str, origin: str = "<equations>", first_line: int = 1
    ) -> None:
        super().__init__(problem, body, origin, first_line)
        self.message = problem.message
        self.hint = problem.hint
        self.line = first_line + problem.place.line
        self.column = problem.place.column + 1
        parts = (f"{origin}:{self.line}: {self.message}", indent(excerpt(body, problem), "    "), self.hint)
        self._text = "\n".join(part for part in parts if part.strip())

    def __str__(self) -> str:
        return self._text
