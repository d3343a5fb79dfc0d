"""What an analysis gives, as a few general parts that views and exports already know."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from math import isfinite
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from algorithms.arrays import Floats, Integers
from algorithms.fitted.model import FittedModel
from algorithms.minerals.model import MineralModel
from algorithms.unmixing.choice import UnmixingChoice
from algorithms.unmixing.linear import UnmixingMode
from app.model.band_path import BandPath
from app.model.bands import band_axis
from app.model.colours import UNASSIGNED_COLOUR, colour_for
from app.model.cube import ArrayCube, ModelledCube
from app.model.endmembers import EndmemberSet
from app.model.findings import FINDINGS, notice_of
from app.model.ids_and_names import new_id, unused_name
from app.model.laid_cube import LaidCube, bands_of_all
from app.model.notice import Notice, doubt, note
from app.model.recipe import FromStep, Step
from app.model.scene import EMBEDDED, Scene, Source
from app.model.suggestions import SUGGESTIONS, Suggested, guessed_names
from app.model.unmixing_names import METHOD, METHOD_LABELS, UNMIXING_LABELS, UNMIXING_REASON

FRACTIONS = "fractions"
RESIDUAL = "residual"
UNCERTAINTY = "uncertainty"
DOMINANT = "dominant"
UNASSIGNED = "unassigned"
"""The key of a plane and of a figure: the fraction, and the share of the scene, that belong to no material."""
MODELS = "models"
CLASSES = "classes"
CHANGED = "changed"
REGIONS = "regions"
COMPONENTS = "components"
BRIGHTNESS_NOTICE = note(
    "Brightness varies a lot within materials, so unmixing with “Ignore brightness” would fit better.",
    hint="That is --set unmixing=scaled.",
)
IN_QUESTION = "in_question"
"""The key of a figure: the ids of the materials on which fits to resampled pixels disagree."""
UNSURE_COUNT = "The number of materials is unsure"
STALE_BANDS = note("These endmembers were found with bands that are now marked bad. Run again to leave those out.")
STALE_WAVELENGTHS = doubt("These minerals were mapped before the wavelengths were changed. Run again.")
MOST_CLASSES = 255
MOST_TICKS = 5


@dataclass(frozen=True, eq=False)
class Planes:
    """Images on the scene's grid."""

    key: str
    """Names the exported file."""
    title: str
    names: tuple[str, ...]
    data: NDArray[Any]
    """(planes, rows, cols) float32 with NaN for no-data. May be a memory map."""
    limits: tuple[float, float] | None = None
    """The natural range of the values, if they have one."""
    classes: tuple[tuple[str, str], ...] = ()
    """For a class map, the name and colour of classes 1, 2 and so on. It is one uint8 plane, with 0 for none."""
    wavelengths_nm: tuple[float, ...] | None = None
    threshold: float | None = None
    """For a score, the largest that counts as a match. The analyst is offered to adjust it."""
    bad_bands: tuple[int, ...] = ()
    fwhm_nm: tuple[float, ...] | None = None
    plotted_against: str = ""
    """The key of another of its result's planes. The scatter then turns to the two, for the analyst to lasso in."""
    dimmed_by: str = ""
    """The key of another, which has `limits`. This one is then drawn as hue, and that one as brightness."""
    expression: str = ""
    """The band arithmetic that gives it, by which a mask made from it can be worked out for another scene."""
    low_is_best: bool = False
    """For a score such as a distance. Its colours are then reversed, so that a better match is always brighter."""

    @property
    def is_signed(self) -> bool:
        """Whether its values lie on either side of zero, so that gains and losses get opposite colours."""
        return self.limits is not None and self.limits[0] == -self.limits[1]

    @classmethod
    def of_scene(cls, key: str, scene: Scene) -> "Planes":
        """Of a scene that a tool made."""
        assert isinstance(scene.cube, ArrayCube)
        names = scene.band_names or tuple(f"Band {band + 1}" for band in range(scene.bands))
        centres, widths = (
            None if each is None else tuple(each.tolist()) for each in (scene.wavelengths_nm, scene.fwhm_nm)
        )
        data, bad = scene.cube.array.transpose(2, 0, 1), tuple(sorted(scene.bad_bands))
        title = "; ".join((scene.name, *scene.history))
        return cls(key, title, names, data, wavelengths_nm=centres, bad_bands=bad, fwhm_nm=widths)

    def as_scene(self, parent: Scene) -> Scene:
        return Scene(
            f"{parent.name}: {self.title}",
            ArrayCube(self.data.transpose(1, 2, 0)),
            parent.source,
            None if self.wavelengths_nm is None else np.array(self.wavelengths_nm),
            None if self.fwhm_nm is None else np.array(self.fwhm_nm),
            band_names=self.names,
            bad_bands=frozenset(self.bad_bands),
            swath=parent.swath,
            control_points=parent.control_points,
            no_data=0 if self.classes else None,
            georeference=parent.georeference,
        )


@dataclass(frozen=True, eq=False)
class CountPath:
    """The best endmembers at every count. Ids, names and colours carry from one count to the next."""

    sets: Mapping[int, EndmemberSet]
    residuals: Mapping[int, float]
    finishes: Mapping[int, str]
    automatic_count: int
    reason: str
    noise: float | None = None


@dataclass(frozen=True)
class Table:
    key: str
    """Names the exported file."""
    title: str
    headings: tuple[str, ...]
    rows: tuple[tuple[str | int | float | None, ...], ...]
    places: tuple[tuple[int, int, str], ...] = ()
    """For a table of points, each row's pixel row and column, and the colour of its mark."""

    def with_columns(self, headings: Sequence[str]) -> "Table":
        """Keep only the columns with those headings, in that order."""
        places = list(map(self.headings.index, headings))
        return replace(self, headings=tuple(headings), rows=tuple(tuple(row[at] for at in places) for row in self.rows))

    def with_cells_changed(self, heading: str, changes: Mapping[Any, str]) -> "Table":
        """Replace those cells in the column with that heading, if there is one."""
        if heading not in self.headings:
            return self
        at = self.headings.index(heading)
        return replace(
            self, rows=tuple((*row[:at], changes.get(row[at], row[at]), *row[at + 1 :]) for row in self.rows)
        )

    @property
    def numbers_its_places(self) -> bool:
        """Whether its first column tells its places apart, so that a reader can find each on a map."""
        return bool(self.places) and self.headings[0].casefold() != "row"

    @property
    def text_rows(self) -> list[list[str]]:
        styles = list(map(_style_for, self.headings, zip(*self.rows, strict=True)))
        return [list(map(_cell_text, row, styles)) for row in self.rows]


def _style_for(heading: str, column: Sequence[object]) -> str:
    if heading in ("Longitude", "Latitude"):
        return ".5f"
    largest = max((abs(cell) for cell in column if isinstance(cell, float) and isfinite(cell)), default=0)
    if largest >= (1 if heading.endswith(("(%)", "(ha)")) else 10):
        return ",.1f"
    return ".3f" if largest >= 0.01 or largest == 0 else ".2g"


def _cell_text(cell: object, style: str) -> str:
    if not isinstance(cell, float):
        return "–" if cell is None else str(cell)
    return format(cell, f"z{style}") if isfinite(cell) else "–"


@dataclass(frozen=True)
class Curve:
    """Named series against one axis."""

    key: str
    title: str
    x_label: str
    x: tuple[float, ...]
    series: tuple[tuple[str, tuple[float, ...]], ...]
    style: Literal["logarithmic", "lines", "bars", "agreement"] = "logarithmic"
    """Bars of several series are stacked. Agreement is points of one fraction against another, about the 1:1 line."""
    y_label: str = ""
    colours: tuple[str, ...] = ()
    """Of the series, where they have their own."""
    x_names: tuple[str, ...] = ()
    """What each of `x` is called, such as a date. Each is then marked on the lines."""

    @classmethod
    def of(cls, key: str, title: str, x_label: str, x: Any, series: Mapping[str, Any], **look: Any) -> "Curve":
        return cls(
            key,
            title,
            x_label,
            tuple(map(float, x)),
            tuple((name, tuple(map(float, values))) for name, values in series.items()),
            **look,
        )

    @property
    def series_colours(self) -> tuple[str, ...]:
        return self.colours or tuple(map(colour_for, range(len(self.series))))

    @property
    def ticks(self) -> list[tuple[float, str]]:
        """The first and last of its `x_names`, and those between that lie far enough apart to be read."""
        named = list(zip(self.x, self.x_names, strict=False))
        ticks, room = named[:1], (max(self.x) - min(self.x)) / MOST_TICKS if named else 0
        for x, name in named[1:-1]:
            ticks += [(x, name)] * (min(x - ticks[-1][0], named[-1][0] - x) >= room)
        return ticks + named[1:][-1:]

    @property
    def bar_width(self) -> float:
        steps = np.diff(np.unique(self.x))
        return float(np.median(steps)) * (0.8 if len(steps) < 40 else 1) if len(steps) else 0.8

    @property
    def table(self) -> Table:
        names, columns = zip(*self.series, strict=True)
        return Table(
            self.key, self.title, (self.x_label, *names), tuple(zip(self.x_names or self.x, *columns, strict=True))
        )


def curve_by_band(key: str, title: str, scene: Scene, series: Mapping[str, Floats], **look: Any) -> Curve:
    """A curve of values on all of the scene's bands."""
    axis, label = band_axis(scene)
    order = np.argsort(axis, kind="stable")
    ordered = {name: values[order] for name, values in series.items()}
    return Curve.of(key, title, label, axis[order], ordered, style="lines", **look)


@dataclass(frozen=True, eq=False)
class Companion:
    """Another spectrum for each pixel of the scene, such as a model's or another date's.

    A clicked pixel shows it beside its own.
    """

    name: str
    cube: ModelledCube | LaidCube
    colour: str
    is_before: bool = False
    """Whether it is the scene before the tool's work, which the image then swipes against."""

    def as_scene(self, parent: Scene) -> Scene:
        if isinstance(self.cube, LaidCube):
            return replace(self.cube.as_scene(parent), name=self.name)
        return parent.showing(self.name, self.cube)


@dataclass(frozen=True)
class Origin:
    """How a result was made."""

    tool: str = ""
    parameters: Mapping[str, Any] = field(default_factory=dict)
    """Every one, as resolved, the seed included."""
    inputs: Mapping[str, Source] = field(default_factory=dict)
    learned_from: str = ""
    """The ROIs that limited where it learned, in words. Empty for the whole scene."""
    edits: tuple[str, ...] = ()
    """What the analyst changed afterwards, in words."""
    step: Step | None = None
    """Its recipe."""


class Share(NamedTuple):
    name: str
    colour: str
    share: float


def unassigned_name(names: Sequence[str]) -> str:
    return unused_name("Unassigned", set(names))


def legend_of(materials: EndmemberSet, unassigned: float = 0.0) -> tuple[tuple[str, str], ...]:
    """The name and colour of each material, and then of the unassigned ground if it has a share."""
    rest = (unassigned_name(materials.names), UNASSIGNED_COLOUR)
    return (*zip(materials.names, materials.colours, strict=True), *[rest] * bool(unassigned))


@dataclass(frozen=True, eq=False)
class Result:
    planes: tuple[Planes, ...] = ()
    endmembers: EndmemberSet | None = None
    model: FittedModel | None = None
    """That which gave its fractions. A result from a project of an earlier version has none."""
    mineral_model: MineralModel | None = None
    """That which gave its mineral maps, and can say why any pixel got its name."""
    unmixing: UnmixingMode = "fcls"
    path: CountPath | None = None
    band_path: BandPath | None = None
    curves: tuple[Curve, ...] = ()
    tables: tuple[Table, ...] = ()
    companions: tuple[Companion, ...] = ()
    product: Scene | None = None
    """A new scene that the tool made, to which the result belongs. The project takes it over."""
    product_key: str = ""
    """Set if the result's scene is its product, which is then exported under this name."""
    figures: Mapping[str, Any] = field(default_factory=dict)
    """Figures of merit, as plain values for `report.json`."""
    notices: tuple[Notice, ...] = ()
    title: str = ""
    scene_id: str = ""
    origin: Origin = Origin()
    id: str = field(default_factory=new_id)

    @property
    def count_on_path(self) -> int:
        """The count that was picked from the path, before any edits."""
        wanted = self.origin.parameters.get("count")
        return wanted if isinstance(wanted, int) else self.path.automatic_count if self.path else 0

    @property
    def all_notices(self) -> tuple[Notice, ...]:
        """With those that the window shows beside the count."""
        hint = f"That is {METHOD if METHOD in self.figures else 'unmixing'}={self.method}."
        chosen = [note(self.why_unmixed_so, hint=hint)] * bool(self.why_unmixed_so and self.method != "fcls")
        return (*self.current_notices, *chosen, *[BRIGHTNESS_NOTICE] * bool(self.figures.get("brightness_varies")))

    @property
    def why_unmixed_so(self) -> str:
        """Empty unless the choice was left to the data."""
        reason = self.figures.get(UNMIXING_REASON)
        labels = METHOD_LABELS if METHOD in self.figures else UNMIXING_LABELS
        return f"Endmix chose the method “{labels.get(self.method)}”, since {reason}." if reason else ""

    @property
    def method(self) -> str:
        """What gave its fractions. Where a tool has its own, `unmixing` is only how a view fits a single pixel."""
        return str(self.figures.get(METHOD, self.unmixing))

    @property
    def other_dates(self) -> list[Companion]:
        """Its companions that are other scenes of the same ground."""
        return [each for each in self.companions if isinstance(each.cube, LaidCube)]

    @property
    def other_scenes(self) -> list[Scene]:
        """Those scenes, on their own grids."""
        return [each.cube.source for each in self.companions if isinstance(each.cube, LaidCube)]

    @property
    def bands_of_every_date(self) -> Integers:
        """The scene's good bands that all of its other dates have too."""
        return bands_of_all(each.cube for each in self.companions if isinstance(each.cube, LaidCube))

    @property
    def has_borrowed_model(self) -> bool:
        """Whether its model was fitted on another scene."""
        return any(each["kind"] in ("borrowed", "poor_fit") for each in self.figures.get(FINDINGS, ()))

    @property
    def suggestions(self) -> dict[int, Suggested]:
        """By the ids of its materials."""
        return dict(
            zip(self.endmembers.ids if self.endmembers else (), self.figures.get(SUGGESTIONS, ()), strict=False)
        )

    def as_shown(self, members: EndmemberSet) -> EndmemberSet:
        """Its materials, or an edit of them, with a guess such as `Water?` for each that has no name."""
        guesses = guessed_names(members, self.suggestions)
        return (
            members.having(
                replace(each, name=f"{guesses[each.id]}?") if each.id in guesses else each for each in members
            )
            if guesses
            else members
        )

    @property
    def shown_names(self) -> tuple[str, ...]:
        return self.as_shown(self.endmembers).names if self.endmembers else ()

    @property
    def unassigned(self) -> float:
        return float(self.figures.get(UNASSIGNED, 0))

    @property
    def covers(self) -> list[Share]:
        """Each material's share of the mapped pixels, and then that of any unassigned ground."""
        if self.endmembers is None:
            return []
        shares = (*self.figures["shares"], *[self.unassigned] * bool(self.unassigned))
        return [
            Share(*each, share) for each, share in zip(legend_of(self.endmembers, self.unassigned), shares, strict=True)
        ]

    @property
    def current_notices(self) -> tuple[Notice, ...]:
        return self.notices_naming(self.endmembers.names if self.endmembers else ())

    def in_question(self, names: Sequence[str]) -> list[str]:
        """Pick, from the materials' `names`, those that make its count unsure."""
        members, ids = self.endmembers or (), self.figures.get(IN_QUESTION, ())
        return [name for name, each in zip(names, members, strict=True) if any(form.id in ids for form in each.forms)]

    def notices_naming(self, names: Sequence[str]) -> tuple[Notice, ...]:
        """Those of the run, and those that follow the endmembers as they are edited."""
        found = [notice for finding in self.figures.get(FINDINGS, ()) if (notice := notice_of(finding, names))]
        if self.figures.get("count_is_unsure") and self.path and self.count_on_path == self.path.automatic_count:
            doubted = ", ".join(self.in_question(names))
            about = f": searches of other pixels of the scene missed or split {doubted}" * bool(doubted)
            found.append(note(f"{UNSURE_COUNT}{about}. Try one more, and one fewer."))
        if self.band_path and self.endmembers:
            found += self.band_path.doubts_of(len(self.endmembers.kept_bands))
        lone = [name for name, member in zip(names, self.endmembers or (), strict=True) if len(member.pixels) == 1]
        if lone and METHOD not in self.figures:
            found.append(note(f"Check these by eye, since each rests on a single pixel: {', '.join(lone)}."))
        return (*self.notices, *found)

    @property
    def unmixing_choice(self) -> UnmixingChoice:
        """As it was asked for, where `unmixing` is what that came to."""
        return "auto" if self.origin.parameters.get("unmixing") == "auto" else self.unmixing

    @property
    def first_layer(self) -> str | None:
        """The key of the layer that stands for it on the map, if it has any."""
        if self.endmembers:
            return REGIONS if self.part(REGIONS) else DOMINANT
        return self.planes[0].key if self.planes else None

    def joined(self, *others: "Result") -> "Result":
        """With the parts of further steps of the same run."""
        steps = (self, *others)
        parts: dict[str, Any] = {
            name: tuple(part for step in steps for part in getattr(step, name))
            for name in ("planes", "curves", "tables", "notices")
        }
        resolved = {name: value for step in steps for name, value in step.origin.parameters.items()}
        figures = {name: value for step in steps for name, value in step.figures.items()}
        return replace(self, **parts, figures=figures, origin=replace(self.origin, parameters=resolved))

    def notices_on(self, scene: Scene) -> tuple[Notice, ...]:
        """Its scene's, and then its own. A scene that it made repeats its doubts."""
        of_scene = (notice for notice in scene.notices if notice not in self.notices)
        return (*of_scene, *self.staleness_on(scene), *self.all_notices)

    def staleness_on(self, scene: Scene) -> list[Notice]:
        if (minerals := self.mineral_model) is not None:
            now = scene.wavelengths_nm
            return [STALE_WAVELENGTHS] * (now is None or not np.allclose(now[minerals.bands], minerals.wavelengths_nm))
        return [STALE_BANDS] * bool(self.endmembers and scene.bad_bands & set(self.endmembers.kept_bands.tolist()))

    def part(self, key: str) -> Planes | None:
        return next((planes for planes in self.planes if planes.key == key), None)

    def feed(self, part: str) -> FromStep | None:
        """How a later step's recipe gets that part of it."""
        return FromStep(self.origin.step, part) if self.origin.step else None

    def layer_as_scene(self, planes: Planes, parent: Scene) -> Scene:
        """A scene in its own right, for other tools to work on. It inherits every doubt."""
        source = Source(EMBEDDED, files=parent.source.files, made_by=self.feed(planes.key))
        doubts = tuple(notice.about(self.title) for notice in self.notices_on(parent) if notice.is_doubt)
        return replace(planes.as_scene(parent), source=source, notices=doubts)
