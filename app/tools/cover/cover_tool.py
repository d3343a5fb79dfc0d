"""The cover of materials that the analyst knows: learnt from examples or plots, or unmixed with fixed spectra."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Literal

import numpy as np

from algorithms.errors import InputError
from algorithms.fitted.class_fitting import BY_PLOTS, fit_classes, fit_plots, is_taught_by_pixels
from algorithms.fitted.materials import MOST_MATERIALS, MOST_SPECTRA
from algorithms.fitted.model import FittedModel
from algorithms.interruption import patiently
from algorithms.unmixing.choice import UnmixingChoice
from algorithms.unmixing.classes.mesma import MesmaLimits
from algorithms.unmixing.classes.teaching.plots import Plots
from app.engine.band_ranges import bands_in
from app.engine.declaration import Tool
from app.engine.fitting import angles_in, fit_endmembers, materials_of, sample_of
from app.engine.inputs.base import Inputs
from app.engine.inputs.libraries import BY_MINERALS, BY_NAMES, LibraryInput, Sorting
from app.engine.inputs.reference_cover import ReferenceInput
from app.engine.inputs.rois import QUESTIONNAIRE, LabelsInput
from app.engine.inputs.spectra import SpectraInput
from app.engine.scene_unmixing import MAPPING, map_with
from app.engine.settings import P, Parameters, setting
from app.engine.shared_settings import (
    Names,
    angle_setting,
    band_range_setting,
    class_field_setting,
    library_scale_setting,
    minerals_setting,
    names_setting,
    regroup_setting,
    unmixing_setting,
)
from app.engine.tasks import Task
from app.engine.work import Progress, Work
from app.model.classes import field_named
from app.model.endmembers import EndmemberSet
from app.model.lesson import with_a_class
from app.model.notice import Notice, doubts_in
from app.model.result import Result
from app.model.scene import Scene
from app.model.unmixing_names import METHOD_LABELS
from app.tools.cover.class_examples import Gathered, from_labels, from_library, pruned
from app.tools.cover.cover_settings import MappingParameters
from app.tools.cover.teaching_plots import classes_of_plots, plots_after_edit, plots_of_classes, were_taught
from app.tools.shadows import RATIO_INPUTS, haze_setting, ratio_for, source_setting, zenith_setting

LABELS = LabelsInput(
    "labels",
    "Examples",
    "Pixels of each class: an ROI on each, a class raster or a vector file. They join a library's class of that name.",
    without="None",
    eager=True,
)
LIBRARY = LibraryInput(
    "library",
    "Library",
    "Spectra of the classes, as many of each as you have. An ENVI library takes its classes from the .csv beside it.",
    without="None",
    instead_of=LABELS.name,
)
PLOTS = ReferenceInput(
    "plots",
    "Plots",
    "Places whose cover you know: points or polygons with a field for each class, or a finer raster. Alone, they "
    "define the classes. With a library or examples, they correct the map.",
    without="None",
)
ENDMEMBERS = SpectraInput(
    "endmembers", "Endmembers", "A result's, the means of ROIs, or a file of spectra such as a run's endmembers.csv."
)
Fitted = tuple[EndmemberSet, FittedModel, tuple[Notice, ...]]


class CoverParameters(MappingParameters):
    prune: bool = setting(
        False, "Prune the library", "Keep only the spectra that stand for the rest of their class.", advanced=True
    )
    class_field: str = class_field_setting("library or vector file")
    regroup: str = regroup_setting()
    minerals: str = minerals_setting(
        "The library's minerals or classes to map, parted by commas, such as alunite,kaolinite.", "Classes"
    )
    plot_fields: str = setting(
        "",
        "Plots' fields",
        "The fields of the plots that hold cover, parted by commas. Empty takes those that add up to the whole.",
        advanced=True,
        placeholder="Those that add up",
    )
    library_scale: float | Literal["auto"] = library_scale_setting()
    band_range: str = band_range_setting()


class UnmixParameters(Parameters):
    unmixing: UnmixingChoice = unmixing_setting()
    incidence: float = angle_setting("incidence", "unmixing")
    emergence: float = angle_setting("emergence", "unmixing")
    names: Names = names_setting()
    ratio_from: Literal["sky", "rois", "file"] = source_setting(("unmixing", "shadow"))
    sun_zenith: float = zenith_setting()
    haze: float = haze_setting()
    band_range: str = band_range_setting()
    library_scale: float | Literal["auto"] = library_scale_setting()


def run(fit: Callable[[Inputs, P], Work[Fitted]], inputs: Inputs, parameters: P) -> Work[Result]:
    materials, model, notices = yield from fit(inputs, parameters)
    with _with_doubts_of(inputs):
        result = yield from map_with(inputs.scene, materials, model)
    return replace(result, notices=(*notices, *result.notices))


def _fitted_spectra(inputs: Inputs, parameters: UnmixParameters) -> Work[Fitted]:
    scene, bands = inputs.scene, bands_in(inputs.scene, parameters.band_range)
    endmembers = inputs[ENDMEMBERS].transformed(lambda spectra: scene.on_all_bands(spectra[:, bands], bands))
    if parameters.unmixing == "shadow":
        endmembers = replace(endmembers, shadow_ratio=(yield from ratio_for(inputs, parameters)))
    fit = partial(fit_endmembers, scene, endmembers, parameters.unmixing, angles=angles_in(dict(parameters)))
    return endmembers, inputs.model_for(endmembers) or (yield from patiently(fit, Progress(MAPPING, 0))), ()


def fitted_classes(inputs: Inputs, parameters: CoverParameters) -> Work[Fitted]:
    """Gather the classes from whichever inputs are given, and fit their model."""
    gathered, plots = yield from patiently(lambda: _with_plots(inputs, parameters), Progress("Gathering the examples"))
    classes, are_pixels = gathered.materials, LABELS.name in inputs.given and LIBRARY.name not in inputs.given
    alone = not (LABELS.name in inputs.given or LIBRARY.name in inputs.given)
    if len(classes) < 2:
        given_fields = (name for given in inputs.given.values() for name in given.attributes)
        fields = ", ".join(name for name in given_fields if name not in QUESTIONNAIRE)
        raise InputError(
            f"Cover takes at least two classes, and there is {f'only {classes.names[0]}' if classes else 'none'}. "
            f"Give each class its own ROI or label{f', or set “Class field” to one of {fields}' * bool(fields)}. "
            f"For a single one, choose the task “{Task.TARGETS.value}”.",
            hint="That is the targets tool." + " The field is class_field." * bool(fields),
        )
    with _with_doubts_of(inputs):
        model = inputs.model_for(classes)
        if model is None or not were_taught(model, plots):
            fit = partial(_fit, inputs.scene, classes, parameters, are_pixels=are_pixels, plots=plots, alone=alone)
            model = yield from patiently(fit, Progress("Learning the classes"))
    return classes, model, tuple(gathered.notices)


@contextmanager
def _with_doubts_of(inputs: Inputs) -> Iterator[None]:
    """Add the inputs' doubts to an error, since they may be its cause."""
    try:
        yield
    except InputError as error:
        causes = doubts_in(notice for given in inputs.given.values() for notice in given.notices)
        raise InputError(" ".join([str(error), *causes]), hint=error.hint) from None


def _refit(
    scene: Scene, classes: EndmemberSet, settings: MappingParameters, earlier: FittedModel | None
) -> FittedModel:
    """Fit after an edit, in the way of the earlier model and with its plots."""
    method, plots = earlier and earlier.method, plots_after_edit(earlier, classes, scene) if earlier else None
    return _fit(scene, classes, settings, are_pixels=method == "taught", plots=plots, alone=method == BY_PLOTS)


def _fit(
    scene: Scene,
    classes: EndmemberSet,
    settings: MappingParameters,
    *,
    are_pixels: bool,
    plots: Plots | None,
    alone: bool,
) -> FittedModel:
    if len(classes.owners) > MOST_SPECTRA or len(classes) > MOST_MATERIALS:
        raise InputError(f"There may be at most {MOST_MATERIALS} classes, and {MOST_SPECTRA} examples in all.")
    limits = settings.model_dump(include=set(MesmaLimits.__dataclass_fields__) - {"white"})
    for least, most in (("min_fraction", "max_fraction"), ("min_shade", "max_shade")):
        if limits[least] >= limits[most]:
            low, high = (f"“{MappingParameters.model_fields[it].title}” ({limits[it]:g})" for it in (least, most))
            raise InputError(f"{low} must be less than {high}.", hint=f"They are {least} and {most}.")
    materials = replace(materials_of(classes, scene, settings.method), angles=angles_in(dict(settings)))
    if plots and alone:
        return fit_plots(materials, plots, sample_of(scene), leaves_unassigned=settings.leave_unassigned)
    return fit_classes(
        materials,
        sample_of(scene),
        settings.method,
        are_pixels=are_pixels,
        plots=plots,
        limits=MesmaLimits(**limits),
        white=None if settings.white == "auto" else settings.white,
        numbers=np.array(classes.unfolded.ids) + 1,
        seed=settings.seed,
        leaves_unassigned=settings.leave_unassigned,
    )


def _with_plots(inputs: Inputs, parameters: CoverParameters) -> tuple[Gathered, Plots | None]:
    scene, reference, has_examples = inputs.scene, inputs.get(PLOTS), inputs.get(LIBRARY) or inputs.get(LABELS)
    if reference is None and parameters.plot_fields.strip():
        raise InputError("“Plots' fields” is filled in, but no plots are given.", hint="plot_fields applies to plots.")
    if reference is None and not has_examples:
        raise InputError(
            "Give a library, plots or examples: draw an ROI on each class, or choose a file under “Examples”.",
            hint="Give a file as labels, library or plots.",
        )
    gathered, bands = _gathered(inputs, parameters), bands_in(scene, parameters.band_range)
    if reference is None or (has_examples and len(gathered.materials) < 2):
        return gathered, None
    if has_examples:
        plots, notices = plots_of_classes(reference, gathered.materials.names, parameters.plot_fields, scene, bands)
        return gathered + Gathered(notices=notices), plots
    if parameters.method != "auto":
        raise InputError(
            f"Plots alone have their own method. “{METHOD_LABELS[parameters.method]}” needs a library or examples.",
            hint="Leave method as auto.",
        )
    return classes_of_plots(reference, parameters.plot_fields, scene, bands)


def _gathered(inputs: Inputs, parameters: CoverParameters) -> Gathered:
    scene, library, rois = inputs.scene, inputs.given.get(LIBRARY.name), with_a_class(inputs.get(LABELS) or ())
    fields = {name: values for given in inputs.given.values() for name, values in given.attributes.items()}
    wanted = parameters.class_field.strip()
    if wanted and wanted.casefold() not in (BY_NAMES, BY_MINERALS) and not field_named(wanted, fields):
        raise InputError(
            f"There is no field '{wanted}'. “Class field” may be {', '.join([*fields, BY_NAMES])}.",
            hint="That is --set class_field=NAME.",
        )
    if not library and (parameters.regroup.strip() or parameters.minerals.strip() or parameters.prune):
        raise InputError(
            "Picking, regrouping and pruning classes apply to a library, and none is given.",
            hint="Leave out minerals, regroup and prune.",
        )
    bands, first_id = bands_in(scene, parameters.band_range), len(library.value.owners) if library else 0
    by_pixels = is_taught_by_pixels(parameters.method, has_library=bool(library))
    pixels = from_labels(rois, scene, bands, parameters.seed, first_id, by_pixels=by_pixels) if rois else Gathered()
    if not library:
        return pixels
    spectra = from_library(library, bands, Sorting.of(LIBRARY, parameters.model_dump()))
    return pixels + pruned(spectra, parameters.prune, MOST_SPECTRA - len(pixels.examples))


TOOLS = (
    Tool(
        "cover",
        "Cover of my classes",
        Task.COVER,
        "Maps how much of each pixel your classes cover, from a library, an ROI on each, or field plots.",
        "Okujeni and others (2013) for regression; Roberts and others (1998) for MESMA",
        CoverParameters,
        partial(run, fitted_classes),
        inputs=(LIBRARY, LABELS, PLOTS),
        learns=False,
        rank=0,
        method="From examples or a library",
        leads_to="validate",
        own_fit=_refit,
        mapping_settings=tuple(MappingParameters.model_fields),
        for_paper="The cover of given classes was mapped from examples of each.",
    ),
    Tool(
        "unmix",
        "Unmix",
        Task.COVER,
        "Maps the fractions of endmembers that you already have.",
        "Linear mixing model, as in Zare (2008)",
        UnmixParameters,
        partial(run, _fitted_spectra),
        inputs=(ENDMEMBERS, *RATIO_INPUTS),
        learns=False,
        rank=10,
        method="With fixed spectra",
        mapping_settings=("unmixing", "incidence", "emergence"),
        for_paper="The image was unmixed with given endmembers.",
    ),
)
