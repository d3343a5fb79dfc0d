"""A cube together with what its numbers mean."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from algorithms.arrays import Floats, Integers, Mask, as_pixels
from algorithms.preparation.smoothing import Smoother
from algorithms.spectra.band_set import BandSet
from algorithms.tiles import row_runs, tile_size
from app.model.cube import Cube
from app.model.file_cube import FileCube
from app.model.georeference import ControlPoints, Georeference, Placement, SwathLookup
from app.model.ids_and_names import new_id
from app.model.notice import Notice
from app.model.overrides import Overrides, Quantity
from app.model.preparation import Calibration, Preparation, ProductMasks
from app.model.recipe import FromStep
from app.model.sensor_bands import nominal_widths

ALL = slice(None)
EMBEDDED = "project:"
"""The location of a scene that has no file, and is saved inside the project."""
PIXELS_PER_TILE = 4096


@dataclass(frozen=True)
class Tile:
    """One file of a mosaic, and the gain and offset that level each of its bands, once those are known."""

    location: str
    gain: tuple[float, ...] = ()
    offset: tuple[float, ...] = ()
    is_linked: bool = True
    """Whether overlaps join it to the first."""


@dataclass(frozen=True)
class Source:
    """Enough to open a scene again."""

    location: str
    """A path, or `demo:name`."""
    variable: str | None = None
    files: tuple[Path, ...] = ()
    """Every file that it is read from. No export may replace one."""
    made_by: FromStep | None = None
    """For a scene that has no file."""
    axes: str | None = None
    """Their order, if the analyst gave it."""
    is_read_as_in_version_1: bool = False
    tiles: tuple[Tile, ...] = ()
    """For a mosaic, all of its files. The first is at `location`."""

    @property
    def with_its_part(self) -> str:
        """Its location as it would be typed, with any variable or order of axes after a #."""
        return f"{self.location}#{part}" if (part := self.variable or self.axes) else self.location


@dataclass(frozen=True, eq=False)
class Scaling:
    """value = stored × gain + offset, with one of each for every band."""

    gain: Floats
    offset: Floats
    description: str

    @property
    def changes_values(self) -> bool:
        return bool((self.gain != 1).any() or self.offset.any())


@dataclass(frozen=True, eq=False)
class Scene:
    name: str
    cube: Cube
    source: Source
    wavelengths_nm: Floats | None = None
    """In file order, which need not rise."""
    fwhm_nm: Floats | None = None
    band_names: tuple[str, ...] | None = None
    bad_bands: frozenset[int] = frozenset()
    no_data: float | None = None
    """In stored units."""
    zero_is_fill_in_any_band: bool = False
    valid: Mask | None = None
    """(rows, cols): False where a mask beside the cube says that there is no data."""
    has_alpha_band: bool = False
    """Whether its last band is transparency, which gave `valid` and is marked bad."""
    scaling: Scaling | None = None
    georeference: Georeference | None = None
    swath: SwathLookup | None = None
    """In place of a georeference, where the pixels reach a map grid through a table."""
    control_points: ControlPoints | None = None
    """Exports keep them. Either of the two above was then worked out from them."""
    stated_wavelengths: Floats | None = None
    """As the file gives them, before any unit was applied."""
    display_bands: tuple[int, ...] | None = None
    """The file's own choice of one grey band, or of red, green and blue."""
    notices: tuple[Notice, ...] = ()
    quantity: Quantity | None = None
    """What its product, or whatever made it, says that it holds."""
    stated_units: str = ""
    """The units of its values, in the words of a netCDF attribute or a GeoTIFF tag."""
    stated_date: str = ""
    """When it was taken, in the words of its metadata."""
    history: tuple[str, ...] = ()
    """What has been done to it, in a few words each."""
    product_masks: ProductMasks | None = None
    """Whether or not they are applied."""
    kept: Mask | None = None
    """(rows, cols): False where it is masked."""
    defects: Cube | None = None
    calibration: Calibration | None = None
    smoother: Smoother | None = None
    out_of_range: frozenset[int] = frozenset()
    """Those of the bad bands that lie outside its band range."""
    overrides: Overrides = field(default_factory=Overrides)
    preparation: Preparation = field(default_factory=Preparation)
    """What its overrides came to."""
    as_read: "Scene | None" = None
    """The scene without its overrides, if it has any."""
    id: str = field(default_factory=new_id)

    @property
    def rows(self) -> int:
        return self.cube.shape[0]

    @property
    def cols(self) -> int:
        return self.cube.shape[1]

    @property
    def bands(self) -> int:
        return self.cube.shape[2]

    @property
    def nbytes(self) -> int:
        """Of its stored values."""
        return self.rows * self.cols * self.bands * self.cube.dtype.itemsize

    @cached_property
    def good_bands(self) -> Integers:
        return np.array([band for band in range(self.bands) if band not in self.bad_bands], dtype=np.intp)

    def on_only(self, bands: Integers) -> "Scene":
        """With those as its good bands, and every other marked bad."""
        bad = frozenset(range(self.bands)) - set(bands.tolist())
        return self if bad == self.bad_bands else replace(self, bad_bands=bad)

    @cached_property
    def band_set(self) -> BandSet:
        """Its bands for resampling onto. Those of a known multispectral sensor take its widths if they have none."""
        centres, widths = self.wavelengths_nm, self.fwhm_nm
        if centres is None:
            return BandSet(self.bands, self.good_bands)
        return BandSet(self.bands, self.good_bands, centres, nominal_widths(centres) if widths is None else widths)

    @property
    def pixel_area_m2(self) -> float | None:
        """At its middle."""
        return self.georeference.pixel_area_m2(self.cols / 2, self.rows / 2) if self.georeference else None

    @property
    def map_grid(self) -> Georeference | None:
        """That of its exported maps, which for a swath is not the grid of its own pixels."""
        return self.swath.grid if self.swath else self.georeference

    @property
    def map_size(self) -> tuple[int, int]:
        """The rows and columns of that grid."""
        rows, cols = self.swath.rows.shape if self.swath else (self.rows, self.cols)
        return rows, cols

    @property
    def placement(self) -> Placement:
        """What a raster on its own grid is written with."""
        return self.control_points or self.georeference

    @property
    def file_cube(self) -> FileCube | None:
        return cube if isinstance(cube := (self.as_read or self).cube, FileCube) else None

    def on_files(self, reopen: Callable[[], "Scene"]) -> "Scene":
        """As a reader gave it, and as `reopen` would again."""
        return replace(self, cube=FileCube(self.cube, self.source.files, lambda: reopen().cube))

    def with_notice(self, notice: Notice, **changes: Any) -> "Scene":
        return replace(self, notices=(*self.notices, notice), **changes)

    def unplaced(self) -> "Scene":
        return replace(self, georeference=None, swath=None, control_points=None)

    def with_product_masks(self, masks: ProductMasks) -> "Scene":
        if not (masks.layers or masks.defects):
            return self
        return self.with_notice(
            masks.notice(applied=True),
            product_masks=replace(masks, defective_bands=masks.defective_bands - self.bad_bands),
            kept=masks.kept,
            defects=masks.defects,
            bad_bands=self.bad_bands | masks.defective_bands,
            history=("the product's masks",),
        )

    @property
    def unsmoothed(self) -> "Scene":
        """For judging noise: smoothed noise passes for signal, and would be counted as materials."""
        return replace(self, smoother=None) if self.smoother else self

    def smoothed(self, spectra: Floats) -> Floats:
        """Spectra on all its bands, as its own pixels are."""
        return self.smoother(spectra, np.arange(self.bands)) if self.smoother else spectra

    def showing(self, name: str, cube: Cube) -> "Scene":
        """On its grid and bands, with other values that are taken as they are."""
        plain = dict.fromkeys(("scaling", "no_data", "valid", "defects", "calibration", "smoother"))
        return replace(self, name=name, cube=cube, **plain)  # type: ignore[arg-type]

    def read(self, rows: slice = ALL, cols: slice = ALL, bands: Sequence[int] | Integers | None = None) -> Floats:
        """Prepared values as (rows, cols, bands), with NaN for no-data. The caller must not change them."""
        chosen = np.arange(self.bands) if bands is None else np.asarray(bands, dtype=np.intp)
        if self.smoother is None:
            return self._band_by_band(rows, cols, chosen)
        return self.smoother(self._band_by_band(rows, cols, self.smoother.needed_for(chosen)), chosen)

    def scaled(self, stored: NDArray[Any], bands: Integers | slice = ALL) -> Floats:
        values = stored.astype(np.result_type(stored.dtype.newbyteorder("="), np.float32), copy=False)
        return values if self.scaling is None else values * self.scaling.gain[bands] + self.scaling.offset[bands]

    def pixels(self, rows: slice = ALL, cols: slice = ALL, bands: Integers | None = None) -> Floats:
        """One spectrum a row, in reading order, on `bands` or else on the good bands."""
        return as_pixels(self.read(rows, cols, self.good_bands if bands is None else bands))

    def pixels_at(self, rows: Integers, cols: Integers, bands: Integers) -> Floats:
        """Scattered pixels, one a row."""
        spectra = np.empty((len(rows), len(bands)))
        for row in np.unique(rows):
            here = rows == row
            span = slice(cols[here].min(), cols[here].max() + 1)
            spectra[here] = self.pixels(slice(row, row + 1), span, bands)[cols[here] - span.start]
        return spectra

    def spectrum(self, row: int, col: int) -> Floats:
        """One pixel on every band."""
        return self.read(slice(row, row + 1), slice(col, col + 1))[0, 0]

    def good_spectrum(self, row: int, col: int) -> Floats:
        """One pixel, with NaN at the bad bands."""
        return self.on_all_bands(self.spectrum(row, col)[self.good_bands])

    def on_all_bands(self, spectra: Floats, bands: Integers | None = None) -> Floats:
        """Spreads spectra on `bands`, or else on the good bands, over every band, with NaN at the rest."""
        spread = np.full((*spectra.shape[:-1], self.bands), np.nan)
        spread[..., self.good_bands if bands is None else bands] = spectra
        return spread

    def tiles(self, pixels: int | None = None, within: slice = ALL) -> list[slice]:
        """Runs of whole rows that cover the scene, or some of its rows."""
        pixels = pixels or tile_size(self.rows * self.cols, PIXELS_PER_TILE)
        return row_runs(range(self.rows)[within], self.cols, self.bands, pixels)

    def _band_by_band(self, rows: slice, cols: slice, bands: Integers) -> Floats:
        stored = self.cube.read(rows, cols, bands)
        if self.calibration:
            values = self.calibration.applied(
                self.scaled(stored, bands) if self.scaling else stored, stored, cols, bands
            )
        else:
            values = self.scaled(stored, bands)
        missing = self._missing(stored, rows, cols)
        if self.defects:
            defective = self.defects.read(rows, cols, bands) != 0
            missing = defective if missing is None else missing | defective
        if missing is None or not missing.any():
            return values
        values = np.array(values, order="C") if np.may_share_memory(values, stored) else values
        values[missing[:, :, 0] if missing.shape[2] == 1 else missing] = np.nan
        return values

    def _missing(self, stored: NDArray[Any], rows: slice, cols: slice) -> Mask | None:
        missing = None
        if self.no_data is not None:
            with np.errstate(over="ignore"):
                fill = stored.dtype.type(self.no_data) if stored.dtype.kind == "f" else self.no_data
            missing = stored == fill
            if fill == 0 and not self.zero_is_fill_in_any_band and missing.any():
                # Dark ground reads zero in some bands, so zero is no-data only where it fills the pixel.
                good = self.cube.read(rows, cols, self.good_bands)
                missing = ((good == 0) | np.isnan(good)).all(axis=2, keepdims=True)
        for mask in (each for each in (self.valid, self.kept) if each is not None):
            outside = ~mask[rows, cols, None]
            missing = outside if missing is None else missing | outside
        return missing
