"""Reflectance from panels of known reflectance in the scene."""

from dataclasses import replace
from typing import Any, Literal

import numpy as np

from algorithms.arrays import Floats
from algorithms.errors import InputError
from algorithms.interruption import patiently
from algorithms.preparation.detector import nearest_filled
from algorithms.preparation.empirical_line import empirical_line
from app.engine.declaration import Tool
from app.engine.inputs.base import Inputs
from app.engine.inputs.rois import ClassesInput
from app.engine.preparation.panels import Reading, ceilings_in
from app.engine.sampling import sample_pixels
from app.engine.settings import Parameters, setting
from app.engine.tasks import Task
from app.engine.work import Progress, Work
from app.model.bands import describe_bands
from app.model.notice import Notice, doubt, note
from app.model.preparation import Account, Calibration
from app.model.result import Result, Table, curve_by_band
from app.model.roi import covered_by_any
from app.model.scene import Scene
from app.tools.preparation.known_panels import KnownSpectraInput, Paired, with_levels, with_spectra
from app.tools.preparation.prepare_tool import written_out

PANELS = ClassesInput(
    "panels",
    "Panels",
    "ROIs on even surfaces of known reflectance, or a class raster of them. Take a dark and a bright one at least.",
    without="None",
    eager=True,
)
SPECTRA = KnownSpectraInput(
    "spectra", "Their spectra", "Their reflectances, matched to the panels by name, or else in order.", without="None"
)
POOR_FIT, UNEVEN, NARROW, MANY, BELOW_ZERO, DARKEST = 0.02, 0.05, 0.1, 0.1, -0.02, 0.001


class LineParameters(Parameters):
    reflectances: str = setting(
        "",
        "Or reflectances",
        "For grey panels, in place of spectra: one reflectance for each panel in turn, such as 0.05, 0.5 or 5%, 50%.",
        placeholder="Such as 5%, 50%",
    )
    method: Literal["line", "flat-field", "dark-object"] = setting(
        "line",
        "Correction",
        "How the values are turned into reflectance.",
        meanings={
            "line": "a gain and an offset for each band, or with one panel a gain alone.",
            "flat-field": "divides by the panels' mean. It needs no spectra, and gives reflectance relative to theirs.",
            "dark-object": "subtracts the panels' mean, or without panels each band's darkest value. "
            "That removes haze, and gives no reflectance.",
        },
        choices={"line": "Empirical line", "flat-field": "Flat field", "dark-object": "Dark-object subtraction"},
    )


def run(inputs: Inputs, parameters: LineParameters) -> Work[Result]:
    scene, fit = inputs.scene, _dark_object if parameters.method == "dark-object" else _line
    gain, offset, found = yield from patiently(lambda: fit(inputs, parameters), Progress("Measuring the panels"))
    lost = frozenset(np.flatnonzero(np.isnan(gain).mean(axis=0) > 0.5).tolist()) - scene.bad_bands
    if len(lost) == len(scene.good_bands):
        raise InputError("No band can be fitted: the panels are saturated, have no data, or are alike in reflectance.")
    why = "a panel is saturated, or their reflectances are unknown or too alike"
    lacking = [
        (doubt if len(lost) > MANY * scene.bands else note)(f"Left out, since {why}: {describe_bands(lost or [0])}.")
    ]
    ceilings = ceilings_in(scene)
    shape = (scene.cols, scene.bands)
    unsaturated = Calibration(np.zeros(shape, np.float32), np.ones(shape, np.float32), ceilings, False, Account())
    source = replace(scene, bad_bands=scene.bad_bands | lost, calibration=scene.calibration or unsaturated)
    product = yield from written_out(source, lambda values: values * gain.astype("f4") + offset.astype("f4"))
    notices = (*found.notices, *lacking * bool(lost), *_below_zero(product))
    label, is_absolute = METHODS[parameters.method], parameters.method != "dark-object"
    product = replace(
        product,
        name=f"{scene.name}, {'reflectance' if is_absolute else 'less haze'}",
        quantity="reflectance" if is_absolute else product.quantity,
        history=(*scene.history, label),
        notices=(
            *(each for each in scene.notices if not (each.remedy and is_absolute)),
            *(each for each in notices if each.is_doubt),
        ),
    )
    curves = (
        curve_by_band(key, key.capitalize(), scene, {key.capitalize(): _typical(values)}, y_label=key.capitalize())
        for key, values in (("gain", gain), ("offset", offset))
    )
    return replace(found, curves=(*found.curves, *curves), product=product, product_key="reflectance", notices=notices)


METHODS = {"line": "empirical line", "flat-field": "flat field", "dark-object": "dark object subtracted"}


def _line(inputs: Inputs, parameters: LineParameters) -> tuple[Floats, Floats, Result]:
    scene, (panels, known, notices) = inputs.scene, _paired(inputs, parameters)
    ceilings = ceilings_in(scene)
    # Panels are often masked, so as not to count as cover.
    readings = [Reading.of(replace(scene, kept=None), ceilings, roi.mask) for roi in panels]
    if empty := [roi.name for roi, each in zip(panels, readings, strict=True) if not each.columns.any()]:
        raise InputError(f"No pixel of {', '.join(empty)} has data.")
    if all(each.spans_the_scene for each in readings):
        notices.append(note("The panels span the scene, so each column has its own line."))
        measured = np.array([nearest_filled(each.mean, each.columns) for each in readings])
    else:
        readings = [each.pooled for each in readings]
        measured = np.array([each.mean for each in readings])
    if parameters.method == "flat-field":
        gain, offset = empirical_line(measured.mean(axis=0)[None], known.mean(axis=0)[None, None])
    else:
        gain, offset = empirical_line(measured, known[:, None])
        notices += _of_the_line(scene, known)
    if np.mean(gain[:, scene.good_bands] < 0) > 0.5:
        raise InputError(
            "The brighter panels have the lower reflectances, so they are paired wrongly: "
            f"{'; '.join(f'{roi.name} with {np.nanmean(own):.2f}' for roi, own in zip(panels, known, strict=True))}."
        )
    gain = np.where(gain > 0, gain, np.nan)
    corrected = np.array([_typical(each * gain + offset) for each in measured])
    misfits = np.sqrt(_over_bands((corrected - known) ** 2, scene, np.ma.mean)).round(7)
    spreads = _over_bands(np.array([_typical(each.deviation * gain) for each in readings]), scene, np.ma.median)
    names = [roi.name for roi in panels]
    if parameters.method == "line" and misfits.max() > POOR_FIT:
        text = f"The panels do not lie on one line: {names[misfits.argmax()]} is off by {misfits.max():.3f}."
        notices.append(doubt(f"{text} Check that each has its own spectrum, and that none is shaded."))
    if uneven := [name for name, spread in zip(names, spreads, strict=True) if spread > UNEVEN]:
        notices.append(doubt(f"These panels are uneven, so they may take in their surroundings: {', '.join(uneven)}."))
    rows = zip(
        names,
        (roi.pixel_count for roi in panels),
        _over_bands(known, scene, np.ma.mean).tolist(),
        misfits.tolist(),
        spreads.tolist(),
        strict=True,
    )
    series = {
        f"{name}, {kind}": values
        for name, *pair in zip(names, known, corrected, strict=True)
        for kind, values in zip(("known", "fitted"), pair, strict=True)
    }
    found = Result(
        curves=(curve_by_band("fit", "The fit", scene, series, y_label="Reflectance"),),
        tables=(Table("panels", "Panels", ("Panel", "Pixels", "Reflectance", "Misfit", "Spread"), tuple(rows)),),
        figures={"panels": names, "rms_misfit": float(np.sqrt(np.mean(misfits**2))), "by_column": len(gain) > 1},
        notices=tuple(notices),
    )
    return gain, offset, found


def _paired(inputs: Inputs, parameters: LineParameters) -> Paired:
    panels, spectra, bands = inputs.get(PANELS), inputs.get(SPECTRA), inputs.scene.bands
    if not panels:
        raise PANELS.missing_from("This correction")
    if spectra and parameters.reflectances.strip():
        raise InputError("Give the panels' spectra or their reflectances, not both.")
    if spectra:
        return with_spectra(panels, spectra)
    if parameters.reflectances.strip():
        return with_levels(panels, parameters.reflectances, bands)
    if parameters.method != "flat-field":
        raise InputError(
            "This needs the panels' spectra, or their reflectances. A flat field needs neither.",
            hint="Give 'spectra' or 'reflectances' with --set.",
        )
    relative = note("The values are relative to the flat field, whose own features are imprinted on every spectrum.")
    return list(panels), np.ones((len(panels), bands)), [relative]


def _of_the_line(scene: Scene, known: Floats) -> list[Notice]:
    if len(known) == 1:
        return [
            note("With one panel the line goes through zero, so any haze or dark current stays in. Add a dark one.")
        ]
    if (span := np.ptp(_over_bands(known, scene, np.ma.mean))) < NARROW:
        return [doubt(f"The panels differ by only {span:.2f} in reflectance, so the line is unsure far from them.")]
    return [note("Two panels always fit exactly. A third would check the line.")] * (len(known) == 2)


def _dark_object(inputs: Inputs, parameters: LineParameters) -> tuple[Floats, Floats, Result]:
    scene = inputs.scene
    if inputs.get(SPECTRA) or parameters.reflectances.strip():
        raise InputError("Dark-object subtraction takes the object as black, so it uses no spectra or reflectances.")
    if panels := inputs.get(PANELS):
        dark = Reading.of(replace(scene, kept=None), (), covered_by_any(panels)).pooled.mean
    else:
        pixels = sample_pixels(scene, 50_000)
        if not len(pixels):
            raise InputError(f"{scene.name} has no pixel with data in every band.")
        dark = scene.on_all_bands(np.quantile(pixels, DARKEST, axis=0, method="lower"))[None]
    notice = note("Only an offset is removed. The values keep their units, and are reflectance only if they were.")
    return np.where(np.isnan(dark), np.nan, 1.0), -dark, Result(notices=(notice,))


def _below_zero(product: Scene) -> list[Notice]:
    pixels = sample_pixels(product, 2000)
    share = float(np.mean(pixels < BELOW_ZERO * max(1, np.abs(pixels).mean()))) if len(pixels) else 0
    return [doubt(f"{share:.0%} of the values come out below zero. The darkest panel may be too bright.")] * (
        share > MANY
    )


def _typical(by_column: Floats) -> Floats:
    return np.ma.median(np.ma.masked_invalid(by_column), axis=0).filled(np.nan)


def _over_bands(spectra: Floats, scene: Scene, statistic: Any) -> Floats:
    return np.ma.filled(statistic(np.ma.masked_invalid(spectra[:, scene.good_bands]), axis=1), 0)


TOOL = Tool(
    "empirical-line",
    "Empirical line",
    Task.PREPARING,
    "Turns counts or radiance into reflectance, as a new scene, by panels of known reflectance that lie in it.",
    "The empirical line, flat field and dark-object subtraction in their usual forms",
    LineParameters,
    run,
    inputs=(PANELS, SPECTRA),
    learns=False,
    rank=0,
    method="Reflectance from panels",
    for_paper="The image was converted to reflectance by references that lie within it.",
)
