"""Unpacks the numbers of JCAMP-DX, which are plain (AFFN), packed (PAC) or compressed (SQZ, DIF and DUP).

See McDonald and Wilks (1988), Applied Spectroscopy 42, 151-162.
"""

import math
import re

from algorithms.errors import InputError

# A letter stands for a number's sign and first digit, and says what kind of number it is.
_VALUES = dict(zip("ihgfedcba@ABCDEFGHI", range(-9, 10), strict=True))
_DIFFERENCES = dict(zip("rqponmlkj%JKLMNOPQR", range(-9, 10), strict=True))
_REPEATS = dict(zip("STUVWXYZs", range(1, 10), strict=True))
_FIRST_DIGITS = _VALUES | _DIFFERENCES | _REPEATS
_DECIMAL = r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)"
# E is both an exponent and a compressed 5, so an exponent has a sign, or else ends a plain number.
_PLAIN = re.compile(rf"{_DECIMAL}(?:[eE][-+][0-9]+|[eE][0-9]{{1,2}}(?![^\s,;]))?|[eE][0-9]*|\?")
_COMPRESSED = re.compile(rf"{_DECIMAL}(?:[eE][-+][0-9]+)?|[@%A-Za-s][0-9]*\.?[0-9]*|\?")


def plain_numbers(text: str, name: str) -> list[float]:
    """Read numbers that are not compressed. A missing one is NaN."""
    return [_number(word) for line in text.split("\n") for word in _words(line, _PLAIN, name)]


def ordinates(text: str, most: int, name: str) -> list[float]:
    """Read the values of an `(X++(Y..Y))` table, each of whose lines begins with an X that is not needed."""
    pattern = _COMPRESSED if re.search(r"[@%A-DF-Za-df-s]", text) else _PLAIN
    lines = [words[1:] for line in text.split("\n") if (words := _words(line, pattern, name))[1:]]
    values: list[float] = []
    is_checked = False
    for words in lines:
        unpacked, ends_in_difference = _unpacked(words, most + 1 - len(values), name)
        # After a difference, the next line begins with the same value again. Some writers close with 0 in its place.
        is_closing = words is lines[-1] and unpacked == [0]
        if is_checked and not is_closing and not math.isclose(unpacked[0], values[-1], abs_tol=1e-6):
            raise InputError(f"{name} is damaged: it fails its own check at value {len(values):,}. Export it again.")
        values += unpacked[is_checked:]
        is_checked = ends_in_difference
    return values


def _words(line: str, pattern: re.Pattern[str], name: str) -> list[str]:
    if pattern.sub("", line).strip(" \t,;()\x1a"):
        raise InputError(f"{name} is damaged: '{line.strip()[:40]}' is not a row of numbers. Export it again.")
    return pattern.findall(line)


def _number(word: str) -> float:
    if word[0] in _FIRST_DIGITS:
        return float(f"{_FIRST_DIGITS[word[0]]}{word[1:]}")
    return math.nan if word == "?" else float(word)


def _unpacked(words: list[str], room: int, name: str) -> tuple[list[float], bool]:
    """Give one line's values, and whether the last came from a difference."""
    values: list[float] = []
    step: float | None = None
    for word in words:
        number = _number(word)
        is_repeat, is_difference = word[0] in _REPEATS, word[0] in _DIFFERENCES
        if ((is_repeat or is_difference) and not values) or (is_repeat and len(values) + number - 1 > room):
            raise InputError(f"{name} is damaged: its compressed values do not fit its ##NPOINTS. Export it again.")
        if is_repeat:
            values += [values[-1] + (step or 0) * times for times in range(1, int(number))]
        else:
            step = number if is_difference else None
            values.append(values[-1] + number if is_difference else number)
    return values, step is not None
