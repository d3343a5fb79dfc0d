"""One file's share of a batch: from its name to its folder of results."""

import json
import logging
import os
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from algorithms.errors import InputError, explained, hint_of
from algorithms.interruption import patiently
from app import __version__
from app.batch import receipts
from app.batch.outcome import Cover, Outcome, cover_of
from app.batch.scene_files import files_behind
from app.batch.summary_file import SUMMARY_FILE
from app.engine.catalog import find_tool
from app.engine.preparation.typed_overrides import TypedOverrides
from app.engine.runs.recipe_amending import searching
from app.engine.runs.recipe_inputs import STEM
from app.engine.runs.recipe_models import model_of, with_models_from
from app.engine.runs.recipe_replaying import Replayed, replay
from app.engine.work import Progress, Work
from app.formats.bare_names import bare_name, is_path, notices_without_folders
from app.formats.cubes.band_file_names import as_bands
from app.formats.cubes.frames import is_frame
from app.formats.cubes.mosaic import open_joined
from app.formats.naming_rules import own_rules_path
from app.formats.paths import anchored, files_of, full_path, safe_name, split_part
from app.formats.recipes import as_plain, steps_of
from app.formats.rois.opening_and_saving import read_rois
from app.formats.safe_writing import check_targets
from app.formats.scratch_folders import sweep
from app.model.ids_and_names import unused_name
from app.model.notice import Notice, note, texts_of
from app.model.overrides import Overrides
from app.model.recipe import ENDMEMBERS, Step
from app.model.scene import Scene
from app.model.suggestions import is_placeholder
from app.report.earlier_files import REPORT_FILE
from app.report.export import ExportOptions, export_result

log = logging.getLogger(__name__)
MOST_FILES = 10_000


@dataclass(frozen=True)
class Job:
    location: str
    recipe: Step
    export: ExportOptions
    variable: str | None = None
    overrides: TypedOverrides = field(default_factory=TypedOverrides)
    axes: str | None = None
    measured: tuple[str, ...] = ()
    """Files of ROIs whose cover is wanted."""
    also: tuple[Step, ...] = ()
    """Further analyses for its report."""
    notices: tuple[Notice, ...] = ()
    """About its recipe's files, to go with its result."""
    asked: str | None = None
    """A digest of its order as that was given, if a model has since been put into its recipe."""
    joined: tuple[str, ...] = ()
    """The further files of its scene, if that is a mosaic."""

    @property
    def own_recipe(self) -> Step:
        return self.recipe.with_files(self.own_file)

    def own_file(self, location: str) -> str:
        return location.replace(STEM, _stem(self.location))

    @property
    def root_overrides(self) -> Overrides:
        """The recipe's for the file itself, if all its steps on that agree."""
        held = {step.overrides for step in self.own_recipe.chain if step.scene is None}
        return held.pop() if len(held) == 1 else Overrides()

    @property
    def named_inputs(self) -> list[str]:
        """List the locations that it is given beside its scene."""
        further = (each for recipe in self.also for each in recipe.files)
        named = {each: each for each in (*self.joined, *self.measured, *self.recipe.files, *further)}
        self.overrides.with_files(lambda each: named.setdefault(each, each))
        return list(filter(None, [self.overrides.wavelengths, *map(self.own_file, named)]))

    @property
    def input_files(self) -> list[Path]:
        files = (name for name in self.named_inputs if os.path.isfile(split_part(name)[0]))  # noqa: PTH113
        return [file for name in files for file in files_of(name)]

    @property
    def order(self) -> str:
        """Digest all that decides its results, but for the contents of files and the folders that they lie in."""
        export = self.export
        form = (
            export.raster_format,
            export.sheet,
            export.report,
            export.figure_format,
            export.workbook,
            export.wording,
        )
        files = list(map(bare_name, (self.location, *self.joined, *self.measured)))
        scene = (files, self.variable, self.axes, self.overrides.with_files(bare_name))
        # What a recipe knows of its library's names is no setting, and may depend on that file's date.
        recipes = (each.changed(lambda step: replace(step, names_read=None)) for each in (self.recipe, *self.also))
        steps = [steps_of(each.with_files(bare_name)) for each in recipes]
        return receipts.digest(json.dumps([as_plain(scene), steps, as_plain(form)], sort_keys=True))

    @property
    def places(self) -> str:
        """Digest where its files lie from its folder of results. The whole tree may be moved."""

        def from_its_folder(location: str) -> str:
            with suppress(ValueError):
                return os.path.relpath(full_path(location), self.export.folder) if is_path(location) else location
            return location

        return receipts.digest(json.dumps([from_its_folder(each) for each in (self.location, *self.named_inputs)]))

    def column_for(self, name: str) -> str:
        """Where a batch's summary counts a material of this file, so that no column holds unrelated materials."""
        chain = self.recipe.chain
        is_kept = any(member.name == name for step in chain if step.endmembers for member in step.endmembers.members)
        tools = (find_tool(step.tool) for step in chain if step.search)
        if is_kept or not (self.own_recipe != self.recipe or any(tool.learns and tool.fits_a_model for tool in tools)):
            return name
        # Which of a file's two bare soils is the second is chance, so they are added up.
        return f"{self.export.folder.name}: {name}" if is_placeholder(name) else re.sub(r" \(\d+\)$", "", name)


@dataclass(frozen=True)
class _Foreseen:
    """The files that a job would read if it ran now, and a digest of them and of all else that it depends on."""

    files: set[Path]
    state: str

    @classmethod
    def of(cls, job: Job) -> "_Foreseen":
        groups = [files_behind(job.location, job.variable), *map(files_behind, job.named_inputs), {own_rules_path()}]
        state = receipts.digest(" ".join([job.order, __version__, *map(receipts.state_of, groups)]))
        return cls(set[Path]().union(*groups), state)


def frames_among(locations: Iterable[str], like: Job) -> list[str]:
    """In a batch that calibrates, these are references and not captures."""
    calibrates = like.overrides.white or like.overrides.dark or like.root_overrides.calibrates
    return [each for each in locations if calibrates and is_frame(Path(each))]


def jobs_for(locations: Iterable[str], like: Job) -> list[Job]:
    """Each gets a folder of its own inside that of `like`."""
    locations, folder = list(map(anchored, locations)), like.export.folder.absolute()
    if len(locations) > MOST_FILES:
        raise InputError(f"A batch can have {MOST_FILES:,} files, and this has {len(locations):,}. Run it in parts.")
    homes, taken, jobs = defaultdict[str, set[Path]](set), {SUMMARY_FILE}, []
    for location in locations:
        homes[_stem(location).lower()].add(Path(location).parent)
    at_risk = (file for each in locations for file in files_of(each) if file.resolve().is_relative_to(folder.resolve()))
    export = replace(like.export, other_inputs=(*like.export.other_inputs, *at_risk))
    for location in locations:
        has_namesakes = len(homes[_stem(location).lower()]) > 1
        stem = safe_name(f"{Path(location).parent.name}-" * has_namesakes + _stem(location))
        # Folders that differ only in case are one on some disks.
        name = stem + unused_name(stem.lower(), taken)[len(stem.lower()) :]
        taken.add(name.lower())
        jobs.append(replace(like, location=location, export=replace(export, folder=folder / name)))
    return jobs


def with_one_model(jobs: Sequence[Job], *, for_every_step: bool) -> Work[list[Job]]:
    """Have all the jobs apply one model: their recipe's, or else that of the first file that gives one.

    Without `for_every_step`, this holds only for steps that would not search each file anyway.
    """
    recipe = searching(jobs[0].recipe, anew=False) if for_every_step else jobs[0].recipe
    is_wanting = any(not (step.search or model_of(step)) for step in recipe.chain)
    for job in jobs if is_wanting or (for_every_step and not any(map(model_of, recipe.chain))) else ():
        try:
            as_run = (yield from analyse(replace(job, recipe=recipe))).result.origin.step
        except InputError:
            continue
        recipe = with_models_from(recipe, as_run or recipe, for_every_step=for_every_step)
        if not any(step.endmembers or ENDMEMBERS in step.inputs for step in recipe.chain):
            raise InputError(
                f"“{find_tool(recipe.tool).title}” finds no endmembers, so there are none to keep for every file."
            )
        break
    return [replace(job, recipe=recipe, asked=receipts.digest(f"{job.order} {for_every_step}")) for job in jobs]


def _opened(job: Job) -> Scene:
    """What the recipe chose is only a preference, since this file's cube may have another name or kind."""
    first = job.recipe.chain[0]
    variable, axes = job.variable or first.variable, job.axes or first.axes
    for choice in dict.fromkeys([(variable, axes), (job.variable or as_bands(variable), axes), (job.variable, axes)]):
        if choice != (job.variable, job.axes):
            with suppress(InputError):
                return open_joined((job.location, *job.joined), *choice)
    return open_joined((job.location, *job.joined), job.variable, job.axes)


def analyse(job: Job) -> Work[Replayed]:
    opened, typed = _opened(job), job.overrides.with_files(job.own_file)
    prepare = partial(typed.applied_to, opened, job.root_overrides)
    scene = yield from patiently(prepare, Progress("Preparing the scene"))
    yield Progress("Starting")
    made = yield from replay(job.own_recipe, scene)
    return replace(made, result=replace(made.result, notices=(*job.notices, *made.result.notices)))


def carry_out(job: Job, foreseen: _Foreseen | None = None) -> Work[Outcome]:
    """Analyse a job's file and export the result, with a receipt if its inputs were looked at beforehand."""
    export = replace(job.export, other_inputs=(*job.export.other_inputs, *job.input_files), is_last_use=True)
    sweep(export.folder)
    check_targets([export.folder / REPORT_FILE], overwrite=export.overwrite, inputs=())
    made = yield from analyse(job)
    result, scene = made.result, made.scene
    # With no planes, counting the pixels takes a pass over the cube, and only a batch's summary wants them.
    cover = cover_of(result, scene) if foreseen or result.planes else Cover()
    outcome = Outcome("done", cover=cover, notices=result.notices_on(scene))
    rois, notices = list(made.rois), list[Notice]()
    if job.export.wording.pixel_metres and scene.pixel_area_m2:
        notices.append(note("The pixel size that was given is not used, since the scene's map position has its own."))
    for location in job.measured:
        found = read_rois(job.own_file(location), scene, rois)
        rois, notices = [*rois, *found.rois], [*notices, *found.notices]
    for step in job.also:
        further = yield from replay(step.with_files(job.own_file), scene)
        if (further.scene.rows, further.scene.cols) != (scene.rows, scene.cols) or further.result.product_key:
            raise InputError(f"{step.tool} makes a scene of its own, so it needs a report of its own.")
        if further.result.endmembers and any(each.endmembers for each in (result, *export.others)):
            raise InputError(
                f"A report has one set of materials, and {step.tool} finds another.", hint="See: endmix compare"
            )
        export = replace(export, others=(*export.others, further.result))
        notices += [notice.about(further.result.title) for notice in further.result.all_notices]
    outcome = replace(outcome, notices=(*outcome.notices, *notices))
    sources = (source for each in (result, *export.others) for source in each.origin.inputs.values())
    read, kept = {file for each in (scene.source, *sources) for file in each.files}, list[Notice]()

    def sign(stage: Path, marks: dict[str, str]) -> None:
        if foreseen:
            receipts.leave(
                stage,
                export.folder,
                marks,
                settings=job.asked or job.order,
                places=job.places,
                inputs=foreseen.state,
                unforeseen=filter(Path.is_file, read - foreseen.files),
                outcome=replace(outcome, notices=notices_without_folders(outcome.notices, job.named_inputs)),
            )

    written, of_files = yield from export_result(result, scene, export, rois, sign, kept.append)
    notices = [*outcome.notices, *of_files, *kept]
    return replace(outcome, written=tuple(written), notices=tuple(notices), kept=" ".join(texts_of(kept)))


def attempt(job: Job) -> Work[Outcome]:
    """Carry out a job, unless it is finished and still holds. A failure is an outcome like any other."""
    folder = job.export.folder
    try:
        sweep(folder)
        earlier, foreseen = receipts.find(folder, job.asked or job.order), _Foreseen.of(job)
        if earlier and earlier.inputs != foreseen.state and earlier.places != job.places:
            # These are other files of the same names, such as another year's.
            earlier = None
        if earlier and not job.export.overwrite and earlier.still_holds(folder, foreseen.state):
            return replace(earlier.outcome, status="skipped")
        if not (earlier or job.export.overwrite) and (folder / REPORT_FILE).exists():
            raise InputError(
                "Choose another folder, or have earlier results replaced. Those in "
                f"{folder} are from other settings or another file.",
                hint="To replace them, add --overwrite.",
            )
        export = replace(job.export, overwrite=job.export.overwrite or earlier is not None)
        return (yield from carry_out(replace(job, export=export), foreseen))
    except Exception as error:
        if not isinstance(error, InputError | MemoryError):
            log.exception("Unexpected error in %s", job.location)
        return Outcome("failed", problem=explained(error), hint=hint_of(error))


def _stem(location: str) -> str:
    return Path(location.replace("demo:", "demo-")).stem.strip(". ") or "file"
