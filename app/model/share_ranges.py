"""How far each material's share may be out."""

from math import ceil, floor

from app.model.result import Result

SHARE_RANGES = "share_ranges"
"""The key of a result's figures that holds a [low, high] for each material, if it has them."""
RANGE_MEANING = "a 90% range for the share"


def range_texts(result: Result) -> list[str]:
    """Such as `21–26%`, for each material. Empty if the result has no ranges."""
    return [_text(low, high) for low, high in result.figures.get(SHARE_RANGES) or ()]


def _text(low: float, high: float) -> str:
    """Rounded outwards, so that it never claims more than is known."""
    decimals = int(high < 0.1)
    steps = 10**decimals
    start, end = floor(round(100 * steps * low, 6)) / steps, ceil(round(100 * steps * high, 6)) / steps
    return f"{start:.{decimals}f}–{end:.{decimals}f}%"
