"""What a reader should know before relying on a report's figures."""

from app.model.notice import doubts_in, notes_in
from app.model.share_ranges import RANGES_COVER, SHARE_RANGES
from app.model.unmixing_names import METHOD
from app.report.contents import Report

OF_MIXING = (
    "Each pixel is taken to be a sum of the materials' spectra. Cover is therefore a part of the light that the sensor "
    "saw, and only roughly a part of the surface, above all where grains are finely mixed or one thing hides another."
)
OF_COUNT = "How many materials there are is a judgement. A small or faint one may have been counted as its neighbours."
OF_CLASSES = "Only the materials that were given are mapped. Anything else is counted as the nearest of them."
OF_SUMS = "These fractions were not held between 0 and 1 with a sum of 1, so the covers need not add up to 100%."


def limits_of(report: Report) -> dict[str, list[str]]:
    """By subheading."""
    result, general = report.result, []
    if result.endmembers:
        general += [OF_MIXING, OF_CLASSES if result.origin.inputs or METHOD in result.figures else OF_COUNT]
        general += [OF_SUMS] * (result.method in ("nnls", "sum-to-one", "unconstrained"))
        general.append(
            RANGES_COVER if result.figures.get(SHARE_RANGES) else "This method gives no range for the cover."
        )
        general += ["The cover was not checked against field plots or a finer map."] * (not report.checks)
    if report.options.pixel_metres and not report.scene.pixel_area_m2:
        general.append(f"Areas rest on a pixel size of {report.options.pixel_metres:g} m, which the analyst gave.")
    of_checks = {notice.about(check.title) for check in report.checks for notice in check.notices}
    return {
        "Doubts about this result": doubts_in(report.notices)
        or ["Endmix's own checks raised none, which does not prove it right."],
        "What was assumed, left out or noticed": notes_in(each for each in report.notices if each not in of_checks),
        "What the method cannot tell": general,
    }
