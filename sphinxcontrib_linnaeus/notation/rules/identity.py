"""An I that is transposed or inverted is an operator of its own, and not the identity."""

from .. import conventions as c
from ..body.indexing import scripts_after
from ..contents import Body
from ..syntax.scripts import is_adjoint
from ..text.rewriting import Replacement, positions, replace_tokens
from ..text.tokens import NAME, Token, kind_at


def _spelling(run: list[Token], position: int) -> tuple[str, str] | None:
    """Return the font and the whole name of a token that may be the identity."""
    token = run[position]
    if token.kind != NAME or token.text not in c.IDENTITIES:
        return None
    labels = [part.label for part in scripts_after(run, position + 1)[0] if part.where == "_"]
    name = "_".join([token.text, *labels])
    return (token.font, name) if name in c.IDENTITIES else None


def _is_transformed(run: list[Token], position: int) -> bool:
    """Tell whether the name at a position stands as in I^*, (I)^*, I^{-1} or I(x)^{-1}."""
    parts, end = scripts_after(run, position + 1)
    if position and (run[position - 1].kind, kind_at(run, end)) == ("(", ")"):
        parts += scripts_after(run, end + 1)[0]
    elif [token.kind for token in run[end : end + 2]] == ["(", NAME]:
        end = scripts_after(run, end + 2)[1]
        parts += scripts_after(run, end + 1)[0] if kind_at(run, end) == ")" else []
    return any(
        is_adjoint(part) or part.where == "^" and part.tokens[0].kind in ("-", r"\dagger")
        for part in parts
        if part.tokens
    )


def rename_false_identities(body: Body) -> Body:
    """Give such an operator another name than the identity's, which may stand beside it in another font."""
    operators = {
        spelling
        for run, position in positions(*body.equations)
        if (spelling := _spelling(run, position)) and _is_transformed(run, position)
    }

    def renamed(run: list[Token], position: int) -> Replacement:
        token, spelling = run[position], _spelling(run, position)
        if spelling is None or (spelling in operators) == (spelling[1] in body.declared):
            return None
        # A name that an option lists stays with the operator.
        name = token.text + "_" if spelling in operators else "Id"
        return [token._replace(text=name)], position + 1

    return (
        body.with_equations([replace_tokens(row, renamed) for row in body.equations]) if operators else body
    )
