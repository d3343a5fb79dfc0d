"""Landsat, from MSS to Collection 2: a GeoTIFF for each band, and an MTL file with their scales."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from algorithms.errors import InputError
from app.formats.cubes.choices import Choice
from app.formats.cubes.sensors.band_files import BandFile, Family, chosen, scene_of_bands, with_missing_noticed
from app.formats.cubes.sensors.bit_flags import Bits, with_bit_flags
from app.formats.cubes.sensors.landsat_mtl import Mtl, Scale
from app.formats.evidence import Evidence
from app.formats.paths import beside, named_like
from app.formats.text_decoding import read_text
from app.model.notice import doubt, note
from app.model.overrides import Quantity
from app.model.scene import Scene, Source
from app.model.sensor_bands import sensors

_IDS = (
    r"L(?P<sensor>[COETM])0(?P<satellite>\d)_L(?P<level>\d)\w\w_\d{6}_(?P<date>\d{8})_\d{8}_(?P<collection>\d\d)_\w\w",
    r"L(?P<sensor>[COETM])(?P<satellite>\d)\d{6}(?P<date>\d{7})[A-Z]{3}\d\d",
    r"L(?P<satellite>[1-57])(?P<stream>[12])?\d{6}_\d{3}(?P<date>\d{8})",
)
"""How the names of a scene's files begin: in a collection, from 2012, and before that."""
_BAND = re.compile(r"(?P<kind>SR_B|SR_BAND|TOA_BAND|B)(?P<number>\d)(?P<zero>0)?\.TIFF?", re.IGNORECASE)
_MTL = re.compile(r"MTL\.(txt|xml|json)", re.IGNORECASE)
KINDS = ("SR_B", "SR_BAND", "TOA_BAND", "B")
"""Collection 2's surface reflectance, the two older kinds that USGS made on demand, and Level 1. The best is first."""
MSS_EDGES_NM = ((500, 600), (600, 700), (700, 800), (800, 1100))
LEVEL_2_SCALE, ON_DEMAND_SCALE, ON_DEMAND_FILL = (2.75e-5, -0.2), (1e-4, 0.0), -9999
SURFACE, TOP = "surface reflectance", "reflectance at the top of the atmosphere, with haze still in"
FILL_BITS = (0,)
QA_PIXEL = {"cloud": (3,), "dilated cloud": (1,), "cirrus": (2,), "cloud shadow": (4,)}
PIXEL_QA = {"cloud": (5,), "cirrus": (8, 9), "cloud shadow": (3,)}
BQA = {"cloud": (4,), "cirrus": (11, 12), "cloud shadow": (7, 8)}
FIRST_BQA = {"cloud": (14, 15), "cirrus": (12, 13)}
"""Landsat 8's, before the collections. In all of these, two bits are a confidence, which is high if both are set."""


@dataclass(frozen=True)
class _Name:
    """What the name of one of a product's files says."""

    product: str
    parts: Mapping[str, str | None]
    ending: str

    @property
    def band(self) -> tuple[str, int] | None:
        """Its kind and number. Before 2012 a 0 followed the number, and later B10 is thermal."""
        found = _BAND.fullmatch(self.ending)
        if not found or bool(found["zero"]) != ("stream" in self.parts):
            return None
        return found["kind"].upper(), int(found["number"])

    def edges_nm(self, *, is_mss: bool = False) -> dict[int, Sequence[float]]:
        """List the sensor's reflective bands, by number."""
        satellite = int(self.parts["satellite"] or 0)
        if is_mss or satellite < 4 or (self.parts.get("sensor") or "").upper() == "M":
            return dict(enumerate(MSS_EDGES_NM, 4 if satellite < 4 else 1))
        if satellite >= 8:
            return dict(enumerate(sensors()["oli"].bands, 1))
        return dict(zip((1, 2, 3, 4, 5, 7), sensors()["tm"].bands, strict=True))

    @property
    def is_reflective(self) -> bool:
        return self.band is not None and self.band[1] in self.edges_nm()


@dataclass(frozen=True)
class _Calibration:
    """How a product's counts become its quantity."""

    scale: Callable[[int], Scale]
    scaled_by: str
    holds: str
    quantity: Quantity = "reflectance"
    fill: float = 0


def is_landsat(evidence: Evidence) -> bool:
    """A band with nothing of its product beside it is just a GeoTIFF, as are the thermal and panchromatic ones."""
    if (name := _name_of(evidence.path)) is None:
        return False
    if not (name.band and name.is_reflective):
        return bool(_MTL.fullmatch(name.ending))
    return len(_band_files(evidence.path, name)[1]) > 1 or _beside(evidence.path, name, r"MTL\.txt") is not None


def read_landsat(path: Path, choice: Choice) -> Scene:
    """Open a product from its MTL file or one of its bands."""
    name = _name_of(path)
    assert name is not None
    (kind, files), metadata = _band_files(path, name), _beside(path, name, r"MTL\.txt")
    mtl = Mtl(metadata.name, read_text(metadata)) if metadata and kind in ("SR_B", "B") else None
    edges, calibration = name.edges_nm(is_mss=bool(mtl and mtl.is_of_mss)), _calibration(kind, mtl)
    bands = [BandFile.between(f"B{at}", files[at], edges[at], *calibration.scale(at)) for at in edges if at in files]
    if not bands:
        raise InputError(f"{path.name} describes a Landsat scene, but its band files are not beside it.")
    scene = scene_of_bands(
        name.product,
        Source(str(path), choice.variable, tuple(filter(None, [metadata]))),
        chosen(bands, choice.variable, name.product),
        calibration.scaled_by,
        quantity=calibration.quantity,
        fill=calibration.fill,
    )
    if calibration.quantity == "counts":
        told = doubt(f"{name.product}_MTL.txt is not beside the bands, so they hold counts, not reflectance.")
    else:
        how = f", scaled by {calibration.scaled_by}," * bool(scene.scaling)
        told = note(f"This is Landsat {calibration.holds}{how} at nominal wavelengths.")
    scene = replace(scene.with_notice(told), stated_date=name.parts["date"] or "")
    return _with_quality(
        scene if choice.variable else with_missing_noticed(scene, [f"B{at}" for at in edges]), path, name
    )


def _products_in(folder: Path) -> dict[str, Path]:
    """Give for each product a band of its best kind."""
    names = {file: name for file in named_like(folder, "L") if (name := _name_of(file)) and name.is_reflective}
    ranks = {file: KINDS.index(name.band[0]) for file, name in names.items() if name.band}
    return {names[file].product: file for file in sorted(ranks, key=ranks.__getitem__, reverse=True)}


def _name_of(file: Path) -> _Name | None:
    found = next(filter(None, (re.match(rf"({each})_", file.name, re.IGNORECASE) for each in _IDS)), None)
    if found is None:
        return None
    # ETM+ sent its last bands in a second stream, whose files begin with L72.
    return _Name(re.sub(r"^(?i:L)72(?=\d{6}_)", "L71", found[1]), found.groupdict(), file.name[found.end() :])


def _band_files(path: Path, name: _Name) -> tuple[str, dict[int, Path]]:
    """Find a product's bands by number: those of the opened band's kind, or else of the best that it has."""
    by_kind: dict[str, dict[int, Path]] = {}
    for file in named_like(path.parent, name.product[:2]):
        if (other := _name_of(file)) and other.product.upper() == name.product.upper() and other.band:
            by_kind.setdefault(other.band[0], {})[other.band[1]] = file
    kind = name.band[0] if name.band else next((each for each in KINDS if each in by_kind), "B")
    # Level 2 holds nothing but surface reflectance, whatever its bands have been renamed to.
    return "SR_B" if name.parts.get("level") == "2" else kind, by_kind.get(kind, {})


def _beside(path: Path, name: _Name, ending: str) -> Path | None:
    return beside(path, f"{name.product}_{ending}")


def _calibration(kind: str, mtl: Mtl | None) -> _Calibration:
    if kind in ("SR_BAND", "TOA_BAND"):
        holds = SURFACE if kind == "SR_BAND" else TOP
        return _Calibration(lambda _: ON_DEMAND_SCALE, "its factor of 0.0001", holds, fill=ON_DEMAND_FILL)
    if mtl is None and kind == "SR_B":
        scaled_by = "Collection 2's usual factor and offset, since the MTL file is missing"
        return _Calibration(lambda _: LEVEL_2_SCALE, scaled_by, SURFACE)
    if mtl is None:
        return _Calibration(lambda _: (1.0, 0.0), "", "", "counts")
    if kind == "SR_B":
        return _Calibration(mtl.surface_reflectance, "the MTL file", SURFACE)
    if mtl.gives_only_radiance:
        return _Calibration(mtl.radiance, "the MTL file", "radiance in W/(m² sr µm), not reflectance", "radiance")
    return _Calibration(mtl.top_of_atmosphere, "the MTL file", TOP)


def _with_quality(scene: Scene, path: Path, name: _Name) -> Scene:
    layers: dict[str, Mapping[str, Bits]] = {
        "QA_PIXEL": QA_PIXEL,
        "pixel_qa": PIXEL_QA,
        "BQA": BQA if "collection" in name.parts else FIRST_BQA,
    }
    for ending, flaws in layers.items():
        if layer := _beside(path, name, rf"{ending}\.TIFF?"):
            return with_bit_flags(scene, layer, flaws, FILL_BITS)
    return scene


LANDSAT = Family(_products_in, read_landsat)
