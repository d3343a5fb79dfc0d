"""The fields of a vector file's features, as text."""

from numbers import Real
from typing import Any


def as_text(value: Any) -> str:
    """Empty for null. A column of whole numbers that has a null comes from GDAL as floats."""
    if value is None or isinstance(value, bytes) or (isinstance(value, Real) and value != value) or str(value) == "NaT":
        return ""
    return str(value).removesuffix(".0") if isinstance(value, Real) else str(value).strip()
