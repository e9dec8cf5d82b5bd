"""Finds the functions and statements of C source as it is written, so that it can be edited.

Whatever does not parse simply, such as a function with a directive inside, is passed over.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

_TOKEN = re.compile(
    r"""(?P<comment>/\*.*?\*/|//[^\n]*)|^[ \t]*\#(?:\\\n|[^\n])*"""
    r"""|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'|\w+|->|\+\+|--|&&|\|\||(?:<<|>>|[-+*/%&|^<>=!])=?|\S""",
    re.DOTALL | re.MULTILINE,
)
_CLOSERS = {"(": ")", "[": "]", "{": "}"}
_KEYWORDS = ("if", "else", "for", "while", "do", "switch", "return", "goto")
LOOPS = ("for", "while", "do")

#: Replaces the characters from the first offset to the second.
Edit = tuple[int, int, str]


@dataclass(frozen=True)
class Token:
    text: str
    start: int
    end: int


def tokenize(text: str) -> list[Token]:
    return [Token(it[0].lstrip(), it.start(), it.end()) for it in _TOKEN.finditer(text) if not it["comment"]]


def spaced(tokens: Iterable[Token]) -> str:
    """The tokens with one space around each and strings emptied, for regular expressions to match."""
    return " " + "".join('"" ' if token.text[0] == '"' else f"{token.text} " for token in tokens)


@dataclass(eq=False)
class Statement:
    #: `simple`, `block`, `label`, or the keyword.
    kind: str
    tokens: Sequence[Token]
    #: What runs whenever the statement is reached: all of a simple one, or the parentheses of a compound one.
    head: str
    children: list["Statement"] = field(default_factory=list)
    parent: "Statement | None" = None

    @property
    def text(self) -> str:
        return spaced(self.tokens)

    @property
    def start(self) -> int:
        return self.tokens[0].start

    @property
    def end(self) -> int:
        return self.tokens[-1].end

    def walk(self) -> Iterator["Statement"]:
        """This statement and those inside it, in the order of the text."""
        yield self
        for child in self.children:
            yield from child.walk()

    def ancestors(self) -> Iterator["Statement"]:
        if self.parent:
            yield self.parent
            yield from self.parent.ancestors()

    def _siblings(self) -> list["Statement"]:
        return self.parent.children if self.parent and self.parent.kind == "block" else [self]

    def before(self) -> list["Statement"]:
        """The statements above it in its block, nearest first."""
        return self._siblings()[: self._siblings().index(self)][::-1]

    def after(self) -> list["Statement"]:
        return self._siblings()[self._siblings().index(self) + 1 :]


@dataclass(frozen=True)
class Function:
    name: str
    body: Statement

    @property
    def opening(self) -> Token:
        return self.body.tokens[0]


class _UnparsedError(Exception):
    pass


class _Parser:
    def __init__(self, tokens: Sequence[Token]) -> None:
        self.tokens, self.position = tokens, 0

    def peek(self, ahead: int = 0) -> str:
        if self.position + ahead >= len(self.tokens) or self.tokens[self.position + ahead].text[0] == "#":
            raise _UnparsedError
        return self.tokens[self.position + ahead].text

    def skip_group(self) -> None:
        """Skips one token, or a bracket and all that it holds."""
        closer = _CLOSERS.get(self.peek())
        self.position += 1
        if closer:
            while self.peek() != closer:
                self.skip_group()
            self.position += 1

    def skip_past(self, end: str) -> None:
        start = self.position
        while self.peek() != end:
            # A macro that stands for a loop's head, or for a statement with its semicolon, runs into the next one.
            opens_block = self.peek() == "{" and self.tokens[self.position - 1].text != "="
            if opens_block or self.peek() == "}" or (self.position > start and self.peek() in _KEYWORDS):
                raise _UnparsedError
            self.skip_group()
        self.position += 1

    def parentheses(self) -> str:
        start = self.position
        self.skip_group()
        return spaced(self.tokens[start + 1 : self.position - 1])

    def statement(self) -> Statement:
        start, kind, head, children = self.position, self.peek(), "", []
        if kind == "{":
            kind = "block"
            self.position += 1
            while self.peek() != "}":
                children.append(self.statement())
            self.position += 1
        elif kind in ("if", "for", "while", "switch"):
            self.position += 1
            head = self.parentheses()
            children.append(self.statement())
            if kind == "if" and self.peek() == "else":
                self.position += 1
                children.append(self.statement())
        elif kind == "do":
            self.position += 1
            children.append(self.statement())
            self.position += 1
            head = self.parentheses()
            self.skip_past(";")
        elif kind == "case" or self.peek(1) == ":":
            kind = "label"
            self.skip_past(":")
        else:
            kind = "simple"
            self.skip_past(";")
            head = spaced(self.tokens[start : self.position])
        statement = Statement(kind, self.tokens[start : self.position], head, children)
        for child in children:
            child.parent = statement
        return statement


@dataclass(frozen=True)
class Source:
    text: str
    functions: list[Function]

    @classmethod
    def read(cls, path: Path) -> "Source":
        return cls.parse(path.read_bytes().decode("latin-1"))

    @classmethod
    def parse(cls, text: str) -> "Source":
        tokens = tokenize(text)
        # Only a function, or a type, ends with a brace in the first column.
        ends = [at for at, token in enumerate(tokens) if token.text == "}" and text[token.start - 1] == "\n"]
        functions = (_function(tokens[start + 1 : end + 1]) for start, end in zip([-1, *ends], ends, strict=False))
        return cls(text, [function for function in functions if function])

    def line_of(self, offset: int) -> int:
        return self.text.count("\n", 0, offset) + 1

    def edited(self, edits: Iterable[Edit]) -> str:
        text = self.text
        for start, end, replacement in sorted(edits, reverse=True):
            text = text[:start] + replacement + text[end:]
        return text

    def write(self, path: Path, edits: Iterable[Edit]) -> None:
        path.write_bytes(self.edited(edits).encode("latin-1"))


def _opener(tokens: Sequence[Token], closer: int) -> int:
    depth = 0
    for position in range(closer, -1, -1):
        depth += (tokens[position].text in _CLOSERS.values()) - (tokens[position].text in _CLOSERS)
        if depth == 0:
            return position
    raise _UnparsedError


def _function(tokens: Sequence[Token]) -> Function | None:
    """The function that the tokens end with."""
    try:
        brace = _opener(tokens, len(tokens) - 1)
        if brace == 0 or tokens[brace - 1].text != ")":
            return None
        name = _opener(tokens, brace - 1) - 1
        # As in `EXPORT(name)(parameters)`.
        name -= tokens[name].text == ")"
        return Function(tokens[name].text, _Parser(tokens[brace:]).statement())
    except _UnparsedError:
        return None
