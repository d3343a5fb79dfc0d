"""The `.prj` file that gives a shapefile or an ESRI raster its coordinate system."""

from pathlib import Path

from algorithms.errors import InputError
from app.formats.text_decoding import read_text

LARGEST_PROJECTION = 2**20


def projection_beside(path: Path, shown: Path | None = None) -> str | None:
    """Read the `.prj` of a file, if it has one. GDAL would pass over one that is cut short, so that is refused."""
    names = (each for ending in (".prj", ".PRJ") for each in (path.with_suffix(ending), Path(f"{path}{ending}")))
    if (file := next(filter(Path.is_file, names), None)) is None:
        return None
    text = read_text(file, LARGEST_PROJECTION).strip()
    if text.count("[") != text.count("]") or text.isalpha() or not text:
        raise damaged_projection(shown or path)
    return text


def damaged_projection(path: Path) -> InputError:
    return InputError(
        f"The .prj file of {path.name} is cut short or damaged, so its coordinate system is not known. "
        "Copy it again, or delete it."
    )
