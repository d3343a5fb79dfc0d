"""Checks mapped cover against cover that is known on the ground."""

from dataclasses import asdict

import numpy as np

from algorithms.arrays import Floats, Mask
from algorithms.classification.agreement import Agreement
from algorithms.errors import InputError
from algorithms.interruption import patiently
from app.engine.declaration import Tool
from app.engine.inputs.base import Inputs
from app.engine.inputs.cover_maps import LARGEST_FRACTION
from app.engine.inputs.fractions import Fractions, FractionsInput
from app.engine.inputs.reference_cover import LEAST_MAPPED, ReferenceCover, ReferenceInput
from app.engine.inputs.reference_fields import cover_in, pairings
from app.engine.sampling import sample_pixels
from app.engine.settings import Parameters, Picks, setting
from app.engine.tasks import Task
from app.engine.work import Progress, Work
from app.model.colours import SELECTION_COLOUR
from app.model.notice import Notice, doubt, note
from app.model.result import Curve, Result, Table
from app.model.validations import CHECKED

FRACTIONS = FractionsInput(
    "fractions",
    "Cover",
    "A result with fractions. Without one, the scene is taken to be them.",
    without="The scene",
    eager=True,
)
REFERENCE = ReferenceInput(
    "reference",
    "Reference",
    "Points or polygons with their cover in fields, a table of such points, or a finer raster of classes.",
)
MOST_PLOTTED, FEW_POINTS, MANY_LOST = 5000, 10, 0.25
ERRORS_ONLY = note(
    "These are the errors at the plots. Plots can correct an area only if they were drawn at random, and “Checked "
    "areas” then does that.",
    hint="That tool is named areas.",
)
LIST_IS_LOST = doubt(
    "Plots taught this map, and their list, taught_plots.csv, is no longer beside it. If these are the same plots, "
    "the errors here are too small. Put that file back to have them cross-validated."
)


class ValidateParameters(Parameters):
    material: str = setting(
        "",
        "Material",
        "Its name or number, or several joined by + to add them up. Empty checks all that the reference names.",
        placeholder="All that it names",
        picks=Picks(FRACTIONS.name),
    )
    field: str = setting(
        "",
        "Its field",
        "The reference's field or class that holds that material's cover, or several joined by +.",
        placeholder="By name",
        picks=Picks(REFERENCE.name),
    )
    window: int = setting(
        1,
        "Pixels across",
        "Compares with the mean of a square this wide, to allow for error in the plots' positions. It is odd.",
        limits=(1, 15),
        advanced=True,
    )


def run(inputs: Inputs, parameters: ValidateParameters) -> Work[Result]:
    if parameters.window % 2 == 0:
        raise InputError(
            f"“Pixels across” must be odd, to have a middle pixel. It is {parameters.window}.",
            hint="That is --set window=N.",
        )
    fractions = inputs.get(FRACTIONS) or Fractions.of_raster(inputs.scene)
    return (yield from patiently(lambda: _compared(fractions, inputs[REFERENCE], parameters), Progress("Comparing")))


def _compared(fractions: Fractions, reference: ReferenceCover, parameters: ValidateParameters) -> Result:
    found, notices = pairings(fractions.names, fractions.shown_names, reference, parameters.material, parameters.field)
    truths, of_units = cover_in(reference, found)
    names, own_names = (
        [" + ".join(among[at] for at in pairing.materials) for pairing in found]
        for among in (fractions.shown_names, fractions.names)
    )
    truth = np.array(truths)
    mapped = np.array([_at_plots(fractions.total_of(each.materials), reference, parameters.window) for each in found])
    is_mapped = np.isfinite(mapped).any(axis=0)
    held_out = fractions.held_out or {}
    notices += [LIST_IS_LOST] * (fractions.held_out is None)
    taught = [at for at, place in enumerate(reference.places.tolist()) if place in held_out and is_mapped[at]]
    for at in taught:
        mapped[:, at] = [sum(held_out[reference.places[at]][number] for number in each.materials) for each in found]
    if not is_mapped.any():
        where = (
            ""
            if fractions.grid.georeference or fractions.grid.swath
            else " It has no map position, so x and y are its pixels."
        )
        raise InputError(f"No plot of the reference lies on a mapped pixel of {fractions.grid.name}.{where}")
    notices += _doubts_of_fractions(fractions, mapped[np.isfinite(mapped)])
    known = np.isfinite(mapped + truth)
    is_used = np.any(known, axis=0)
    if empty := [name for name, some in zip(names, known, strict=True) if not some.any()]:
        raise InputError(f"No mapped plot has a value for {', '.join(empty)}.")
    each = [Agreement.of(mapped[at, some], truth[at, some]) for at, some in enumerate(known)]
    whole = {**asdict(Agreement.of(mapped[known], truth[known])), "points": int(is_used.sum())}
    by_material = [
        {"name": name, "field": " + ".join(pairing.fields), **asdict(agreement)}
        for name, pairing, agreement in zip(own_names, found, each, strict=True)
    ]
    rows = ((name, own.mae, own.rmse, own.bias, own.r2, own.points) for name, own in zip(names, each, strict=True))
    summary = Table("agreement", "Agreement", ("Material", "MAE", "RMSE", "Bias", "R²", "Points"), tuple(rows))
    curves = (
        _scatter(f"scatter_{at + 1}" if len(names) > 1 else "scatter", name, fractions.colours[found[at].materials[0]],
                 truth[at, known[at]], mapped[at, known[at]])
        for at, name in enumerate(names)
    )  # fmt: skip
    plots = [_plots(reference, names, truth, mapped, known, fractions.grid.cols)] if reference.labels else []
    verdicts = (
        note(_in_words(name, facts["field"], own)) for name, facts, own in zip(names, by_material, each, strict=True)
    )
    return Result(
        curves=tuple(curves),
        tables=(summary, *plots),
        figures={
            **whole,
            "materials": by_material,
            "cross_validated": len(taught),
            "left_out": reference.count - whole["points"],
            **(
                {CHECKED: {"names": list(fractions.names), "shares": list(fractions.shares)}}
                if fractions.shares
                else {}
            ),
        },
        notices=(
            *verdicts,
            *[_of_cross_validation(len(taught), whole["points"])] * bool(taught),
            *notices,
            *of_units,
            *_doubts_of_repeats(reference, is_used),
            *_losses(reference, is_mapped, is_used),
            *[ERRORS_ONLY] * bool(reference.labels),
        ),
    )


def _at_plots(plane: Floats, reference: ReferenceCover, window: int) -> Floats:
    """NaN for a plot of which too little is mapped."""
    from scipy.ndimage import uniform_filter

    if window > 1:
        total, share = (
            uniform_filter(each, window, float, "constant") for each in (np.nan_to_num(plane), 1.0 * np.isfinite(plane))
        )
        plane = np.where(np.isfinite(plane), total / np.maximum(share, 1e-9), np.nan)
    values = np.append(plane, np.nan)[reference.positions]
    weights = reference.weights * np.isfinite(values)
    total, mapped, whole = (
        np.bincount(reference.plots, each, reference.count)
        for each in (weights * np.nan_to_num(values), weights, reference.weights)
    )
    return np.where(mapped > LEAST_MAPPED * whole, total / np.maximum(mapped, 1e-300), np.nan)


def _scatter(key: str, name: str, colour: str, truth: Floats, mapped: Floats) -> Curve:
    some = np.sort(np.random.default_rng(0).permutation(len(truth))[:MOST_PLOTTED])
    look = {"style": "agreement", "y_label": "Mapped cover", "colours": (colour,)}
    return Curve.of(
        key, f"{name}: mapped against reference", "Reference cover", truth[some], {"Mapped cover": mapped[some]}, **look
    )


def _plots(reference: ReferenceCover, names: list[str], truth: Floats, mapped: Floats, known: Mask, cols: int) -> Table:
    """A row for each plot and material, the worst first."""
    places, pairs = reference.places, np.argwhere(known)[np.argsort(-np.abs(mapped - truth)[known], kind="stable")]
    marks = [(*divmod(int(places[plot]), cols), SELECTION_COLOUR) for _, plot in pairs]
    rows = (
        (reference.labels[plot], names[at], row, col, float(truth[at, plot]), float(mapped[at, plot]))
        for (at, plot), (row, col, _) in zip(pairs, marks, strict=True)
    )
    headings = ("Plot", "Material", "Row", "Col", "Reference", "Mapped")
    return Table("plots", "Plots, the worst first", headings, tuple(rows), tuple(marks))


def _doubts_of_fractions(fractions: Fractions, values: Floats) -> list[Notice]:
    name, pixels = fractions.grid.name, sample_pixels(fractions.grid, 2000)
    is_classes = pixels.max(initial=0) > 1 and (pixels == np.round(pixels)).all()
    if is_classes or np.quantile(np.abs(values), 0.75) > LARGEST_FRACTION:
        raise InputError(
            f"{name} is not fractions from 0 to 1: its values reach {max(values.max(), pixels.max(initial=0)):.3g}."
        )
    # Unassigned ground has no fractions.
    totals = pixels.sum(axis=1)[pixels.any(axis=1)]
    total = float(np.median(totals)) if len(totals) and len(fractions.names) > 1 else 1
    return [doubt(f"The bands of {name} add up to about {total:.2g}, not 1. Check that they are fractions.")] * (
        abs(total - 1) > 0.3
    )


def _doubts_of_repeats(reference: ReferenceCover, is_used: Mask) -> list[Notice]:
    places = len(np.unique(reference.places[is_used]))
    text = (
        f"The {is_used.sum():,} plots lie on only {places:,} pixels. If the reference has a row for each material at "
        "a plot, give each material a column instead."
    )
    return [doubt(text)] * bool(places <= is_used.sum() / 2)


def _in_words(name: str, field: str, agreement: Agreement) -> str:
    lean = (
        "unbiased"
        if abs(agreement.bias) < 5e-4
        else f"{100 * abs(agreement.bias):.1f} points too {'high' if agreement.bias > 0 else 'low'}"
    )
    return (
        f"Against {field} at {agreement.points:,} places, {name} is off by {100 * agreement.mae:.1f} percentage points "
        f"on average, and is {lean} overall."
    )


def _of_cross_validation(taught: int, points: int) -> Notice:
    which = "These plots" if taught >= points else f"{taught:,} of these {points:,} plots"
    return note(
        f"{which} taught the map, so they cannot also grade it. Their errors are cross-validated: each is compared "
        "with what the other plots would have given it."
    )


def _losses(reference: ReferenceCover, is_mapped: Mask, is_used: Mask) -> list[Notice]:
    unmapped, blank, used = int((~is_mapped).sum()), int((is_mapped & ~is_used).sum()), int(is_used.sum())
    kind, what = doubt if unmapped > MANY_LOST * reference.count else note, "plots" if reference.labels else "pixels"
    outside = kind(f"Left out for lying outside the scene or on no-data: {unmapped:,} of {reference.count:,} {what}.")
    few = doubt(f"Only {used} {what} were compared, which is too few to trust these figures.")
    no_value = note(f"Left out for having no value: {blank:,} {what}.")
    return [outside] * bool(unmapped) + [no_value] * bool(blank) + [few] * (used < FEW_POINTS)


TOOL = Tool(
    "validate",
    "Check against plots",
    Task.CHECKING,
    "Compares mapped cover with field plots or a finer map, and says how far it is off.",
    "Mean absolute error, root mean square error, bias (mapped minus reference) and squared correlation",
    ValidateParameters,
    run,
    inputs=(FRACTIONS, REFERENCE),
    learns=False,
    rank=0,
    method="Check against plots",
    for_paper=(
        "Mapped cover was compared with reference cover by mean absolute error, root mean square error, "
        "bias and squared correlation."
    ),
)
