"""Maps the position, depth and width of each pixel's deepest absorption in a range."""

from typing import Literal, NamedTuple

import numpy as np

from algorithms.arrays import Floats, Integers
from algorithms.errors import InputError
from algorithms.interruption import patiently
from algorithms.noise import FEWEST_BANDS, band_noise
from algorithms.principal_axes import covariance_of
from algorithms.spectra.absorptions import BEYOND_NOISE, NOISE_WINDOW, deepest_absorptions, noise_of
from algorithms.spectra.scale import shows_the_air
from algorithms.unmixing.missing_bands import with_short_gaps_bridged
from app.engine.band_ranges import bands_in
from app.engine.declaration import Tool
from app.engine.inputs.base import Inputs
from app.engine.scene_sample import SceneSample
from app.engine.settings import AUTO, Parameters, setting
from app.engine.work import Progress, Work, by_tiles
from app.model.cache import allocate
from app.model.notice import Notice, doubt, note
from app.model.result import Curve, Planes, Result
from app.model.scene import Scene


class Preset(NamedTuple):
    title: str
    first: float
    last: float
    smoothing_nm: float


PRESETS = {
    "al-oh": Preset("Al-OH: clays, mica, alunite", 2100, 2280, 0),
    "fe-mg-oh": Preset("Fe/Mg-OH and carbonate", 2230, 2400, 0),
    "iron": Preset("Iron", 720, 1300, 20),
    "chlorophyll": Preset("Chlorophyll", 550, 760, 0),
    "water": Preset("Water, near 970 nm", 870, 1090, 10),
}
FEWEST_IN_RANGE, LEAST_COVERED, FEWEST_PIXELS = 4, 0.7, 60
MOST_BEYOND_SMOOTH = 1.5
AT_AN_END, MANY_AT_AN_END = 1.5, 0.3
"""A feature within so many steps of an end of the range may really lie beyond it."""
PIXELS_PER_TILE, MOST_SUMMED_UP = 32_768, 1_000_000


class AbsorptionParameters(Parameters):
    preset: Literal["auto", "al-oh", "fe-mg-oh", "iron", "chlorophyll", "water"] = setting(
        AUTO,
        "Absorption",
        "auto takes the first of these that the scene covers. "
        + " ".join(f"{name}: {each.first:g}–{each.last:g} nm." for name, each in PRESETS.items()),
        choices={AUTO: "The first that is covered"} | {name: each.title for name, each in PRESETS.items()},
    )
    band_range: str = setting(
        "",
        "Or a range",
        "In nanometres, such as 2120-2260, in place of a preset. It should take in both shoulders of the feature.",
        placeholder="The preset's",
    )
    min_depth: float = setting(
        0.01, "Least depth", "A shallower feature is no-data, as one within the noise is.", limits=(0, 1), advanced=True
    )
    smoothing: float | Literal["auto"] = setting(
        AUTO,
        "Smooth over (nm)",
        "The deviation of a Gaussian, which steadies a broad feature but blunts a narrow one. auto takes 20 for iron, "
        "10 for water, and otherwise none.",
        limits=(0, 200),
        advanced=True,
    )


def run(inputs: Inputs, parameters: AbsorptionParameters) -> Work[Result]:
    scene = inputs.scene
    if scene.wavelengths_nm is None:
        raise InputError(f"{scene.name} has no wavelengths, which an absorption's position needs. Give them first.")
    title, bands, usual_smoothing = _range(scene, scene.wavelengths_nm, parameters)
    axis = scene.wavelengths_nm[bands]
    noise, notices = yield from patiently(lambda: _noise(scene, bands), Progress("Measuring the noise"))
    smoothing = usual_smoothing if parameters.smoothing == "auto" else parameters.smoothing
    values = allocate((3, scene.rows, scene.cols))

    def measure(rows: slice) -> int:
        pixels = with_short_gaps_bridged(scene.pixels(rows, bands=bands)).astype(np.float64)
        has_data = np.isfinite(pixels).mean(axis=1) >= (1 if smoothing else LEAST_COVERED)
        found = deepest_absorptions(pixels, axis, noise, smoothing=smoothing)
        is_real = has_data & (found.significance > BEYOND_NOISE) & (found.depth >= parameters.min_depth)
        values[:, rows] = np.where(is_real, found[:3], np.nan).reshape(3, -1, scene.cols)
        return int(np.sum(has_data & pixels.any(axis=1)))

    with_data = sum((yield from by_tiles("Measuring the absorption", measure, scene.tiles(PIXELS_PER_TILE))))
    if not with_data:
        raise InputError(f"{scene.name} has no pixel with data from {axis[0]:.0f} to {axis[-1]:.0f} nm.")
    return _result(values, title, axis, with_data, notices)


def _range(scene: Scene, wavelengths: Floats, parameters: AbsorptionParameters) -> tuple[str, Integers, float]:
    """Its title in brackets if it has one, its good bands in rising order, and the smoothing that suits it."""

    def rising(bands: Integers) -> Integers:
        return bands[np.unique(wavelengths[bands], return_index=True)[1]]

    good = wavelengths[scene.good_bands]
    if parameters.band_range.strip():
        bands = rising(bands_in(scene, parameters.band_range))
        if len(bands) < FEWEST_IN_RANGE:
            raise InputError(f"The range holds {len(bands)} good bands, and an absorption needs {FEWEST_IN_RANGE}.")
        return "", bands, 0
    for preset in PRESETS.values() if parameters.preset == "auto" else [PRESETS[parameters.preset]]:
        bands = rising(scene.good_bands[(good >= preset.first) & (good <= preset.last)])
        if len(bands) >= FEWEST_IN_RANGE and np.ptp(wavelengths[bands]) >= LEAST_COVERED * (preset.last - preset.first):
            return f" ({preset.title})", bands, preset.smoothing_nm
    what = "any preset" if parameters.preset == "auto" else f"{preset.first:g} to {preset.last:g} nm"
    raise InputError(
        f"The scene's {len(good)} good bands, from {good.min():g} to {good.max():g} nm, do not cover {what} closely "
        "enough. Give a band_range of your own."
    )


def _noise(scene: Scene, bands: Integers) -> tuple[Floats, list[Notice]]:
    assert scene.wavelengths_nm is not None
    good = scene.good_bands[np.unique(scene.wavelengths_nm[scene.good_bands], return_index=True)[1]]
    pixels, axis = scene.on_all_bands(SceneSample(scene, scene.good_bands).pixels)[:, good], scene.wavelengths_nm[good]
    if not len(pixels):
        good, axis = bands, scene.wavelengths_nm[bands]
        pixels = scene.on_all_bands(SceneSample(scene, np.sort(bands)).pixels, np.sort(bands))[:, bands]
    if not len(pixels):
        raise InputError(f"{scene.name} has no pixel with data in every band of the range.")
    noise = np.median([noise_of(each, axis) for each in pixels[:: len(pixels) // FEWEST_PIXELS + 1]], axis=0)
    if len(pixels) >= FEWEST_PIXELS and len(good) >= FEWEST_BANDS and np.ptp(pixels, axis=0).any():
        # Regression sees each band's own noise, but takes for noise whatever varies too freely to predict.
        most = MOST_BEYOND_SMOOTH * noise if len(good) >= NOISE_WINDOW else np.inf
        noise = np.minimum(band_noise(covariance_of(pixels), len(pixels)), most)
    air = doubt(
        "The scene looks like radiance or raw counts, so the air's absorptions are mapped along with the ground's."
    )
    return np.interp(scene.wavelengths_nm[bands], axis, noise), [air] * shows_the_air(pixels, axis)


def _result(values: Floats, title: str, axis: Floats, with_data: int, notices: list[Notice]) -> Result:
    found = int(np.isfinite(values[0]).sum())
    some = values.reshape(3, -1)[:, :: values[0].size // MOST_SUMMED_UP + 1]
    position, depth, width = some[:, np.isfinite(some[0])]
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
    return Result(planes, curves=tuple(curves), figures=figures, notices=tuple(notices))


def _hues(position: Floats, depth: Floats, axis: Floats) -> tuple[float, float]:
    """Deep features set the ends, as they show most. Two steps at least, or noise would fill the rainbow."""
    low, high = np.quantile(position, [0.005, 0.995], weights=depth**2, method="inverted_cdf")
    spare = max(2 * float(np.median(np.diff(axis))) - (high - low), 0) / 2
    return float(np.floor(low - spare)), float(np.ceil(high + spare))


TOOL = Tool(
    "absorption",
    "Map an absorption",
    "Explore the scene",
    "Maps where each pixel's deepest absorption lies, and how deep and wide it is. Its position tells minerals apart.",
    "Continuum removal, as in Clark (1999)",
    AbsorptionParameters,
    run,
    learns=False,
    rank=61,
)
