"""Opens a `.endmix` file. It is only ever read, whatever is wrong with it."""

import json
import zipfile
import zlib
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from functools import partial
from math import prod
from pathlib import Path
from tokenize import TokenError
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pydantic import TypeAdapter, ValidationError

from algorithms.change.levelling import Levelling
from algorithms.endmembers.band_selection.band_errors import BandErrors
from algorithms.endmembers.band_selection.bspice import Ranking
from algorithms.errors import InputError
from algorithms.fitted.model import FittedModel
from algorithms.minerals.model import MineralModel
from app.demos.catalog import DEMO_PREFIX
from app.formats.cubes.opening import open_scene
from app.formats.migrations.documents import upgrade_project
from app.formats.migrations.names import with_names_taken_as_read
from app.formats.migrations.projects import without_product_masks
from app.formats.paths import existing
from app.formats.pointers import OutsideFolderError, check_share, is_unasked_share, reading
from app.formats.projects import schema
from app.formats.projects.cube_identity import changes_since
from app.formats.projects.reopening import MissingTileError, moved_with, new_places, reopen_cube
from app.formats.projects.schema import INDEX
from app.formats.recipes import models_from, recipe_from
from app.formats.stored_notices import notices_from
from app.model.band_path import BandPath
from app.model.cache import allocate
from app.model.cube import ArrayCube, ModelledCube
from app.model.endmembers import Endmember, EndmemberSet, MixtureRegion
from app.model.georeference import SwathLookup
from app.model.laid_cube import LaidCube
from app.model.lesson import MIXED, UNSURE, Answer, Lesson, TaughtClass
from app.model.notice import Notice, doubt
from app.model.overridden_scene import overridden
from app.model.preparation import Account, Calibration, Masking, Preparation
from app.model.project import Pin, Project
from app.model.recipe import FromStep, Step
from app.model.result import Companion, CountPath, Origin, Planes, Result
from app.model.roi import Outline, Pixels, Roi, Shape
from app.model.scene import EMBEDDED, Scene, Source

LARGEST_UNPACKED = 64 * 2**30
LARGEST_INDEX = 256 * 2**20
BYTES_PER_READ = 2**24
UNCHECKED = doubt(
    "The cube's file was spoilt while the project was open, so there is no telling whether this result was made from "
    "the values that it has now. Run it again to be sure."
)


class MissingCubeError(InputError):
    """A cube is not as the project left it. The caller may say where it is, or accept the one there, and try again."""

    def __init__(
        self,
        scene: schema.SceneRecord,
        problem: str,
        hint: str = "",
        *,
        can_be_accepted: bool = False,
        tile: str = "",
    ) -> None:
        """`tile` is the old location of a mosaic's file, if that is what is lost."""
        super().__init__(problem, hint=hint)
        self.problem = problem
        self.scene_id, self.can_be_accepted = scene.id, can_be_accepted
        self.key, self.name = (tile, Path(tile).name) if tile else (scene.id, scene.name)


def open_project(
    location: str, moved: Mapping[str, str] | None = None, accepted: Collection[str] = ()
) -> tuple[Project, dict[str, Any]]:
    """The project and its view. `moved` gives new locations by an error's `key`, and scenes `accepted` may differ."""
    with existing(location) as path:
        try:
            with zipfile.ZipFile(path) as archive:
                record, models = _index(archive, path)
                with_files = {each.id: each for each in (*record.other_dates, *record.scenes) if not each.embedded}
                found = {key: _scene(each, path, moved or {}, key in accepted) for key, each in with_files.items()}
                scenes = {key: scene for key, (scene, _) in found.items()}
                project = _Reader(archive, scenes, models, record.version).project(record)
                for key, (_, doubts) in found.items():
                    for result in project.results if doubts else ():
                        if key in (result.scene_id, *(each.id for each in result.other_scenes)):
                            project = project.with_result(replace(result, notices=(*doubts, *result.notices)))
                return (without_product_masks(project) if record.version == 1 else project), record.view
        except InputError:
            raise
        except ValidationError as error:
            problem = error.errors()[0]
            cause = f"{'.'.join(map(str, problem['loc']))}: {problem['msg']}"
        except (
            zipfile.BadZipFile,
            zlib.error,
            TokenError,
            EOFError,
            KeyError,
            ValueError,
            RuntimeError,
            SyntaxError,
        ) as error:
            cause = str(error)
    raise InputError(f"{path.name} is damaged, or is not an Endmix project ({cause}). It has been left as it is.")


def _index(archive: zipfile.ZipFile, path: Path) -> tuple[schema.ProjectRecord, dict[str, FittedModel]]:
    name = path.name
    unpacked = sum(entry.file_size for entry in archive.infolist())
    texts = (entry.file_size for entry in archive.infolist() if entry.filename in (INDEX, schema.MODELS))
    if unpacked > LARGEST_UNPACKED or max(texts, default=0) > LARGEST_INDEX:
        raise InputError(
            f"{name} would unpack to {unpacked:,} bytes. The limits are {LARGEST_UNPACKED // 2**30} GB in all "
            f"and {LARGEST_INDEX // 2**20} MB for its index or its models."
        )
    document = json.loads(archive.read(INDEX))
    if not isinstance(document, dict) or document.get("format") != schema.FORMAT:
        raise ValueError("its index is of another kind")
    if isinstance(document.get("version"), int) and document["version"] > schema.VERSION:
        raise InputError(
            f"{name} was saved by a newer Endmix (format {document['version']}; this one reads up to "
            f"{schema.VERSION}). Update Endmix to open it. It has been left as it is."
        )
    upgrade_project(document)
    for text in _texts_in(document):
        check_share(text, path)
    models = models_from(json.loads(archive.read(schema.MODELS))) if schema.MODELS in archive.namelist() else {}
    return schema.ProjectRecord.model_validate(document, context=models), models


def _texts_in(value: Any) -> Iterator[str]:
    """Yield every text of an index that could be a path. Those of cubes wait, since a copy may be found nearby."""
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list):
        is_scene = isinstance(value, dict) and "absolute_path" in value
        for key, each in value.items() if isinstance(value, dict) else enumerate(value):
            if not (is_scene and key in ("path", "absolute_path")):
                yield from _texts_in(each)


def _scene(
    record: schema.SceneRecord, project: Path, moved: Mapping[str, str], is_accepted: bool
) -> tuple[Scene, list[Notice]]:
    """With any doubts of the results that were made from it."""
    if record.path.startswith(DEMO_PREFIX):
        # A simulation may differ in its last digits from one machine to another.
        if (scene := open_scene(record.path)).cube.shape != record.shape:
            raise MissingCubeError(record, f"{record.path} is not the cube that this project was made from.")
        return replace(scene, id=record.id, name=record.name), []
    usual = [project.parent / record.path, Path(record.absolute_path), project.parent / Path(record.path).name]
    shares = [path for path in usual if is_unasked_share(str(path), project)]
    # The cube itself may be a link into a store, where its header is not beside it.
    nearby = (str(path.parent.resolve() / path.name) for path in usual if path not in shares and path.exists())
    problem, hint = f"The project's cube {record.name} is no longer at {record.absolute_path}.", ""
    nearest: tuple[Scene, str, str] | None = None
    moved_to, tiles = moved.get(record.id), {each.location for each in record.tiles}
    # If the mosaic is still wrong, the tile that was last pointed out is asked for again.
    tile = next((each for each in reversed(list(moved)) if each in tiles), "")
    for location in [moved_to] if moved_to else dict.fromkeys(nearby):
        try:
            scene = replace(reopen_cube(location, record, moved), id=record.id, name=record.name)
            changes = changes_since(record, scene) if scene.cube.shape == record.shape else None
        except InputError as error:
            problem, hint = f"The project's cube {record.name} cannot be read. {error}", error.hint
            tile = error.location if isinstance(error, MissingTileError) else tile
            continue
        if changes == []:
            return scene, [UNCHECKED] * (not record.fingerprint)
        verb = "differ" if changes and (len(changes) > 1 or changes[0].endswith("s")) else "differs"
        difference = f"its {' and '.join(changes or ['size'])} {verb}"
        problem, hint = (
            f"{moved.get(tile, location)} is not the cube that this project was made from: {difference}.",
            "",
        )
        nearest = nearest or ((scene, difference, problem) if changes else None)
    if shares and not (moved_to or is_accepted):
        try:
            with reading(project):
                check_share(str(shares[0]), project)
        except OutsideFolderError as error:
            problem, hint = error.problem, error.hint
    if not nearest:
        raise MissingCubeError(record, problem, hint, tile=tile)
    scene, difference, problem = nearest
    if not is_accepted:
        raise MissingCubeError(record, problem, can_be_accepted=True, tile=tile)
    return scene, [doubt(f"The cube has changed since this result was made: {difference}. Run it again.")]


def _account(record: schema.AccountRecord) -> Account:
    return Account(record.history, notices_from(record.notices, record.doubts), tuple(map(Path, record.files)))


def _band_path(record: schema.BandPathRecord, scene: Scene) -> BandPath:
    chosen, even = ({stop[0]: stop[at] for stop in record.errors} for at in (1, 2))
    if max(record.order) >= scene.bands or not len(record.order) == len(record.merits) == max(chosen):
        raise ValueError("a ranking of bands does not fit its scene")
    ranking = Ranking(np.array(record.order), np.array(record.merits))
    return BandPath(ranking, BandErrors(chosen, even), record.measured_for)


class _Reader:
    def __init__(
        self, archive: zipfile.ZipFile, scenes: dict[str, Scene], models: dict[str, FittedModel], version: int
    ) -> None:
        self._archive, self._models, self._version = archive, models, version
        self._as_read, self._scenes = scenes, dict[str, Scene]()

    def project(self, record: schema.ProjectRecord) -> Project:
        found = [each for each in (*record.other_dates, *record.scenes) if each.id in self._as_read]
        self._old_paths = {each.id: each.absolute_path for each in found}
        self._places = {old: new for each in found for old, new in new_places(each, self._as_read[each.id]).items()}
        self._scenes = {
            each.id: self._prepared(self._as_read.get(each.id) or self._embedded(each), each) for each in record.scenes
        }
        pins = tuple(
            Pin(
                pin.name,
                pin.colour,
                pin.scene,
                self._array(pin.spectrum, "f", (self._scenes[pin.scene].bands,)),
                pin.id,
            )
            for pin in record.pins
        )
        return Project(
            tuple(self._scenes.values()),
            tuple(map(self._result, record.results)),
            tuple(map(self._roi, record.rois)),
            pins,
            tuple(map(self._lesson, record.lessons)),
        )

    def _lesson(self, record: schema.LessonRecord) -> Lesson:
        scene, sizes = self._scenes[record.scene], [each.pixels for each in record.answers]
        positions = np.array(self._array(record.positions or "", "i", (sum(sizes),)) if sizes else [], np.intp)
        answers = tuple(
            Answer(own, each.class_id, each.is_proposed, each.is_confirmed)
            for each, own in zip(record.answers, np.split(positions, np.cumsum(sizes, dtype=int)), strict=False)
        )
        classes = tuple(TaughtClass(**dict(each)) for each in record.classes)
        known = {each.id for each in (*classes, MIXED, UNSURE)}
        if ((positions < 0) | (positions >= scene.rows * scene.cols)).any() or {a.class_id for a in answers} - known:
            raise ValueError("an answer lies outside its scene, or names no class")
        facts = record.model_dump(include={"id", "result_id", "revision", "mapped_revision"})
        return Lesson(record.scene, (scene.rows, scene.cols), classes, answers, **facts)

    def _recipe(self, steps: Any) -> Step:
        recipe = recipe_from(steps, self._models)
        return recipe.changed(with_names_taken_as_read) if self._version < 3 else recipe

    def _array(self, name: str, kind: str, expected: tuple[int | None, ...]) -> NDArray[Any]:
        with self._archive.open(name) as file:
            np.lib.format.read_magic(file)
            shape, transposed, dtype = np.lib.format.read_array_header_1_0(file)
            size = prod(shape) * dtype.itemsize
            fits = len(shape) == len(expected) and all(
                want in (None, has) for want, has in zip(expected, shape, strict=True)
            )
            if transposed or dtype.kind != kind or not fits or not 0 < size <= self._archive.getinfo(name).file_size:
                raise ValueError(f"{name} is not the array that the index describes")
            values = allocate(shape, dtype)
            raw = values.reshape(-1).view(np.uint8)
            for start in range(0, size, BYTES_PER_READ):
                raw[start : start + BYTES_PER_READ] = np.frombuffer(
                    file.read(min(BYTES_PER_READ, size - start)), np.uint8
                )
            file.read(1)  # reaching the end checks the CRC
        return values

    def _embedded(self, record: schema.SceneRecord) -> Scene:
        held, (rows, cols, bands) = record.embedded, record.shape
        assert held is not None
        cube = ArrayCube(self._array(held.data, "f", (bands, rows, cols)).transpose(1, 2, 0))
        wavelengths, widths = (
            None if each is None else np.array(each).reshape(bands) for each in (held.wavelengths_nm, held.fwhm_nm)
        )
        made_by = held.made_by and FromStep(self._recipe(held.made_by[0]), held.made_by[1])
        scene = Scene(
            record.name,
            cube,
            Source(EMBEDDED, made_by=made_by or None),
            wavelengths,
            widths,
            notices=notices_from(held.notices, held.doubts),
            band_names=held.band_names,
            quantity=held.quantity,
            history=held.history,
            control_points=held.control_points,
            bad_bands=frozenset(held.bad_bands),
            georeference=held.georeference,
            id=record.id,
        )
        if held.swath and held.georeference:
            lookup_rows, lookup_cols = (self._array(name, "i", (None, None)) for name in held.swath)
            scene = replace(
                scene,
                georeference=None,
                swath=SwathLookup(lookup_rows, lookup_cols, held.georeference).cropped(0, rows, 0, cols),
            )
        return scene

    def _prepared(self, scene: Scene, record: schema.SceneRecord) -> Scene:
        calibration = masking = None
        if held := record.calibration:
            dark, gain = (self._array(name, "f", (scene.cols, scene.bands)) for name in (held.dark, held.gain))
            calibration = Calibration(dark, gain, held.ceilings, held.gives_reflectance, _account(held))
        if record.masking:
            top, bottom, left, right = record.overrides.crop or (0, scene.rows, 0, scene.cols)
            kept = self._array(record.masking.kept, "b", (bottom - top, right - left))
            masking = Masking(kept, _account(record.masking))
        return overridden(scene, Preparation(calibration, masking), **vars(record.overrides))

    def _roi(self, record: schema.RoiRecord) -> Roi:
        scene = self._scenes[record.scene]
        parts = tuple((part.operation, self._shape(part)) for part in record.parts)
        return Roi(
            record.name,
            record.colour,
            scene.id,
            (scene.rows, scene.cols),
            parts,
            record.visible,
            record.id,
            record.is_district,
        )

    def _shape(self, part: schema.OutlineRecord | schema.PixelsRecord) -> Shape:
        if isinstance(part, schema.PixelsRecord):
            return Pixels(part.row, part.col, self._array(part.patch, "b", (None, None)))
        points, holes = np.array(part.points), tuple(map(np.array, part.holes))
        if (part.kind != "polygon" and len(points) != 2) or not np.isfinite(np.vstack([points, *holes])).all():
            raise ValueError(f"an ROI's {part.kind} has impossible corners")
        return Outline(part.kind, points, holes)

    def _endmembers(self, record: schema.EndmembersRecord, scene: Scene) -> EndmemberSet:
        spectra = self._array(record.spectra, "f", (len(record.members), scene.bands))

        def by_band(name: str | None) -> NDArray[Any] | None:
            return None if name is None else self._array(name, "f", (scene.bands,))

        members = (
            Endmember(
                spectrum=spectrum,
                spread=by_band(member.spread),
                modes=None if member.modes is None else np.reshape(list(map(by_band, member.modes)), (-1, scene.bands)),
                region=MixtureRegion(**member.region.model_dump()) if member.region else None,
                variants=self._endmembers(member.variants, scene).members if member.variants else (),
                **member.model_dump(exclude={"spread", "modes", "region", "variants"}),
            )
            for member, spectrum in zip(record.members, spectra, strict=True)
        )
        return EndmemberSet(tuple(members), by_band(record.band_weights), by_band(record.shadow_ratio))

    def _path(self, record: schema.PathRecord, scene: Scene) -> CountPath:
        stops = {len(stop.endmembers.members): stop for stop in record.stops}
        return CountPath(
            {count: self._endmembers(stop.endmembers, scene) for count, stop in stops.items()},
            {count: stop.residual for count, stop in stops.items()},
            {count: stop.finish for count, stop in stops.items()},
            record.automatic_count,
            record.reason,
            record.noise,
        )

    def _planes(self, record: schema.PlanesRecord, scene: Scene) -> Planes:
        data = self._array(record.data, "u" if record.classes else "f", (len(record.names), scene.rows, scene.cols))
        return Planes(**{**record.model_dump(), "data": data})

    def _other_date(self, record: schema.OtherDateRecord, scene: Scene) -> Companion:
        source = self._prepared(self._as_read.get(record.scene.id) or self._embedded(record.scene), record.scene)
        levelling = Levelling(*np.reshape([record.gain, record.offset], (2, scene.bands)))
        # Bands that were marked bad since, or given other wavelengths, must not keep the project from opening.
        laid = LaidCube.over(scene, source, fewest_bands=0)
        laid = replace(laid, pixel_map=laid.pixel_map.shifted(record.shift), levelling=levelling)
        return Companion(record.name, laid, record.colour)

    def _companion(self, record: schema.CompanionRecord | schema.OtherDateRecord, scene: Scene) -> Companion:
        if isinstance(record, schema.OtherDateRecord):
            return self._other_date(record, scene)
        grid, table = (scene.rows, scene.cols), self._array(record.table, "f", (None, None, scene.bands))
        entries = self._array(record.entries, "i", grid)
        if entries.min() < -1 or entries.max() >= len(table):
            raise ValueError(f"{record.entries} points outside its table")
        weights = self._array(record.weights, "f", (table.shape[1], *grid)) if record.weights else None
        return Companion(record.name, ModelledCube(table, entries, weights), record.colour, record.is_before)

    def _mineral_model(self, name: str, scene: Scene) -> MineralModel:
        if self._archive.getinfo(name).file_size > LARGEST_INDEX:
            raise ValueError(f"{name} is too large")
        model = TypeAdapter(MineralModel).validate_python(json.loads(self._archive.read(name)), context={})
        if not np.isin(model.bands, np.arange(scene.bands)).all():
            raise ValueError(f"{name} is for other bands")
        return model

    def _result(self, record: schema.ResultRecord) -> Result:
        scene = self._scenes[record.scene]
        inputs = {name: Source(location, files=(Path(location),)) for name, location in record.inputs.items()}
        step = self._recipe(record.recipe) if record.recipe else None
        if step and scene.id in self._old_paths:
            step = step.with_files(partial(moved_with, self._places, self._old_paths[scene.id]))
        if record.model and record.model not in self._models:
            raise ValueError(f"the model of {record.title} is missing")
        return Result(
            planes=tuple(self._planes(part, scene) for part in record.planes),
            endmembers=self._endmembers(record.endmembers, scene) if record.endmembers else None,
            model=self._models.get(record.model or ""),
            mineral_model=self._mineral_model(record.mineral_model, scene) if record.mineral_model else None,
            unmixing=record.unmixing,
            path=self._path(record.path, scene) if record.path else None,
            band_path=_band_path(record.band_path, scene) if record.band_path else None,
            figures=record.figures,
            notices=notices_from(record.notices, record.doubts),
            curves=record.curves,
            tables=record.tables,
            companions=tuple(self._companion(each, scene) for each in record.companions),
            product_key=record.product_key,
            title=record.title,
            scene_id=scene.id,
            origin=Origin(record.tool, record.parameters, inputs, record.learned_from, record.edits, step),
            id=record.id,
        )
