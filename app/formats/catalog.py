"""Every format that is read, for opening a file of any kind, for the dialogs and for the manual."""

from collections.abc import Sequence
from typing import Any, Literal

from app.demos.catalog import DEMO_PREFIX, demo_titles
from app.formats.cubes.band_file_names import names_files
from app.formats.cubes.opening import CUBE_FORMATS
from app.formats.evidence import Evidence, Format, format_of, not_of_kind, patterns_of
from app.formats.paths import PROJECT_SUFFIX, existing, is_project, split_part
from app.formats.rois.opening_and_saving import ROI_FORMATS
from app.formats.spectra.opening import SPECTRA_FORMATS, TABLE, is_spectra

Kind = Literal["cube", "spectra", "rois", "project", "recipe"]
TABLES: dict[Kind, Sequence[Format[Any]]] = {"cube": CUBE_FORMATS, "spectra": SPECTRA_FORMATS, "rois": ROI_FORMATS}
OPEN_FILTERS = {
    "All that Endmix reads": f"{patterns_of(*TABLES.values())} *{PROJECT_SUFFIX}",
    "Cubes": patterns_of(CUBE_FORMATS),
    "Spectra and libraries": patterns_of(SPECTRA_FORMATS),
    "ROIs": patterns_of(ROI_FORMATS),
    "Projects and recipes": f"*{PROJECT_SUFFIX} *.json",
}


def kind_of(location: str) -> Kind:
    """Refuses a file that no reader claims, with what it seems to be."""
    if location.startswith(DEMO_PREFIX):
        return "spectra" if location in demo_titles("spectra") else "cube"
    if is_project(location):
        return "project"
    with existing(split_part(location)[0], folders=True) as path:
        evidence = Evidence(path)
        if path.is_dir() and names_files(split_part(location)[1]):
            return "cube"
        if evidence.suffix == ".json" and "endmix-recipe" in evidence.text[:400]:
            return "recipe"
        spectra = format_of(evidence, SPECTRA_FORMATS) if is_spectra(location) else None
        if spectra and spectra is not TABLE:
            return "spectra"
        if not spectra and format_of(evidence, CUBE_FORMATS):
            return "cube"
        if format_of(evidence, ROI_FORMATS):
            return "rois"
        if spectra:
            return "spectra"
        raise not_of_kind(evidence, "a kind of file")


def as_markdown(kind: Kind) -> str:
    rows = (
        f"| {each.title} | {' '.join(f'`{pattern}`' for pattern in each.patterns.split())} | {each.notes} | "
        f"{each.tested_on} |"
        for each in TABLES[kind]
    )
    return "\n".join(["| Format | Files | Notes | Tested on |", "|---|---|---|---|", *rows]) + "\n"
