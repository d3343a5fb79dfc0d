"""Suggests names for the spectra of a scene or a file."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from algorithms.arrays import Floats, Integers, is_non_negative
from algorithms.minerals.ground import Surface, surfaces_of
from algorithms.minerals.knowledge import Mineral
from algorithms.minerals.suggesting import MATCH_OVER, mineral_suggestions
from algorithms.spectra.absorptions import in_order
from algorithms.spectra.naming.reading import Reading
from algorithms.spectra.naming.rough_reflectance import DARKEST_PERCENTILE, Correction, corrections_for
from algorithms.spectra.naming.rules import Rule
from algorithms.spectra.naming.suggesting import Suggestion, agreed, suggestion_for
from algorithms.spectra.scale import is_uncorrected, white_of
from app.engine.fitting import sample_of
from app.formats.mineral_knowledge import known_minerals
from app.formats.naming_rules import rules_or_shipped
from app.model.findings import Finding
from app.model.overrides import Quantity
from app.model.scene import Scene
from app.model.suggestions import Suggested

MOST_JUDGED, USUAL_BAND, SUNLIGHT_NM = 500, 0.8, (350, 2600)
FEW_BANDS = 20
FEWEST_TO_CORRECT = 100
"""Fewer spectra than this do not show what is dark and what is bright."""
MOST_HAZE = 0.1
"""Values from 0 to 1 whose darkest lie above this in the shortest band are not taken for reflectance."""
TOO_FEW_BANDS = "It is not plainly water, plants or ground, and other names need many narrow bands from 400 to 2500 nm."
ROUGHLY_CORRECTED = "The values were first corrected roughly, by the darkest and brightest pixels."
NO_RULE_FITS = "In these bands, it shows no absorption or shape that Endmix knows, beyond its noise."


@dataclass(frozen=True)
class Suggester:
    rules: tuple[Rule, ...]
    wavelengths_nm: tuple[float, ...] = ()
    white: float | None = None
    obstacle: str = ""
    """Why nothing can be suggested, if that is so."""
    corrections: tuple[Correction, ...] = ()
    """For a few bands that may not be reflectance. A name must then hold after each."""

    @classmethod
    def like(
        cls, spectra: Floats, wavelengths_nm: Floats | None, rules: Sequence[Rule], stated: Quantity | None = None
    ) -> "Suggester":
        """Make one for spectra like these (N, bands), which may have NaN. `stated` is what they are known to hold."""
        if wavelengths_nm is None:
            return cls((), obstacle="Names need wavelengths, and there are none.")
        some = spectra[:: len(spectra) // MOST_JUDGED + 1]
        some = some[np.isfinite(some).any(axis=1)]
        is_sunlight = (wavelengths_nm > SUNLIGHT_NM[0]) & (wavelengths_nm < SUNLIGHT_NM[1])
        bands = is_sunlight & (np.isfinite(some).sum(axis=0) >= max(USUAL_BAND * len(some), 1))
        some = some[np.isfinite(some[:, bands]).all(axis=1)][:, bands]
        are_few, axis = bands.sum() < FEW_BANDS, tuple(wavelengths_nm.tolist())
        rules = tuple(rule for rule in rules if rule.bands != ("many" if are_few else "few"))
        if not some.size:
            return cls(rules, axis)
        if not is_non_negative(some) and some.mean() < some.std() / 2:
            return cls((), obstacle="Names need reflectance, and many of these values are negative.")
        if are_few and not (stated == "reflectance" if stated else _seems_reflectance(some, wavelengths_nm[bands])):
            pixels = np.where(bands, spectra, np.nan)[np.isfinite(spectra[:, bands]).all(axis=1)]
            if len(pixels) < FEWEST_TO_CORRECT or not (corrections := corrections_for(pixels, wavelengths_nm)):
                return cls((), obstacle="Names need reflectance, or a varied scene by which to correct these values.")
            return cls(rules, axis, white_of(some), corrections=corrections)
        if not are_few and is_uncorrected(some, wavelengths_nm[bands]):
            return cls((), obstacle="Names need reflectance, and this looks like radiance or raw counts.")
        return cls(rules, axis, white_of(some))

    @classmethod
    def of_scene(cls, scene: Scene, only: Integers | None = None) -> "Suggester":
        """Make one for a scene's spectra, judged on its good bands, or on `only` those among them."""
        bands = scene.good_bands if only is None else np.intersect1d(scene.good_bands, only)
        pixels = (
            np.empty(0)
            if scene.wavelengths_nm is None
            else scene.on_all_bands(sample_of(scene).thinned(MOST_JUDGED).on(bands).pixels, bands)
        )
        return cls.like(pixels, scene.wavelengths_nm, rules_or_shipped()[0], scene.overrides.holds or scene.quantity)

    def best_for(self, spectrum: Floats) -> Suggestion | None:
        return None if self.obstacle else _remembered(self, spectrum.astype(np.float64).tobytes())

    def __call__(self, spectrum: Floats) -> Suggested:
        if (found := self.best_for(spectrum)) is None:
            axis = np.array(self.wavelengths_nm)[np.isfinite(spectrum)] if self.wavelengths_nm else np.empty(0)
            are_few = np.sum((axis > SUNLIGHT_NM[0]) & (axis < SUNLIGHT_NM[1])) < FEW_BANDS
            reason = self.obstacle or (TOO_FEW_BANDS if are_few else NO_RULE_FITS)
            return {"suggestion": None, "confidence": None, "reason": reason, **self._of_ground(spectrum)}
        return {
            "suggestion": found.name,
            "confidence": found.confidence,
            "reason": found.reason,
            "marks": [[round(float(end), 1) for end in mark] for mark in found.marks],
            "colour": found.colour,
            **self._of_ground(spectrum),
        }

    def _of_ground(self, spectrum: Floats) -> dict[str, bool]:
        """Whether it is bare ground, and whether it shows a short-wave mineral, however weakly."""
        if self.obstacle or self.corrections:
            return {}
        (values,), axis = in_order(spectrum[None], np.array(self.wavelengths_nm))
        minerals = _minerals(self.wavelengths_nm, spectrum.astype(np.float64).tobytes())
        return {
            "is_bare": bool(len(axis) and surfaces_of(values[None], axis, 0)[0] == Surface.GROUND),
            "has_mineral": any(each.match_over == MATCH_OVER["short-wave"] for each in minerals),
        }


@lru_cache(512)
def _minerals(wavelengths_nm: tuple[float, ...], spectrum: bytes) -> list[Suggestion]:
    return mineral_suggestions(np.frombuffer(spectrum), np.array(wavelengths_nm), known_minerals())


@lru_cache(512)
def _remembered(suggester: Suggester, spectrum: bytes) -> Suggestion | None:
    """An edit maps again, and leaves most of the spectra as they were."""
    values, axis = np.frombuffer(spectrum), np.array(suggester.wavelengths_nm)
    if not suggester.corrections:
        minerals = _minerals(suggester.wavelengths_nm, spectrum)
        return suggestion_for(Reading(values, axis, suggester.white), suggester.rules, minerals)
    rough = [rule for rule in suggester.rules if rule.rough]
    found = agreed([suggestion_for(Reading(each.apply(values), axis, 1.0), rough) for each in suggester.corrections])
    return found and replace(found, reason=f"{found.reason} {ROUGHLY_CORRECTED}")


def _seems_reflectance(spectra: Floats, wavelengths_nm: Floats) -> bool:
    """Tell whether spectra of a few bands are reflectance. In a scene, values above 1 may as well be counts."""
    white = white_of(spectra)
    if len(spectra) < FEWEST_TO_CORRECT:
        return white in (1, 10_000)
    return white == 1 and float(np.percentile(spectra[:, wavelengths_nm.argmin()], DARKEST_PERCENTILE)) <= MOST_HAZE


def misnamed(names: Sequence[str], suggestions: Sequence[Suggested], rules: Sequence[Rule]) -> list[Finding]:
    """The materials that bear the name of one rule or mineral, and are surely of another."""
    known = [(rule.name, rule.group) for rule in rules]
    known += [(each.name, each.family) for each in known_minerals().nameable]

    def is_contradicted(name: str, suggested: Suggested) -> bool:
        bare = re.sub(r" \(\d+\)$", "", name).casefold()
        own = [pair for pair in known if bare in map(str.casefold, pair)]
        kin = {each.casefold() for pair in own for each in pair if each}
        is_sure = suggested["confidence"] == "high"
        return bool(own) and is_sure and not any(each in suggested["suggestion"].casefold() for each in kin)

    return [
        {"kind": "misnamed", "materials": [at], "name": name, "suggestion": each["suggestion"]}
        for at, (name, each) in enumerate(zip(names, suggestions, strict=True))
        if is_contradicted(name, each)
    ]


def colour_of_name(name: str, rules: Sequence[Rule]) -> str | None:
    """That of the rule or mineral with the longest name or word in it, so that dry grass is not green."""
    words = " ".join(["", *re.findall(r"[^\W\d_]+", name.casefold()), ""])
    named: list[Rule | Mineral] = [*rules, *known_minerals().nameable]
    fitting = [
        (len(each.split()), known.colour)
        for known in named
        for each in (known.name.casefold(), *map(str.casefold, known.words))
        if known.colour and f" {each} " in words
    ]
    return max(fitting, key=lambda each: each[0])[1] if fitting else None
