"""Pixels of a result's unassigned ground, from which the analyst can make a class."""

import numpy as np

from algorithms.arrays import Floats, Mask, evenly_chosen, has_data
from algorithms.errors import InputError
from algorithms.fitted.materials import MOST_SPECTRA
from algorithms.unmixing.missing_bands import with_short_gaps_bridged
from app.model.endmembers import EndmemberSet
from app.model.result import UNASSIGNED, Result
from app.model.scene import Scene

MOST_COMPARED = 300
REACH = 3.0
"""Pixels are of one kind within this many times the distance from its middle that holds a quarter of them all."""


def with_unassigned_as_material(result: Result, scene: Scene) -> EndmemberSet:
    """Add the commonest kind of unassigned ground, with as many examples as the other classes have.

    It gets no name, so that the window suggests one.
    """
    members, plane = result.endmembers, result.part(UNASSIGNED)
    assert members and plane
    purest = np.flatnonzero(plane.data[0] == np.nanmax(plane.data[0]))
    rows, cols = np.divmod(evenly_chosen(purest, MOST_COMPARED), scene.cols)
    pixels = with_short_gaps_bridged(scene.pixels_at(rows, cols, members.used_bands)).astype(np.float64)
    if not len(whole := np.flatnonzero(has_data(pixels))):
        raise InputError("The unassigned pixels lack too many bands to stand for a class.")
    alike = whole[_of_commonest_kind(pixels[whole])]
    wanted = min(int(np.median(members.variant_counts)), MOST_SPECTRA - len(members.owners))
    spectra = scene.on_all_bands(pixels, members.used_bands)
    examples = {(int(rows[at]), int(cols[at])): spectra[at] for at in evenly_chosen(alike, max(wanted, 1))}
    return members.added(f"Material {len(members) + 1}", spectra[alike].mean(axis=0), examples)


def _of_commonest_kind(pixels: Floats) -> Mask:
    distances = np.array([np.linalg.norm(pixels - each, axis=1) for each in pixels])
    radii = np.quantile(distances, 0.25, axis=1)
    return distances[radii.argmin()] <= REACH * radii.min()
