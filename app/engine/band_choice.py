"""Measures a ranking of bands on a scene, and keeps a result's account of its bands true."""

from dataclasses import replace
from hashlib import sha256

import numpy as np

from algorithms.arrays import Floats, Integers
from algorithms.endmembers.band_selection.band_errors import PIXELS_MEASURED, band_errors, own_error, sizes_to_try
from algorithms.endmembers.band_selection.bspice import Ranking
from algorithms.errors import InputError
from algorithms.fitted.fitting import draft_unmixing
from algorithms.fitted.model import FittedModel
from algorithms.interruption import patiently
from algorithms.unmixing.choice import UnmixingChoice
from algorithms.unmixing.linear import Unmixer
from algorithms.unmixing.weighted import SeveralWeightings
from app.engine.fitting import bands_for, materials_of, sample_for
from app.engine.work import Progress, Work
from app.model.band_path import BandPath
from app.model.bands import band_axis
from app.model.endmembers import EndmemberSet
from app.model.result import Curve, Result, Table
from app.model.scene import Scene

KEPT_BANDS, BAND_WEIGHTS, BAND_ERRORS = "bands", "band_weights", "band_errors"
MEASURING = "Measuring each number of bands"


def measured_path(
    scene: Scene, endmembers: EndmemberSet, choice: UnmixingChoice, ranking: Ranking, size: int | None = None
) -> BandPath:
    """With the unmixing that the analyst would get at each number of bands. `size` is one more to measure."""
    endmembers = replace(endmembers, band_weights=np.ones(scene.bands))
    usable = np.isin(ranking.order, bands := bands_for(scene, endmembers, choice))
    ranking = Ranking(ranking.order[usable], ranking.merits[usable])
    sample, materials = sample_for(scene, choice).thinned(PIXELS_MEASURED), materials_of(endmembers, scene, choice)
    whole = sample.on(bands := np.intersect1d(bands, ranking.order))
    if not len(pixels := whole.pixels):
        raise InputError(f"{scene.name} has no pixel with data in every band that is used.")

    def model_on(some: Integers) -> FittedModel:
        return draft_unmixing(replace(materials, selected=some), sample, choice)

    def fractions_on(some: Integers) -> Floats:
        return model_on(some).solve(pixels[:, np.isin(bands, some)]).fractions

    spectra, of_all = endmembers.variant_spectra[:, bands], model_on(bands).unmixer
    judged = of_all if isinstance(of_all, Unmixer | SeveralWeightings) else Unmixer(spectra)
    sizes = [*sizes_to_try(*spectra.shape), min(size or len(bands), len(bands))]
    errors = band_errors(
        ranking.order, sizes, fractions_on, own_error(judged, pixels, spectra, whole.chooser.rms_noise)
    )
    return BandPath(ranking, errors, _digest(endmembers, choice))


def with_band_path_measured(result: Result, scene: Scene) -> Work[Result]:
    """Anew, if its endmembers or unmixing have changed. The bands keep their ranks."""
    path, endmembers, choice = result.band_path, result.endmembers, result.unmixing_choice
    if path and endmembers and path.measured_for != _digest(endmembers, choice):
        if scene.bad_bands.isdisjoint(path.ranking.order.tolist()):
            ranking, size = path.ranking, len(endmembers.kept_bands)
            path = yield from patiently(
                lambda: measured_path(scene, endmembers, choice, ranking, size), Progress(MEASURING)
            )
        else:
            path = None
        result = replace(result, curves=tuple(each for each in result.curves if each.key != BAND_ERRORS))
    return with_band_tables(replace(result, band_path=path), scene) if result.band_path else result


def with_band_tables(result: Result, scene: Scene, *, has_ranks: bool = True) -> Result:
    """The table of the kept bands, and the plots of their weights and of any path's errors."""
    assert result.endmembers is not None and result.endmembers.band_weights is not None
    weights, (axis, label), path = result.endmembers.band_weights, band_axis(scene), result.band_path
    curves = [error_curve(path)] if path else []
    curves.append(
        Curve.of(BAND_WEIGHTS, "Band weights", label, axis, {"Weight": weights}, style="bars", y_label="Weight")
    )
    kept = result.endmembers.kept_bands
    ranked = path.ranking.order if path else kept[np.argsort(-weights[kept], kind="stable")]
    ranks = {band: rank for rank, band in enumerate(ranked.tolist(), 1)}
    columns = {"Band": kept + 1, "Wavelength (nm)": scene.wavelengths_nm, "FWHM (nm)": scene.fwhm_nm}
    known = {name: each if name == "Band" else each[kept] for name, each in columns.items() if each is not None}
    known |= {"Rank": np.array([ranks[band] for band in kept.tolist()])} if has_ranks else {}
    known["Weight"] = weights[kept]
    table = Table(
        KEPT_BANDS, "Kept bands", tuple(known), tuple(zip(*(each.tolist() for each in known.values()), strict=True))
    )
    return replace(
        result,
        tables=(table, *(each for each in result.tables if each.key != KEPT_BANDS)),
        curves=(*(each for each in result.curves if each.key not in {curve.key for curve in curves}), *curves),
    )


def error_curve(path: BandPath) -> Curve:
    series = {"Chosen bands": path.errors.chosen.values(), "Evenly spaced": path.errors.even.values()}
    return Curve.of(
        BAND_ERRORS, "Error by number of bands", "Bands", path.errors.chosen, series, y_label="Error of fractions"
    )


def _digest(endmembers: EndmemberSet, choice: UnmixingChoice) -> str:
    return sha256(
        np.nan_to_num(endmembers.variant_spectra).tobytes() + f"{endmembers.owners}{choice}".encode()
    ).hexdigest()
