"""Writes a result's files into a folder: all of them, or none."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any, Literal

import numpy as np

from algorithms.errors import InputError
from app import __version__
from app.engine.checking.check import SAMPLE_TABLE, without_strata
from app.engine.preparation.contents import contents_of
from app.engine.roi_measures import HECTARE, area_covered, measure_rois, roi_table
from app.engine.work import Progress, Work
from app.formats.bare_names import bare_name, plain_without_folders
from app.formats.cubes.envi.writer import write_envi
from app.formats.cubes.geotiff_writer import write_geotiff
from app.formats.delimited_text import write_table
from app.formats.paths import safe_name
from app.formats.recipes import RECIPE_FILE, as_plain, write_recipe
from app.formats.rois.point_tables import field_suffixes, write_points
from app.formats.safe_writing import staged, staged_with_companions
from app.formats.spectra.envi_library import write_library
from app.formats.spectra.tables.layouts import write_spectra
from app.formats.spectra.variant_names import variant_names
from app.formats.stored_notices import notice_lists
from app.formats.workbook_writer import write_workbook
from app.model.cache import allocate
from app.model.endmembers import EndmemberSet
from app.model.georeference import Placement
from app.model.ids_and_names import unused_name
from app.model.notice import Notice
from app.model.result import IN_QUESTION, UNCERTAINTY, Planes, Result
from app.model.roi import Roi
from app.model.scene import Scene
from app.model.share_ranges import SHARE_RANGES, UNCHECKED_RANGES, unchecked_ranges
from app.model.suggestions import SUGGESTIONS
from app.model.validations import best_estimate, with_its_checks
from app.report.contents import Report, ReportOptions, arranged
from app.report.earlier_files import RECEIPT_FILE, REPORT_FILE, earlier_files, write_marked_report
from app.report.facts import suggestions_of
from app.report.qgis_styles import write_styles
from app.report.shareable import file_name_of, shareable, shareable_scene
from app.report.workbook import sheets_of
from app.tools.preparation import written_out

MODEL_FILE = "model.json"
RasterFormat = Literal["envi", "geotiff"]
RASTER_WRITERS: dict[RasterFormat, tuple[str, Callable[[Path, Planes, Placement], Iterator[None]]]] = {
    "envi": (".img", write_envi),
    "geotiff": (".tif", write_geotiff),
}


@dataclass(frozen=True)
class ExportOptions:
    folder: Path
    raster_format: RasterFormat = "envi"
    sheet: bool = False
    overwrite: bool = False
    other_inputs: tuple[Path, ...] = ()
    report: bool = False
    figure_format: str | None = None
    beside: tuple[Result, ...] = ()
    """The scene's other results, so that a result and its checks are written together."""
    workbook: bool = False
    wording: ReportOptions = field(default_factory=ReportOptions)
    others: tuple[Result, ...] = ()
    """Further results for the report and the workbook."""
    is_last_use: bool = False
    """Whether the result is let go afterwards, so that its files may share its storage."""


def export_result(
    result: Result,
    scene: Scene,
    options: ExportOptions,
    rois: Sequence[Roi] = (),
    last: Callable[[Path, dict[str, str]], object] = lambda stage, marks: None,
    tell_kept: Callable[[Notice], object] | None = None,
) -> Work[tuple[list[Path], list[Notice]]]:
    """Write a result's files. Return their paths, and any notices about them or about files that were kept.

    `last` is given the folder that they are staged in and their marks, and may add a receipt. `tell_kept` takes the
    notices of kept files apart from the rest.
    """
    beside = tuple(dict.fromkeys((*options.beside, result, *options.others)))
    leader, *groups = arranged(result, options.others, beside)
    step, (result, checks) = result.origin.step, with_its_checks(result, options.beside)
    step = step or result.origin.step  # answers that were given in the window are in no recipe
    sources = (scene.source, *(source for each in (result, *checks) for source in each.origin.inputs.values()))
    inputs = [path for source in sources for path in source.files]
    inputs += (*options.other_inputs, *(file for each in result.other_scenes for file in each.source.files))
    result, scene, checks = shareable(result), shareable_scene(scene), tuple(map(shareable, checks))
    options = replace(options, others=tuple(map(shareable, options.others)))
    suffix, write_raster = RASTER_WRITERS[options.raster_format]
    if options.raster_format == "envi":
        write_raster = partial(write_envi, is_last_use=options.is_last_use)
    rasters = (*result.planes, *([Planes.of_scene(result.product_key, scene)] if result.product_key else ()))
    for further in options.others:
        taken = {planes.key for planes in rasters}
        rasters += tuple(
            replace(each, key=unused_name(safe_name(f"{further.origin.tool}-{each.key}"), taken))
            for each in further.planes
        )
    pixels = scene.swath.rows.size if scene.swath else scene.rows * scene.cols
    size = pixels * sum(len(planes.data) * planes.data.itemsize for planes in rasters)
    notices: list[Notice] = []
    with staged(
        options.folder,
        overwrite=options.overwrite,
        inputs=inputs,
        size=size,
        earlier=earlier_files,
        expendable=[RECEIPT_FILE],
        seal=REPORT_FILE,
        tell=tell_kept or notices.append,
    ) as stage:
        for planes in rasters:
            for _ in write_raster(stage / f"{planes.key}{suffix}", *_on_map(planes, scene)):
                yield Progress(f"Writing {planes.key}")
        if endmembers := result.endmembers:
            _write_endmembers(stage, endmembers, scene)
        if result.model:
            named = replace(result.model, names=endmembers.names if endmembers else tuple(result.figures["names"]))
            (stage / MODEL_FILE).write_text(named.to_json(), encoding="ascii")
        _write_tables(stage, result, scene)
        for number, check in enumerate(checks, 1):
            is_taken = any((stage / f"{table.key}.csv").exists() for table in check.tables)
            _write_tables(stage, check, scene, f"check_{number}_" if is_taken else "")
        measured = yield from measure_rois(rois, scene, result, best_estimate(checks))
        if measured:
            write_table(stage / "rois.csv", roi_table(measured, result))
        placed = scene.map_grid
        write_styles(stage, result, suffix, placed.system if placed else None)
        reported, others = (list(map(shareable, group)) for group in groups)
        if leader.id != result.id and (options.workbook or options.report):  # a table of districts, and its map
            measured = yield from measure_rois(rois, scene, leader, best_estimate(reported))
        contents = Report(shareable(leader), scene, measured, reported, others, options.wording)
        if options.workbook or options.report:
            yield Progress("Writing the workbook")
            write_workbook(stage / "tables.xlsx", sheets_of(contents))
        if options.sheet or options.figure_format or options.report:
            notices += yield from _draw(stage, contents, options)
        report = report_of(result, scene) | (
            {"validation": [report_of(each, scene) for each in checks]} if checks else {}
        )
        if step:
            write_recipe(stage / RECIPE_FILE, step, options.folder)
        marks = write_marked_report(stage, plain_without_folders(report))
        last(stage, marks)
        yield Progress("Finishing")
    return [options.folder / name for name in sorted(marks)], notices


def export_scene(scene: Scene, path: Path, inputs: Sequence[Path]) -> Work[list[Notice]]:
    """Write a prepared scene at a path that the analyst has agreed to replace. Return notices of files kept."""
    is_tiff = path.suffix.lower() in (".tif", ".tiff")
    if not is_tiff and path.suffix.lower() not in (".img", ".dat", ".bsq"):
        raise InputError(f"A scene cannot be written as '{path.suffix}'. End its name with .img for ENVI, or .tif.")
    scene = shareable_scene((yield from written_out(scene)))
    planes, placed = _on_map(Planes.of_scene("scene", scene), scene)
    notices: list[Notice] = []
    with staged_with_companions(path, notices.append, inputs=inputs, size=planes.data.nbytes) as staging:
        for _ in (write_geotiff if is_tiff else write_envi)(staging, planes, placed):
            yield Progress(f"Writing {path.name}")
    return notices


def _write_tables(stage: Path, result: Result, scene: Scene, prefix: str = "") -> None:
    for table in (*result.tables, *(curve.table for curve in result.curves)):
        write_table(stage / f"{prefix}{table.key}.csv", [table.headings, *table.rows])
        if table.key == SAMPLE_TABLE:
            for suffix in (".geojson", *field_suffixes(scene)):
                write_points(stage / f"{prefix}{table.key}{suffix}", without_strata(table), scene)
        elif table.places:
            write_points(stage / f"{prefix}{table.key}.geojson", table, scene)


def _write_endmembers(stage: Path, endmembers: EndmemberSet, scene: Scene) -> None:
    write_library(stage / "endmembers.sli", endmembers.names, endmembers.spectra, scene.wavelengths_nm)
    tables, kept, unknown = {"endmembers": endmembers.spectra}, endmembers.kept_bands, np.full(scene.bands, np.nan)
    if endmembers.band_weights is not None:
        tables["endmembers_kept"] = scene.on_all_bands(endmembers.spectra[:, kept], kept)
    if any(member.spread is not None for member in endmembers):
        tables["spread"] = np.array([unknown if member.spread is None else member.spread for member in endmembers])
    for name, values in tables.items():
        write_spectra(stage / f"{name}.csv", endmembers.names, values, scene.wavelengths_nm)
    if endmembers.has_variants:
        names = variant_names(endmembers)
        write_spectra(stage / "variants.csv", names, endmembers.variant_spectra, scene.wavelengths_nm)


def _on_map(planes: Planes, scene: Scene) -> tuple[Planes, Placement]:
    if scene.swath is None or scene.control_points:
        return planes, scene.placement
    data = allocate((len(planes.data), *scene.swath.rows.shape), planes.data.dtype)
    for mapped, plane in zip(data, planes.data, strict=True):
        mapped[:] = scene.swath.on_map(plane)
    return replace(planes, data=data), scene.swath.grid


def _draw(stage: Path, report: Report, options: ExportOptions) -> Work[list[Notice]]:
    result, scene, notices = report.result, report.scene, list[Notice]()
    yield Progress("Drawing")
    from app.report import drawing, pdf, pictures, sheet  # matplotlib takes most of a second to load

    if options.sheet and (result.planes or result.product_key or result.curves):
        sheet.write_sheet(stage / "sheet.png", result, scene, report.options.pixel_metres)
    if options.figure_format:
        for name, picture in pictures.result_pictures(result, scene).items():
            yield Progress(f"Drawing {name}")
            if isinstance(picture, pictures.MapPicture):
                picture = report.to_scale(picture)
            figure = drawing.rendered([picture], picture.title, drawing.Size(), options.figure_format, notices.append)
            (stage / f"figure-{name}.{options.figure_format}").write_bytes(figure)
    if options.report:
        notices += yield from pdf.write_report(stage / "report.pdf", report)
    return notices[-1:]


def report_of(result: Result, scene: Scene) -> dict[str, Any]:
    origin = result.origin
    source = origin.inputs.get("cube", scene.source)
    return {
        "tool": origin.tool,
        "version": __version__,
        "input": file_name_of(source),
        **({"mosaic": [bare_name(each.location) for each in source.tiles]} if source.tiles else {}),
        "variable": source.variable,
        "overrides": as_plain((origin.step or scene).overrides.with_files(bare_name)),
        "holds": contents_of(scene).quantity,
        "preparation": list(scene.history),
        "parameters": {
            **{name: file_name_of(source) for name, source in origin.inputs.items()},
            **origin.parameters,
        },
        "learned_from": origin.learned_from or "the whole scene",
        "edits": list(origin.edits),
        **notice_lists(result.notices_on(scene)),
        **_endmember_facts(result),
        **result.figures,
        **(
            {SHARE_RANGES: unchecked_ranges(result), UNCERTAINTY: UNCHECKED_RANGES}
            if UNCERTAINTY in result.figures
            else {}
        ),
        **({IN_QUESTION: result.in_question(result.endmembers.names)} if result.path and result.endmembers else {}),
        **_hectares(result, scene),
        **({SUGGESTIONS: suggestions_of(result)} if result.endmembers else {}),
    }


def _hectares(result: Result, scene: Scene) -> dict[str, Any]:
    if not (result.endmembers and scene.pixel_area_m2):
        return {}
    mapped = scene.pixel_area_m2 * result.figures["pixels"]
    hectares = [area_covered(share, mapped) / HECTARE for share in result.figures["shares"]]
    return {
        "mapped_hectares": mapped / HECTARE,
        "hectares": hectares,
        "unassigned_hectares": result.unassigned * mapped / HECTARE,
    }


def _endmember_facts(result: Result) -> dict[str, Any]:
    endmembers, path = result.endmembers, result.path
    if endmembers is None:
        return {}
    facts: dict[str, Any] = {
        "names": list(endmembers.names),
        "variants": endmembers.variant_counts,
        "unmixing": result.method,
        "model": result.model and result.model.checksum,
    }
    if any(member.pixels for member in endmembers):
        facts["source_pixels"] = [member.pixels for member in endmembers]
    if any(member.spread is not None for member in endmembers):
        facts["spread"] = [None if member.spread is None else member.deviation for member in endmembers]
    if endmembers.band_weights is not None:
        facts["bands"] = endmembers.kept_bands.tolist()
    if bands := result.band_path:
        facts |= {
            "automatic_band_count": bands.errors.fewest,
            "band_order": bands.ranking.order.tolist(),
            "band_path": [
                {"bands": size, "error": error, "error_even": bands.errors.even[size]}
                for size, error in bands.errors.chosen.items()
            ],
        }
    if regions := endmembers.regions:
        facts["regions"] = len(regions)
        facts["region_of"] = [regions.index(each.region) + 1 if each.region else None for each in endmembers]
    if path is not None:
        facts |= {
            "automatic_count": path.automatic_count,
            "count_reason": path.reason,
            "finish": path.finishes.get(result.count_on_path),
            "noise": path.noise,
            "path": [{"count": count, "residual": path.residuals[count]} for count in sorted(path.sets)],
        }
    return facts
