"""What a result's check of itself found. Findings are kept as plain figures, and worded when they are shown."""

from collections.abc import Mapping, Sequence
from typing import Any

from app.model.bands import describe_bands
from app.model.notice import Notice, Remedy, doubt, note

FINDINGS = "findings"
"""The key of a result's figures that lists them. Each has a `kind`, and the values that its wording needs."""
Finding = Mapping[str, Any]
NEGLIGIBLE, FEW_UNMODELLED, MOST_INFERRED = 0.01, 0.05, 0.5
MINERALS = "minerals"
"""A kind of finding, and the tool that it suggests."""
MAKE_A_CLASS = "Make it a class"


def notice_of(finding: Finding, names: Sequence[str]) -> Notice | None:
    """`names` are those of the materials. None for a kind that a later release has added."""
    share = _percent(finding.get("share", 0))
    place = (finding["row"], finding["col"]) if "row" in finding else None
    where = "row {}, col {}".format(*place) if place else ""
    bands = tuple(finding.get("bands", ()))
    leave_out = Remedy("leave_out_bands", "Run without those bands", bands) if bands else None
    match finding["kind"]:
        case "unassigned":
            text = f"{share} of the scene, such as {where}, is like none of these materials, and is left unassigned."
            if finding["share"] < NEGLIGIBLE and not finding["is_patch"]:
                return note(text)
            return doubt(
                f"{text} If it belongs to one of them, that one's cover is too low.", Remedy("assign", MAKE_A_CLASS)
            )
        case "unexplained" if place:
            extent = f"About {share} of the scene, such as {where}," if "share" in finding else f"A patch at {where}"
            return doubt(
                f"{extent} is not explained well by these materials, though it is shared among them. "
                "A material may be missing.",
                Remedy("add_patch", "Add it as a material", place),
            )
        case "alike":
            first, second = pair = tuple(finding["materials"])
            return doubt(
                f"{names[first]} and {names[second]} cannot be told apart, so only their joint cover can be trusted.",
                Remedy("group", "Group them", pair),
            )
        case "confused":
            first, second = pair = tuple(finding["materials"])
            return doubt(
                f"In a trial, pure {names[first]} was mapped as {names[second]} about as much as it was as itself. "
                "Trust their joint cover, or give more examples.",
                Remedy("group", "Group them", pair),
            )
        case "unmodelled":
            text = f"{finding['pixels']:,} pixels ({share} of those with data) fit no model, and are no-data."
            # They may all be of one class, so fewer matter where a class is small.
            if finding["share"] <= min(max(finding.get("smallest", 1) / 4, NEGLIGIBLE), FEW_UNMODELLED):
                return note(text)
            return doubt(
                f"{text} The cover leaves them out, so it is not the scene's. "
                "Add examples of what is there, or loosen the limits."
            )
        case "misnamed":
            return doubt(
                f"The spectrum of {finding['name']} looks like that of {finding['suggestion'].lower()}. Check its name."
            )
        case "shade_like":
            (name,) = (names[at] for at in finding["materials"])
            return doubt(
                f"Much of the cover of {name}, which is dark, lies thinly among other classes and may only be shade. "
                f"It is the largest class in {share.lower()} of the pixels."
            )
        case "few_examples":
            listed = ", ".join(names[at] for at in finding["materials"][:8]) + ", …" * (len(finding["materials"]) > 8)
            return note(
                f"Only one or two examples stand for {listed}. If those are untypical, the ranges are too narrow."
            )
        case "contradicted":
            (name,), more = (names[at] for at in finding["materials"]), finding["count"] - 1
            others = f", and so {'does 1 other' if more == 1 else f'do {more:,} others'}" * bool(more)
            text = f"The example of {name} at {where} contradicts the rest{others}, and counts for little. Check it."
            return note(text)
        case "white":
            text = f"For MESMA's limits, a reflectance of 1 is taken to be {finding['value']:,g}."
            return note(text, hint="Give another with --set white=VALUE.")
        case "saturated":
            return doubt(
                f"{share} of the pixels are saturated{f' in {describe_bands(list(bands))}' if bands else ''}. "
                "Their spectra are cut off, so their fractions are wrong, and they may pass for a material.",
                leave_out or (Remedy("show", "Show one", place) if place else None),
            )
        case "unmapped":
            return doubt(
                f"{share} of the pixels that have data went unmapped, as they lack too many bands"
                f"{f', mostly {describe_bands(list(bands))}' if bands else ''}. The cover leaves them out.",
                leave_out or (Remedy("show", "Show one", place) if place else None),
            )
        case "few_unmapped":
            return note(f"{share} of the pixels that have data lack too many bands to be mapped.")
        case "intimate":
            how = f"Hapke's model, lit at {finding['incidence']:g}° and seen at {finding['emergence']:g}°"
            how += f", taking {finding['white']:,g} as full reflectance" * (finding["white"] != 1)
            if finding["has_factors"]:
                return note(
                    f"The fractions are proportions like those of the plots, by {how}, with a factor for each material."
                )
            return note(
                f"The fractions are of the grains' cross-section, by {how}. Fine or light grains count for more than "
                "their mass. To correct that, give “Cover of my classes” samples of known proportions, as plots."
            )
        case "no_factor":
            listed = ", ".join(names[at] for at in finding["materials"])
            return doubt(
                f"No plot holds {listed}, so that is not calibrated, and it skews the rest. Add samples of it."
            )
        case "minerals":
            return note(
                "The ground is mostly bare, and shows the absorptions of minerals, which unmixing whole spectra "
                "blurs. The task “Map minerals” names them in each pixel."
            )
        case "gaps":
            return note(f"{share} of the pixels lack some bands, which were inferred from those that they have.")
    return _of_shadow(finding) or _of_transfer(finding)


def _of_shadow(finding: Finding) -> Notice | None:
    lies = f"{_percent(finding.get('share', 0))} of the scene lies in a cast shadow"
    match finding["kind"]:
        case "shadow" if masked := finding["masked"]:
            return (doubt if masked > FEW_UNMODELLED else note)(
                f"{lies}. {_percent(masked)} of the scene is too dark there to be relit, and is masked. "
                "The cover leaves it out."
            )
        case "shadow":
            return note(f"{lies}, and was relit before it was mapped. The Shadow layer shows where.")
        case "shadow_kept":
            return note(
                f"{lies}, which was mapped as it looks, and may pass for a dark material. Only an automatic method "
                "that is fitted on this scene relights it, and only if no spectrum comes from the shade."
            )
    return None


def _of_transfer(finding: Finding) -> Notice | None:
    match finding["kind"]:
        case "borrowed":
            return note("The model was fitted on another scene, and is applied to this one unchanged.")
        case "poor_fit":
            return doubt(
                f"The model fits this scene much worse than the one that it was fitted on: its misfit is "
                f"{finding['times']:,.1f} times as large. The materials, the light or the calibration may differ, "
                "so the cover may be wrong. Run the analysis on this scene itself, and compare."
            )
        case "other_bands":
            how = "The scene has other bands than the model, and was resampled." * finding["resampled"]
            if (lacking := 1 - finding["share"]) == 0:
                return note(how)
            inferred = (
                f"{_percent(lacking)} of the model's bands are not in this scene, and were inferred from the rest."
            )
            if lacking <= MOST_INFERRED:
                return note(f"{how} {inferred}".strip())
            return doubt(f"{how} {inferred} The cover rests on little, and its ranges are too narrow.".strip())
        case "other_scale":
            return note(f"The scene was multiplied by {finding['value']:,g} to bring it onto the model's scale.")
    return None


def _percent(share: float) -> str:
    return f"{share:.0%}" if share >= 0.02 else f"{share:.1%}" if share >= 0.001 else "Under 0.1%"
