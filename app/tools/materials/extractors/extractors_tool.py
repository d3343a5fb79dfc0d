"""The extractors that pick pixels as endmembers: SPA, IEA, N-FINDR, VCA and SMACC."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Literal, NamedTuple

import numpy as np

from algorithms.arrays import Floats
from algorithms.endmembers.extractors.iea import iea
from algorithms.endmembers.extractors.nfindr import nfindr
from algorithms.endmembers.extractors.pixel_endmembers import Picks
from algorithms.endmembers.extractors.smacc import smacc
from algorithms.endmembers.extractors.spa import spa, volume_ratios
from algorithms.endmembers.extractors.vca import vca
from algorithms.noise import noise_in
from algorithms.principal_axes import Covariance
from app.engine.declaration import Tool
from app.engine.inputs.base import Inputs
from app.engine.settings import AUTO, setting
from app.engine.tasks import Task
from app.engine.work import Work
from app.model.result import Curve, Result
from app.tools.materials.extractors.pixel_picking import PickingParameters, pick_and_map
from app.tools.materials.search_settings import angle_setting, with_any_finish


class SpaParameters(PickingParameters):
    candidates: int | Literal["auto"] = setting(
        "auto",
        "Candidates",
        "How many extreme pixels to seek neighbours among. Auto starts at 10 and widens.",
        limits=(1, 1000),
        advanced=True,
    )
    angle_degrees: float = angle_setting()
    adjacency: int = setting(
        1, "Nearness", "How many pixels apart two may be, and still be averaged.", limits=(1, 1000), advanced=True
    )


class IeaParameters(PickingParameters):
    candidates: int = setting(
        10, "Candidates", "How many of the worst-fitted pixels to consider.", limits=(1, 1000), advanced=True
    )
    angle_degrees: float = angle_setting()


def _volume_curve(spectra: Floats, pixels: Floats) -> Curve:
    """The ratio has the data's units, so it is shown beside what a pixel of pure noise would give."""
    noise, counts = np.linalg.norm(noise_in(Covariance(pixels))), np.arange(2, len(spectra) + 1)
    series = {"Volume ratio": volume_ratios(spectra), "Noise level": noise / (counts - 1)}
    return Curve.of("volume_ratio", "Volume ratio", "Endmembers", counts, series)


class Extractor(NamedTuple):
    """All that sets one extractor apart from the rest."""

    name: str
    title: str
    in_plain_words: str
    summary: str
    citation: str
    extracted: str
    """It ends the sentence "Endmembers were extracted…"."""
    pick: Callable[..., Iterator[Picks]]
    takes: tuple[str, ...] = ()
    """The settings that `pick` is given, with None for auto."""
    parameters: type[PickingParameters] = PickingParameters
    nested: bool = False
    curve_of: Callable[[Floats, Floats], Curve] | None = None
    is_second_opinion: bool = False

    def run(self, inputs: Inputs, parameters: PickingParameters) -> Work[Result]:
        own = {name: None if value == AUTO else value for name, value in parameters if name in self.takes}
        return pick_and_map(inputs, parameters, partial(self.pick, **own), nested=self.nested, curve_of=self.curve_of)


EXTRACTORS = (
    Extractor(
        "spa",
        "SPA",
        "Pure patches",
        "Averages extreme pixels that lie side by side, so that lone bad pixels are passed over.",
        "Zhang, Rivard and Rogge (2008)",
        "with the successive projection algorithm (SPA; Zhang et al. 2008)",
        spa,
        ("candidates", "angle_degrees", "adjacency"),
        SpaParameters,
        nested=True,
        curve_of=_volume_curve,
        is_second_opinion=True,
    ),
    Extractor(
        "iea",
        "IEA",
        "Worst-fitted pixels",
        "Adds, one at a time, the pixels that the endmembers so far fit worst.",
        "Iterative error analysis, as in Zhang, Rivard and Rogge (2008)",
        "by iterative error analysis (IEA; Neville et al. 1999)",
        iea,
        ("candidates", "angle_degrees"),
        IeaParameters,
        nested=True,
    ),
    Extractor(
        "nfindr",
        "N-FINDR",
        "Largest volume",
        "Seeks the simplex of largest volume, by swapping pixels into it.",
        "Winter (1999), as given by Zare (2008)",
        "with N-FINDR (Winter 1999)",
        nfindr,
        ("seed",),
        is_second_opinion=True,
    ),
    Extractor(
        "vca",
        "VCA",
        "Farthest pixels",
        "Finds the pixels that lie farthest along random directions.",
        "Nascimento and Bioucas-Dias (2005), as given by Zare (2008)",
        "by vertex component analysis (VCA; Nascimento and Bioucas-Dias 2005)",
        vca,
        ("seed",),
        is_second_opinion=True,
    ),
    Extractor(
        "smacc",
        "SMACC",
        "Brightest first",
        "Grows a cone, one extreme pixel at a time, starting from the brightest.",
        "Sequential maximum angle convex cone, as in Spectral Python",
        "with the sequential maximum angle convex cone (SMACC; Gruninger et al. 2004)",
        smacc,
        nested=True,
    ),
)
TOOLS = tuple(
    Tool(
        each.name,
        each.title,
        Task.MATERIALS,
        each.summary,
        each.citation,
        each.parameters,
        each.run,
        rank=20,
        method=f"{each.in_plain_words} ({each.title})",
        for_paper=with_any_finish(f"Endmembers were extracted {each.extracted}."),
        is_second_opinion=each.is_second_opinion,
    )
    for each in EXTRACTORS
)
