"""What became of each file of a batch, and the table of them all."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import Literal

import numpy as np

from app.engine.roi_measures import HECTARE, area_covered
from app.engine.work import Progress, Update, without_picture
from app.formats.delimited_text import Cell
from app.model.mineral_maps import PREFIXES
from app.model.notice import Notice, doubts_in
from app.model.result import Result
from app.model.scene import Scene

MOST_MATERIALS = 1000
NO_ROOM = (
    f"The table holds {MOST_MATERIALS:,} materials, so the cover of some of this file's is only in its report.json."
)


@dataclass(frozen=True)
class Cover:
    percents: tuple[tuple[str, float], ...] = ()
    """By material, of the pixels with data."""
    pixels: int | None = None
    area_m2: float | None = None
    has_unassigned: bool = False
    """Whether the last of the percents is of unassigned ground."""
    are_materials: bool = False
    """Or else classes."""


@dataclass(frozen=True)
class Outcome:
    status: Literal["done", "skipped", "failed"]
    cover: Cover = field(default_factory=Cover)
    notices: tuple[Notice, ...] = ()
    problem: str = ""
    written: tuple[Path, ...] = ()
    kept: str = ""
    """Says which files of the analyst's were in the way, and where they are now."""
    hint: str = ""
    """What the command line adds to the problem."""

    @property
    def doubt(self) -> str:
        """Why its results may mean nothing, although it did not fail."""
        return " ".join(doubts_in(self.notices))


@dataclass(frozen=True)
class FileNews(Progress):
    file: int = 0
    """Its place among the jobs."""
    outcome: Outcome | None = None
    """Once it has ended."""

    @classmethod
    def of(cls, file: int, update: Update) -> "FileNews":
        return cls(update.stage, without_picture(update).done, file)


def cover_of(result: Result, scene: Scene) -> Cover:
    """From its fractions, its mineral maps, or else its first class map, as shares of all the pixels with data."""
    pixels = result.figures["pixels"] if result.endmembers or result.mineral_model else _pixels_with_data(result, scene)
    shares: Iterable[tuple[str, float]] = ()
    if result.endmembers:
        shares = ((each.name, each.share) for each in result.covers)
    elif result.mineral_model:
        shares = (
            (name + f" ({key})" * bool(prefix), count / pixels)
            for key, prefix in PREFIXES.items()
            for name, count in zip(
                result.figures[f"{prefix}classes"], result.figures[f"{prefix}class_pixels"], strict=True
            )
        )
    elif planes := next((each for each in result.planes if each.classes), None):
        counts = np.sum([np.bincount(row, minlength=len(planes.classes) + 1)[1:] for row in planes.data[0]], axis=0)
        shares = ((name, int(count) / max(pixels, 1)) for (name, _), count in zip(planes.classes, counts, strict=True))
    elif "masked_share" in result.figures:
        shares = [("Masked as blackbody", result.figures["masked_share"])]
    area = scene.pixel_area_m2
    return Cover(
        tuple((name, 100 * share) for name, share in shares),
        pixels,
        area and area * pixels,
        result.unassigned > 0,
        bool(result.endmembers),
    )


def _pixels_with_data(result: Result, scene: Scene) -> int:
    # A class map's 0 may be ground that matched nothing, so a score is the better witness.
    if planes := min(result.planes, key=lambda each: bool(each.classes), default=None):
        scene = planes.as_scene(scene)
    return sum(int(np.isfinite(scene.read(rows, bands=scene.good_bands[:1])).sum()) for rows in scene.tiles(2**20))


def summary_rows(files: Sequence[tuple[str, str, Outcome]]) -> list[Sequence[Cell]]:
    """Tabulate each file's name, folder and outcome. Covers of one name are added up."""
    covers = [defaultdict[str, float](float) for _ in files]
    for cover, (_, _, outcome) in zip(covers, files, strict=True):
        for name, percent in outcome.cover.percents:
            cover[name] += percent
    for name in {outcome.cover.percents[-1][0] for _, _, outcome in files if outcome.cover.has_unassigned}:
        for cover in filter(None, covers):
            cover.setdefault(name, 0.0)
    columns = dict.fromkeys(islice(dict.fromkeys(name for cover in covers for name in cover), MOST_MATERIALS))
    has_areas = any(outcome.cover.area_m2 for _, _, outcome in files)
    headings = (*(f"{name} (%)" for name in columns), *(f"{name} (ha)" for name in columns if has_areas))
    rows: list[Sequence[Cell]] = [("file", "folder", "status", "pixels", "area_m2", *headings, "problem")]
    for cover, (file, folder, outcome) in zip(covers, files, strict=True):
        area = outcome.cover.area_m2
        hectares = {name: area_covered(percent / 100, area) / HECTARE for name, percent in cover.items() if area}
        cells = [round(cover[name], 4) if name in cover else None for name in columns]
        cells += [hectares.get(name) for name in columns if has_areas]
        status = (folder, "failed" if outcome.status == "failed" else "done")
        problem = f"{outcome.problem or outcome.doubt} {NO_ROOM * (not cover.keys() <= columns.keys())}".strip()
        rows.append((file, *status, outcome.cover.pixels, outcome.cover.area_m2, *cells, problem))
    return rows
