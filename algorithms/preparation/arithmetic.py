"""Arithmetic on bands, as analysts type it. Python's `ast` parses it, and only what is listed here is worked out."""

import ast
import re
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np

from algorithms.arrays import Floats
from algorithms.errors import InputError

LONGEST, DEEPEST, SHOWN = 2000, 60, 40
_PLAIN_SIGNS = str.maketrans("−–×·÷\xa0\n\r\t", "--**/    ")
_AS_PYTHON = {"^": "**", "≤": "<=", "≥": ">="}
_BAND = re.compile(r"(?<![\w.])[RrBb][0-9]+(?:\.[0-9]+)?(?![\w.])")
_LEADING_ZEROS = re.compile(r"(?<![\w.])(?<!e[-+])0+([0-9]+)(?![\w.])")
_FOREIGN = re.compile(r"[^A-Za-z0-9_ .,()+\-*/^<>=!≤≥]")


def _truth(test: Callable[..., Any]) -> Callable[..., Any]:
    """1 or 0, and no value where either side has none."""
    return lambda *sides: np.where(np.isnan(reduce(np.maximum, sides)), np.nan, test(*sides))


_OPERATORS: dict[type[ast.AST], Callable[..., Any]] = {
    ast.Add: np.add, ast.Sub: np.subtract, ast.Mult: np.multiply, ast.Div: np.divide, ast.Pow: np.power,
    ast.USub: np.negative, ast.UAdd: np.positive, ast.Not: _truth(np.logical_not),
    ast.And: _truth(lambda *sides: reduce(np.logical_and, sides)),
    ast.Or: _truth(lambda *sides: reduce(np.logical_or, sides)),
    ast.Lt: _truth(np.less), ast.LtE: _truth(np.less_equal), ast.Gt: _truth(np.greater),
    ast.GtE: _truth(np.greater_equal), ast.Eq: _truth(np.equal), ast.NotEq: _truth(np.not_equal),
}  # fmt: skip
_OF_ONE = {"sqrt": np.sqrt, "abs": np.abs, "exp": np.exp, "ln": np.log, "log": np.log, "log10": np.log10}
_OF_SEVERAL: dict[str, Callable[..., Any]] = {
    "min": lambda *values: reduce(np.minimum, values),
    "max": lambda *values: reduce(np.maximum, values),
    "mean": lambda *values: sum(values) / len(values),
}
FUNCTIONS = (*_OF_ONE, *_OF_SEVERAL)


@dataclass(frozen=True)
class Token:
    """A band as an expression names it, in capitals, and the place of its first character."""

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

    def refusal(self, token: Token, problem: str, *, hint: str = "") -> InputError:
        """Make an error that marks a band in the expression."""
        return _marked(self.text, token.place, problem, hint)


def parse(text: str) -> Expression:
    """Check an expression such as `(R850 - R670) / (R850 + R670)`, or refuse it with the place marked."""
    if len(text) > LONGEST:
        raise InputError(f"The expression has {len(text):,} characters, and the limit is {LONGEST:,}.")
    text = text.translate(_PLAIN_SIGNS).strip()
    tree, places = _tree_of(text)
    steps: list[Any] = []
    # Not recursive, since a long sum is a tree as deep as it has terms.
    waiting = [tree]
    while waiting:
        node = waiting.pop()
        step, operands = _step_of(node, text, places)
        steps.append(step)
        waiting += operands
    expression = Expression(text, tuple(reversed(steps)))
    if not expression.bands:
        raise InputError("The expression uses no band. Write one as R850, the nearest to 850 nm, or B12, the twelfth.")
    return expression


def _tree_of(text: str) -> tuple[ast.expr, list[int]]:
    """Parse an expression, and give the place in it of each character that Python was shown."""
    if foreign := _FOREIGN.search(text):
        raise _marked(text, foreign.start(), f"'{foreign[0]}' does not belong there.")
    if (depths := np.cumsum([(each == "(") - (each == ")") for each in text] or [0])).max() > DEEPEST:
        raise _marked(text, int(np.argmax(depths > DEEPEST)), f"The expression is nested more than {DEEPEST} deep.")
    plain = _BAND.sub(lambda band: band[0].replace(".", "_"), text.lower())
    plain = _LEADING_ZEROS.sub(lambda number: number[1].ljust(len(number[0])), plain)
    pieces = [_AS_PYTHON.get(each, each) for each in plain]
    places = [at for at, piece in enumerate([*pieces, " "]) for _ in piece]
    try:
        with warnings.catch_warnings(action="ignore"):
            return ast.parse("".join(pieces), mode="eval").body, places
    except SyntaxError as error:
        place = places[min((error.offset or 0) - 1, len(places) - 1)]
        raise _marked(text, *_cause_of(error, text, place)) from None
    except (RecursionError, MemoryError):
        raise InputError("The expression has too many signs in a row, or too many terms.") from None


def _cause_of(error: SyntaxError, text: str, place: int) -> tuple[int, str]:
    if "never closed" in error.msg:
        return place, "A bracket is never closed."
    if text[place : place + 1] in ("=", ")"):
        hint = " Give only the right-hand side, or compare with ==." * (text[place] == "=")
        return place, f"'{text[place]}' does not belong there.{hint}"
    return place, "A sign such as + or *, a band or a number is missing."


def _step_of(node: ast.expr, text: str, places: list[int]) -> tuple[Any, list[ast.expr]]:
    """Give a node's band, number or function, with its operands. This is the list of what is allowed."""
    start, end = places[node.col_offset], places[node.end_col_offset or 0]
    match node:
        case ast.Name() if _BAND.fullmatch(text[start:end]):
            return Token(text[start:end].upper(), start), []
        case ast.Constant(value=int() | float()) if re.fullmatch(r"[-+\d.eE]+", text[start:end]):
            return float(str(node.value)), []
        case ast.BinOp(left=left, op=sign, right=right) if type(sign) in _OPERATORS:
            return (_OPERATORS[type(sign)], 2), [left, right]
        case ast.Compare(left=left, ops=[comparison], comparators=[right]) if type(comparison) in _OPERATORS:
            return (_OPERATORS[type(comparison)], 2), [left, right]
        case ast.UnaryOp(op=prefix, operand=operand) if type(prefix) in _OPERATORS:
            return (_OPERATORS[type(prefix)], 1), [operand]
        case ast.BoolOp(op=word, values=operands):
            return (_OPERATORS[type(word)], len(operands)), operands
        case ast.Call(func=ast.Name(id=name), args=[operand], keywords=[]) if name in _OF_ONE:
            return (_OF_ONE[name], 1), [operand]
        case ast.Call(func=ast.Name(id=name), args=[_, *_] as operands, keywords=[]) if name in _OF_SEVERAL:
            return (_OF_SEVERAL[name], len(operands)), operands
        case ast.Call(func=ast.Name(id=name), args=[first, _, *_]) if name in _OF_ONE:
            raise _marked(text, places[first.end_col_offset or 0], f"{name} takes one value. Decimals take a point.")
        case ast.Tuple(elts=[first, *_]):
            raise _marked(text, places[first.end_col_offset or 0], "',' does not belong there. Decimals take a point.")
        case ast.Compare(comparators=[middle, _, *_]):
            raise _marked(
                text, places[middle.end_col_offset or 0], "Comparisons cannot be chained. Join two with 'and'."
            )
    known = f"Bands are written as R850 or B12, and the functions are {', '.join(FUNCTIONS)}, as in sqrt(R850)."
    raise _marked(text, start, f"'{text[start:end][:SHOWN]}' is not known. {known}")


def _marked(text: str, place: int, problem: str, hint: str = "") -> InputError:
    start = max(place - SHOWN, 0)
    before, after = text[start:place], text[place : place + SHOWN]
    return InputError(
        f"{problem} It is marked, at character {place + 1}: {'…' * (start > 0)}{before}▶{after}", hint=hint
    )
