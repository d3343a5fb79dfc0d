"""What classification and detection share: their settings, and a scene matched to references under any light."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from algorithms.arrays import Floats, Integers
from algorithms.errors import InputError
from algorithms.shadows.metrics import BY_ANGLE, NEEDS_RATIO, Matcher, Metric
from app.engine.band_ranges import bands_in
from app.engine.default_shadow_ratio import ratio_curve, sky_model_applies
from app.engine.inputs.base import Inputs
from app.engine.sampling import overview_grid
from app.engine.settings import Parameters, setting
from app.engine.shared_settings import band_range_setting, library_scale_setting
from app.engine.work import Work, by_tiles
from app.model.cache import allocate
from app.model.cube import ModelledCube
from app.model.endmembers import EndmemberSet
from app.model.notice import note
from app.model.result import Companion, Curve, Origin, Planes, Result
from app.model.scene import Scene
from app.tools.shadows.shadow_ratio import haze_setting, ratio_for, source_setting, zenith_setting

METRIC_NAMES = {"sam": "SAM", "md": "Minimum distance", "pd": "PD", "sam-im": "SAM-IM", "md-im": "MD-IM"}
"""As the paper has them, and as tables of results do."""
METRIC_LABELS = {
    "sam": "Shape alone (SAM)",
    "md": "Minimum distance",
    "pd": "Any brightness (PD)",
    "sam-im": "Shape, in shade (SAM-IM)",
    "md-im": "Sun and skylight (MD-IM)",
}
CITATION = "Adler-Golden and others, Shadow-insensitive material detection/classification"
HISTOGRAM_BINS = 80
CHOICE_NOTICES = {
    "md-im": note(
        "Each pixel was matched under any mixture of sun and skylight, so a material is known in shade too.",
        hint="That is method=md-im.",
    ),
    "pd": note(
        "Each pixel was matched at any brightness, but not in the blue light of shade, since the scene has no "
        "wavelengths of sunlight. Set “Shade from” to two ROIs or a file to allow for that too.",
        hint="This is method=pd, and md-im needs sunlit and shaded, or shadow_ratio.",
    ),
}
"""By the metric that Endmix chose."""


def method_setting() -> Any:
    return setting(
        "auto",
        "Match by",
        "How a pixel is compared with a reference spectrum.",
        choices={"auto": "Best available", **METRIC_LABELS},
        meanings={
            "auto": "sun and skylight, or any brightness where the colour of shade is not known.",
            "sam": "the spectral angle, with no allowance for shade.",
            "md": "the distance between the spectra, with no allowance for shade.",
            "pd": "the distance, once the brightness is fitted.",
            "sam-im": "the spectral angle, once the amount of sun is fitted.",
            "md-im": "the distance, once the amounts of sun and skylight are fitted. It is the best in shade.",
        },
    )


def most_light_setting(default: float) -> Any:
    explanation = (
        "The most sun and skylight, where 1 is a reference's own light. Raise it if a material is brighter in places."
    )
    return setting(default, "Most light", explanation, limits=(0.1, 100), advanced=True)


class LightParameters(Parameters):
    ratio_from: Literal["sky", "rois", "file"] = source_setting()
    sun_zenith: float = zenith_setting()
    haze: float = haze_setting()
    max_illumination: float = most_light_setting(1.0)
    min_skylight: float = setting(
        0.0, "Least skylight", "When matching by sun and skylight. 1 is the open sky.", limits=(0, 1), advanced=True
    )
    band_range: str = band_range_setting()
    library_scale: float | Literal["auto"] = library_scale_setting()


class _MetricParameters(Parameters):
    method: Literal["auto", Metric] = method_setting()


class MatchingParameters(LightParameters, _MetricParameters):
    """The last base's settings come first."""


@dataclass(frozen=True, eq=False)
class SceneMatch:
    metric: Metric
    best: Integers
    """(rows, cols): the nearest of the references' `variant_spectra`, or −1."""
    score: Floats
    """(1, rows, cols)"""
    light: Floats
    """(2, rows, cols): α and β."""
    forms: Floats
    """As the matcher's, on all bands."""
    ratio: Floats | None

    @property
    def score_name(self) -> str:
        return "Angle (rad)" if self.metric in BY_ANGLE else "Distance"

    def light_planes(self) -> tuple[Planes, ...]:
        names = {"pd": ["Illumination"], "sam-im": ["Sun"], "md-im": ["Sun", "Sky"]}.get(self.metric, [])
        return tuple(
            Planes(name.lower(), f"{name} fraction", (f"{name} fraction",), self.light[at : at + 1], (0, 1))
            for at, name in enumerate(names)
        )

    def companions(self) -> tuple[Companion, ...]:
        spectra = [("Sunlit", self.forms.sum(axis=1, keepdims=True), "#e69f00")]
        spectra += [("Shaded", self.forms[:, 1:], "#0072b2")] * (self.ratio is not None)
        fitted = Companion("Best fit", ModelledCube(self.forms, self.best, self.light), "#e0303c")
        fixed = (Companion(name, ModelledCube(table, self.best), colour) for name, table, colour in spectra)
        return (*fixed, *[fitted] * bool(self.light_planes()))

    def scores(self, scene: Scene) -> Floats:
        """Of up to a million pixels."""
        scores = self.score[0][overview_grid(scene, 1_000_000)]
        return scores[np.isfinite(scores)]


def match_scene(
    inputs: Inputs, references: EndmemberSet, metric: Metric, ratio: Floats | None, parameters: LightParameters
) -> Work[SceneMatch]:
    scene, grid = inputs.scene, (inputs.scene.rows, inputs.scene.cols)
    bands = np.intersect1d(references.kept_bands, bands_in(scene, parameters.band_range))
    bands = bands if ratio is None else bands[np.isfinite(ratio[bands])]
    if not len(bands):
        raise InputError("There is no good band at which every reference, and any shadow ratio, has a value.")
    limits = (parameters.max_illumination, parameters.min_skylight)
    matcher = Matcher(references.variant_spectra[:, bands], metric, None if ratio is None else ratio[bands], *limits)
    best, score, light = allocate(grid, np.int16), allocate((1, *grid)), allocate((2, *grid))

    def match(rows: slice) -> bool:
        found = matcher(scene.read(rows, bands=bands))
        best[rows], score[0, rows], light[0, rows], light[1, rows] = found.best, found.score, found.sun, found.sky
        return bool(found.best.max() >= 0)

    if not any((yield from by_tiles(f"Matching: {METRIC_LABELS[metric]}", match, scene.tiles(16_384)))):
        raise InputError(f"{scene.name} has no pixel with data in every band that is used.")
    return SceneMatch(metric, best, score, light, scene.on_all_bands(matcher.forms, bands), ratio)


def has_ratio(scene: Scene, parameters: LightParameters) -> bool:
    return parameters.ratio_from != "sky" or sky_model_applies(scene)


def match_as_asked(
    inputs: Inputs, references: EndmemberSet, parameters: MatchingParameters
) -> Work[tuple[SceneMatch, Result]]:
    """Also gives the parts of a result that do not depend on what is done with the match."""
    scene, asked = inputs.scene, parameters.method
    metric: Metric = asked if asked != "auto" else "md-im" if has_ratio(scene, parameters) else "pd"
    ratio = (yield from ratio_for(inputs, parameters)) if metric in NEEDS_RATIO else None
    found = yield from match_scene(inputs, references, metric, ratio, parameters)
    scores = found.scores(scene)
    counts, edges = np.histogram(
        scores,
        HISTOGRAM_BINS,
        (0.0, float(np.percentile(scores[:: len(scores) // 10_000 + 1], 99.5)) or 1.0) if len(scores) else None,
    )
    middles = (edges[1:] + edges[:-1]) / 2
    histogram = Curve.of(
        "scores", "Scores", found.score_name, middles, {"Pixels": counts}, style="bars", y_label="Pixels"
    )
    return found, Result(
        (Planes("score", "Score", (found.score_name,), found.score, low_is_best=True), *found.light_planes()),
        curves=(histogram,) if ratio is None else (ratio_curve(ratio, scene), histogram),
        companions=found.companions(),
        notices=(CHOICE_NOTICES[metric],) if asked == "auto" else (),
        origin=Origin(parameters={"method": metric}),
    )
