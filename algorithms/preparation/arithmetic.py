"""Arithmetic on bands, as analysts type it. It is parsed here, and never handed to Python."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np

from algorithms.arrays import Floats
from algorithms.errors import InputError

LONGEST, DEEPEST, SHOWN = 2000, 60, 40
_TOKEN = re.compile(
    r"\s*(?:(?P<band>[RrBb]\d+(?:\.\d+)?(?![\w.]))|(?P<number>(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)"
    r"|(?P<word>[^\W\d]\w*)|(?P<sign>\*\*|[<>=!]=|\S))",
    re.ASCII,
)
_PLAIN_SIGNS = str.maketrans("−–×·÷\xa0\n\t", "--**/   ")


def _truth(test: Callable[..., Any]) -> Callable[..., Any]:
    """1 or 0, and no value where either side has none."""
    return lambda *sides: np.where(np.isnan(reduce(np.maximum, sides)), np.nan, test(*sides))


_COMPARISONS = {
    "<": np.less, "<=": np.less_equal, "≤": np.less_equal, ">": np.greater, ">=": np.greater_equal,
    "≥": np.greater_equal, "==": np.equal, "!=": np.not_equal,
}  # fmt: skip
_NOT, _COMPARING, _SIGN, _POWER = 3, 4, 7, 8
_BINARY: dict[str, tuple[int, Callable[..., Any]]] = {
    "or": (1, _truth(np.logical_or)),
    "and": (2, _truth(np.logical_and)),
    **{sign: (_COMPARING, _truth(test)) for sign, test in _COMPARISONS.items()},
    "+": (5, np.add),
    "-": (5, np.subtract),
    "*": (6, np.multiply),
    "/": (6, np.divide),
    "^": (_POWER, np.power),
    "**": (_POWER, np.power),
}
_UNARY: dict[str, tuple[int, Callable[..., Any]]] = {
    "not": (_NOT, _truth(np.logical_not)),
    "-": (_SIGN, np.negative),
    "+": (_SIGN, np.positive),
}
_OF_ONE = {"sqrt": np.sqrt, "abs": np.abs, "exp": np.exp, "ln": np.log, "log": np.log, "log10": np.log10}
_OF_SEVERAL: dict[str, Callable[..., Any]] = {
    "min": lambda *values: reduce(np.minimum, values),
    "max": lambda *values: reduce(np.maximum, values),
    "mean": lambda *values: sum(values) / len(values),
}
FUNCTIONS = (*_OF_ONE, *_OF_SEVERAL)


@dataclass(frozen=True)
class Token:
    kind: str
    text: str
    place: int


@dataclass(frozen=True)
class Expression:
    text: str
    steps: tuple[Token | float | tuple[Callable[..., Any], int], ...]
    """In reverse Polish order: a band, a number, or a function and how many values it takes."""

    @property
    def bands(self) -> list[Token]:
        return [step for step in self.steps if isinstance(step, Token)]

    def __call__(self, bands: Mapping[str, Floats]) -> Floats:
        """Given each band by its name in capitals. What is infinite or undefined comes back as NaN."""
        stack: list[Any] = []
        with np.errstate(all="ignore"):
            for step in self.steps:
                if isinstance(step, tuple):
                    value = step[0](*stack[-step[1] :])
                    stack[-step[1] :] = [np.where(np.isfinite(value), value, np.nan)]
                else:
                    stack.append(np.asarray(bands[step.text] if isinstance(step, Token) else step, np.float64))
        return stack[0]

    def refusal(self, token: Token, problem: str) -> InputError:
        start = max(token.place - SHOWN, 0)
        before, after = self.text[start : token.place], self.text[token.place : token.place + SHOWN]
        return InputError(
            f"{problem} It is marked, at character {token.place + 1}: {'…' * (start > 0)}{before}▶{after}"
        )


def parse(text: str) -> Expression:
    if len(text) > LONGEST:
        raise InputError(f"The expression has {len(text):,} characters, and the limit is {LONGEST:,}.")
    expression = _Parser(text.translate(_PLAIN_SIGNS).rstrip()).whole()
    if not expression.bands:
        raise InputError("The expression uses no band. Write one as R850, the nearest to 850 nm, or B12, the twelfth.")
    return expression


class _Parser:
    def __init__(self, text: str) -> None:
        self._text, self._depth = text, 0
        self._steps: list[Any] = []
        found = ((str(match.lastgroup), match) for match in _TOKEN.finditer(text))
        tokens = [Token(kind, match[kind].lower(), match.start(kind)) for kind, match in found]
        self._rest = [Token("end", "", len(text)), *reversed(tokens)]

    def whole(self) -> Expression:
        self._value(0)
        if (last := self._rest[-1]).kind != "end":
            raise self._unexpected(last)
        return Expression(self._text, tuple(self._steps))

    def _value(self, tighter_than: int) -> None:
        self._depth += 1
        if self._depth > DEEPEST:
            raise self._refusal(self._rest[-1], f"The expression is nested more than {DEEPEST} deep.")
        self._operand()
        has_compared = False
        while (sign := self._rest[-1]).text in _BINARY and _BINARY[sign.text][0] > tighter_than:
            strength, function = _BINARY[self._rest.pop().text]
            if has_compared and strength == _COMPARING:
                raise self._refusal(sign, "Comparisons cannot be chained. Join two with 'and'.")
            has_compared = strength == _COMPARING
            self._value(_SIGN if strength == _POWER else strength)
            self._steps.append((function, 2))
        self._depth -= 1

    def _operand(self) -> None:
        token = self._rest.pop()
        if token.kind == "band":
            self._steps.append(Token("band", token.text.upper(), token.place))
        elif token.kind == "number":
            self._steps.append(float(token.text))
        elif token.text in _UNARY:
            self._value(_UNARY[token.text][0])
            self._steps.append((_UNARY[token.text][1], 1))
        elif token.text == "(":
            self._value(0)
            self._close(token)
        elif token.text in FUNCTIONS:
            self._call(token)
        elif token.kind == "word":
            known = f"Bands are written as R850 or B12, and the functions are {', '.join(FUNCTIONS)}."
            raise self._refusal(token, f"'{self._text[token.place :][: len(token.text)]}' is not known. {known}")
        else:
            raise self._refusal(token, "A band, a number or an opening bracket is missing.")

    def _call(self, name: Token) -> None:
        if (bracket := self._rest.pop()).text != "(":
            raise self._refusal(bracket, f"{name.text} needs brackets, as in {name.text}(R850).")
        self._value(0)
        count = 1
        while name.text in _OF_SEVERAL and self._rest[-1].text == ",":
            self._rest.pop()
            self._value(0)
            count += 1
        self._close(bracket)
        self._steps.append(({**_OF_ONE, **_OF_SEVERAL}[name.text], count))

    def _close(self, bracket: Token) -> None:
        if (token := self._rest.pop()).kind == "end":
            raise self._refusal(bracket, "A bracket is never closed.")
        if token.text != ")":
            raise self._unexpected(token)

    def _unexpected(self, token: Token) -> InputError:
        if token.kind != "sign" or token.text == "(":
            return self._refusal(token, "A sign such as + or * is missing.")
        hint = {",": " Decimals take a point.", "=": " Give only the right-hand side, or compare with ==."}
        return self._refusal(token, f"'{token.text}' does not belong there.{hint.get(token.text, '')}")

    def _refusal(self, token: Token, problem: str) -> InputError:
        return Expression(self._text, ()).refusal(token, problem)
