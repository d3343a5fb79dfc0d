"""The dates of some scenes: those that their files give, under any that the analyst set."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from algorithms.errors import InputError
from app.model.dates import date_of, typed_date
from app.model.notice import Notice, doubt
from app.model.scene import Scene

WHEN = "when"
"""The setting that overrides them. It names each file, so that a recipe never dates other files."""


def dates_of(scenes: Sequence[Scene], when: str) -> list[str]:
    """`when` has NAME=DATE for some of the scenes. A date that nothing gives is empty."""
    given = _entries(when)
    return [next((given[name] for name in _names_of(each) if name in given), date_of(each)) for each in scenes]


def unused_dates(scenes: Sequence[Scene], when: str) -> Iterator[Notice]:
    if unknown := _entries(when).keys() - {name for each in scenes for name in _names_of(each)}:
        yield doubt(f"A date was set for {', '.join(sorted(unknown))}, which is none of these files.")


def when_text(scenes: Sequence[Scene], dates: Sequence[str]) -> str:
    """Write the setting that gives the scenes these dates, with as little of each path as tells them apart."""
    endings = [[*_endings_of(Path(each.source.location)), each.name] for each in scenes]
    names = (next((name for name in own if sum(name in each for each in endings) == 1), own[0]) for own in endings)
    changed = ((name, date) for name, date, each in zip(names, dates, scenes, strict=True) if date != date_of(each))
    return "; ".join(f"{name}={date}" for name, date in changed if date)


def _entries(when: str) -> dict[str, str]:
    # A date may have a comma of its own.
    entries = list(filter(str.strip, when.split(";" if ";" in when or when.count("=") == 1 else ",")))
    for entry in entries:
        if "=" not in entry:
            raise InputError(
                f"Say which file is of {entry.strip()}. The calendar button under “Dates” lists them.",
                hint="Write it as in site.tif=2003-02-06.",
            )
    parts = (each.rpartition("=") for each in entries)
    return {Path(name.strip()).as_posix(): typed_date(text) for name, _, text in parts if text.strip()}


def _endings_of(path: Path) -> list[str]:
    return [Path(*path.parts[-count:]).as_posix() for count in range(1, len(path.parts) + 1)]


def _names_of(scene: Scene) -> list[str]:
    """The most exact come first."""
    path = Path(scene.source.location)
    return [*_endings_of(path)[::-1], scene.name, path.stem]
