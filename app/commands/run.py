"""`endmix run`: a tool or a recipe, from files to files."""

import math
import sys
from argparse import Namespace
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from algorithms.errors import InputError
from app.batch.jobs import Job, carry_out, frames_among, jobs_for, with_one_model
from app.batch.outcome import FileNews, Outcome
from app.batch.running import run_batch, run_jobs
from app.batch.summary_file import SUMMARY_FILE
from app.commands.date_options import dates_among, dates_in, for_every_date, with_dates_apart
from app.commands.notice_lines import hinted, print_notices
from app.commands.progress_bar import bar_aside, progress_bar
from app.commands.recipe_options import as_it_will_run, open_for, refuse_missing, with_files_given
from app.commands.scene_options import scenes_among, typed_overrides
from app.commands.wildcards import is_pattern, matches, only_match
from app.demos.catalog import DEFAULT_DEMO
from app.engine.catalog import default_tool, find_tool, tool_named
from app.engine.inputs.base import Input
from app.engine.inputs.dates import DateInput, DatesInput
from app.engine.inputs.rois import ClassesInput
from app.engine.inputs.spectra import SpectraInput
from app.engine.runs.recipe_amending import amended, searching
from app.engine.runs.recipe_inputs import changes_since_saved, listing
from app.engine.runs.recipe_replaying import check
from app.engine.work import Progress, Update, complete
from app.formats.paths import anchored, full_path, with_part
from app.formats.recipes import OpenedRecipe
from app.model.classes import CLASS_FIELD
from app.model.ids_and_names import unused_name
from app.model.notice import Notice, note
from app.model.recipe import ENDMEMBERS, Feed, FromFile, Step
from app.report.contents import SECTIONS, ReportOptions
from app.report.export import ExportOptions

DEMO_FOLDER = "endmix-demo"
OWN_MATERIALS = "Each file has its own materials. To compare files, use --same-endmembers."


def main(options: Namespace) -> int:
    locations, assignments, typed = _files(options), _assignments(options.set), typed_overrides(options)
    opened = open_for(options.recipe, locations) if options.recipe else OpenedRecipe(Step(options.words[0]))
    further = [
        OpenedRecipe(Step(each)) if tool_named(each) or not Path(each).suffix else open_for(each, locations)
        for each in options.also
    ]
    (recipe, *also), used = zip(*(with_files_given(each.step, assignments) for each in (opened, *further)), strict=True)
    settings = {name: value for name, value in assignments.items() if not any(name in names for names in used)}
    is_mosaic = options.mosaic or (recipe.chain[0].mosaic and not options.batch)
    are_several, locations = len(locations) > 1 or any(map(is_pattern, options.words)), scenes_among(locations)
    if not (is_mosaic or options.batch or options.variable):
        locations = with_dates_apart(locations, recipe)
    further_dates = {} if is_mosaic or options.batch else dates_among(locations[1:], recipe, settings)
    recipe = _with_options(recipe, options, settings, further_dates, is_mosaic=is_mosaic)
    recipe = for_every_date(recipe, locations[0], typed)
    notices = _announce_files(opened, as_it_will_run(recipe, typed), takes_settings=True) if options.recipe else ()
    for each, step in zip(further, also, strict=True):
        check(step)
        notices += _announce_files(each, step, takes_settings=False)
    wording = _wording(options)
    export = ExportOptions(
        full_path(options.out) if options.out.startswith("~") else Path(options.out),
        options.format,
        options.sheet,
        options.overwrite,
        (full_path(options.recipe),) if options.recipe else (),
        options.report or bool(options.also) or wording != ReportOptions(),
        options.figures,
        workbook=options.xlsx,
        wording=wording,
    )
    measured = tuple(map(anchored, options.measure))
    job = Job(locations[0], recipe, export, options.variable, typed, options.axes, measured, tuple(also), notices)
    is_batch = options.batch or (are_several and not (is_mosaic or further_dates))
    if is_mosaic or further_dates:
        job = replace(job, location=locations[0], joined=tuple(map(anchored, locations[1:])) if is_mosaic else ())
        locations = locations[:1]
    if is_batch and (frames := frames_among(locations, job)) and len(frames) < len(locations):
        print_notices([note(f"Passed over as reference frames: {', '.join(Path(each).name for each in frames)}.")])
        locations = [each for each in locations if each not in frames]
    jobs = jobs_for(locations, job) if is_batch else [job]
    if options.same_endmembers or is_batch:
        with progress_bar() as show:
            jobs = complete(with_one_model(jobs, for_every_step=options.same_endmembers), show)
    if is_batch:
        _run_many(jobs, export.folder, options.scheduler)
    else:
        _run_one(jobs[0], options.scheduler)
    return 0


def _wording(options: Namespace) -> ReportOptions:
    sections = (
        tuple(SECTIONS) if options.sections is None else tuple(options.sections.replace(",", " ").lower().split())
    )
    for name in set(sections) - {*SECTIONS, "none"}:
        raise InputError(f"The report has no section '{name}'. Its sections are {', '.join(SECTIONS)}.")
    if options.pixel_size is not None and not 0 < options.pixel_size < math.inf:
        raise InputError("--pixel-size must be a positive number of metres.")
    return ReportOptions(options.title, options.author, options.place, options.notes, sections, options.pixel_size)


def run_without_display(location: str | None) -> int:
    """The window's default analysis, for a machine that cannot show the window."""
    tool = default_tool()
    print(f"There is no display, so Endmix runs {tool.title} from the command line instead.", file=sys.stderr)
    folder = Path(unused_name(DEMO_FOLDER, {path.name for path in Path().iterdir()}))
    _run_one(Job(location or DEFAULT_DEMO, Step(tool.name), ExportOptions(folder, sheet=True)))
    return 0


def _files(options: Namespace) -> list[str]:
    first, *rest = options.words
    if not options.recipe:
        find_tool(first)
    if not (names := rest if tool_named(first) else options.words):
        raise InputError("Name a FILE to run on, such as demo:terrain.")
    return [found for name in names for found in matches(name)]


def _announce_files(opened: OpenedRecipe, recipe: Step, *, takes_settings: bool) -> tuple[Notice, ...]:
    """Say which files a recipe will read, or refuse it if one is missing. Return notices of those that have changed."""
    refuse_missing(opened, recipe, takes_settings=takes_settings)
    if text := listing(recipe):
        print_notices([note(text)])
    return changes_since_saved(opened, recipe)


def _with_options(
    recipe: Step, options: Namespace, given: dict[str, str], further: dict[str, Feed], *, is_mosaic: bool
) -> Step:
    """Give the options to a recipe's last step."""
    if tool_named(first := options.words[0]) and first != recipe.tool:
        raise InputError(f"The recipe ends with {recipe.tool}, not {first}. Name that tool, or none.")
    tool = find_tool(recipe.tool)
    field = options.class_field
    if field and CLASS_FIELD in tool.parameters.model_fields:
        given, field = {CLASS_FIELD: field, **given}, None
    sortable = {each.name for each in tool.inputs if isinstance(each, ClassesInput | SpectraInput)} & given.keys()
    if field and not (sortable or options.roi):
        raise InputError("--class-field sorts a file of ROIs or spectra, and none is given.")
    files = further | {
        each.name: _feed(
            each,
            given.pop(each.name),
            field if each.name in sortable and not options.roi else None,
            is_mosaic=is_mosaic,
        )
        for each in tool.inputs
        if each.name in given
    }
    if options.new_endmembers or options.same_endmembers:
        recipe = searching(recipe, anew=options.new_endmembers)
    if ENDMEMBERS in files:
        recipe = replace(recipe, endmembers=None, names_read=None, model=None, fitted_with=None, search=True, edits=())
    if not recipe.search and (files or options.roi or options.exclude or given.keys() - set(tool.mapping_settings)):
        raise InputError(
            f"The recipe maps its own endmembers, so only {', '.join(tool.mapping_settings)} can be set. "
            "To search, use --new-endmembers."
        )
    recipe = replace(
        amended(recipe, given, files),
        inside=tuple(FromFile(with_part(anchored(file), field)) for file in options.roi) or recipe.inside,
        outside=tuple(FromFile(anchored(file)) for file in options.exclude) or recipe.outside,
    )
    check(recipe)
    return recipe


def _feed(wanted: Input[Any], word: str, part: str | None, *, is_mosaic: bool) -> Feed:
    """A pattern must match one file, unless it gives several dates, or with --mosaic the tiles of one."""
    if isinstance(wanted, DatesInput):
        names = [word] if Path(word).exists() else filter(None, map(str.strip, word.split(",")))
        return dates_in(scenes_among([found for name in names for found in matches(name)]))
    if isinstance(wanted, DateInput) and is_mosaic:
        first, *others = map(anchored, scenes_among(matches(word)))
        return FromFile(first, joined=tuple(others) or None)
    return FromFile(with_part(wanted.anchored(only_match(word)), part))


def _assignments(texts: list[str]) -> dict[str, str]:
    for text in texts:
        if "=" not in text:
            raise InputError(f"--set takes NAME=VALUE, not '{text}'.")
    return {name.strip(): value for name, _, value in (text.partition("=") for text in texts)}


def _run_one(job: Job, scheduler: str = "") -> None:
    with progress_bar() as show:
        if scheduler:
            export = replace(job.export, folder=job.export.folder.absolute())
            (outcome,) = complete(
                run_jobs([replace(job, location=anchored(job.location), export=export)], scheduler), show
            )
        else:
            outcome = complete(carry_out(job), show)
    if outcome.problem:
        raise InputError(outcome.problem, hint=outcome.hint)
    _tell(Path(job.location).name + f" and {len(job.joined)} more" * bool(job.joined), outcome)


def _run_many(jobs: Sequence[Job], folder: Path, scheduler: str) -> None:
    ended = 0
    with progress_bar() as show:

        def follow(update: Update) -> None:
            nonlocal ended
            if not isinstance(update, FileNews):
                show(update)
            elif update.outcome is None:
                show(Progress(f"{jobs[update.file].export.folder.name}: {update.stage}", update.done))
            else:
                ended += 1
                with bar_aside():
                    _tell(f"[{ended}/{len(jobs)}] {jobs[update.file].export.folder.name}", update.outcome)

        outcomes, notices = complete(run_batch(jobs, folder, scheduler), follow)
    print_notices(notices)
    print(folder / SUMMARY_FILE)
    if len(jobs) > 1 and any(jobs[0].column_for(name) != name for each in outcomes for name, _ in each.cover.percents):
        print_notices([note(OWN_MATERIALS)])
    if failed := [Path(job.location).name for job, outcome in zip(jobs, outcomes, strict=True) if outcome.problem]:
        raise InputError(f"{len(failed)} of {len(jobs)} files failed: {', '.join(failed)}.")


def _tell(name: str, outcome: Outcome) -> None:
    if outcome.status != "done":
        print(f"{name}: {hinted(outcome.problem, outcome.hint) or 'Skipped, since it is finished.'}", file=sys.stderr)
        print_notices(notice for notice in outcome.notices if notice.is_doubt)
        return
    print_notices(outcome.notices)
    count = len(outcome.cover.percents) - outcome.cover.has_unassigned
    print(
        f"{name}: {f'{count} materials. ' * (count > 1 and outcome.cover.are_materials)}Wrote:",
        file=sys.stderr,
        flush=True,
    )
    print("\n".join(map(str, outcome.written)), flush=True)
