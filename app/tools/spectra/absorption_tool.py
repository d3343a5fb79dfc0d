"""Maps the position, depth and width of each pixel's deepest absorption in a range."""

import re
from typing import Literal, NamedTuple

import numpy as np

from algorithms.arrays import Floats, Integers
from algorithms.errors import InputError
from algorithms.interruption import patiently
from algorithms.spectra.absorptions import BEYOND_NOISE, deepest_absorptions
from algorithms.spectra.scale import shows_the_air
from algorithms.spectra.scene_noise import SceneNoise
from algorithms.unmixing.missing_bands import with_short_gaps_bridged
from app.engine.band_ranges import bands_in
from app.engine.declaration import Tool
from app.engine.fitting import sample_of
from app.engine.inputs.base import Inputs
from app.engine.settings import AUTO, Parameters, setting
from app.engine.tasks import Task
from app.engine.work import Progress, Work, by_tiles
from app.model.cache import allocate
from app.model.notice import Notice, doubt, note
from app.model.result import Curve, Planes, Result
from app.model.scene import Scene


class Preset(NamedTuple):
    title: str
    first: float
    last: float
    lowest_within: tuple[float, float] = (0, np.inf)
    smoothing_nm: float = 0
    is_of_rock: bool = False


PRESETS = {
    "al-oh": Preset("Al-OH: clays, mica, alunite", 2100, 2280, is_of_rock=True),
    "fe-mg-oh": Preset("Fe/Mg-OH and carbonate", 2230, 2400, is_of_rock=True),
    "iron": Preset("Iron", 720, 1300, (800, 1100), 20, is_of_rock=True),
    "chlorophyll": Preset("Chlorophyll", 550, 760, (620, 710)),
    "water": Preset("Water, near 970 nm", 870, 1090, (930, 1030), 10),
}
FEWEST_IN_RANGE, LEAST_COVERED, GAP_IN_STEPS = 4, 0.7, 2.5
TOO_DARK = 0.04
"""Of the scene's bright pixels. Below it, as over water, a small error of offset is a deep feature."""
FINE_NM, SPIKE_IN_STEPS, COARSE_NM = 5.0, 1.25, 12.0
"""A narrower feature than the second is a fault of one band, unless the bands are farther apart than the last."""
BROAD_NM = 35.0
GREEN_RATIO, MUCH_GREEN, LITTLE_GREEN = 2.5, 0.15, 0.02
AT_AN_END, MANY_AT_AN_END = 1.5, 0.3
"""A feature within so many steps of an end of the range may really lie beyond it."""
NOISE_UNKNOWN = doubt(
    "There are too few bands and pixels to measure the noise, so some of these features may be noise."
)
PIXELS_PER_TILE, MOST_SUMMED_UP = 32_768, 1_000_000


class AbsorptionParameters(Parameters):
    preset: Literal["auto", "al-oh", "fe-mg-oh", "iron", "chlorophyll", "water"] = setting(
        AUTO,
        "Absorption",
        "Which absorption to measure.",
        meanings={name: f"{each.first:g}–{each.last:g} nm." for name, each in PRESETS.items()},
        choices={AUTO: "Automatic, by the scene's bands"} | {name: each.title for name, each in PRESETS.items()},
    )
    band_range: str = setting(
        "",
        "Or a range",
        "In nanometres, such as 2120-2260, in place of a preset. It should take in both shoulders of the feature.",
        placeholder="That of the absorption",
    )
    min_depth: float = setting(
        0.01, "Least depth", "A shallower feature is no-data, as one within the noise is.", limits=(0, 1), advanced=True
    )
    smoothing: float | Literal["auto"] = setting(
        AUTO,
        "Smooth over (nm)",
        "The deviation of a Gaussian, which steadies a broad feature but blunts a narrow one. Auto takes 20 for iron, "
        "10 for water, and otherwise none.",
        limits=(0, 200),
        advanced=True,
    )


def run(inputs: Inputs, parameters: AbsorptionParameters) -> Work[Result]:
    scene = inputs.scene
    if scene.wavelengths_nm is None:
        raise InputError(f"{scene.name} has no wavelengths, which an absorption's position needs. Give them first.")
    preset, bands = _range(scene, scene.wavelengths_nm, parameters)
    axis = scene.wavelengths_nm[bands]
    pixels, sampled = yield from patiently(lambda: _sample(scene, bands), Progress("Reading the scene"))
    levels = pixels[:, np.isin(sampled, axis)].mean(axis=1)
    noise = yield from patiently(lambda: SceneNoise.of(pixels, sampled, levels), Progress("Measuring the noise"))
    smoothing = preset.smoothing_nm if parameters.smoothing == "auto" else parameters.smoothing
    among, step = slice(*np.searchsorted(axis, preset.lowest_within)), float(np.median(np.diff(axis)))
    by_band, darkest = np.interp(axis, sampled, noise.by_band), TOO_DARK * np.quantile(levels, 0.9)
    values = allocate((3, scene.rows, scene.cols))

    def measure(rows: slice) -> tuple[int, int]:
        spectra = scene.pixels(rows, bands=bands)
        spectra = (with_short_gaps_bridged(spectra) if smoothing else spectra).astype(np.float64)
        known = np.isfinite(spectra)
        has_data = known.mean(axis=1) >= (1 if smoothing else LEAST_COVERED)
        level = spectra.sum(axis=1, where=known) / np.maximum(known.sum(axis=1), 1)
        found = deepest_absorptions(spectra, axis, by_band, among, smoothing, noise.gains_at(level))
        is_real = has_data & (found.significance > BEYOND_NOISE) & (found.depth >= parameters.min_depth)
        is_real &= (level > darkest) & ((found.width > SPIKE_IN_STEPS * step) | (step > COARSE_NM))
        values[:, rows] = np.where(is_real, found[:3], np.nan).reshape(3, -1, scene.cols)
        has_data &= level != 0
        return int(has_data.sum()), int(np.sum(has_data & (level <= darkest)))

    counts = yield from by_tiles("Measuring the absorption", measure, scene.tiles(PIXELS_PER_TILE))
    with_data, too_dark = map(sum, zip(*counts, strict=True))
    if not with_data:
        raise InputError(f"{scene.name} has no pixel with data from {axis[0]:.0f} to {axis[-1]:.0f} nm.")
    dark = note(f"Left out for being too dark to measure, as water is: {too_dark:,} of {with_data:,} pixels.")
    notices = [dark] * bool(too_dark) + [NOISE_UNKNOWN] * (not noise.is_known) + _doubts(preset, axis, pixels, sampled)
    return _result(values, preset.title, axis, with_data, notices)


def _range(scene: Scene, wavelengths: Floats, parameters: AbsorptionParameters) -> tuple[Preset, Integers]:
    """With its good bands, in rising order."""

    def rising(bands: Integers) -> Integers:
        return bands[np.unique(wavelengths[bands], return_index=True)[1]]

    good = wavelengths[scene.good_bands]
    if parameters.band_range.strip():
        bands = rising(bands_in(scene, parameters.band_range))
        if len(bands) < FEWEST_IN_RANGE:
            raise InputError(f"The range holds {len(bands)} good bands, and an absorption needs {FEWEST_IN_RANGE}.")
        return Preset("", *wavelengths[bands[[0, -1]]]), bands
    for preset in PRESETS.values() if parameters.preset == "auto" else [PRESETS[parameters.preset]]:
        bands = rising(scene.good_bands[(good >= preset.first) & (good <= preset.last)])
        if len(bands) >= FEWEST_IN_RANGE and np.ptp(wavelengths[bands]) >= LEAST_COVERED * (preset.last - preset.first):
            return preset, bands
    what = "any preset" if parameters.preset == "auto" else f"{preset.first:g} to {preset.last:g} nm"
    raise InputError(
        f"The scene's {len(good)} good bands, from {good.min():g} to {good.max():g} nm, do not cover {what} closely "
        "enough. Type your own under “Or a range”.",
        hint="That is --set band_range=NM-NM.",
    )


def _sample(scene: Scene, bands: Integers) -> tuple[Floats, Floats]:
    """Pixels and their rising wavelengths: on all the good bands, or if none has all those, on the range's."""
    assert scene.wavelengths_nm is not None
    for some in (scene.good_bands, np.sort(bands)):
        axis, order = np.unique(scene.wavelengths_nm[some], return_index=True)
        if len(pixels := sample_of(scene).on(some).unscreened):
            return pixels[:, order], axis
    raise InputError(f"{scene.name} has no pixel with data in every band of the range.")


def _doubts(preset: Preset, axis: Floats, pixels: Floats, sampled: Floats) -> list[Notice]:
    doubts, steps = [], np.diff(axis)
    if shows_the_air(pixels, sampled):
        doubts.append("The scene looks like radiance or raw counts, so the air's absorptions are mapped too.")
    if steps.max() > GAP_IN_STEPS * max(float(np.quantile(steps, 0.8)), FINE_NM):
        start = int(steps.argmax())
        gap = f"between {axis[start]:.0f} and {axis[start + 1]:.0f} nm"
        doubts.append(f"There are no good bands {gap}, so a feature there is missed or mismeasured.")
    if np.median(steps) > BROAD_NM:
        doubts.append(f"The bands are about {np.median(steps):.0f} nm apart, so most features are missed or misplaced.")
    red, infrared = (np.abs(sampled - each) < 25 for each in (670, 820))
    if red.any() and infrared.any():
        green = np.mean(pixels[:, infrared].mean(axis=1) > GREEN_RATIO * np.abs(pixels[:, red].mean(axis=1)))
        if preset == PRESETS["chlorophyll"] and green < LITTLE_GREEN:
            doubts.append(
                "Hardly any of the scene is green, so these lows may be of iron oxide or dye, not chlorophyll."
            )
        if preset.is_of_rock and green > MUCH_GREEN:
            doubts.append(
                f"{green:.0%} of the scene is green. Leaves absorb here too, and are mapped as if they were minerals."
            )
    return list(map(doubt, doubts))


def _result(values: Floats, title: str, axis: Floats, with_data: int, notices: list[Notice]) -> Result:
    found = int(np.isfinite(values[0]).sum())
    some = values.reshape(3, -1)[:, :: values[0].size // MOST_SUMMED_UP + 1]
    position, depth, width = some[:, np.isfinite(some[0])]
    name = f"{re.split('[:,]', title)[0]} absorption" if title else f"Absorption at {axis[0]:.0f}–{axis[-1]:.0f} nm"
    title = f" ({title})" * bool(title)
    span = f"{axis[0]:.0f} to {axis[-1]:.0f} nm"
    notices = [
        note(f"{found / with_data:.0%} of the pixels have an absorption beyond the noise, from {span}{title}."),
        *notices,
    ]
    figures = {"range_nm": [float(axis[0]), float(axis[-1])], "pixels": with_data, "pixels_with_feature": found}
    hues, brightest, curves = (float(axis[0]), float(axis[-1])), 1.0, []
    if len(position):
        medians = {
            f"median_{name}": float(np.median(each))
            for name, each in (("position", position), ("depth", depth), ("width", width))
        }
        hues, brightest, figures = _hues(position, depth, axis), float(np.quantile(depth, 0.99)), figures | medians
        counts, edges = np.histogram(position, 60, (axis[0], axis[-1]))
        series = {"Pixels (%)": 100 * counts / counts.sum()}
        curves.append(
            Curve.of(
                "positions",
                "Positions",
                "Position (nm)",
                edges[:-1] + np.diff(edges) / 2,
                series,
                style="bars",
                y_label="Pixels (%)",
            )
        )
        steps = np.interp(position, axis, np.arange(len(axis)))
        if (
            np.mean(np.minimum(steps, len(axis) - 1 - steps) < AT_AN_END) > MANY_AT_AN_END
            and len(axis) > 2 * FEWEST_IN_RANGE
        ):
            notices.append(
                doubt(f"Many of the features lie at an end of {span}, so it may cut through them. Widen it.")
            )
    planes = (
        Planes("position", "Position and depth", ("Position (nm)",), values[:1], hues, dimmed_by="depth"),
        Planes("depth", "Depth", ("Depth",), values[1:2], (0, brightest)),
        Planes("width", "Width", ("Width (nm)",), values[2:]),
    )
    return Result(planes, curves=tuple(curves), figures=figures, notices=tuple(notices), title=name)


def _hues(position: Floats, depth: Floats, axis: Floats) -> tuple[float, float]:
    """Deep features set the ends, as they show most. Two steps at least, or noise would fill the rainbow."""
    low, high = np.quantile(position, [0.005, 0.995], weights=depth**2, method="inverted_cdf")
    spare = max(2 * float(np.median(np.diff(axis))) - (high - low), 0) / 2
    return float(np.floor(low - spare)), float(np.ceil(high + spare))


def _in_brief(result: Result) -> str:
    part = result.figures["pixels_with_feature"] / result.figures["pixels"]
    return (
        f"The absorption (“{result.title}”) "
        f"is found in {part:.0%} of the {result.figures['pixels']:,} pixels that were measured."
    )


TOOL = Tool(
    "absorption",
    "Map an absorption",
    Task.MINERALS,
    "Maps where each pixel's deepest absorption lies, and how deep and wide it is. Its position tells minerals apart.",
    "Continuum removal, as in Clark (1999)",
    AbsorptionParameters,
    run,
    learns=False,
    rank=10,
    method="Map one absorption",
    for_paper=(
        "The position, depth and width of each pixel's deepest absorption "
        "were measured after continuum removal (Clark 1999)."
    ),
    in_brief=_in_brief,
)
