"""What a recipe of version 1 or 2 shows of where its materials' names came from."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from app.formats.paths import TEXT_SUFFIXES, files_of
from app.model.recipe import FromFile, NamesRead, Step


def with_names_taken_as_read(step: Step, saved_in: Path | None = None) -> Step:
    """Take a step's names for its library's, though the analyst may have chosen them.

    Only `cover` showed a renaming, by no longer searching. For the rest, names that differ from those of a library
    which was edited after the file `saved_in` are taken to have been corrected there.
    """
    if step.tool not in ("unmix", "cover") or not (step.endmembers and step.inputs) or step.names_read:
        return step
    names = tuple(member.name for member in step.endmembers.members)
    follows_source = (step.tool == "cover" and step.search) or (saved_in and _is_edited_since(step, saved_in))
    return replace(step, names_read=NamesRead(names, may_be_renamed=not follows_source))


def _is_edited_since(step: Step, saved_in: Path) -> bool:
    feeds = (step.inputs.get(name) for name in ("endmembers", "library"))
    with suppress(OSError, ValueError):
        files = [file for feed in feeds if isinstance(feed, FromFile) for file in files_of(feed.location)]
        tables = [file.with_suffix(suffix) for file in files for suffix in TEXT_SUFFIXES]
        saved = saved_in.stat().st_mtime_ns
        return any(file.is_file() and file.stat().st_mtime_ns > saved for file in (*files, *tables))
    return False
