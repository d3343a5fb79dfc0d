"""What a reader should know before relying on a report's figures."""

import re

from app.model.notice import doubts_in, notes_in
from app.model.result import UNSURE_COUNT
from app.model.share_ranges import UNCHECKED_RANGES
from app.model.unmixing_names import METHOD
from app.model.validations import best_estimate
from app.report.contents import Report

DOUBTS, GENERAL = "Doubts about this result", "What the method cannot tell"
NO_DOUBTS = "Endmix's own checks raised none, which does not prove it right."
OF_MIXING = (
    "Each pixel is taken to be a sum of the materials' spectra. Cover is therefore a part of the light that the sensor "
    "saw, and only roughly a part of the surface, above all where grains are finely mixed or one thing hides another."
)
OF_GRAINS = (
    "Each pixel is taken to be grains that lie well mixed and scatter light alike in all directions. Coatings, layers "
    "and patches break that."
)
OF_COUNT = "How many materials there are is a judgement. A small or faint one may have been counted as its neighbours."
OF_CLASSES = "Only the materials that were given are mapped. Other ground that resembles them is counted among them."
NO_RANGE = "This method gives no range for the cover, which is unchecked."
OF_CHECKS = "A checked range allows for the luck of the sample. It does not allow for answers that were wrong."
_ADVICE = re.compile(r"(?<=\.) (Try|Set|Run|Compare|See|Choose|Use|Add|Press|Click|Turn|Give) .*?\.(?= [A-Z]|$)")
"""A sentence for whoever sits at Endmix, which a client cannot act on."""
OF_SUMS = "These fractions were not held between 0 and 1 with a sum of 1, so the covers need not add up to 100%."


def limits_of(report: Report) -> dict[str, list[str]]:
    """By subheading."""
    result, general = report.result, []
    if result.endmembers:
        is_taught = result.origin.inputs or METHOD in result.figures
        general += [OF_GRAINS if result.method == "hapke" else OF_MIXING, OF_CLASSES if is_taught else OF_COUNT]
        general += [OF_SUMS] * (result.method in ("nnls", "sum-to-one", "unconstrained"))
        unchecked = [each for each in report.covers[: len(result.endmembers)] if not each.is_checked]
        general += [UNCHECKED_RANGES if each.range else NO_RANGE for each in unchecked[:1]]
    general += [OF_CHECKS] * bool(best_estimate((*report.results, *report.checks)))
    general += area_limits(report)
    of_checks = {notice.about(check.title) for check in report.labelled_checks for notice in check.notices}
    unsure = [each.text for each in report.notices if each.text.startswith(UNSURE_COUNT)]
    notes = notes_in(each for each in report.notices if each not in of_checks and each.text not in unsure)
    return {
        DOUBTS: for_client(doubts_in(report.notices) + unsure) or [NO_DOUBTS],
        "What was assumed, left out or noticed": for_client(notes),
        GENERAL: general,
    }


def for_client(texts: list[str]) -> list[str]:
    return [_ADVICE.sub("", text) for text in texts]


def area_limits(report: Report) -> list[str]:
    side = report.options.pixel_metres
    is_used = side and not report.scene.pixel_area_m2 and bool(report.result.planes or report.rois)
    return [f"Areas and scale bars rest on a pixel size of {side:g} m, which the analyst gave."] if is_used else []
