"""Improves given endmembers, around those that are locked."""

from dataclasses import replace
from typing import Literal

import numpy as np

from algorithms.arrays import Integers, Mask
from algorithms.endmembers.search.finish import refit_endmembers
from algorithms.endmembers.snapshot import Snapshot
from algorithms.errors import InputError
from algorithms.scoring import spectral_angles
from algorithms.unmixing.choice import UnmixingChoice
from app.engine.band_ranges import parse_ranges
from app.engine.declaration import Tool
from app.engine.fitting import bands_for
from app.engine.inputs.base import Inputs
from app.engine.inputs.spectra import SpectraInput
from app.engine.scene_unmixing import map_scene
from app.engine.settings import Parameters, setting
from app.engine.shared_settings import Names, library_scale_setting, names_setting, seed_setting, unmixing_setting
from app.engine.tasks import Task
from app.engine.work import Work
from app.model.endmembers import EndmemberSet
from app.model.result import Result
from app.tools.materials.live_search import watch
from app.tools.materials.search_sample import draw_pool

CLOSE = 0.4
"""As a share of the way to the nearest other material, by distance or by angle."""
ENDMEMBERS = SpectraInput("endmembers", "Endmembers", "The spectra to start from, such as a run's endmembers.csv.")


class RefitParameters(Parameters):
    locked: str = setting(
        "",
        "Also lock",
        "Endmembers to leave as they are, by their places from 1, such as 1, 3-4. Those with a padlock stay too.",
        placeholder="None",
    )
    unmixing: UnmixingChoice = unmixing_setting()
    names: Names = names_setting()
    library_scale: float | Literal["auto"] = library_scale_setting()
    seed: int = seed_setting()


def run(inputs: Inputs, parameters: RefitParameters) -> Work[Result]:
    scene, given = inputs.scene, inputs[ENDMEMBERS].plain()
    for first, last in parse_ranges(parameters.locked):
        if first < 1 or last > len(given):
            raise InputError(
                f"“Also lock” must name places from 1 to {len(given)}, not '{parameters.locked}'.",
                hint="That is --set locked=1,3-4.",
            )
        for member_id in given.ids[int(first) - 1 : int(last)]:
            given = given.changed(member_id, locked=True)
    bands = bands_for(scene, given, parameters.unmixing)
    pool = yield from draw_pool(inputs, bands, parameters.seed, unmixing=parameters.unmixing)
    spectra, locked = given.variant_spectra[:, bands], np.array([each.locked for each in given.unfolded])
    corners = _corners(given, bands)

    def with_the_rest(snapshot: Snapshot) -> Snapshot:
        moved = spectra.copy()
        moved[corners] = snapshot.endmembers
        return replace(snapshot, endmembers=moved, ids=tuple(range(len(moved))))

    snapshots = refit_endmembers(pool.pixels, spectra[corners], locked=locked[corners], seed=parameters.seed)
    final = yield from watch(map(with_the_rest, snapshots), scene, bands, like=given)
    moved = given.with_variant_spectra(scene.on_all_bands(final.endmembers, bands))
    refitted = given.having(old if old.locked else new for old, new in zip(given, moved, strict=True))
    return (yield from map_scene(scene, refitted, parameters.unmixing, span_scene=pool.spans_scene))


def _corners(given: EndmemberSet, bands: Integers) -> Mask:
    """Which variants are refitted. One close to its typical spectrum stays, or the fit would find it other work."""
    typical, spectra = given.spectra[:, bands], given.variant_spectra[:, bands]
    if len(given) == 1:
        return np.ones(len(spectra), bool)
    own = given.owners[:, None] == np.arange(len(given))
    distances = np.linalg.norm(spectra[:, None] - typical, axis=2)
    corners = np.ones(len(spectra), bool)
    for gaps in (distances, spectral_angles(spectra, typical)):
        corners &= gaps[own] > CLOSE * np.where(own, np.inf, gaps).min(axis=1)
    corners[np.where(own, distances, np.inf).argmin(axis=0)] = True
    return corners


TOOL = Tool(
    "refit",
    "Refit",
    Task.MATERIALS,
    "Keeps the endmembers that you lock, and fits the rest to the scene.",
    "The last steps of Find materials, with locked endmembers",
    RefitParameters,
    run,
    inputs=(ENDMEMBERS,),
    rank=40,
    method="Keep some, refit the rest",
    for_paper=(
        "Each endmember that was not locked was moved to the mean of its purest pixels, "
        "or to a corner of an enclosing simplex."
    ),
)
