"""Opens a folder's rasters of one band each as one scene. A list or a pattern after a # chooses among them."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import islice
from pathlib import Path

import numpy as np

from algorithms.arrays import Floats, Mask
from algorithms.errors import InputError
from algorithms.interruption import stop_point
from app.formats.cubes.band_file_names import (
    BandName,
    as_listed,
    band_names_of,
    in_name_order,
    like_named,
    matching,
    rasters_in,
    wavelengths_in_file_names,
    without_other_layers,
)
from app.formats.cubes.choices import Choice, SeveralCubesError
from app.formats.cubes.stacking import cover_same_ground, no_data_of, share_grid, stacked
from app.model.band_cubes import at_size
from app.model.cube import ArrayCube
from app.model.dates import date_of
from app.model.ids_and_names import first_few
from app.model.notice import Notice, doubt, note
from app.model.scene import ALL, Scaling, Scene, Source

ReadRaster = Callable[[Path], Scene]
"""Opens a file as only itself."""
MOST_FILES = 1000
TO_CHOOSE = "choose the files together in File ▸ Open"
LIST_HINT = "Or list them after a #, or with --variable."


def holds_bands(folder: Path, read: ReadRaster) -> bool:
    """Tell whether it is a folder with at least two rasters of one band."""
    return folder.is_dir() and len(list(islice(_single_bands(rasters_in(folder), read), 2))) == 2


def read_band_folder(folder: Path, choice: Choice, read: ReadRaster) -> Scene:
    """Stack the files that `choice` lists, in its order, or else those that seem to be the bands of one scene.

    The scene's source lists them, so that a project finds the same bands whatever is later put in the folder.
    """
    rasters, wanted = rasters_in(folder), choice.variable
    listed = _listed(folder, rasters, wanted) if wanted else []
    if wanted and ("," in wanted or len(listed) == 1):
        return _scene_of(folder, _read_all(listed, read), ())
    return _scene_of(folder, *_found(folder, rasters, wanted, read))


def bands_among(files: Sequence[Path], read: ReadRaster) -> list[Path]:
    """Pick out, in order, those of some files that could be the bands of one scene. Empty unless most of them can."""
    candidates = without_other_layers(in_name_order(files))
    # Tiles of many bands, which may be hundreds, are known by the first few.
    if len({file.parent for file in files}) > 1 or not any(_single_bands(candidates[:3], read)):
        return []
    if not (parts := list(_single_bands(candidates, read))):
        return []
    grid = _commonest_grid(parts)
    fitting = [part for part in parts if cover_same_ground(part, grid) and at_size(part.cube, (grid.rows, grid.cols))]
    return list(map(_file_of, _by_wavelength(fitting))) if len(fitting) > max(len(candidates) / 2, 1) else []


def siblings_of(band: Scene, read: ReadRaster) -> list[Path]:
    """List the like-named files beside a raster of one band, itself included, if they seem to be one scene's bands.

    Only one other is opened, and none for a raster of several bands.
    """
    file = Path(band.source.location)
    if band.bands > 1 or band.source.variable or not (name := BandName.of(file)).band:
        return []
    with suppress(InputError, OSError):
        rasters = [each for each in rasters_in(file.parent, name.before) if BandName.of(each).before == name.before]
        group = next((each for each in like_named(without_other_layers(rasters)).values() if file in each), [])
        other = next(_single_bands([each for each in group if each != file][:1], read), None)
        if other and share_grid(band, other) and not _several_dates([band, other]):
            return group
    return []


def listing(files: Sequence[Path]) -> str:
    """Name a folder's files as they are given after its #."""
    return ",".join(as_listed(file.name) for file in files)


def _listed(folder: Path, rasters: Sequence[Path], wanted: str) -> list[Path]:
    files = []
    for each in wanted.strip(", ").split(","):
        if not (found := each.strip() and matching(rasters, each)):
            raise InputError(f"{folder.name} has no image '{each}'. It has {_named(rasters) or 'none'}.")
        if found[1:] and "," in wanted and not set(each) & set("*?"):
            raise InputError(f"Several images in {folder.name} are '{each}': {_named(found)}. Give its whole name.")
        files += found
    return list(dict.fromkeys(files))


def _found(
    folder: Path, rasters: Sequence[Path], pattern: str | None, read: ReadRaster
) -> tuple[list[Scene], tuple[Notice, ...]]:
    """Find the bands among a folder's rasters, or among those that fit a pattern, and name what is left out."""
    among = rasters
    if pattern:
        among = like_named(without_other_layers(rasters)).get(pattern) or _listed(folder, rasters, pattern)
    candidates = without_other_layers(among)
    scenes = {key: group for key, group in like_named(candidates).items() if any(_single_bands(group[:2], read))}
    if len(scenes) > 1:
        raise SeveralCubesError(folder.name, list(scenes))
    if scenes and not pattern:
        (candidates,) = scenes.values()
    # A damaged band must not go missing from its scene, but any other file may be no image at all.
    opened = _read_all(candidates, read) if scenes else list(_single_bands(candidates, read))
    singles = [part for part in opened if part.bands == 1]
    grid = _commonest_grid(singles) if singles else None
    parts = _by_wavelength([part for part in singles if grid and share_grid(part, grid)])
    if len(parts) < 2:
        raise InputError(
            f"{folder.name} has no two images of one band on the same grid, masks and previews aside. Open one of its "
            "files, or join tiles by choosing them together.",
            hint="To join them, use --mosaic.",
        )
    if not pattern and (dates := _several_dates(parts)):
        raise InputError(
            f"The images in {folder.name} seem to be of several dates ({first_few(dates, 4)}), and no bands of one "
            f"scene. To compare them, or to stack them all the same, {TO_CHOOSE}.",
            hint=LIST_HINT,
        )
    taken, notices = set(map(_file_of, parts)), []
    if unfit := _named([file for file in candidates if file not in taken]):
        text = f"Left out for not being one band on the same grid: {unfit}. For others, {TO_CHOOSE}."
        notices.append(doubt(text, hint=LIST_HINT))
    if others := _named([file for file in among if file not in candidates]):
        notices.append(note(f"Left out for not being named as its bands: {others}."))
    return parts, tuple(notices)


def _scene_of(folder: Path, parts: Sequence[Scene], notices: tuple[Notice, ...]) -> Scene:
    grid, files = _commonest_grid(parts), list(map(_file_of, parts))
    if odd := next((part for part in parts if not cover_same_ground(part, grid)), None):
        raise InputError(
            f"{odd.name} does not cover the same ground as {grid.name}, so they are not one scene's bands."
        )
    fills = set(map(no_data_of, parts))
    fill = fills.pop() if len(fills) == 1 else np.nan
    centres, widths = _wavelengths(parts), [part.fwhm_nm[0] for part in parts if part.fwhm_nm is not None]
    told = (f"The bands are these {len(parts)} files, in this order" if parts[1:] else "The band is this file") + ": "
    return Scene(
        folder.name,
        stacked(parts, grid, fill),
        Source(str(folder), listing(files), tuple(dict.fromkeys(it for part in parts for it in part.source.files))),
        centres,
        np.array(widths) if centres is not None and len(widths) == len(parts) else None,
        band_names=band_names_of(files),
        bad_bands=frozenset(at for at, part in enumerate(parts) if part.bad_bands),
        no_data=None if fill is None or np.isnan(fill) else fill,
        # Each file declares it for its own band.
        zero_is_fill_in_any_band=fill == 0,
        valid=_valid(parts, grid),
        scaling=_scaling(parts),
        georeference=grid.georeference,
        control_points=grid.control_points,
        notices=(note(f"{told}{first_few(band_names_of(files), 13)}."), *notices, *_of_parts(parts, grid)),
        stated_units=parts[0].stated_units,
        stated_date=next(filter(None, (parts[0].stated_date, _day_of(parts))), ""),
    )


def _of_parts(parts: Sequence[Scene], grid: Scene) -> Iterator[Notice]:
    """Tell what stacking did to the files, what speaks against it, and what was said of each."""
    if resized := _named([_file_of(part) for part in parts if part.rows != grid.rows]):
        yield note(f"Averaged or repeated to the pixel size of {grid.name}: {resized}.")
    bands = Counter(name.band for name in map(BandName.of, map(_file_of, parts)) if name.is_plainly_a_band)
    if dates := _several_dates(parts):
        yield doubt(f"These files seem to be of several dates: {first_few(dates, 4)}.")
    elif repeated := [band for band, count in bands.items() if count > 1]:
        yield doubt(f"These files seem to be of several scenes, since bands come twice: {first_few(repeated, 4)}.")
    elif len(scenes := like_named(list(map(_file_of, parts)))) > 1 and not resized:
        yield doubt(f"These files seem to be of several scenes: {first_few(list(scenes), 4)}.")
    counts = [_file_of(part) for part in parts if part.scaling is None and part.cube.dtype.kind != "f"]
    if counts and any(part.scaling for part in parts):
        yield doubt(f"Other bands have a scale, but these have none, so they may be in other units: {_named(counts)}.")
    said = Counter(notice for part in parts for notice in set(part.notices))
    for part in parts:
        yield from (each.about(part.name) for each in part.notices if each.is_doubt and said[each] < len(parts))
    yield from (each for each in parts[0].notices if said[each] == len(parts))


def _single_bands(files: Sequence[Path], read: ReadRaster) -> Iterator[Scene]:
    for file in files[:MOST_FILES]:
        stop_point()
        try:
            raster = read(file)
        except (InputError, OSError):
            continue
        if raster.bands == 1:
            yield raster


def _read_all(files: Sequence[Path], read: ReadRaster) -> list[Scene]:
    if len(files) > MOST_FILES:
        raise InputError(f"A scene can have {MOST_FILES:,} band files, and this has {len(files):,}.")
    parts = []
    for file in files:
        stop_point()
        parts.append(read(file))
    return parts


def _commonest_grid(parts: Sequence[Scene]) -> Scene:
    """Find a raster on the grid that most of them have. Of grids that are equally common, the finest wins."""
    grids = [(part.rows, part.cols, part.georeference and part.georeference.transform) for part in parts]
    counts = Counter(grids)
    return parts[max(range(len(parts)), key=lambda at: (counts[grids[at]], parts[at].rows))]


def _wavelengths(parts: Sequence[Scene]) -> Floats | None:
    """Take the wavelengths that the files state, or else those in their names. Every band must have its own."""
    stated = [part.wavelengths_nm[0] for part in parts if part.wavelengths_nm is not None]
    if len(set(stated)) == len(parts):
        return np.array(stated)
    return wavelengths_in_file_names(list(map(_file_of, parts)))


def _by_wavelength(parts: list[Scene]) -> list[Scene]:
    centres = _wavelengths(parts) if parts else None
    return parts if centres is None else [parts[at] for at in np.argsort(centres, kind="stable")]


def _scaling(parts: Sequence[Scene]) -> Scaling | None:
    scales = [(part.scaling.gain[0], part.scaling.offset[0]) if part.scaling else (1.0, 0.0) for part in parts]
    gain, offset = np.array(scales).T
    return Scaling(gain, offset, "each file's own scale and offset") if any(part.scaling for part in parts) else None


def _valid(parts: Sequence[Scene], grid: Scene) -> Mask | None:
    """Keep the pixels that no file's own mask leaves out."""
    masks = (at_size(ArrayCube(it.valid[..., None]), (grid.rows, grid.cols)) for it in parts if it.valid is not None)
    planes = [mask.read(ALL, ALL, np.array([0]))[:, :, 0] == 1 for mask in masks if mask]
    return np.logical_and.reduce(planes) if planes else None


def _several_dates(parts: Sequence[Scene]) -> list[str]:
    """List the files' dates if they differ. A year or a month counts only if all have one: 2010 may be a wavelength."""
    dates = list(map(date_of, parts))
    days = {each for each in dates if each.count("-") == 2}
    found = set(dates) if len(set(map(len, dates))) == 1 else days
    return sorted(found) if len(found) > 1 else []


def _day_of(parts: Sequence[Scene]) -> str:
    return dates.pop() if len(dates := set(map(date_of, parts))) == 1 else ""


def _file_of(part: Scene) -> Path:
    return Path(part.source.location)


def _named(files: Sequence[Path]) -> str:
    return first_few([file.name for file in files], 12)
