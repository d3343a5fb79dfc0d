"""Saves a project as one `.endmix` file."""

import json
import os
import zipfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pydantic import TypeAdapter

from algorithms.fitted.model import FittedModel
from algorithms.minerals.model import MineralModel
from app import __version__
from app.demos.catalog import DEMO_PREFIX
from app.formats.projects import schema
from app.formats.projects.cube_identity import digest, fingerprint, known_digest, meaning_of
from app.formats.projects.schema import INDEX
from app.formats.recipes import steps_of
from app.formats.safe_writing import staged_file
from app.formats.stored_notices import notice_lists
from app.model.band_path import BandPath
from app.model.cube import ArrayCube
from app.model.endmembers import Endmember, EndmemberSet
from app.model.laid_cube import LaidCube
from app.model.lesson import Lesson
from app.model.preparation import Account, Calibration
from app.model.project import Project
from app.model.result import Companion, CountPath, Result
from app.model.roi import Operation, Outline, Roi, Shape
from app.model.scene import EMBEDDED, Scene, Tile

BYTES_PER_WRITE = 2**26


def save_project(path: Path, project: Project, view: Mapping[str, Any]) -> None:
    """The old file stays whole until the new one is."""
    inputs = [file for scene in project.all_scenes for file in scene.source.files]
    arrays = [planes.data for result in project.results for planes in result.planes]
    made = (scene.as_read or scene for scene in project.scenes if scene.source.location == EMBEDDED)
    size = sum(each.nbytes for each in arrays if each.dtype.kind == "f") + sum(scene.nbytes for scene in made)
    with staged_file(path, inputs=inputs, size=size) as staging, zipfile.ZipFile(staging, "w") as archive:
        record = _Writer(archive, path.absolute().parent).project(project, view)
        archive.writestr(INDEX, record.model_dump_json(indent=1), zipfile.ZIP_DEFLATED)
        documents = [model.document for model in dict.fromkeys(_models_in(project))]
        archive.writestr(schema.MODELS, json.dumps(documents))


def _models_in(project: Project) -> Iterator[FittedModel]:
    for scene in project.all_scenes:
        yield from scene.overrides.models
        yield from scene.source.made_by.step.models if scene.source.made_by else ()
    for result in project.results:
        yield from (result.model,) if result.model else ()
        yield from result.origin.step.models if result.origin.step else ()


def _tile(tile: Tile, folder: Path) -> schema.TileRecord:
    path = Path(tile.location)
    route = Path(os.path.relpath(path, folder)).as_posix() if path.anchor == folder.anchor else path.name
    return schema.TileRecord(**vars(tile), route=route)


def _account(account: Account) -> dict[str, Any]:
    return {"history": account.history, **notice_lists(account.notices), "files": tuple(map(str, account.files))}


def _band_path(path: BandPath) -> schema.BandPathRecord:
    return schema.BandPathRecord(
        order=path.ranking.order.tolist(),
        merits=path.ranking.merits.tolist(),
        errors=[(size, error, path.errors.even[size]) for size, error in path.errors.chosen.items()],
        measured_for=path.measured_for,
    )


class _Writer:
    def __init__(self, archive: zipfile.ZipFile, folder: Path) -> None:
        self._archive, self._folder = archive, folder

    def project(self, project: Project, view: Mapping[str, Any]) -> schema.ProjectRecord:
        pins = [
            schema.PinRecord(
                id=pin.id, scene=pin.scene_id, name=pin.name, colour=pin.colour, spectrum=self._array(pin.spectrum)
            )
            for pin in project.pins
        ]
        return schema.ProjectRecord(
            written_by=f"Endmix {__version__}",
            scenes=list(map(self._scene, project.scenes)),
            rois=list(map(self._roi, project.rois)),
            pins=pins,
            results=list(map(self._result, project.results)),
            lessons=list(map(self._lesson, project.lessons)),
            view=dict(view),
        )

    def _lesson(self, lesson: Lesson) -> schema.LessonRecord:
        answers = [
            schema.AnswerRecord(
                class_id=each.class_id,
                pixels=len(each.positions),
                is_proposed=each.is_proposed,
                is_confirmed=each.is_confirmed,
            )
            for each in lesson.answers
        ]
        return schema.LessonRecord(
            id=lesson.id,
            scene=lesson.scene_id,
            result_id=lesson.result_id,
            revision=lesson.revision,
            mapped_revision=lesson.mapped_revision,
            classes=[schema.ClassRecord(**vars(each)) for each in lesson.classes],
            answers=answers,
            positions=self._array(lesson.positions) if answers else None,
        )

    def _array(self, values: NDArray[Any]) -> str:
        entry = zipfile.ZipInfo(f"arrays/{len(self._archive.filelist)}.npy")
        # Floats barely compress, and trying would make every save slow.
        entry.compress_type = zipfile.ZIP_STORED if values.dtype.kind == "f" else zipfile.ZIP_DEFLATED
        with self._archive.open(entry, "w", force_zip64=True) as file:
            header = {
                "descr": np.lib.format.dtype_to_descr(values.dtype),
                "fortran_order": False,
                "shape": values.shape,
            }
            np.lib.format.write_array_header_1_0(file, header)
            # A part at a time, since the array may be on disk and in another order.
            step = max(BYTES_PER_WRITE * len(values) // max(values.nbytes, 1), 1)
            for start in range(0, len(values), step):
                file.write(values[start : start + step].tobytes())
        return entry.filename

    def _scene(self, scene: Scene) -> schema.SceneRecord:
        location = relative = scene.source.location
        if not location.startswith((DEMO_PREFIX, EMBEDDED)) and Path(location).anchor == self._folder.anchor:
            relative = Path(os.path.relpath(location, self._folder)).as_posix()
        calibration, masking = scene.preparation.calibration, scene.preparation.masking
        return schema.SceneRecord(
            id=scene.id,
            name=scene.name,
            path=relative,
            absolute_path=location,
            variable=scene.source.variable,
            axes=scene.source.axes,
            reading=1 if scene.source.is_read_as_in_version_1 else 2,
            shape=(scene.as_read or scene).cube.shape,
            fingerprint=known_digest(scene, fingerprint),
            digest="" if location.startswith((DEMO_PREFIX, EMBEDDED)) else known_digest(scene, digest),
            meaning=meaning_of(scene),
            overrides=scene.overrides,
            embedded=self._embedded(scene.as_read or scene) if location == EMBEDDED else None,
            calibration=self._calibration(calibration) if calibration else None,
            masking=schema.MaskingRecord(kept=self._array(masking.kept), **_account(masking.account))
            if masking
            else None,
            tiles=tuple(_tile(each, Path(location).parent) for each in scene.source.tiles),
        )

    def _calibration(self, calibration: Calibration) -> schema.CalibrationRecord:
        return schema.CalibrationRecord(
            dark=self._array(calibration.dark),
            gain=self._array(calibration.gain),
            ceilings=calibration.ceilings,
            gives_reflectance=calibration.gives_reflectance,
            **_account(calibration.account),
        )

    def _embedded(self, scene: Scene) -> schema.EmbeddedRecord:
        assert isinstance(scene.cube, ArrayCube)
        swath, made_by = scene.swath, scene.source.made_by
        return schema.EmbeddedRecord(
            data=self._array(scene.cube.array.transpose(2, 0, 1)),
            band_names=scene.band_names,
            quantity=scene.quantity,
            history=scene.history,
            control_points=scene.control_points,
            bad_bands=tuple(sorted(scene.bad_bands)),
            wavelengths_nm=None if scene.wavelengths_nm is None else scene.wavelengths_nm.tolist(),
            fwhm_nm=None if scene.fwhm_nm is None else scene.fwhm_nm.tolist(),
            **notice_lists(scene.notices),
            made_by=(steps_of(made_by.step), made_by.part) if made_by else None,
            georeference=scene.map_grid,
            swath=(self._array(swath.rows), self._array(swath.cols)) if swath else None,
        )

    def _roi(self, roi: Roi) -> schema.RoiRecord:
        parts = [self._part(*part) for part in roi.parts]
        return schema.RoiRecord(
            id=roi.id,
            scene=roi.scene_id,
            name=roi.name,
            colour=roi.colour,
            visible=roi.visible,
            parts=parts,
            is_district=roi.is_district,
        )

    def _part(self, operation: Operation, shape: Shape) -> schema.OutlineRecord | schema.PixelsRecord:
        if isinstance(shape, Outline):
            holes = [hole.tolist() for hole in shape.holes]
            return schema.OutlineRecord(operation=operation, kind=shape.kind, points=shape.points.tolist(), holes=holes)
        return schema.PixelsRecord(
            operation=operation, kind="pixels", row=shape.row, col=shape.col, patch=self._array(shape.patch)
        )

    def _endmembers(self, endmembers: EndmemberSet) -> schema.EndmembersRecord:
        return schema.EndmembersRecord(
            members=list(map(self._member, endmembers)),
            spectra=self._array(endmembers.spectra),
            band_weights=self._optional(endmembers.band_weights),
            shadow_ratio=self._optional(endmembers.shadow_ratio),
        )

    def _member(self, member: Endmember) -> schema.MemberRecord:
        variants = self._endmembers(EndmemberSet(member.variants)) if member.variants else None
        facts = {**vars(member), "spread": self._optional(member.spread), "variants": variants}
        facts["modes"] = None if member.modes is None else list(map(self._array, member.modes))
        return schema.MemberRecord.model_validate(facts, from_attributes=True)

    def _optional(self, values: NDArray[Any] | None) -> str | None:
        return None if values is None else self._array(values)

    def _path(self, path: CountPath) -> schema.PathRecord:
        stops = [
            schema.StopRecord(
                endmembers=self._endmembers(each), residual=path.residuals[count], finish=path.finishes[count]
            )
            for count, each in sorted(path.sets.items())
        ]
        return schema.PathRecord(
            stops=stops, automatic_count=path.automatic_count, reason=path.reason, noise=path.noise
        )

    def _result(self, result: Result) -> schema.ResultRecord:
        origin = result.origin
        return schema.ResultRecord(
            id=result.id,
            scene=result.scene_id,
            title=result.title,
            tool=origin.tool,
            parameters=dict(origin.parameters),
            inputs={name: source.location for name, source in origin.inputs.items()},
            learned_from=origin.learned_from,
            edits=origin.edits,
            unmixing=result.unmixing,
            endmembers=self._endmembers(result.endmembers) if result.endmembers else None,
            path=self._path(result.path) if result.path else None,
            band_path=_band_path(result.band_path) if result.band_path else None,
            planes=[schema.PlanesRecord(**{**vars(part), "data": self._array(part.data)}) for part in result.planes],
            figures=dict(result.figures),
            **notice_lists(result.notices),
            curves=result.curves,
            tables=result.tables,
            companions=tuple(map(self._companion, result.companions)),
            product_key=result.product_key,
            recipe=steps_of(origin.step) if origin.step else None,
            model=result.model.checksum if result.model else None,
            mineral_model=self._mineral_model(result.mineral_model) if result.mineral_model else None,
        )

    def _mineral_model(self, model: MineralModel) -> str:
        name = f"minerals/{len(self._archive.filelist)}.json"
        self._archive.writestr(name, TypeAdapter(MineralModel).dump_json(model), zipfile.ZIP_DEFLATED)
        return name

    def _companion(self, companion: Companion) -> schema.CompanionRecord | schema.OtherDateRecord:
        if isinstance(cube := companion.cube, LaidCube):
            return schema.OtherDateRecord(
                name=companion.name,
                colour=companion.colour,
                scene=self._scene(cube.source),
                shift=cube.pixel_map.shift,
                gain=cube.levelling.gain.tolist(),
                offset=cube.levelling.offset.tolist(),
            )
        return schema.CompanionRecord(
            name=companion.name,
            colour=companion.colour,
            is_before=companion.is_before,
            table=self._array(cube.table),
            entries=self._array(cube.entries),
            weights=self._optional(cube.weights),
        )
