"""A check by a sample, in words: what it found, and its design, sample and estimator."""

from app.model.result import Result
from app.model.share_ranges import range_text
from app.model.validations import DESIGN, WHOLE_PIXELS

OF_WHOLE_PIXELS = (
    "The answers gave whole pixels to classes, so a checked share is of the pixels that a class fills most of."
)
DESIGNS = {
    "stratified": "The map was checked at a random sample of its pixels, stratified by the dominant class "
    "(Olofsson et al. 2014).",
    "simple": "The map was checked at places that were taken to be a simple random sample of its pixels "
    "(Olofsson et al. 2014).",
    "chosen": "The map was compared with places that were not drawn at random, so no area was corrected.",
}


def check_in_brief(check: Result) -> str:
    figures = check.figures
    if figures[DESIGN] == "chosen":
        return f"The map was compared with {figures['answered']:,} chosen places, which cannot correct its figures."
    if "shares" not in figures:
        lacking = ", ".join(each["name"] for each in figures["strata"] if not each["answered"])
        cause = f"no answer where the map has {lacking}" if figures["answered"] else "no answers yet"
        return f"The figures are unchecked, since a sample of {figures['places']:,} places has {cause}."
    which = "figures" if "other_ground" in figures else f"figures of {', '.join(figures['names'])}"
    text = f"The {which} were checked at {figures['answered']:,} random places."
    if not (overall := figures.get("overall_accuracy")):
        return text
    ends = range_text(overall["low"], overall["high"])
    return f"{text} The map has the main class right for {overall['value']:.0%} of the ground ({ends})."


def check_in_full(check: Result) -> str:
    """State it as a paper's methods would."""
    figures, said = check.figures, [DESIGNS[check.figures[DESIGN]]]
    said.append(
        f"Of its {figures['places']:,} places, {figures['answered']:,} were answered and "
        f"{figures['could_not_tell']:,} could not be judged."
    )
    if figures[DESIGN] == "stratified":
        strata = (f"{it['name']} ({it['pixels']:,} pixels, {it['answered']:,} answered)" for it in figures["strata"])
        said.append(f"The strata were {'; '.join(strata)}.")
    if "seed" in check.origin.parameters:
        said.append(f"The random seed was {check.origin.parameters['seed']}.")
    if "shares" not in figures:
        return " ".join(said)
    mean = "stratified estimator" if figures[DESIGN] == "stratified" else "sample's mean"
    regression = f", with the mapped fractions as a regressor at a slope of {figures['slope']:.2f} (Cochran 1977)"
    said += [
        f"Areas were estimated by the {mean}{regression * bool(figures['slope'])}.",
        f"Their ranges are {100 * figures['level']:g}% confidence intervals by Student's t, corrected for skewness "
        "(Johnson 1978), and no narrower than the effect of errors too rare for the sample to meet.",
    ]
    if "overall_accuracy" in figures:
        said.append("Accuracies are ratio estimates (Stehman 2014), with binomial ranges (Korn and Graubard 1998).")
    if figures[WHOLE_PIXELS]:
        said.append(OF_WHOLE_PIXELS)
    if not all(figures["standard_errors"]):
        said.append("A standard error of 0 says only that the sample met no error of that class.")
    return " ".join([*said, "The answers were taken to be right."])
