"""Names each pixel's minerals from its absorptions, with no library and no setting."""

from dataclasses import replace

import numpy as np

from algorithms.arrays import Floats
from algorithms.errors import InputError
from algorithms.interruption import patiently
from algorithms.minerals.choosing import Chosen, Library
from algorithms.minerals.model import MineralModel, ReferenceMaker, bands_for_minerals, fit_mineral_model
from algorithms.minerals.regions import IRON, SHORT_WAVE
from algorithms.spectra.scale import is_uncorrected
from app.engine.declaration import Tool
from app.engine.fitting import sample_of
from app.engine.inputs.base import Given, Inputs
from app.engine.inputs.libraries import MineralLibraryInput, Sorting
from app.engine.inputs.mineral_names import known_among
from app.engine.settings import Parameters
from app.engine.shared_settings import class_field_setting, minerals_setting, regroup_setting
from app.engine.tasks import Task
from app.engine.work import Progress, Work
from app.formats.mineral_knowledge import known_minerals
from app.model.endmembers import EndmemberSet
from app.model.notice import Notice, note
from app.model.overrides import WAVELENGTHS_HINT
from app.model.result import Result
from app.model.scene import Scene
from app.tools.minerals.mapping import map_minerals
from app.tools.minerals.wording import in_brief, listed, sensor_findings

LIBRARY = MineralLibraryInput(
    "library",
    "Library",
    "Your own spectra of minerals, in place of Endmix's. Their scale does not matter.",
    without="Endmix's own minerals",
)
NEEDS_WAVELENGTHS = (
    "{} has no wavelengths, and minerals are known by where they absorb. Give them in the scene's properties, "
    "and run again."
)
NEEDS_BANDS = (
    "{name} has {count} good bands, from {first:.0f} to {last:.0f} nm. Most minerals show from {span[0]:.0f} to "
    "{span[1]:.0f} nm, and iron minerals from {iron[0]:.0f} to {iron[1]:.0f} nm. The bands must span three quarters of "
    "the first with at least {fewest} bands, or of the second with {iron_fewest}. With these you can still use "
    "“Find materials”, map a ratio of bands as an index, or use “Map one absorption” on one that they cover."
)
NEEDS_REFLECTANCE = (
    "{} looks like radiance or raw counts, in which the air's absorptions hide the minerals'. Open its reflectance "
    "product, or correct it first with panels (empirical line) or the camera's reference frames. If it is "
    "reflectance, say so in the scene's properties."
)
REFLECTANCE_HINT = "Run empirical-line, or give --holds reflectance."


class MineralParameters(Parameters):
    minerals: str = minerals_setting(
        "The minerals to map, parted by commas, such as alunite,kaolinite. Ground that others fit better gets no name."
    )
    class_field: str = class_field_setting("library")
    regroup: str = regroup_setting()


def run(inputs: Inputs, parameters: MineralParameters) -> Work[Result]:
    model, notices = yield from patiently(
        lambda: _fit(inputs, parameters), Progress("Measuring the noise and the bands")
    )
    result = yield from map_minerals(inputs.scene, model)
    found = [name for planes in result.planes for name, _ in planes.classes]
    figures, of_sensor = yield from patiently(
        lambda: sensor_findings(model, inputs.scene, found), Progress("Finishing")
    )
    return replace(
        result,
        title="Mineral map",
        figures={**result.figures, **figures},
        notices=(*result.notices, *of_sensor, *notices),
    )


def _fit(inputs: Inputs, parameters: MineralParameters) -> tuple[MineralModel, list[Notice]]:
    scene, library, knowledge = inputs.scene, inputs.given.get(LIBRARY.name), known_minerals()
    pixels = _sample(scene)
    references_for: ReferenceMaker | None
    if library:
        references_for = own = _library(library, scene, parameters)
        wanted = list(dict.fromkeys(own.classes))
    elif parameters.regroup.strip() or parameters.class_field.strip():
        raise InputError(
            "Sorting and regrouping classes apply to a library, and none is given.",
            hint="Leave out class_field and regroup.",
        )
    else:
        wanted = known_among(parameters.minerals)
        references_for = Chosen(wanted) if wanted else None
    model = fit_mineral_model(pixels, scene.band_set, knowledge, references_for)
    fitted = {
        part for region in model.regions for each in region.matcher.candidates if each.is_mapped for part in each.parts
    }
    why = "a clear absorption across the bands that minerals are fitted on"
    if not model.regions:
        raise InputError(f"There is nothing to map, since none of these has {why}: {listed(wanted)}.")
    lacking = [name for name in wanted if name not in fitted]
    return model, [note(f"Left out for lacking {why}: {listed(lacking)}.")] * bool(lacking)


def _sample(scene: Scene) -> Floats:
    """Some pixels on the bands that minerals are fitted on, once the scene is known to suit."""
    if scene.wavelengths_nm is None:
        raise InputError(NEEDS_WAVELENGTHS.format(scene.name), hint=WAVELENGTHS_HINT)
    good, sample = scene.wavelengths_nm[scene.good_bands], sample_of(scene)
    if not len(bands := bands_for_minerals(scene.band_set)):
        raise InputError(
            NEEDS_BANDS.format(
                name=scene.name,
                count=len(good),
                first=good.min(),
                last=good.max(),
                fewest=SHORT_WAVE.fewest_bands,
                span=SHORT_WAVE.main_span,
                iron_fewest=IRON.fewest_bands,
                iron=IRON.main_span,
            )
        )
    pixels = sample.on(np.sort(bands)).pixels[:, np.argsort(np.argsort(bands))]
    if not len(pixels := pixels[(pixels > 0).any(axis=1)]):
        raise InputError(f"{scene.name} has no pixel with reflectance in all of the bands that minerals are fitted on.")
    stated = scene.overrides.holds or scene.quantity
    if stated != "reflectance" and (
        stated in ("radiance", "counts") or is_uncorrected(pixels, scene.wavelengths_nm[bands])
    ):
        raise InputError(NEEDS_REFLECTANCE.format(scene.name), hint=REFLECTANCE_HINT)
    return pixels


def _library(library: Given[EndmemberSet], scene: Scene, parameters: MineralParameters) -> Library:
    assert scene.wavelengths_nm is not None
    classes = np.array(Sorting.of(LIBRARY, parameters.model_dump()).classes_of(library))
    spectra = library.value.variant_spectra[classes != ""]
    if not len(spectra):
        raise InputError("None of the library's spectra is in a class, so there is nothing to map.")
    return Library(spectra, scene.wavelengths_nm, classes[classes != ""].tolist(), known_minerals())


TOOL = Tool(
    "minerals",
    "Map minerals",
    Task.MINERALS,
    "Names the clays, carbonates, sulphates and iron minerals of each pixel from its absorptions.",
    "Feature fitting, after Tetracorder (Clark and others 2003) and MICA (Kokaly 2011)",
    MineralParameters,
    run,
    inputs=(LIBRARY,),
    learns=False,
    rank=0,
    method="Name the minerals",
    caution=(
        "These are detections, not abundances. A pixel is named after the minerals whose absorptions dominate it. "
        "They may be a small part of the rock, and quartz and feldspar do not show at all."
    ),
    for_paper=(
        "Each pixel's absorptions near 2 µm and near 1 µm were fitted by least squares with references of minerals "
        "and their usual mixtures, and the best fit in each region was kept (after Clark et al. 2003). The fit was "
        "weighted by the scene's noise and allowed for the continuum, water and dry plants. Endmix's own references "
        "are built from absorptions measured on the USGS library (Kokaly et al. 2017)."
    ),
    in_brief=in_brief,
)
