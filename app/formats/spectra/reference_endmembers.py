"""Reference endmembers, and their planes if there are any, to score results against."""

import numpy as np

from algorithms.arrays import Floats
from algorithms.errors import InputError
from app.formats.cubes.matlab import read_variables
from app.formats.paths import existing
from app.formats.spectra.opening import open_spectra
from app.model.endmembers import EndmemberSet
from app.model.scene import Scene


def open_reference(location: str, scene: Scene) -> tuple[EndmemberSet, Floats | None]:
    """Spectra from any file of them. A MATLAB file may also give fractions, returned as (count, rows, cols)."""
    if not location.lower().endswith(".mat"):
        spectra = open_spectra(location)
        return EndmemberSet.of(spectra.on_bands_of(scene), names=spectra.names), None
    with existing(location) as path:
        variables, cubes = read_variables(path)
    matrices = [
        each
        for values in variables.values()
        if values.ndim == 2 and min(values.shape) > 1
        for each in (values, values.T)
    ]
    found = min((each for each in matrices if each.shape[1] == scene.bands), key=len, default=None)
    if found is None:
        raise InputError(f"{path.name} has no matrix of spectra with the scene's {scene.bands} bands.")
    count, everything = len(found), slice(None)
    planes = [
        each.reshape(count, scene.cols, scene.rows).transpose(0, 2, 1)
        for each in matrices
        if each.shape == (count, scene.rows * scene.cols)
    ]
    planes += [
        cube.read(everything, everything, np.arange(count)).transpose(2, 0, 1)
        for cube in cubes.values()
        if cube.shape == (scene.rows, scene.cols, count)
    ]
    names = [f"Reference {number + 1}" for number in range(count)]
    return EndmemberSet.of(found.astype(np.float64), names=names), next(iter(planes), None)
