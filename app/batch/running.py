"""Runs a batch, and writes its summary."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from app.batch.jobs import SUMMARY_FILE, Job, attempt
from app.batch.outcome import FileNews, Outcome, summary_rows
from app.engine.runs.recipe_replaying import check
from app.engine.work import Work, retold
from app.formats.delimited_text import write_table
from app.formats.safe_writing import check_targets, staged_file
from app.formats.text_decoding import read_text


def run_batch(jobs: Sequence[Job], folder: Path, scheduler: str = "") -> Work[list[Outcome]]:
    check(jobs[0].recipe)
    summary, inputs = folder / SUMMARY_FILE, [Path(job.location) for job in jobs] + jobs[0].input_files
    check_targets([summary], overwrite=jobs[0].export.overwrite or _is_ours(summary), inputs=inputs)
    outcomes = yield from run_jobs(jobs, scheduler)
    if summary.exists() and all(outcome.status == "failed" for outcome in outcomes):
        # Nothing in the folder has changed, so its summary still holds.
        return outcomes
    files = [
        (job.location, job.export.folder.name, _in_columns(job, outcome) if len(jobs) > 1 else outcome)
        for job, outcome in zip(jobs, outcomes, strict=True)
    ]
    with staged_file(summary) as staging:
        write_table(staging, summary_rows(files))
    return outcomes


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


def _is_ours(summary: Path) -> bool:
    return summary.is_file() and summary.stat().st_size > 0 and read_text(summary).startswith("file,folder,status,")
