"""The wavelengths that a STAC item beside a raster gives for its bands."""

import json
import os
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np

from app.formats.evidence import Evidence
from app.formats.text_decoding import read_text
from app.formats.wavelength_units import Bands, to_nanometres
from app.model.notice import note

MOST_ITEMS_TRIED = 8


def bands_in_stac(raster: Path, count: int) -> tuple[Bands, Path] | None:
    """Find an item in a raster's folder that has it as an asset of `count` bands. No address in it is followed."""
    names = [name for name in os.listdir(raster.parent) if name.lower().endswith((".json", ".geojson"))]  # noqa: PTH208
    names.sort(key=lambda name: (not raster.stem.startswith(Path(name).stem), not name.startswith(raster.stem), name))
    for path in (raster.with_name(name) for name in names[:MOST_ITEMS_TRIED]):
        try:
            if '"stac_' not in Evidence(path).text:
                continue
            listed = _bands_of(json.loads(read_text(path)), raster, is_namesake=path.name.startswith(f"{raster.stem}."))
            centres, widths = (
                np.array([each.get(key, each.get(f"eo:{key}")) for each in listed], float)
                for key in ("center_wavelength", "full_width_half_max")
            )
        except (ValueError, TypeError, AttributeError, RecursionError, OSError):
            continue
        if len(listed) == count:
            # The standard says µm, but some catalogues give nm.
            bands = to_nanometres(centres, None, widths)
            if bands.wavelengths_nm is not None:
                notice = note(f"The wavelengths are from {path.name}.")
                return Bands(bands.wavelengths_nm, bands.fwhm_nm, (notice,), bands.stated), path
    return None


def _bands_of(item: Any, raster: Path, *, is_namesake: bool) -> list[Any]:
    """Give the bands of the asset that is the raster, or else the item's own. A download may have renamed both."""
    assets = list(item.get("assets", {}).values())
    own = [each for each in assets if PurePosixPath(each.get("href", "").partition("?")[0]).name == raster.name]
    if not own and is_namesake:
        own = [max(assets, key=lambda each: len(_listed_in(each)), default={})]
    return next(filter(None, map(_listed_in, [*own, item.get("properties", {})])), []) if own else []


def _listed_in(holder: Any) -> list[Any]:
    """STAC 1.0 has `eo:bands`. In 1.1 they are `bands`, and an asset of one band may hold its fields itself."""
    return holder.get("eo:bands") or holder.get("bands") or [holder] * ("eo:center_wavelength" in holder)
