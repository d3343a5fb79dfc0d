"""The one rule for files in the way: Endmix destroys only what it wrote and nobody has changed. It keeps the rest."""

import filecmp
import os
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import count
from pathlib import Path

from app.formats.fingerprints import MARK_PREFIX, mark_of
from app.formats.migrations.exports import proves_unchanged
from app.model.notice import Notice, note

KEPT = "-kept"
ENVI_DATA = (".img", ".sli", ".dat", ".bsq", ".bil", ".bip", ".raw", ".bin", "")
RASTERS = (".tif", ".tiff", ".img", ".dat", ".bsq")
AFTER_A_RASTER = (".aux.xml", ".ovr", ".ovr.aux.xml", ".msk", ".enp", ".vat.dbf")
"""Added to its whole name. A GIS would prefer an old one's statistics, position and overviews to the new raster's."""
SHAPEFILE = (".shp", ".shx", ".dbf", ".prj", ".cpg")
INDEXES = (".qix", ".sbn", ".sbx")
STYLE = ".qml"


@dataclass(frozen=True)
class Displacement:
    """What becomes of the files of a folder when new ones arrive."""

    leaving: list[str]
    """Those that are replaced, removed or renamed."""
    renamed: dict[str, str]
    """Those of them that are kept, with their new names."""
    staying: list[str]
    """Changed files of the earlier export that are in nobody's way."""

    @property
    def notices(self) -> list[Notice]:
        """Say what was kept."""
        moves = ", ".join(f"{name} as {kept}" for name, kept in self.renamed.items())
        texts = (
            moves and f"Kept {moves}. Endmix replaces only the files that it wrote and knows to be unchanged.",
            self.staying and f"Left {', '.join(self.staying)} of the earlier results, as that may have been changed.",
        )
        return [note(text) for text in texts if text]


def is_unchanged(path: Path, mark: object) -> bool:
    """Tell whether a file still has the mark that it was written with."""
    try:
        if not isinstance(mark, str) or path.is_symlink():
            return False
        return mark_of(path) == mark if mark.startswith(MARK_PREFIX) else proves_unchanged(mark, path)
    except OSError:
        return False


def displacement(
    folder: Path, stage: Path, marks: Mapping[str, str], expendable: Collection[str], protected: Collection[str]
) -> Displacement:
    """Decide what leaves `folder` for the files of `stage`.

    `marks` are those of the files that Endmix wrote there before, which the new ones outdate. Files named in
    `expendable` need no proof, and those in `protected` are never removed merely for being outdated.
    """
    written = sorted(path.name for path in stage.iterdir())

    def present(names: Sequence[str]) -> list[str]:
        return [name for name in names if os.path.lexists(folder / name) and not (folder / name).is_dir()]

    @cache
    def is_no_loss(name: str) -> bool:
        if name in expendable or is_unchanged(folder / name, marks.get(name)):
            return True
        return name in written and _is_copy(folder / name, stage / name)

    leaving, staying, kept = list[str](), list[str](), dict[str, str]()
    names = list(dict.fromkeys([*written, *marks, *expendable]))
    for name in names:
        whole, sidecars = present(_parts(name)) if present([name]) else [], present(_sidecars(name))
        styles = present([_stem(name) + STYLE] if Path(name).suffix.lower() in RASTERS else [])
        is_in_the_way = name in written or not set(whole).isdisjoint(written)
        if all(map(is_no_loss, whole)) and (is_in_the_way or set(whole).isdisjoint(protected)):
            leaving += whole + sidecars
            kept |= {each: _stem(name) for each in sidecars if not is_no_loss(each)}
        elif is_in_the_way:
            going = [*whole, *styles, *(each for part in whole for each in present(_sidecars(part)))]
            leaving += going
            kept = dict.fromkeys(going, _stem(name)) | kept
        elif name not in protected:
            staying += whole + styles + sidecars
        if Path(name).suffix.lower() == ".shp" and not whole:
            # Even without their shapefile, they would be taken for parts of the new one.
            strays = present([_stem(name) + suffix for suffix in SHAPEFILE])
            leaving += strays
            kept |= {each: _stem(name) for each in strays if not is_no_loss(each)}
    staying = [name for name in dict.fromkeys(staying) if name not in kept and name not in written]
    leaving = [name for name in dict.fromkeys(leaving) if name not in staying]
    return Displacement(leaving, _new_names(folder, kept, written), staying)


def _parts(name: str) -> list[str]:
    """List the files that are usable only together with this one, itself first."""
    stem, suffix = _stem(name), Path(name).suffix.lower()
    others: Sequence[str] = ()
    if suffix == ".hdr":
        others = ENVI_DATA
    elif suffix in ENVI_DATA and suffix:
        others = (".hdr", f"{name[len(stem) :]}.hdr")
    elif suffix in SHAPEFILE:
        others = SHAPEFILE
    return list(dict.fromkeys([name, *(stem + ending for ending in others)]))


def _sidecars(name: str) -> list[str]:
    """List what other programs write about a file, and would go on applying to its successor."""
    suffix = Path(name).suffix.lower()
    if suffix == ".shp":
        return [_stem(name) + ending for ending in INDEXES]
    return [name + ending for ending in AFTER_A_RASTER] if suffix in RASTERS else []


def _stem(name: str) -> str:
    return Path(next((name.removesuffix(end) for end in AFTER_A_RASTER if name.endswith(end)), name)).stem


def _is_copy(path: Path, other: Path) -> bool:
    try:
        filecmp.clear_cache()
        return not path.is_symlink() and filecmp.cmp(path, other, shallow=False)
    except OSError:
        return False


def _new_names(folder: Path, stems: Mapping[str, str], written: Sequence[str]) -> dict[str, str]:
    """Give every kept file one tag after its stem, so that those which belong together still find each other."""
    taken = [name.casefold() for name in (*(path.name for path in folder.iterdir()), *written)] if stems else []
    tags = (KEPT + f"-{number}" * (number > 1) for number in count(1))
    # A whole stem must be free, or a kept sidecar would attach itself to a raster that was kept earlier.
    tag = next(
        tag
        for tag in tags
        if not any(f"{name}.".startswith(f"{stem}{tag}.".casefold()) for name in taken for stem in stems.values())
    )
    return {name: stem + tag + name[len(stem) :] for name, stem in sorted(stems.items())}
