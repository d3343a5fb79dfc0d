"""Works out an expression over a scene."""

from dataclasses import dataclass

import numpy as np

from algorithms.arrays import Floats
from algorithms.errors import InputError
from algorithms.preparation.arithmetic import Expression, Token, parse
from app.engine.work import Work, by_tiles
from app.model.bands import band_label, nearest_band
from app.model.cache import allocate
from app.model.notice import Notice, doubt, note
from app.model.overrides import WAVELENGTHS_HINT
from app.model.scene import Scene

NEAR_NM, FEW_BANDS, NEAR_AMONG_FEW_NM = 20.0, 20, 60.0


@dataclass(frozen=True, eq=False)
class Calculated:
    plane: Floats
    """(1, rows, cols)"""
    bands: dict[str, int]
    """By their names in the expression."""
    notices: tuple[Notice, ...]


def calculate(scene: Scene, text: str) -> Work[Calculated]:
    expression = parse(text)
    bands = {token.text: _band_of(token, expression, scene) for token in expression.bands}
    plane = allocate((1, scene.rows, scene.cols))

    def work_out(rows: slice) -> tuple[int, int]:
        values = scene.read(rows, bands=list(bands.values()))
        with np.errstate(over="ignore"):
            answer = expression(dict(zip(bands, values.transpose(2, 0, 1), strict=True))).astype(np.float32)
        plane[0, rows] = np.where(np.isfinite(answer), answer, np.nan)
        with_data = np.isfinite(values).all(axis=2)
        return int(with_data.sum()), int(np.sum(with_data & ~np.isfinite(answer)))

    counts = yield from by_tiles("Working out the expression", work_out, scene.tiles(65_536))
    with_data, undefined = np.sum(counts, axis=0)
    lacking = (doubt if undefined > with_data / 2 else note)(
        f"{undefined:,} pixels have no value, as where a divisor is 0 or a root or logarithm is of a negative number."
    )
    used = note(", ".join(f"{name} is {_described(scene, band)}" for name, band in bands.items()) + ".")
    return Calculated(plane, bands, (*_doubts(scene, bands), used, *[lacking] * bool(undefined)))


def _band_of(token: Token, expression: Expression, scene: Scene) -> int:
    number = float(token.text[1:])
    if token.text.startswith("B"):
        if not (number.is_integer() and 1 <= number <= scene.bands):
            raise expression.refusal(token, f"{token.text} is no band: they run from B1 to B{scene.bands}.")
        return int(number) - 1
    if scene.wavelengths_nm is None:
        advice = "Give them in the scene's properties, or name bands by number, as B12."
        raise expression.refusal(token, f"{scene.name} has no wavelengths. {advice}", hint=WAVELENGTHS_HINT)
    try:
        return nearest_band(scene, number)
    except InputError as error:
        raise expression.refusal(token, str(error)) from None


def _described(scene: Scene, band: int) -> str:
    name = scene.band_names[band] if scene.band_names and scene.bands < FEW_BANDS else ""
    facts = [band_label(scene, band)] * (scene.wavelengths_nm is not None) + [f"named {name}"] * bool(name)
    return f"band {band + 1}" + f" ({', '.join(facts)})" * bool(facts)


def _doubts(scene: Scene, bands: dict[str, int]) -> list[Notice]:
    found, first_names = [], dict[int, str]()
    for name, band in bands.items():
        if band in scene.bad_bands:
            found.append(f"{name} is a bad band, or lies outside the scene's band range.")
        if name.startswith("R") and scene.wavelengths_nm is not None:
            near = NEAR_NM if scene.bands >= FEW_BANDS else NEAR_AMONG_FEW_NM
            near = near if scene.fwhm_nm is None else max(near, scene.fwhm_nm[band] / 2)
            if abs(scene.wavelengths_nm[band] - float(name[1:])) > near:
                found.append(f"The nearest good band to {name} is far from it, at {band_label(scene, band)}.")
            if first_names.setdefault(band, name) != name:
                found.append(f"{first_names[band]} and {name} fall on the same band, {band_label(scene, band)}.")
    return list(map(doubt, found))
