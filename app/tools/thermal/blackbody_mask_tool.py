"""The blackbody mask, which dims the vegetation of a thermal scene."""

from dataclasses import replace
from functools import partial
from typing import Literal

import numpy as np

from algorithms.arrays import Floats, Mask, has_data
from algorithms.errors import InputError
from algorithms.interruption import patiently
from algorithms.thermal.blackbody_mask import FLAT, Features, Groups, blackbody_mask, cluster_groups, spice_groups
from app.engine.declaration import Tool
from app.engine.inputs.base import Inputs
from app.engine.sampling import draw_sample
from app.engine.settings import AUTO, setting
from app.engine.shared_settings import seed_setting
from app.engine.tasks import Task
from app.engine.work import Progress, Work, by_tiles
from app.model.cache import allocate
from app.model.notice import Notice, doubt, note
from app.model.result import Curve, Planes, Result, Table
from app.model.scene import Scene
from app.tools.anomalies import CAUTION, CITATION
from app.tools.thermal.emissivity_tool import ATMOSPHERE, EmissionParameters, separate

MASK = "mask"
SAMPLE_SIZE = 40_000
Method = Literal["spice", "clustering"]


class MaskParameters(EmissionParameters):
    endmember: int | Literal["auto"] = setting(
        AUTO,
        "Blackbody",
        "Which endmember or cluster is the vegetation, by its number in the last run's table. Auto takes the one with "
        "the highest mean emissivity and the least deviation.",
        limits=(1, 20),
    )
    features: Features = setting(
        "statistics",
        "Search on",
        "What SPICE unmixes: each spectrum's mean, deviation and skewness, or the spectra themselves.",
        choices={"statistics": "Statistics", "spectra": "Spectra"},
        advanced=True,
    )
    threshold: Literal["valley", "otsu"] = setting(
        "valley",
        "Threshold",
        "Where a pixel begins to count as a blackbody.",
        meanings={
            "valley": "lowers the threshold of SPICE's map to any gap between the blackbodies and the rest.",
            "otsu": "as published. It also masks all but the least flat kind of ground.",
        },
        choices={"valley": "Otsu's, or a valley", "otsu": "Otsu's"},
        advanced=True,
    )
    clusters: int = setting(4, "Clusters", "How many the clustering mask uses.", limits=(2, 12), advanced=True)
    seed: int = seed_setting()


def find_mask(inputs: Inputs, emissivity: Planes, parameters: MaskParameters, method: Method) -> Work[Result]:
    """Its planes are the mask, the blackbody map, and the share of each endmember or cluster."""
    scene, seed = emissivity.as_scene(inputs.scene), parameters.seed
    sample = (yield from draw_sample(scene, scene.good_bands, SAMPLE_SIZE, seed, inputs.learning_area.mask)).pixels
    search = (
        partial(spice_groups, sample, parameters.features, seed)
        if method == "spice"
        else partial(cluster_groups, sample, parameters.clusters, seed)
    )
    groups = yield from patiently(search, Progress("Looking for blackbodies"))
    kind = "Endmember" if method == "spice" else "Cluster"
    names = tuple(f"{kind} {at + 1}" for at in range(len(groups.statistics)))
    chosen = _chosen(groups, parameters.endmember, kind)
    shares, blackbody = yield from _map(scene, groups, chosen)
    resolution = groups.resolution if method == "spice" and parameters.threshold == "valley" else None
    mask, threshold = yield from patiently(lambda: blackbody_mask(blackbody[0], resolution), Progress("Masking"))
    masked, numbers = float(np.sum(mask < 1) / np.isfinite(mask).sum()), (np.flatnonzero(chosen) + 1).tolist()
    rows = zip(groups.statistics.tolist(), chosen, strict=True)
    table = Table(
        "blackbody_endmembers",
        f"{kind}s",
        ("No.", "Blackbody", "Mean", "Deviation", "Skewness"),
        tuple((at, "Yes" if taken else "No", *statistics) for at, (statistics, taken) in enumerate(rows, 1)),
    )
    weights = groups.shares(sample) ** 8 + 1e-30
    typical = dict(zip(names, weights.T @ sample / weights.sum(axis=0)[:, None], strict=True))
    curve = Curve.of(
        "typical_emissivity",
        "Emissivity of their purest pixels",
        "Wavelength (nm)",
        scene.wavelengths_nm,
        typical,
        style="lines",
        y_label="Emissivity",
    )
    return Result(
        (
            Planes(MASK, "Mask", ("Mask",), mask.astype(np.float32)[None], (0, 1)),
            Planes("blackbody", "Blackbody map", ("Blackbody",), blackbody, (0, 1)),
            Planes("shares", f"{kind}s", names, shares, (0, 1)),
        ),
        tables=(table,),
        curves=(curve,),
        figures={"blackbody": numbers, "mask_threshold": threshold, "masked_share": masked},
        notices=(_mask_notice(groups, chosen, kind.lower(), masked),),
    )


def clustering_mask(inputs: Inputs, emissivity: Planes, parameters: MaskParameters) -> Work[Planes]:
    """To stand beside SPICE's, whose numbering any overruling follows."""
    found = yield from find_mask(inputs, emissivity, parameters.model_copy(update={"endmember": AUTO}), "clustering")
    return replace(found.planes[0], key="mask_clustering", title="Clustering mask", names=("Clustering mask",))


def _mask_notice(groups: Groups, chosen: Mask, kind: str, masked: float) -> Notice:
    if not chosen.any():
        return note(
            f"No {kind} qualifies as a blackbody, so the mask keeps every pixel. If one of those under "
            "Details is vegetation, give its number as “Blackbody”. Air between ground and sensor also makes "
            "vegetation look less flat: give an atmosphere, or trim the band range.",
            hint="The number is --set endmember=N.",
        )
    numbers = " and ".join(map(str, np.flatnonzero(chosen) + 1))
    text = f"The mask dims {masked:.1%} of the scene, taking {kind} {numbers} as blackbody."
    if groups.statistics[chosen, 1].min() > FLAT:
        return doubt(f"{text} It is less flat than leaves are, so check that it is not rock or soil.")
    return note(text)


def _chosen(groups: Groups, wanted: int | str, kind: str) -> Mask:
    if isinstance(wanted, str):
        return groups.blackbodies()
    if wanted > len(groups.statistics):
        raise InputError(f"There is no {kind.lower()} {wanted}, since the search found {len(groups.statistics)}.")
    return np.arange(1, len(groups.statistics) + 1) == wanted


def _map(scene: Scene, groups: Groups, chosen: Mask) -> Work[tuple[Floats, Floats]]:
    shares, blackbody = (allocate((count, scene.rows, scene.cols)) for count in (len(chosen), 1))

    def work_out(rows: slice) -> None:
        pixels = scene.pixels(rows)
        known, found = has_data(pixels), np.full((len(pixels), len(chosen)), np.nan)
        if known.any():
            found[known] = groups.shares(pixels if known.all() else pixels[known])
        shares[:, rows] = found.T.reshape(len(chosen), -1, scene.cols)
        blackbody[0, rows] = (found * chosen).sum(axis=1).reshape(-1, scene.cols)

    yield from by_tiles("Mapping blackbodies", work_out, scene.tiles())
    return shares, blackbody


class BlackbodyParameters(MaskParameters):
    method: Method = setting(
        "spice",
        "Found by",
        "Clustering stands in for the paper's older method, and needs a number of clusters.",
        choices={"spice": "SPICE", "clustering": "Clustering"},
    )


def run(inputs: Inputs, parameters: BlackbodyParameters) -> Work[Result]:
    emitted = yield from separate(inputs, parameters)
    masked = yield from find_mask(inputs, emitted.planes[-1], parameters, parameters.method)
    return masked.joined(emitted)


TOOL = Tool(
    "blackbody",
    "Blackbody mask",
    Task.THERMAL,
    "Masks what radiates like a blackbody, which on land is vegetation.",
    CITATION,
    BlackbodyParameters,
    run,
    inputs=(ATMOSPHERE,),
    rank=20,
    method="Mask the vegetation",
    leads_to="rx",
    caution=CAUTION,
    for_paper="Pixels that radiate like a blackbody were masked (after Zare and Gader 2007).",
)
