"""AVIRIS classic radiance: ENVI data, with the gains and wavelengths in files of the flight line."""

import re
from dataclasses import replace
from pathlib import Path
from statistics import mode

import numpy as np

from algorithms.arrays import Floats
from algorithms.errors import InputError
from app.formats.paths import beside
from app.formats.text_decoding import read_text
from app.formats.wavelength_units import to_nanometres
from app.model.notice import doubt, note
from app.model.scene import Scaling, Scene

_FLIGHT_LINE = re.compile(r"f\d{6}t\d\dp\d\d_?r\d\d", re.IGNORECASE)
_NOT_RADIANCE = re.compile(
    r"rfl|refl|corr|flaash|quac|atrem|acorn|iarr|mnf|pca|_obs|_glt|_igm|_loc|_lut", re.IGNORECASE
)
BANDS = 224


def with_aviris_files(scene: Scene) -> Scene:
    """Any other ENVI scene stays as it is."""
    path = Path(scene.source.location)
    line = _FLIGHT_LINE.match(path.name)
    name = line[0] if line else re.split(r"_sc\d\d", path.stem)[0]
    if not line and name == path.stem and scene.bands != BANDS:
        return scene
    gains, centres = (_nearest(path, name, ending) for ending in ("gain", "spc"))
    if centres and scene.wavelengths_nm is None and len(table := _by_channel(centres)) != scene.bands:
        text = f"{centres.name} is not used: it has {len(table)} wavelengths for {scene.bands} bands. Is it cut short?"
        scene = scene.with_notice(doubt(text))
    elif centres and scene.wavelengths_nm is None:
        bands = to_nanometres(table[:, 0], None, table[:, 1] if table.shape[1] > 2 else None)
        notice = note(f"The wavelengths are from {centres.name}.")
        scene = _with_file(scene, centres).with_notice(
            notice, wavelengths_nm=bands.wavelengths_nm, fwhm_nm=bands.fwhm_nm
        )
    if (
        scene.scaling
        or scene.cube.dtype.kind == "f"
        or scene.bands <= 20
        or _NOT_RADIANCE.search(path.name[len(name) :])
    ):
        return scene
    if gains is None:
        text = "AVIRIS radiance is stored times gains that step between bands, and its .gain file is not beside it."
        return scene.with_notice(doubt(text)) if line and "rdn" in path.name.lower() else scene
    if len(table := _by_channel(gains)) != scene.bands:
        text = f"{gains.name} is not applied: it has {len(table)} channels, and the image has {scene.bands} bands."
        return scene.with_notice(doubt(text))
    factors = table[:, 0]
    if not (factors > 0).all():
        raise InputError(f"{gains.name} has a gain that is not positive.")
    scaling = Scaling(1 / factors, np.zeros(scene.bands), f"the gains in {gains.name}")
    notice = note(f"Values are divided by {scaling.description}, which gives radiance in µW/(cm² sr nm).")
    return _with_file(scene, gains).with_notice(notice, scaling=scaling, quantity="radiance")


def _nearest(image: Path, line: str, ending: str) -> Path | None:
    """That of the same version of the product, if there are several."""
    stems = [image.stem[:length] for length in range(len(image.stem), len(line) - 1, -1)]
    own = beside(image, rf"(?:{'|'.join(map(re.escape, stems))})[._]{ending}")
    return own or beside(image, rf"{re.escape(line)}(?!\d).*[._]{ending}")


def _with_file(scene: Scene, file: Path) -> Scene:
    return replace(scene, source=replace(scene.source, files=(*scene.source.files, file)))


def _by_channel(path: Path) -> Floats:
    """Its rows of numbers, in the order of their last column if that numbers the channels."""
    lines = (line.split() for line in read_text(path).split("\n"))
    rows = [
        words
        for words in lines
        if words and all(re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d\d?)?", each) for each in words)
    ]
    width = mode(map(len, reversed(rows))) if rows else 0
    rows = [row for row in rows if len(row) == width]
    table = np.array(rows, float) if rows else np.empty((0, 1))
    is_numbered = table.shape[1] > 1 and np.array_equal(np.sort(table[:, -1]), np.arange(len(table)) + 1)
    return table[np.argsort(table[:, -1])] if is_numbered else table
