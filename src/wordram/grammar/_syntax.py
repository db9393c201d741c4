"""The text of a grammar, as a tree for each rule."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple, TypeAlias

MOST_TOKENS = 50_000  # symbols and operators
DEEPEST = 50  # parentheses within one another, and names of indexes in one rule

_TOKEN = re.compile(
    r"""
      (?P<blank> (?:[^\S\r\n]|\ufeff)++ | \#[^\r\n]*+ )
    | (?P<end> [\r\n] (?:\s++ | \#[^\r\n]*+)*+ )
    | (?P<arrow> -> | ::= | \u2192 )
    | (?P<name> \w (?:[\w.] | -(?!>) | :(?!:=))*+ )
    | (?P<quoted> "(?:[^"\\\r\n] | \\[^\r\n])*+" | '(?:[^'\\\r\n] | \\[^\r\n])*+' )
    | (?P<index> \[ [^\S\r\n]*+ [^\W\d]\w*+ [^\S\r\n]*+ \] )
    | (?P<operator> [()|*+?^] )
    | (?P<other> . )
    """,
    re.VERBOSE | re.DOTALL,
)
_LINE_END = re.compile(r"\r\n?|\n")
_ESCAPE = re.compile(r"""\\(["'\\])""")
_EMPTY_WORDS = ("epsilon", "\u03b5")
_REPEATS = ("*", "+", "?")
_STRAYS = {
    '"': "this quote is not closed",
    "'": "this quote is not closed",
    "[": "an index is a name in brackets, such as [i]",
}


class Symbol(NamedTuple):
    name: str
    is_quoted: bool
    is_reversed: bool
    variables: frozenset[str]  # the name of its index, if it has one
    position: int


class Group(NamedTuple):
    kind: str  # " " for a sequence, "|" for a choice, or one of _REPEATS
    parts: tuple["Expression", ...]
    variables: frozenset[str]


Expression: TypeAlias = Symbol | Group


class Rules(NamedTuple):
    text: str
    bodies: dict[str, Expression]  # The first is the start symbol's. A lone body has the head "".

    def is_label(self, symbol: Symbol) -> bool:
        return symbol.is_quoted or symbol.name not in self.bodies


class _Token(NamedTuple):
    kind: str  # an operator is its own
    text: str
    position: int


def group(kind: str, parts: Iterable[Expression]) -> Expression:
    """Sequences in a sequence, and choices in a choice, are flattened."""
    flat: list[Expression] = []
    for part in parts:
        is_same = isinstance(part, Group) and part.kind == kind
        flat += part.parts if isinstance(part, Group) and is_same else [part]
    if len(flat) == 1 and kind not in _REPEATS:
        return flat[0]
    return Group(kind, tuple(flat), frozenset().union(*(part.variables for part in flat)))


def backwards(expression: Expression) -> Expression:
    if isinstance(expression, Symbol):
        return expression._replace(is_reversed=not expression.is_reversed)
    return expression._replace(parts=tuple(map(backwards, expression.parts[::-1])))


def symbols_of(expression: Expression) -> Iterator[Symbol]:
    waiting = [expression]
    while waiting:
        if isinstance(part := waiting.pop(), Symbol):
            yield part
        else:
            waiting += part.parts[::-1]


def syntax_error(text: str, position: int, problem: str) -> ValueError:
    lines = _LINE_END.split(text[:position])
    shown = lines[-1][-40:] + _LINE_END.split(text[position : position + 40])[0]
    return ValueError(f"grammar, line {len(lines)}, column {len(lines[-1]) + 1}: {problem}: {shown!r}")


def _tokens(text: str) -> list[_Token]:
    """A line that starts with | goes on from the one above."""
    tokens: list[_Token] = []
    count = 0
    for found in _TOKEN.finditer(text):
        kind = found[0] if found.lastgroup == "operator" else str(found.lastgroup)
        if kind == "other":
            problem = _STRAYS.get(found[0], f"{found[0]!r} has no meaning here; quote a label that has it")
            raise syntax_error(text, found.start(), problem)
        if kind == "|" and tokens and tokens[-1].kind == "end":
            tokens.pop()
        if kind != "blank":
            tokens.append(_Token(kind, found[0], found.start()))
        if (count := count + (kind not in ("blank", "end"))) > MOST_TOKENS:
            problem = f"a grammar has at most {MOST_TOKENS:,} symbols and operators"
            raise syntax_error(text, found.start(), problem)
    return tokens


class _Parser:
    def __init__(self, text: str, tokens: list[_Token]) -> None:
        self._text, self._tokens = text, [*tokens, _Token("end", "", len(text))][::-1]
        self._variables: set[str] = set()

    def _error(self, problem: str, token: _Token | None = None) -> ValueError:
        return syntax_error(self._text, (token or self._tokens[-1]).position, problem)

    def _take(self, *kinds: str) -> _Token | None:
        return self._tokens.pop() if self._tokens[-1].kind in kinds else None

    def rules(self) -> Iterator[tuple[str, Expression]]:
        while self._tokens:
            if self._take("end"):
                continue
            head = self._take("name")
            if head is None or head.text in _EMPTY_WORDS:
                raise self._error("a rule must start with a name of its own, as in S -> a S b", head)
            if self._tokens[-1].kind == "index":
                raise self._error("only an edge label takes an index")
            if not self._take("arrow"):
                raise self._error("expected ->; a line that goes on from the last must start with |")
            yield head.text, self.body()

    def body(self) -> Expression:
        self._variables.clear()
        body = self._choice(0)
        if (kind := self._tokens[-1].kind) != "end":
            raise self._error("this ) closes nothing" if kind == ")" else "write one rule on each line")
        return body

    def _choice(self, depth: int) -> Expression:
        sequences = []
        while True:
            parts = [self._item(depth)]
            while self._tokens[-1].kind not in ("|", ")", "end", "arrow"):
                parts.append(self._item(depth))
            sequences.append(group(" ", parts))
            if not self._take("|"):
                return group("|", sequences)

    def _item(self, depth: int) -> Expression:
        is_reversed = False
        while self._take("^"):
            is_reversed = not is_reversed
        if opening := self._take("("):
            if depth == DEEPEST:
                raise self._error(f"parentheses nest at most {DEEPEST} deep", opening)
            item = self._choice(depth + 1)
            if not self._take(")"):
                raise self._error("this ( is not closed", opening)
        else:
            item = self._symbol()
        repeats = set()
        while repeat := self._take(*_REPEATS):
            repeats.add(repeat.kind)
        if self._tokens[-1].kind == "index":
            raise self._error("an index must come just after an edge label")
        item = backwards(item) if is_reversed else item
        return group(repeats.pop() if len(repeats) == 1 else "*", [item]) if repeats else item

    def _symbol(self) -> Expression:
        if not (token := self._take("name", "quoted")):
            is_empty = self._tokens[-1].kind in ("|", ")", "end")
            raise self._error("expected a symbol" + "; the empty word is written epsilon" * is_empty)
        if token.text in _EMPTY_WORDS:
            return group(" ", [])
        index, is_quoted = self._take("index"), token.kind == "quoted"
        name = _ESCAPE.sub(r"\1", token.text[1:-1]) if is_quoted else token.text
        if not name:
            raise self._error("a label cannot be empty; the empty word is written epsilon", token)
        variables = frozenset([index.text[1:-1].strip()] if index else [])
        self._variables |= variables
        if len(self._variables) > DEEPEST:
            raise self._error(f"a rule has at most {DEEPEST} names of indexes", index)
        return Symbol(name, is_quoted, False, variables, token.position)


def parse(text: str) -> Rules:
    tokens = _tokens(text)
    if not any(token.kind == "arrow" for token in tokens):
        return Rules(text, {"": _Parser(text, [token for token in tokens if token.kind != "end"]).body()})
    bodies: dict[str, list[Expression]] = {}
    for head, body in _Parser(text, tokens).rules():
        bodies.setdefault(head, []).append(body)
    rules = Rules(text, {head: group("|", choices) for head, choices in bodies.items()})
    for body in rules.bodies.values():
        for symbol in symbols_of(body):
            if symbol.variables and not rules.is_label(symbol):
                problem = f"{symbol.name} heads a rule, and only an edge label takes an index"
                raise syntax_error(text, symbol.position, problem)
    return rules
