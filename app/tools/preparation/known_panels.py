"""Pairs the panels in a scene with what is known of their reflectance."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from algorithms.arrays import Floats
from algorithms.errors import InputError
from app.engine.inputs.base import Given, Offer, Shelf
from app.engine.inputs.spectra import SpectraInput
from app.engine.preparation.panels import as_fractions
from app.formats.spectra.opening import SPECTRA_PATTERNS
from app.model.endmembers import EndmemberSet
from app.model.notice import Notice, doubt, note
from app.model.roi import Roi
from app.model.scene import Scene

Paired = tuple[list[Roi], Floats, list[Notice]]


class KnownSpectraInput(SpectraInput):
    """Measured elsewhere, so they are never brought onto the scene's scale."""

    patterns = SPECTRA_PATTERNS

    def settled(self, given: Given[EndmemberSet], scene: Scene, settings: Mapping[str, Any]) -> Given[EndmemberSet]:
        return given

    def offers(self, shelf: Shelf) -> dict[str, Offer[EndmemberSet]]:
        return {}


def with_spectra(panels: Sequence[Roi], spectra: EndmemberSet) -> Paired:
    """By name, or else in order."""
    known, notices = as_fractions(spectra.spectra, "The file of spectra")
    places = {_plain(name): at for at, name in enumerate(spectra.names)}
    pairs = {at: places[_plain(roi.name)] for at, roi in enumerate(panels) if _plain(roi.name) in places}
    rest = [at for at in range(len(panels)) if at not in pairs]
    unused = [at for at in range(len(spectra)) if at not in pairs.values()]
    if len(rest) == len(unused):
        pairs |= dict(zip(rest, unused, strict=True))
        listed = "; ".join(f"{panels[at].name} is {spectra.names[pairs[at]]}" for at in rest)
        notices += [note(f"Panels with no spectrum of their name are matched in order: {listed}.")] * bool(rest)
    elif not pairs:
        raise InputError(
            f"There are {len(panels)} panels ({', '.join(roi.name for roi in panels[:8])}) and {len(spectra)} spectra "
            f"({', '.join(spectra.names[:8])}), and no name is shared. Name each panel after its spectrum."
        )
    elif rest:
        text = f"Not used, for having no spectrum of their name: {', '.join(panels[at].name for at in rest)}."
        notices.append((doubt if len(pairs) < 2 else note)(text))
    return [panels[at] for at in sorted(pairs)], known[[pairs[at] for at in sorted(pairs)]], notices


def with_levels(panels: Sequence[Roi], text: str, bands: int) -> Paired:
    """Grey panels, whose reflectances were typed in their order."""
    try:
        items = re.findall(r"([^\s,;%]+)\s*(%?)", text)
        levels = np.array([float(each) for each, _ in items])
    except ValueError:
        levels = np.empty(0)
    if len(levels) != len(panels):
        names = ", ".join(roi.name for roi in panels)
        raise InputError(f"Give a reflectance for each panel in turn ({names}), such as 0.05, 0.5, not '{text}'.")
    # One sign may stand for all, as in 5, 50%.
    is_percent = np.array([bool(sign) for _, sign in items]) | (("%" in text) & (levels > 1))
    known, notices = as_fractions(levels / np.where(is_percent, 100, 1), "The list of reflectances")
    return list(panels), np.repeat(known[:, None], bands, axis=1), notices


def _plain(name: str) -> str:
    return re.sub(r"[\s_-]+", " ", name).strip().casefold()
