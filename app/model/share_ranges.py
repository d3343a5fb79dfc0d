"""How far each material's share may be out."""

from math import ceil, floor

from app.model.result import Result

SHARE_RANGES = "share_ranges"
"""The key of a result's figures that holds a [low, high] for each material, if it has them."""
RANGES_COVER = (
    "The ranges are meant to hold the truth nine times in ten. They cover noise and the ways in which the materials "
    "vary. They do not cover a material that was missed, split or misnamed, nor shade or mixing that is not linear."
)


def range_texts(result: Result) -> list[str]:
    """Such as `21–26%`, for each material. Empty if the result has no ranges."""
    return [_text(low, high) for low, high in result.figures.get(SHARE_RANGES) or ()]


def share_text(share: float) -> str:
    """With enough digits that a small material does not read as none."""
    return f"{share:.1%}" if not 0 < share < 0.001 else f"{share:.2%}" if share >= 1e-4 else "<0.01%"


def _text(low: float, high: float) -> str:
    """Rounded outwards, so that it never claims more than is known."""
    decimals = int(high < 0.1) + int(high < 0.001)
    steps = 10**decimals
    start, end = floor(round(100 * steps * low, 6)) / steps, ceil(round(100 * steps * high, 6)) / steps
    return f"{start:.{decimals}f}–{end:.{decimals}f}%"
