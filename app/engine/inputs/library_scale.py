"""Brings spectra from elsewhere onto a scene's scale, and asks where that cannot be done."""

import re
from dataclasses import replace
from typing import Literal

import numpy as np

from algorithms.arrays import Floats, Integers
from algorithms.errors import UnsettledError
from algorithms.spectra.library_scale import Comparison, library_factors, rounded
from algorithms.spectra.scale import white_of
from app.engine.fitting import sample_of
from app.engine.inputs.base import Given
from app.model.endmembers import EndmemberSet
from app.model.notice import Notice, doubt, note
from app.model.scene import Scene

LIBRARY_SCALE = "library_scale"
"""The setting that overrides it, in a tool that takes spectra."""
SETTING = "“Multiply spectra by”"
HINT = f"That is --set {LIBRARY_SCALE}=FACTOR."
SCALE_NAMES = {1.0: "reflectance from 0 to 1", 100.0: "percent", 10_000.0: "reflectance × 10,000"}
UNCORRECTED = {
    "scene": "The scene looks like radiance or raw counts, and the spectra like reflectance, so they cannot be "
    "compared. Correct the scene to reflectance first, or take the spectra from ROIs in the scene itself.",
    "spectra": "The spectra look like radiance or raw counts, and the scene like reflectance, so they cannot be "
    "compared. Use spectra of reflectance, or take them from ROIs in the scene itself.",
}
MOST_NAMED = 3
SHADE_NAME = re.compile("shade|shadow", re.IGNORECASE)


def on_scale_of(
    scene: Scene, given: Given[EndmemberSet], factor: float | Literal["auto"] = "auto", *, may_ask: bool = False
) -> Given[EndmemberSet]:
    """Multiply the spectra by that factor, or each by the one that it needs.

    Spectra that nothing can match to the scene are doubted, or with `may_ask` and no factor raise `UnsettledError`.
    """
    if factor == "auto" and not given.is_foreign:
        return given
    members = given.value
    factors = np.full(len(members.owners), 1.0 if factor == "auto" else factor)
    notices = [] if factor in ("auto", 1) else [note(f"The spectra were multiplied by {factor:g}, as was set.")]
    if comparison := Comparison.of(sample_of(scene).pixels, members.variant_spectra[:, scene.good_bands]):
        side = _uncorrected_side(scene, comparison)
        if factor == "auto" and not side:
            is_shade = np.array([bool(SHADE_NAME.search(name)) for name in members.unfolded.names])
            factors, estimate = library_factors(comparison, is_shade)
            notices = _conversions(factors, estimate, white_of(comparison.pixels), members.unfolded.names)
        usual = float(np.median(factors))
        left, is_reliable = comparison.mismatch(factors, are_guessed=factor == "auto" and usual != 1)
        if may_ask and factor == "auto" and (side or (left != 1 and not is_reliable)):
            answers = _answers(usual) if side else _answers(rounded(usual * left), usual)
            raise UnsettledError(UNCORRECTED.get(side) or _mismatch(left), LIBRARY_SCALE, answers)
        if side or left != 1:
            advice = f" If both are reflectance, set {SETTING} to the true factor, perhaps {rounded(usual * left):g}."
            notices.append(doubt(UNCORRECTED.get(side) or _mismatch(left) + advice, hint=HINT * (not side)))
    return replace(given, value=_each_multiplied(members, factors), notices=(*given.notices, *notices))


def _uncorrected_side(scene: Scene, comparison: Comparison) -> str:
    side = "" if scene.wavelengths_nm is None else comparison.uncorrected_side(scene.wavelengths_nm[scene.good_bands])
    return "" if side == "scene" and (scene.overrides.holds or scene.quantity) == "reflectance" else side


def _conversions(factors: Floats, estimate: float, white: float | None, names: tuple[str, ...]) -> list[Notice]:
    """Say what was done."""
    notices, usual = [], float(np.median(factors))
    if np.ptp(factors):
        listed = "; ".join(
            f"{_listed(np.flatnonzero(factors == each), names)} by {each:,g}" for each in np.unique(factors)
        )
        notices.append(note(f"The library mixes scales, so each spectrum was multiplied onto the scene's: {listed}."))
    elif white and estimate == 1 and usual != 1:
        scales = f"The spectra seem to be {SCALE_NAMES[round(white / usual)]} and the scene {SCALE_NAMES[white]}"
        notices.append(
            note(f"{scales}, so they were multiplied by {usual:g}. To override that, set {SETTING}.", hint=HINT)
        )
    if estimate != 1:
        by = f" by {usual:g}" * (not np.ptp(factors))
        notices.append(
            doubt(
                f"The spectra are not on the scene's scale, so they were multiplied{by} to match the pixels that are "
                f"most like them. That factor is an estimate. Set {SETTING} if you know the true one.",
                hint=HINT,
            )
        )
    return notices


def _listed(places: Integers, names: tuple[str, ...]) -> str:
    return ", ".join(names[at] for at in places) if len(places) <= MOST_NAMED else f"{len(places):,} spectra"


def _mismatch(ratio: float) -> str:
    how = f"{float(f'{max(ratio, 1 / ratio):.2g}'):,g} times as {'bright' if ratio > 1 else 'dark'}"
    return f"The spectra are not on the scene's scale: the pixels most like them are about {how}."


def _answers(*factors: float) -> dict[str, float]:
    return {
        "Use the spectra as they are" if each == 1 else f"Multiply the spectra by {each:,g}": each for each in factors
    }


def _each_multiplied(members: EndmemberSet, factors: Floats) -> EndmemberSet:
    if not np.ptp(factors):
        return multiplied(members, float(factors[0]))
    by_material = (factors[members.owners == at, None] for at in range(len(members)))
    scaled = []
    for member, own in zip(members.plain(), by_material, strict=True):
        spectra = own * [each.spectrum for each in member.forms]
        # A file's first variant is its material's typical spectrum.
        scaled.append(replace(member.with_forms(spectra), spectrum=spectra[0]))
    return members.having(scaled)


def multiplied(endmembers: EndmemberSet, times: float) -> EndmemberSet:
    """Spreads and regions are in the old units, so they go."""
    if times == 1:
        return endmembers
    return endmembers.having(endmembers.plain().transformed(lambda spectra: spectra * times))
