"""Runs a batch, and writes its summary."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from app.batch.jobs import Job, attempt
from app.batch.outcome import FileNews, Outcome, summary_rows
from app.batch.summary_file import SUMMARY_FILE, check_summary, write_summary
from app.engine.runs.recipe_replaying import check
from app.engine.work import Work, retold
from app.formats.bare_names import bare_name, notices_without_folders, without_folders
from app.model.notice import Notice


def run_batch(jobs: Sequence[Job], folder: Path, scheduler: str = "") -> Work[tuple[list[Outcome], list[Notice]]]:
    """Run the jobs and write their summary. Return each one's outcome, and any notice of an earlier summary kept."""
    check(jobs[0].recipe)
    inputs = [Path(job.location) for job in jobs] + jobs[0].input_files
    check_summary(folder, overwrite=jobs[0].export.overwrite, inputs=inputs)
    outcomes = yield from run_jobs(jobs, scheduler)
    if (folder / SUMMARY_FILE).exists() and all(outcome.status == "failed" for outcome in outcomes):
        # Nothing in the folder has changed, so its summary still holds.
        return outcomes, []
    uses = Counter(bare_name(job.location) for job in jobs)
    files = [
        (
            bare_name(job.location),
            # A failed file has no folder, but its name alone may not tell it from another's.
            job.export.folder.name * (outcome.status != "failed" or uses[bare_name(job.location)] > 1),
            _without_folders(job, _in_columns(job, outcome) if len(jobs) > 1 else outcome),
        )
        for job, outcome in zip(jobs, outcomes, strict=True)
    ]
    return outcomes, write_summary(folder, summary_rows(files))


def run_jobs(jobs: Sequence[Job], scheduler: str = "") -> Work[list[Outcome]]:
    if scheduler:
        from app.batch.cluster import on_cluster

        return on_cluster(jobs, scheduler)
    return _one_by_one(jobs)


def _one_by_one(jobs: Sequence[Job]) -> Work[list[Outcome]]:
    outcomes = []
    for at, job in enumerate(jobs):
        yield FileNews("Opening", None, at)
        outcome = yield from retold(attempt(job), partial(FileNews.of, at))
        outcomes.append(outcome)
        yield FileNews("", 1, at, outcome)
    return outcomes


def _in_columns(job: Job, outcome: Outcome) -> Outcome:
    percents = tuple((job.column_for(name), percent) for name, percent in outcome.cover.percents)
    return replace(outcome, cover=replace(outcome.cover, percents=percents))


def _without_folders(job: Job, outcome: Outcome) -> Outcome:
    known = [job.location, str(job.export.folder), *job.named_inputs]
    notices = notices_without_folders(outcome.notices, known)
    return replace(outcome, problem=without_folders(outcome.problem, known), notices=notices)
