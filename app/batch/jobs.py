"""One file's share of a batch: from its name to its folder of results."""

import json
import logging
import os
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from algorithms.errors import InputError, explained
from algorithms.interruption import patiently
from app.batch import receipts
from app.batch.outcome import Cover, Outcome, cover_of
from app.engine.catalog import find_tool
from app.engine.preparation.typed_overrides import TypedOverrides
from app.engine.runs.recipe_amending import searching
from app.engine.runs.recipe_models import model_of, with_models_from
from app.engine.runs.recipe_replaying import Replayed, replay
from app.engine.work import Progress, Work
from app.formats.cubes.frames import is_frame
from app.formats.cubes.opening import open_scene
from app.formats.paths import anchored, files_of, safe_name, split_part
from app.formats.recipes import as_plain, steps_of
from app.formats.rois.opening_and_saving import read_rois
from app.formats.safe_writing import check_targets
from app.formats.scratch_folders import sweep
from app.model.ids_and_names import unused_name
from app.model.notice import Notice, note
from app.model.overrides import Overrides
from app.model.recipe import ENDMEMBERS, FromFile, Step
from app.model.scene import Scene
from app.model.suggestions import is_placeholder
from app.report.earlier_files import REPORT_FILE
from app.report.export import ExportOptions, export_result

log = logging.getLogger(__name__)
SUMMARY_FILE, MOST_FILES = "summary.csv", 10_000
STEM = "{stem}"
"""In an input's path, it stands for each file's name without its ending."""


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
    def input_files(self) -> list[Path]:
        feeds = (feed for step in self.own_recipe.chain for feed in step.feeds)
        named = [
            self.overrides.wavelengths,
            *map(self.own_file, self.measured),
            *(feed.location for feed in feeds if isinstance(feed, FromFile)),
        ]
        return [file for name in named if os.path.isfile(split_part(name)[0]) for file in files_of(name)]  # noqa: PTH113

    @property
    def order(self) -> str:
        """All that decides its results, but for the contents of files."""
        export = self.export
        form = (
            export.raster_format,
            export.sheet,
            export.report,
            export.figure_format,
            export.workbook,
            export.wording,
        )
        scene = (self.location, self.variable, self.axes, self.overrides, self.measured)
        recipes = [steps_of(each) for each in (self.recipe, *self.also)]
        return json.dumps([as_plain(scene), recipes, as_plain(form)], sort_keys=True)

    def column_for(self, name: str) -> str:
        """Where a batch's summary counts a material of this file, so that no column holds unrelated materials."""
        chain = self.recipe.chain
        is_kept = any(member.name == name for step in chain if step.endmembers for member in step.endmembers.members)
        tools = (find_tool(step.tool) for step in chain if step.search)
        if is_kept or not (self.own_recipe != self.recipe or any(tool.learns and tool.fits_a_model for tool in tools)):
            return name
        # Which of a file's two bare soils is the second is chance, so they are added up.
        return f"{self.export.folder.name}: {name}" if is_placeholder(name) else re.sub(r" \(\d+\)$", "", name)


def frames_among(locations: Iterable[str], like: Job) -> list[str]:
    """In a batch that calibrates, these are references and not captures."""
    calibrates = like.overrides.white or like.overrides.dark or like.root_overrides.calibrates
    return [each for each in locations if calibrates and is_frame(Path(each))]


def jobs_for(locations: Iterable[str], like: Job) -> list[Job]:
    """Each gets a folder of its own inside that of `like`."""
    locations, folder = list(map(anchored, locations)), like.export.folder.absolute()
    if len(locations) > MOST_FILES:
        raise InputError(f"A batch can have {MOST_FILES:,} files, and this has {len(locations):,}. Run it in parts.")
    stems, taken, jobs = Counter(_stem(each).lower() for each in set(locations)), {SUMMARY_FILE}, []
    at_risk = (file for each in locations for file in files_of(each) if file.resolve().is_relative_to(folder.resolve()))
    export = replace(like.export, other_inputs=(*like.export.other_inputs, *at_risk))
    for location in locations:
        stem = safe_name(f"{Path(location).parent.name}-" * (stems[_stem(location).lower()] > 1) + _stem(location))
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
            raise InputError(f"{recipe.tool} finds no endmembers, so there are none to keep for every file.")
        break
    return [replace(job, recipe=recipe) for job in jobs]


def _opened(job: Job) -> Scene:
    """What the recipe chose is only a preference, since this file's cube may have another name or kind."""
    first = job.recipe.chain[0]
    variable, axes = job.variable or first.variable, job.axes or first.axes
    for choice in dict.fromkeys([(variable, axes), (job.variable, axes)]):
        if choice != (job.variable, job.axes):
            with suppress(InputError):
                return open_scene(job.location, *choice)
    return open_scene(job.location, job.variable, job.axes)


def analyse(job: Job) -> Work[Replayed]:
    opened, typed = _opened(job), job.overrides.with_files(job.own_file)
    prepare = partial(typed.applied_to, opened, job.root_overrides)
    scene = yield from patiently(prepare, Progress("Preparing the scene"))
    yield Progress("Starting")
    return (yield from replay(job.own_recipe, scene))


def carry_out(job: Job, *, leave_receipt: bool = False) -> Work[Outcome]:
    export = replace(job.export, other_inputs=(*job.export.other_inputs, *job.input_files), is_last_use=True)
    sweep(export.folder)
    check_targets([export.folder / REPORT_FILE], overwrite=export.overwrite, inputs=())
    made = yield from analyse(job)
    result, scene = made.result, made.scene
    # With no planes, counting the pixels takes a pass over the cube, and only a batch's summary wants them.
    cover = cover_of(result, scene) if leave_receipt or result.planes else Cover()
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
            raise InputError(f"A report has one set of materials, and {step.tool} finds another. See: endmix compare")
        export = replace(export, others=(*export.others, further.result))
        notices += [notice.about(further.result.title) for notice in further.result.all_notices]
    outcome = replace(outcome, notices=(*outcome.notices, *notices))
    read = [*job.input_files, *(file for each in (scene.source, *result.origin.inputs.values()) for file in each.files)]

    def sign(stage: Path) -> None:
        if leave_receipt:
            receipts.leave(stage, job.order, read, outcome)

    written, of_files = yield from export_result(result, scene, export, rois, sign)
    return replace(outcome, written=tuple(written), notices=(*outcome.notices, *of_files))


def attempt(job: Job) -> Work[Outcome]:
    """As `carry_out`, but finished work is skipped, and a failure is an outcome like any other."""
    folder = job.export.folder
    try:
        sweep(folder)
        earlier = receipts.find(folder, job.order)
        if earlier and not job.export.overwrite and earlier.is_whole(folder):
            return replace(earlier.outcome, status="skipped")
        if not (earlier or job.export.overwrite) and (folder / REPORT_FILE).exists():
            raise InputError(
                "Choose another folder, or have earlier results replaced (--overwrite). Those in "
                f"{folder} are from other settings or other data, or they were changed."
            )
        export = replace(job.export, overwrite=job.export.overwrite or earlier is not None)
        return (yield from carry_out(replace(job, export=export), leave_receipt=True))
    except Exception as error:
        if not isinstance(error, InputError | MemoryError):
            log.exception("Unexpected error in %s", job.location)
        return Outcome("failed", problem=explained(error))


def _stem(location: str) -> str:
    return Path(location.replace("demo:", "demo-")).stem.strip(". ") or "file"
