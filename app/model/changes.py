"""The keys of the parts of a comparison of dates, which the window and the report lay out in their own way."""

from collections.abc import Sequence

from app.model.roi import Roi

SCORE, DIFFERENCE = "score", "difference"
LARGEST, BY_MATERIAL, TRANSITIONS, AREAS = "largest_changes", "change", "transitions", "changed_areas"
SPECTRA = "endmembers"
DATE_PREFIX, OVER_TIME = "fractions_", "cover_over_time"
"""A series has fractions for each date, numbered from the earliest, and one table."""
WHOLE_SCENE, CHANGED_NAME = "Whole scene", "Changed"
OTHER_DATE_COLOUR = "#ff3df0"
"""Unlike any that an ROI or a pin is given."""


def place_names(districts: Sequence[Roi]) -> list[str]:
    """Name the districts as the tables do, which have rows for the whole scene too."""
    return [f"{each.name} (district)" if each.name == WHOLE_SCENE else each.name for each in districts]
