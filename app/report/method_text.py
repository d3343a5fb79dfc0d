"""How a result was made, worded for the methods section of a paper."""

from contextlib import suppress

from algorithms.arrays import Integers
from algorithms.errors import InputError
from app import __version__
from app.engine.band_ranges import bands_in
from app.engine.catalog import tool_shown_for
from app.engine.inputs.images import MOST_BANDS_OF_IMAGE
from app.engine.preparation.contents import contents_of
from app.model.recipe import Step
from app.model.result import Result
from app.model.scene import Scene
from app.model.share_ranges import SHARE_RANGES
from app.model.suggestions import is_unnamed
from app.model.unmixing_names import FACTORS, METHOD
from app.model.validations import DESIGN
from app.report.check_text import check_in_full
from app.report.contents import Report
from app.report.facts import changed_settings, input_names
from app.report.summary import listing

UNMIXINGS = {
    "fcls": "by linear unmixing, with fractions that are non-negative and sum to one",
    "scaled": (
        "by linear unmixing with a free brightness for each pixel, and fractions that are non-negative and sum to one"
    ),
    "weighted": (
        "by linear unmixing, weighted by the covariance of the variation within materials, "
        "with a free brightness for each pixel and fractions that are non-negative and sum to one"
    ),
    "nnls": "by non-negative least squares, with no constraint on their sum",
    "sum-to-one": "by linear unmixing, with fractions of any sign that sum to one",
    "unconstrained": "by unconstrained least squares",
    "shadow": "by linear unmixing with a sunlit and a skylit form of each endmember (after Adler-Golden et al. 2001)",
    "hapke": "by unmixing in single-scattering albedo (Hapke 1981), with non-negative fractions that sum to one",
}
CLASS_MAPPINGS = {
    "taught": (
        "by kernel regression on the pixels that a logistic classifier found to be like the examples, and on "
        "synthetic mixtures of those (after Okujeni et al. 2013)"
    ),
    "plots": "by Gaussian process regression on plots of known cover",
    "regression": "by kernel ridge regression on synthetic mixtures of the examples (after Okujeni et al. 2013)",
    "mesma": "by multiple endmember spectral mixture analysis (Roberts et al. 1998)",
}


def method_paragraphs(report: Report) -> list[str]:
    further = (it for each in report.further for it in (each.result, *each.labelled_checks, *each.districts))
    first = [_data(report), *_earlier_steps(report.result), *_of(report.result)]
    return [" ".join(first), *(" ".join(_of(each)) for each in (*report.labelled_checks, *report.districts, *further))]


def _bands_of(result: Result, scene: Scene) -> Integers:
    if result.endmembers:
        return result.endmembers.kept_bands
    if result.other_dates:
        return result.bands_of_every_date
    if result.mineral_model:
        return result.mineral_model.bands
    with suppress(InputError):
        return bands_in(scene, str(result.origin.parameters.get("band_range", "")))
    return scene.good_bands


def _data(report: Report) -> str:
    scene, result = report.scene, report.result
    if "mae" in result.figures or DESIGN in result.figures:
        return f"A map of cover of {scene.rows:,} × {scene.cols:,} pixels was checked in Endmix {__version__}."
    bands, contents = _bands_of(result, scene), contents_of(scene)
    history = scene.history[: -1 if result.product_key == "sharpened" else None]
    span = ""
    if scene.wavelengths_nm is not None:
        span = f" from {scene.wavelengths_nm[bands].min():.0f} to {scene.wavelengths_nm[bands].max():.0f} nm"
    used = f"all {scene.bands}" if len(bands) == scene.bands else f"{len(bands)} of its {scene.bands}"
    kind = "hyper" if scene.bands > MOST_BANDS_OF_IMAGE else "multi"
    text = (
        f"A {'simulated ' * report.is_simulated}{kind}spectral image of {scene.rows:,} × {scene.cols:,} pixels was "
        f"{'made' if result.product_key else 'analysed'} in Endmix {__version__}, "
        f"using {used} bands{span}."
    )
    if contents.quantity != "unknown":
        text += f" Its values {'appeared to be' if contents.is_inferred else 'were'} {contents.label.lower()}."
    return text + f" It was prepared as follows: {'; '.join(history)}." * bool(history)


def _earlier_steps(result: Result) -> list[str]:
    steps: list[Step] = result.origin.step.chain[:-1] if result.origin.step else []
    tools = (tool_shown_for(step) for step in steps)
    return list(dict.fromkeys(tool.described(step.parameters) for tool, step in zip(tools, steps, strict=True) if tool))


def _of(result: Result) -> list[str]:
    if DESIGN in result.figures:
        return [check_in_full(result)]
    origin, tool = result.origin, tool_shown_for(result.origin)
    said = [tool.described(origin.parameters) if tool else f"The method was “{result.title}”."]
    if inputs := input_names(result):
        said.append(f"It used {listing([f'“{file}” ({label.lower()})' for label, file in inputs])}.")
    if origin.learned_from:
        place = origin.learned_from
        said.append(f"It learned from {'the pixels ' * place.startswith(('inside', 'outside'))}{place}.")
    if result.endmembers:
        said += _materials(result)
        if result.model and result.model.relighting:
            said.append(
                "Pixels in cast shadow were first relit, by the ratio of shade to sun across the shadow's edge."
            )
        said += ["Ground that was like none of the materials was left unassigned."] * bool(result.unassigned)
    elif span := result.figures.get("range_nm"):
        said.append("The bands from {:.0f} to {:.0f} nm were used.".format(*span))
    if result.figures.get("cross_validated"):
        said.append("Plots that had taught the map were compared by leave-one-out cross-validation.")
    if material := result.figures.get("material"):
        said.append(f"The target was {material}.")
    changed = [
        f"“{label}” ({value})" for label, value in changed_settings(result) if not (material and label == "Which")
    ]
    seed = f" The random seed was {origin.parameters['seed']}." if "seed" in origin.parameters else ""
    if tool and tool.parameters.model_fields:
        said.append(f"Settings were the defaults{', except for ' * bool(changed)}{listing(changed)}.{seed}")
    return said


def _materials(result: Result) -> list[str]:
    members, path, said = result.endmembers, result.path, []
    assert members is not None
    if path and result.count_on_path == path.automatic_count:
        said.append(f"The number of materials, {path.automatic_count}, was chosen automatically.")
    elif path:
        said.append(
            f"The analyst set the number of materials to {result.count_on_path}; the automatic choice was "
            f"{path.automatic_count}."
        )
    if edits := result.origin.edits:
        said.append(f"The analyst then made these edits, which left {len(members)} materials: {'; '.join(edits)}.")
    if members.has_variants and result.method != "plots":
        summed = ", and each material's fraction is the sum of its spectra's" * (METHOD not in result.figures)
        said.append(f"The {len(members)} materials were represented by {len(members.owners)} spectra{summed}.")
    how = (CLASS_MAPPINGS if METHOD in result.figures else {}).get(result.method) or UNMIXINGS.get(result.method)
    said += [f"Fractions were estimated {how}."] * bool(how)
    if FACTORS in result.figures:
        factors = [f"{name} {factor:.2f}" for name, factor in zip(members.names, result.figures[FACTORS], strict=True)]
        said.append(
            f"They were divided by factors that were fitted to samples of known proportions: {listing(factors)}."
        )
    elif result.model and result.model.plot_lesson and result.method != "plots":
        said.append("They were then corrected by Gaussian process regression on plots of known cover.")
    said.append(
        f"Cover is the mean fraction over the {result.figures['pixels']:,} mapped pixels, "
        f"whose root mean square residual was {result.figures['rms_residual']:.3g} in the image's units."
    )
    if result.figures.get(SHARE_RANGES):
        said.append("Its unchecked ranges join the disagreement of other fits with a floor from errors on real scenes.")
    if any(not is_unnamed(each) and is_named_as_suggested(result, each.id, each.name) for each in members):
        said.append("Names were suggested by rules on the spectra's shapes and absorptions.")
    return said


def is_named_as_suggested(result: Result, member_id: int, name: str) -> bool:
    """Where names come with the spectra, a match is only a coincidence."""
    suggestion = result.suggestions.get(member_id, {}).get("suggestion")
    return bool(suggestion and not result.origin.inputs and suggestion in (name, name.rpartition(" (")[0]))
