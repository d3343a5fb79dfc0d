"""The readers of spectra, each with the evidence by which it claims a file."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from algorithms.errors import InputError
from app.demos.catalog import DEMO_PREFIX, demo_titles, open_demo
from app.formats.bare_names import names_without_folders
from app.formats.cubes.envi.data_file import header_beside
from app.formats.cubes.envi.header import read_header
from app.formats.cubes.envi.reader import is_envi, is_library, locate_envi
from app.formats.cubes.matlab import is_matlab
from app.formats.cubes.opening import BAND_SETS
from app.formats.evidence import Evidence, Format, format_of, not_of_kind, patterns_of
from app.formats.paths import TEXT_SUFFIXES, existing, split_part
from app.formats.spectra import avantes, bruker, enmap_box, jcamp, ocean_optics, spectrometers, text_libraries
from app.formats.spectra.detector_joins import is_on_asd_grid, joins_in, with_joins_mended
from app.formats.spectra.envi_library import read_library
from app.formats.spectra.folders import holds_spectra, read_folder
from app.formats.spectra.limits import check_size
from app.formats.spectra.matlab_library import is_matlab_library, read_matlab_library
from app.formats.spectra.measurements import are_of_counts, without_counts
from app.formats.spectra.tables.layouts import parse_spectra
from app.formats.spectra.tables.workbook import read_workbook
from app.formats.spectra.two_columns import is_table_of_one
from app.formats.spectra.usgs_records import without_records
from app.formats.text_decoding import read_text
from app.model.spectra import Spectra

ROWS_ABOVE_COUNTS = 20
Reader = Callable[[Path, str | None], Spectra]
"""It also takes what follows a # in the location: a sheet, a variable, or the field that names the spectra."""


def _named(read: Callable[[Path], Spectra]) -> Reader:
    return lambda path, field: read(path).named_by(field)


def _is_envi_library(evidence: Evidence) -> bool:
    with suppress(InputError):
        header = is_envi(evidence) and (evidence.path if evidence.suffix == ".hdr" else header_beside(evidence.path))
        return bool(header and is_library(read_header(header)))
    return evidence.suffix == ".sli"


def _read_envi_library(path: Path) -> Spectra:
    if (located := locate_envi(path)) is None:
        raise InputError(f"{path.name} needs its .hdr beside it.")
    return read_library(*located)


def _read_table(path: Path, naming: str | None) -> Spectra:
    spectra = without_counts(parse_spectra(text := read_text(path), path, naming), path.name)
    return with_joins_mended(spectra, joins) if (joins := joins_in(text)) else spectra


def _without_steps(read: Reader) -> Reader:
    """Have a reader correct ASD's spectra, which reach files of every kind and are known by their wavelengths."""

    def read_and_correct(path: Path, part: str | None) -> Spectra:
        spectra = read(path, part)
        is_of_counts = spectrometers.NO_REFERENCE in spectra.notices
        return with_joins_mended(spectra) if is_on_asd_grid(spectra) and not is_of_counts else spectra

    return read_and_correct


def _read_table_of_one(path: Path, _: str | None) -> Spectra:
    spectra = _read_table(path, None)
    return replace(spectra, names=(spectrometers.name_of(path),)) if len(spectra.names) == 1 else spectra


def _is_table(evidence: Evidence) -> bool:
    if evidence.suffix in TEXT_SUFFIXES:
        return evidence.path.is_file() and not evidence.signature
    return is_table_of_one(evidence) and not is_envi(evidence)


def _is_table_of_counts(evidence: Evidence) -> bool:
    lines = evidence.text.split("\n", ROWS_ABOVE_COUNTS)[:ROWS_ABOVE_COUNTS]
    return any(are_of_counts([cell.strip('" ') for cell in re.split(r"[,;\t]", line[:300])]) for line in lines)


def _is_folder(evidence: Evidence) -> bool:
    return evidence.path.is_dir() and holds_spectra(evidence.path, IN_A_FOLDER, (*PORTABLE_FORMATS, *LIBRARY_TEXTS))


PORTABLE_FORMATS: tuple[Format[Reader], ...] = (
    Format("ASD FieldSpec", "*.asd", spectrometers.is_asd, _named(spectrometers.read_asd), "built files",
           "target over white reference. Steps between its detectors are corrected"),
    Format("Spectra Vista", "*.sig", spectrometers.is_sig, _named(spectrometers.read_sig), "built files",
           "where detectors overlap, both are kept, and a step between them is corrected"),
    Format("Spectral Evolution", "*.sed", spectrometers.is_sed, _without_steps(_named(spectrometers.read_sed)),
           "built files", "its reflectance, or else target over reference"),
)  # fmt: skip
EXPORTED_TEXTS: tuple[Format[Reader], ...] = (
    Format("JCAMP-DX", "*.jdx *.dx *.jcm", jcamp.is_jcamp, _named(jcamp.read_jcamp), "real and built files",
           "plain or compressed, with one spectrum or several. Ocean Optics' sample, dark and reference make one. "
           "Not peak tables, NTUPLES or Raman shifts"),
    Format("Ocean Optics text", "*.txt *.jaz *.JazIrrad *.Transmission *.Absorbance *.Scope",
           ocean_optics.is_ocean_optics, _named(ocean_optics.read_ocean_optics), "built files",
           "from OOIBase32, SpectraSuite, OceanView or a Jaz. Percent becomes a fraction, and counts are doubted"),
    Format("Avantes text", "*.ttt *.trt *.tat *.txt", avantes.is_avantes, _named(avantes.read_avantes), "built files",
           "its reflectance, or else (sample − dark) / (reference − dark)"),
    Format("Bruker data points", "*.dpt", bruker.is_data_point_table, _named(bruker.read_data_point_table),
           "real and built files",
           "columns with no header. A notice says whether the first is taken as wavenumbers"),
)  # fmt: skip
FIELD_FORMATS = (*PORTABLE_FORMATS, *EXPORTED_TEXTS)
LIBRARY_TEXTS: tuple[Format[Reader], ...] = (
    Format("USGS splib07 text", "*.txt", text_libraries.is_usgs, _named(text_libraries.read_usgs), "built files",
           "its `Wavelengths` file must be in the same folder, or up to two above"),
    Format("ECOSTRESS, ASTER", "*.txt", text_libraries.is_ecostress, _named(text_libraries.read_ecostress),
           "real files", "percent becomes a fraction"),
    Format("ASD text", "*.asd.txt", lambda each: each.path.name.lower().endswith(".asd.txt") and each.text,
           _without_steps(_read_table), "real files"),
)  # fmt: skip
ONE_A_FILE = (*PORTABLE_FORMATS, *LIBRARY_TEXTS, *EXPORTED_TEXTS)
IN_A_FOLDER: tuple[Format[Reader], ...] = (
    *ONE_A_FILE,
    Format("Counts", "", _is_table_of_counts, _read_table_of_one, "built files"),
    Format("Two columns", "", is_table_of_one, _without_steps(_read_table_of_one), "built files"),
)
TABLE: Format[Reader] = Format(
    "Tables", "*.csv *.tsv *.txt", _is_table, _without_steps(_read_table), "real and built files",
    "in any of the layouts below; one of two columns may have any ending. "
    "SPECCHIO, EcoSIS, WISER and tidy tables on built files",
)  # fmt: skip
SPECTRA_FORMATS: tuple[Format[Reader], ...] = (
    Format("ENVI library", "*.sli *.hdr", _is_envi_library, _without_steps(_named(_read_envi_library)), "real files",
           "USGS's records of wavelengths, resolution and error bars are left out, as from any library"),
    Format("ENVI ASCII plot", "*.txt", text_libraries.is_envi_plot,
           _without_steps(_named(text_libraries.read_envi_plot)), "real files"),
    *ONE_A_FILE,
    Format("A folder", "", _is_folder, _named(lambda path: read_folder(path, IN_A_FOLDER)), "real and built files",
           "of any of the ten kinds above, or of two-column tables, which are named by their files. "
           "A subfolder's name is the class of what it holds"),
    Format("Excel", "*.xlsx *.xlsm", lambda each: "xl/workbook.xml" in each.members, _without_steps(read_workbook),
           "built files",
           "the first sheet with spectra, laid out as a table. Formulas give the values that were saved"),
    Format("EnMAP-Box", "*.geojson *.gpkg", enmap_box.is_library, _without_steps(enmap_box.read_enmap_box),
           "built files", "spectra as JSON in a field. Old ones, which are pickled, are refused"),
    Format("MATLAB", "*.mat", is_matlab_library, _without_steps(read_matlab_library), "real and built files",
           "a matrix with names or wavelengths that fit it, in a file with no cube"),
    TABLE,
)  # fmt: skip
SPECTRA_PATTERNS = patterns_of(SPECTRA_FORMATS)


def open_spectra(location: str) -> Spectra:
    if location.startswith(DEMO_PREFIX):
        return open_demo(location, "spectra")
    file, part = split_part(location)
    with existing(file, folders=True) as path:
        evidence = Evidence(path)
        # Where spectra are asked for, text of any ending may be a table.
        is_plain_text = evidence.seems_to_be == "text" and not is_envi(evidence)
        if (found := _format_of(evidence) or (TABLE if is_plain_text else None)) is None:
            if is_envi(evidence):
                raise InputError(f"{path.name} is an image, not a spectral library.")
            if is_matlab(evidence):
                return without_records(read_matlab_library(path, part), path.name)
            raise not_of_kind(evidence, "a file of spectra")
        spectra = without_records(found.read(path, part), path.name)
    check_size(path.name, len(spectra.names), spectra.bands)
    # They are shown among the scene's own, so each says which file it is about.
    named = (notice if path.name in notice.text else notice.about(path.name) for notice in spectra.notices)
    source = replace(spectra.source, location=f"{path}#{part}" if part else str(path))
    # Its names reach every export.
    return replace(spectra, names=names_without_folders(spectra.names), notices=tuple(named), source=source)


def is_spectra(location: str) -> bool:
    """Whether it is a file of spectra rather than a cube."""
    if location.startswith(DEMO_PREFIX):
        return location in demo_titles("spectra")
    with existing(split_part(location)[0], folders=True) as path:
        return _format_of(Evidence(path)) is not None


def _format_of(evidence: Evidence) -> Format[Reader] | None:
    """A product's metadata is text too."""
    return None if format_of(evidence, BAND_SETS) else format_of(evidence, SPECTRA_FORMATS)
