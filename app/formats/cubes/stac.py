"""What a STAC item beside a raster says of its bands. No address in an item is followed."""

import json
import os
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple
from urllib.parse import unquote, urlsplit

import numpy as np

from algorithms.errors import InputError
from app.formats.evidence import Evidence
from app.formats.text_decoding import read_text
from app.formats.wavelength_units import Bands, to_nanometres
from app.model.notice import doubt, note

MOST_ITEMS_TRIED = 8


class Asset(NamedTuple):
    item: Path
    bands: Bands
    scales: list[tuple[float, float]]
    """The gain and the offset of each band."""


def asset_of(raster: Path, count: int) -> Asset | None:
    """Find the item in a raster's folder that describes its `count` bands. One that cannot be used gives a doubt."""
    names = [name for name in os.listdir(raster.parent) if name.lower().endswith((".json", ".geojson"))]  # noqa: PTH208
    names.sort(key=lambda name: (not raster.stem.startswith(Path(name).stem), not name.startswith(raster.stem), name))
    for path in (raster.with_name(name) for name in names[:MOST_ITEMS_TRIED]):
        is_namesake, start = path.name.startswith(f"{raster.stem}."), Evidence(path).text if path.is_file() else ""
        if not any(key in start for key in ('"stac_', '"assets"')):
            continue
        try:
            item = json.loads(read_text(path))
            if not (listed := _bands_in(item, raster, is_namesake=is_namesake)):
                continue
            if len(listed) == count:
                return _asset(path, listed, item)
            problem = f"it lists {len(listed)} bands, and the image has {count}"
        except (ValueError, TypeError, AttributeError, LookupError, RecursionError, InputError):
            problem = "it is damaged or cut short"
        if is_namesake or raster.name in start:
            return Asset(path, Bands(notices=(doubt(f"{path.name} is not used: {problem}."),)), [(1, 0)] * count)
    return None


def _bands_in(item: Any, raster: Path, *, is_namesake: bool) -> list[dict[str, Any]]:
    """Give each band's fields, without their prefixes. A download may have renamed the raster and its item alike."""
    assets, shared = list(item.get("assets", {}).values()), _listed_in(item.get("properties", {}))
    own = [each for each in assets if PurePosixPath(unquote(urlsplit(each.get("href", "")).path)).name == raster.name]
    if not own and is_namesake:
        own = [max(assets, key=lambda each: len(_listed_in(each)), default={})]
    if not own:
        return []
    # An asset may only number or name the bands that the item describes.
    by_name = {each.get("name"): each for each in shared}
    listed = [shared[it] if isinstance(it, int) else by_name.get(it.get("name"), {}) | it for it in _listed_in(own[0])]
    listed = listed or (shared if is_namesake or len(assets) == 1 or "data" in own[0].get("roles", ()) else [])
    stored = own[0].get("raster:bands") or []
    merged = (own[0] | (stored[at] if len(stored) == len(listed) else {}) | each for at, each in enumerate(listed))
    return [{key.rpartition(":")[2]: value for key, value in each.items()} for each in merged]


def _listed_in(holder: Any) -> list[Any]:
    """STAC 1.0 has `eo:bands`. In 1.1 they are `bands`, and an asset of one band may hold its fields itself."""
    return holder.get("eo:bands") or holder.get("bands") or [{}] * ("eo:center_wavelength" in holder)


def _asset(path: Path, listed: list[dict[str, Any]], item: Any) -> Asset:
    centres, widths = (
        np.array([it.get(key) for it in listed], float) for key in ("center_wavelength", "full_width_half_max")
    )
    # The standard says µm, but some catalogues give nm.
    found = to_nanometres(centres, None, widths)
    notices = (note(f"The wavelengths are from {path.name}."),) * (found.wavelengths_nm is not None)
    # Earth Search states Sentinel-2's offset even where it has already been taken off.
    has_offset = not item.get("properties", {}).get("earthsearch:boa_offset_applied")
    scales = [(float(each.get("scale", 1)), float(each.get("offset", 0)) * has_offset) for each in listed]
    return Asset(path, Bands(found.wavelengths_nm, found.fwhm_nm, notices, found.stated), scales)
