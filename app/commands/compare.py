"""`endmix compare`: the folders of earlier runs, scored against the first or against a reference."""

import json
from argparse import Namespace
from dataclasses import replace
from pathlib import Path

import numpy as np

from algorithms.errors import InputError
from app.formats.cubes.opening import open_scene
from app.formats.paths import existing
from app.formats.scratch_folders import sweep
from app.formats.spectra.opening import open_spectra
from app.formats.spectra.reference_endmembers import open_reference
from app.formats.text_decoding import read_text
from app.model.cube import ArrayCube
from app.model.endmembers import EndmemberSet
from app.report.earlier_files import REPORT_FILE, raster_of
from app.tools.materials import Entrant, compare


def main(options: Namespace) -> int:
    entrants = [_entrant(Path(folder)) for folder in options.folders]
    if options.reference:
        # A stand-in for the scene: the runs' bands on the runs' grid.
        like, planes = open_spectra(str(Path(options.folders[0], "endmembers.csv"))).as_scene(), entrants[0].fractions
        assert planes is not None
        scene = replace(like, cube=ArrayCube(np.broadcast_to(np.float32(0), (*planes.shape[1:], like.bands))))
        entrants.insert(0, Entrant(Path(options.reference).name, *open_reference(options.reference, scene)))
    if len(entrants) < 2:
        raise InputError("Give two or more folders, or one and --reference.")
    comparison = compare(entrants)
    tables = (comparison.summary, comparison.angles)
    if options.json:
        print(
            json.dumps(
                {table.key: [dict(zip(table.headings, row, strict=True)) for row in table.rows] for table in tables}
            )
        )
    else:
        print(
            "\n\n".join(
                "\n".join(
                    "".join(f"{cell:<16} " for cell in row).rstrip() for row in (table.headings, *table.text_rows)
                )
                for table in tables
            )
        )
    return 0


def _entrant(folder: Path) -> Entrant:
    sweep(folder)
    spectra = open_spectra(str(folder / "endmembers.csv"))
    planes = open_scene(str(raster_of(folder, "fractions")))
    with existing(str(folder / REPORT_FILE)) as path:
        try:
            report = dict(json.loads(read_text(path)))
        except (ValueError, TypeError):
            raise InputError(f"{path} is not the report of a run.") from None
    if planes.bands != len(spectra.names):
        raise InputError(f"In {folder}, the fractions are not those of endmembers.csv.")
    endmembers = EndmemberSet.of(spectra.values, names=spectra.names)
    return Entrant(
        folder.resolve().name,
        endmembers,
        planes.read().transpose(2, 0, 1),
        report.get("rms_residual"),
        report.get("seconds"),
    )
