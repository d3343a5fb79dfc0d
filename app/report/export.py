"""Writes a result's files into a folder: all of them, or none."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from app import __version__
from app.formats.envi_writer import write_envi
from app.formats.geotiff_writer import write_geotiff
from app.formats.spectra_table import write_spectra
from app.formats.staging import staged
from app.formats.table import write_table
from app.model.result import Result
from app.model.roi import Roi
from app.model.scene import Scene
from app.tools.roi_measures import measure_rois, roi_table
from app.tools.work import Progress, Work

RasterFormat = Literal["envi", "geotiff"]
RASTER_WRITERS = {"envi": (".img", write_envi), "geotiff": (".tif", write_geotiff)}
REPORT_FILE = "report.json"


@dataclass(frozen=True)
class ExportOptions:
    folder: Path
    raster_format: RasterFormat = "envi"
    sheet: bool = False
    overwrite: bool = False
    other_inputs: tuple[Path, ...] = ()


def export_result(result: Result, scene: Scene, options: ExportOptions, rois: Sequence[Roi] = ()) -> Work[list[Path]]:
    """Returns the files written."""
    inputs = [path for source in (scene.source, *result.origin.inputs.values()) for path in source.files]
    inputs += options.other_inputs
    suffix, write_raster = RASTER_WRITERS[options.raster_format]
    with staged(options.folder, overwrite=options.overwrite, inputs=inputs) as stage:
        for planes in result.planes:
            for _ in write_raster(stage / f"{planes.key}{suffix}", planes, scene.georeference):
                yield Progress(f"Writing {planes.key}")
        if endmembers := result.endmembers:
            write_spectra(stage / "endmembers.csv", endmembers.names, endmembers.spectra, scene.wavelengths_nm)
        if rois:
            measured = yield from measure_rois(rois, scene, result)
            write_table(stage / "rois.csv", roi_table(measured, result))
        if options.sheet:
            yield Progress("Drawing the sheet")
            from app.report.sheet import write_sheet

            write_sheet(stage / "sheet.png", result, scene)
        (stage / REPORT_FILE).write_text(json.dumps(report_of(result, scene), indent=2) + "\n", encoding="ascii")
        names = sorted(path.name for path in stage.iterdir())
        yield Progress("Finishing")
    return [options.folder / name for name in names]


def report_of(result: Result, scene: Scene) -> dict[str, Any]:
    origin = result.origin
    return {
        "tool": origin.tool,
        "version": __version__,
        "input": scene.source.location,
        "variable": scene.source.variable,
        "parameters": {
            **{name: source.location for name, source in origin.inputs.items()},
            **origin.parameters,
        },
        "learned_from": origin.learned_from or "the whole scene",
        "edits": list(origin.edits),
        "notices": [*scene.notices, *result.all_notices],
        **_endmember_facts(result),
        **result.figures,
    }


def _endmember_facts(result: Result) -> dict[str, Any]:
    endmembers, path = result.endmembers, result.path
    if endmembers is None:
        return {}
    facts: dict[str, Any] = {"names": list(endmembers.names), "unmixing": result.unmixing}
    if path is not None:
        facts |= {
            "agreement": [member.agreement for member in endmembers],
            "automatic_count": path.automatic_count,
            "count_reason": path.reason,
            "finish": path.finishes.get(result.count_on_path),
            "noise": path.noise,
            "path": [{"count": count, "residual": path.residuals[count]} for count in sorted(path.sets)],
        }
    return facts
