"""What the names of files say of which are bands of one scene, and of their order. No file is opened."""

import fnmatch
import os
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from algorithms.arrays import Floats
from app.formats.cubes.band_names import wavelengths_in
from app.model.band_identities import COLOURS_NM, band_number_in, colour_in

IMAGES = (".tif", ".tiff", ".jp2", ".img", ".png", ".pgm", ".bmp", ".jpg", ".jpeg", ".asc", ".rst")
BARE_VALUES = (".bsq", ".bil", ".bip", ".dat", ".raw")
"""These are images only beside a header."""
_BAND = re.compile(
    r"(?<![a-z])(?:(?:band|b|ch|channel)[ _-]?\d{1,4}a?(?![a-z\d])"
    r"|\d+(?:\.\d+)?[ _]?(?:nm|um|µm)(?![a-z])"
    r"|(?:red[ _-]?edge|coastal|blue|green|yellow|red|nir|swir)(?:[ _-]?\d{1,2}(?!\d|m))?(?![a-z])"
    r"|(?:re|reg|gre)$)",
    re.IGNORECASE,
)
"""A band's number, wavelength or colour."""
_LAST_NUMBER = re.compile(r"\d+(?:\.\d+)?(?=\D*$)")
_NO_BAND = re.compile(
    r"(?<![a-z])(b?qa|qc|quality|flags?|(c?f|cloud)?masks?|msk|clouds?|scl|udm|alpha|aot|wvp|[sv][za]a|dem|ndvi"
    r"|labels?|class(es)?|gt|truth|tci|pvi|rgb|preview|thumb(nail)?|browse|quicklook)(?![a-z])",
    re.IGNORECASE,
)
"""The words of masks, labels, previews and other layers that come with bands."""


@dataclass(frozen=True)
class BandName:
    """A file's name, parted around what seems to say its band. If nothing does, it is all `before`."""

    file: Path
    before: str
    band: str
    after: str
    """With a star for anything more that it says of the band, as `red` does in `B4_red`."""

    @classmethod
    def of(cls, file: Path) -> "BandName":
        stem = file.stem
        if (found := _BAND.search(stem) or _LAST_NUMBER.search(stem)) is None:
            return cls(file, stem, "", "")
        return cls(file, stem[: found.start()], found[0], _BAND.sub("*", stem[found.end() :]))

    @property
    def is_plainly_a_band(self) -> bool:
        """Whether it says more than a bare number, which could as well count tiles or dates."""
        return any(map(str.isalpha, self.band))


def rasters_in(folder: Path, start: str = "") -> list[Path]:
    """List the files that may be images, and whose names `start` so, in the order of `in_name_order`."""
    names = [name for name in os.listdir(folder) if name.startswith(start) and name[0] != "."]  # noqa: PTH208
    headed = {name.lower().removesuffix(".hdr") for name in names if name.lower().endswith(".hdr")}

    def is_image(name: str) -> bool:
        stem, suffix = os.path.splitext(name.lower())  # noqa: PTH122
        return suffix in IMAGES or (suffix in BARE_VALUES and not headed.isdisjoint((stem, stem + suffix)))

    return in_name_order(folder / name for name in filter(is_image, names))


def in_name_order(files: Iterable[Path]) -> list[Path]:
    """Sort as a reader would: B2 before B10, B8A after B8, and blue before green, red and NIR."""

    def ranked(found: re.Match[str]) -> str:
        colour = colour_in(found[0]) or colour_in(re.sub(r"[^a-z]", "", found[0]))
        return f"~{sum(COLOURS_NM[colour])}~{found[0]}" if colour and not band_number_in(found[0]) else found[0]

    def key(file: Path) -> tuple[list[str | int], str]:
        pieces = re.split(r"([0-9]+)", _BAND.sub(ranked, file.stem.lower()))
        return [int(piece) if at % 2 else piece for at, piece in enumerate(pieces)], file.name

    return sorted(files, key=key)


def band_names_of(files: Sequence[Path]) -> tuple[str, ...]:
    """Give `B4` for `scene_B4.tif`, if that tells the bands apart, and otherwise each file's stem."""
    bands = [name.band for name in map(BandName.of, files) if name.is_plainly_a_band]
    return tuple(bands if len(set(bands)) == len(files) else (file.stem for file in files))


def wavelengths_in_file_names(files: Sequence[Path]) -> Floats | None:
    """Read each file's wavelength from its name, if every one has one."""
    stems, bands = [file.stem for file in files], [BandName.of(file).band for file in files]
    spellings = (stems, [stem.replace("_", " ") for stem in stems], bands)
    return next((found for names in spellings if (found := wavelengths_in(names).wavelengths_nm) is not None), None)


def without_other_layers(files: Sequence[Path]) -> list[Path]:
    """Drop those that are named as masks or previews, unless the bands themselves are, as in `cloud_free_B4`."""
    plain = [file for file in files if not _NO_BAND.search(file.stem)]
    return plain if len(plain) > 1 else [file for file in files if BandName.of(file).is_plainly_a_band]


def like_named(files: Sequence[Path]) -> dict[str, list[Path]]:
    """Group the files whose names differ only in the band, each group under a pattern such as `june_*.tif`."""
    groups: dict[tuple[str, ...], list[BandName]] = {}
    for name in map(BandName.of, files):
        if name.band:
            numbers = re.findall(r"\d+", name.after)
            groups.setdefault((name.before, name.file.suffix.lower(), *numbers), []).append(name)
    by_pattern: dict[str, list[Path]] = {}
    for names in groups.values():
        # Words after the band may describe it, as in `B1_aerosol`. If a band comes twice, they tell scenes apart.
        is_one_scene = len({name.band for name in names}) == len(names) and names[0].is_plainly_a_band
        shared = _shared_ending([name.after for name in names])
        for name in names:
            pattern = f"{name.before}*{shared if is_one_scene else name.after}{name.file.suffix.lower()}"
            by_pattern.setdefault(re.sub(r"\*[*_ .-]*\*", "*", as_listed(pattern)), []).append(name.file)
    return {pattern: group for pattern, group in by_pattern.items() if len(group) > 1}


def _shared_ending(texts: Sequence[str]) -> str:
    endings = (texts[0][at:] for at in range(len(texts[0]) + 1))
    return next(ending for ending in endings if all(text.endswith(ending) for text in texts))


def names_files(part: str | None) -> bool:
    """Tell whether what follows a folder's # is a pattern or a list of files, rather than a product's band."""
    return part is not None and ("*" in part or "?" in part or part.lower().endswith((*IMAGES, *BARE_VALUES)))


def as_bands(part: str | None) -> str | None:
    """Turn a list of one scene's files into their bands, which find their like among another scene's files."""
    bands = [BandName.of(Path(name)).band for name in part.split(",")] if part and names_files(part) else []
    return ",".join(bands) if bands and all(bands) else part


def as_listed(name: str) -> str:
    """Spell a file's name for a list, in which a comma would end it."""
    return name.replace(",", "?")


def matching(files: Sequence[Path], wanted: str) -> list[Path]:
    """Find the files with this name or stem, or else this band. `*` and `?` stand for any letters, and for one."""
    if exact := [file for file in files if file.name == wanted]:
        return exact
    fits = re.compile(fnmatch.translate(wanted.strip().replace("[", "[[]")), re.IGNORECASE).match
    by_name = [file for file in files if fits(file.name) or fits(file.stem)]
    return by_name or [file for file in files if fits(BandName.of(file).band)]
