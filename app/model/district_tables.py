"""Which tables of districts were measured on which maps."""

from collections.abc import Sequence

from app.model.result import Result
from app.model.validations import identity_of, with_its_checks

DISTRICTS_TABLE = "districts"
OF_MAP = "of_map"
"""The key of a figure that identifies the result whose cover was summed by district."""


def subject_of(result: Result, beside: Sequence[Result]) -> Result:
    """Give the map that a check or a table of districts is about, and any other result itself."""
    return map_measured_by(with_its_checks(result, beside)[0], beside)


def map_measured_by(result: Result, others: Sequence[Result]) -> Result:
    """Find the map that a table of districts is about. Any other result is returned itself."""
    return next((each for each in reversed(others) if measures(result, each)), result)


def measures(result: Result, subject: Result) -> bool:
    """Tell whether a result is a table of that map's districts. A new name for a material does not part them."""
    if not (known := result.figures.get(OF_MAP)):
        return False
    identity = identity_of(subject)
    return bool(known.get("shares") == identity["shares"] if subject.endmembers else known == identity)
