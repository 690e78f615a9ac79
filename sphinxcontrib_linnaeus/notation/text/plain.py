"""The plain notation as the same tokens that LaTeX gives, so that one grammar reads both."""

from __future__ import annotations

import re

from ...results.source import Position
from .. import limits
from .. import vocabulary as v
from ..limits import refuse, too_deep
from ..names import GREEK, ascii_name, stem, tex_of
from ..vocabulary import INDICES, LAST, NEXT
from .latex import prose
from .lexer import BLANK, NEWLINE, Lexeme
from .tokens import HARD, NAME, NUMBER, SOFT, Token, closing, outside

_CALL = re.compile(r"(grad|subgrad|partial|prox|proj|refl|J|R|P|Pi)_(\w+?)(_?star|_conj)?")
_KEYWORDS = ("for", "where", "with", "and", "repeat", "end", "do")
_HEADS = v.PROXES | v.PROJECTIONS | v.REFLECTIONS
_SIGNS = {"^": "**", "@": "*", "{": "(", "}": ")", "~": r"\sim"}
_PAIRS = {"<-": "<-", ":=": "=", "**": "**", "<=": "<", ">=": ">", "+=": "+=", "-=": "-=", "||": "||"}


def _name(text: str, place: Position) -> Token:
    return Token(NAME, place, text, tex_of(text))


def _script(kind: str, place: Position, *tokens: Token) -> Token:
    return Token(kind, place, arguments=(list(tokens),))


def _identifier(word: str, place: Position, following: str) -> list[Token]:
    called = following == "("
    if word == "in":
        return [Token(r"\in", place)]
    if called and word in v.NONLINEAR:
        return [_name(word, place)]
    if called and (partial := re.fullmatch(r"grad([1-9])_(\w+)", word)):
        number = Token(NUMBER, place, partial[1])
        return [Token(r"\nabla", place), _script("_", place, number), _name(partial[2], place)]
    if called and (worded := re.fullmatch(r"(hess|jac|lmo|linesearch)_(\w+)", word)):
        named = _name(worded[2], place)
        return [_name(worded[1], place), named if worded[1] == "hess" else _script("_", place, named)]
    if following not in ("[", "<", "=", "*") and (word in _KEYWORDS or v.BRANCHING.fullmatch(word)):
        return [prose(word, place)]
    if called and word in ("grad", "gradf"):
        word = "grad_f"
    base, _, mark = word.rpartition("_")
    if base and (mark in NEXT | LAST or mark in INDICES and not called):
        return [_name(base, place), _script("_", place, _name(mark, place))]
    call = _CALL.fullmatch(word)
    applied = call and (called or following != "[" and call[1] in ("J", "R", "P") and call[2][0].isupper())
    if not (call and applied):
        if stem(word) in _HEADS and following != "[" and not (called and word in _HEADS):
            raise refuse(
                f"{word} is not a call of an oracle", "Write it as in prox_g(t, v) or proj_C(v).", place
            )
        return [_name(word, place)]
    function = [
        _name("f_" * call[2][0].isdigit() + call[2], place),
        *([_script("^", place, Token("*", place))] if call[3] else []),
    ]
    if call[1] in ("grad", "subgrad", "partial"):
        return [Token(r"\nabla" if call[1] == "grad" else r"\partial", place), *function]
    return [_name(call[1], place), _script("_", place, *function)]


def _words(lexemes: list[Lexeme]) -> list[Token]:
    """Identifiers, numbers and signs."""
    out: list[Token] = []
    texts = [lexeme.text for lexeme in lexemes] + [""] * 3
    position = 0

    def joined(ahead: int = 0) -> str:
        """The next lexeme, if nothing parts it from the last."""
        at = position + ahead
        return texts[at] if at < len(lexemes) and not lexemes[at].spaced else ""

    while position < len(lexemes):
        text, place, _ = lexemes[position]
        position += 1
        if text in v.ACCENTS and (texts[position].isalpha() or texts[position][1:] in GREEK):
            out.append(_name(ascii_name(texts[position]) + v.ACCENTS[text], place))
            position += 1
        elif text.isalpha() or text[1:] in GREEK:
            word, greek = text.replace("\\var", "").lstrip("\\"), len(text) > 1
            while (following := joined()) == "_" or following.isalnum() or following[1:] in GREEK:
                if word[-1] != "_" and (
                    len(following) > 1 or greek and following.isalpha() and "_" not in word
                ):
                    break
                word += following.lstrip("\\")
                position += 1
                if following == "_" and joined() == "{":
                    end = texts.index("}", position)
                    word, position = word + "".join(texts[position + 1 : end]), end + 1
            out += _identifier(ascii_name(word), place, texts[position])
        elif text in "0123456789" or text == "." and joined().isdecimal():
            ahead = text + "".join(joined(n) or " " for n in range(limits.DIGITS + 10))
            number = re.match(r"\d*\.?\d+([eE][+-]?\d+)?|.", ahead.replace("..", "  "))
            assert number
            position += number.end() - 1
            out.append(Token(NUMBER, place, number[0]))
        elif text == "." and joined() in ("T", "H") and not joined(1).isalnum():
            out.append(_script("^", place, Token(r"\top", place)))
            position += 1
        elif text == "." and joined() == ".":
            while joined() == ".":
                position += 1
            out.append(Token("...", place))
        elif text + joined() in _PAIRS and joined():
            out.append(Token(_PAIRS[text + joined()], place))
            position += 1
        elif text in (NEWLINE, BLANK):
            out.append(Token(HARD if text == BLANK else SOFT, place))
        elif sign := v.SIGNS.get(text) or _SIGNS.get(text):
            out.append(Token(sign, place))
        elif text == r"\sqrt":
            out.append(_name("sqrt", place))
        elif text in v.OUT_OF_SCOPE:
            raise refuse(*v.OUT_OF_SCOPE[text], place)
        else:
            hint = "The plain notation has names, numbers, + - * / ** and brackets; # starts a comment."
            raise refuse(f"the character “{text}” has no meaning here", hint, place)
    return out


def _with_powers(tokens: list[Token], depth: int = 0) -> list[Token]:
    """Each ** and its operand as a superscript."""
    out: list[Token] = []
    position = 0
    while position < len(tokens):
        token = tokens[position]
        position += 1
        if token.kind != "**":
            out.append(token)
            continue
        if depth > limits.NESTING:
            raise too_deep(token.place)
        end = position
        kinds = [t.kind for t in tokens[position : position + 3]] + [""] * 3
        signed = kinds[0] in ("+", "-")
        end += signed + (kinds[signed] == NAME and kinds[signed + 1] == "[")
        end = closing(tokens, end) + 1
        exponent = tokens[position:end]
        if kinds[signed] not in (NAME, NUMBER, "(") or end < len(tokens) and tokens[end].kind == "**":
            raise refuse("this power has no clear exponent", "Write it as in a**2 or a**(1/2).", token.place)
        if kinds[0] == "(" and end <= len(tokens):
            exponent = exponent[1:-1]
        out.append(_script("^", token.place, *_with_powers(exponent, depth + 1)))
        position = end
    return out


def _assignment(row: list[Token]) -> list[Token]:
    """x -= v as x <- x - v."""
    cut = next((n for n, token in enumerate(row) if token.kind in ("+=", "-=")), None)
    if cut is None:
        return row
    left, sign, right = row[:cut], row[cut], row[cut + 1 :]
    if any(token.kind in ("+", "-") for _, token in outside(right)):
        right = [sign._replace(kind="("), *right, right[-1]._replace(kind=")")]
    return [*left, sign._replace(kind="<-"), *left, sign._replace(kind=sign.kind[0]), *right]


def _with_rows(tokens: list[Token]) -> list[Token]:
    """A line break ends a row, unless it stands in a bracket or beside a sign."""
    out: list[Token] = []
    row: list[Token] = []
    depth = 0
    for position, token in enumerate(tokens):
        depth += (token.kind in ("(", "[")) - (token.kind in (")", "]"))
        beside = (other.kind for other in tokens[max(position - 1, 0) : position + 2])
        if token.kind == HARD or depth <= 0 and token.kind in (SOFT, ";") and v.OPERATIONS.isdisjoint(beside):
            out += [*_assignment(row), token._replace(kind=HARD)]
            row = []
        else:
            row.append(token)
    return out + _assignment(row)


def plain_tokens(lexemes: list[Lexeme]) -> list[Token]:
    return _with_rows(_with_powers(_words(lexemes)))
