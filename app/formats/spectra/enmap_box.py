"""EnMAP-Box libraries: a GeoJSON or GeoPackage with a spectrum in a field of each feature."""

import json
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from algorithms.errors import InputError
from app.formats.evidence import Evidence
from app.formats.feature_fields import as_text
from app.formats.spectra.gathering import Single, gathered
from app.formats.text_decoding import read_text
from app.formats.vector_pointers import check_database
from app.model.notice import doubt, note
from app.model.scene import Source
from app.model.spectra import Spectra

FEATURES_LOOKED_AT = 20
_PROFILE = re.compile(r'\\?"(?:y\\?"\s*:\s*\[|xUnit)|\\?"x\\?"\s*:\s*\[(?:[^\]]{2000})')


def is_library(evidence: Evidence) -> bool:
    if evidence.suffix in (".geojson", ".json"):
        return "Feature" in evidence.text and _PROFILE.search(evidence.text) is not None
    with suppress(InputError):
        rows = _in_geopackage(evidence.path, FEATURES_LOOKED_AT) if "GeoPackage" in evidence.signature else []
        return any(_profile(value) or _is_pickled(value) for row in rows for value in row.values())
    return False


def read_enmap_box(path: Path, wanted: str | None) -> Spectra:
    rows = _in_geopackage(path) if Evidence(path).signature else _in_geojson(path)
    profiles = [{key: profile for key, value in row.items() if (profile := _profile(value))} for row in rows]
    fields = list(dict.fromkeys(key for each in profiles for key in each))
    if not fields:
        cause = (
            "They are Python pickles, which are never opened since they can run code. Save it from a current EnMAP-Box."
        )
        raise InputError(
            f"{path.name} has no spectra that can be read. "
            f"{cause * any(_is_pickled(each) for row in rows for each in row.values())}"
        )
    field, singles = wanted if wanted in fields else fields[0], []
    for row, own in zip(rows, profiles, strict=True):
        if field in own:
            texts = {key: as_text(value) for key, value in row.items() if key not in fields}
            name = next((texts.pop(key) for key in list(texts) if key.lower() == "name"), "")
            singles.append(_single(name, own[field], texts, path))
    notices = [
        doubt(
            f"It has spectra in {', '.join(fields)}, and those in {field} are taken.",
            hint=f"Name another as {path.name}#FIELD.",
        )
    ] * (len(fields) > 1 and wanted not in fields)
    notices += [note(f"Left out for having no spectrum: {len(rows) - len(singles)} of its features.")] * (
        len(rows) > len(singles)
    )
    spectra = gathered(singles, Source(str(path), files=(path,)), path.name, notices)
    return spectra if wanted in fields else spectra.named_by(wanted)


def _single(name: str, profile: dict[str, Any], fields: dict[str, str], path: Path) -> Single:
    try:
        values = np.array(profile["y"], float)
        axis = np.array(profile.get("x") or np.arange(len(values)) + 1, float)
        is_good = np.array(profile.get("bbl") or np.ones(len(values)), float) != 0
        if not (values.ndim == 1 and values.shape == axis.shape == is_good.shape):
            raise ValueError("its lists differ in length")
    except (ValueError, TypeError, OverflowError) as error:
        raise InputError(f"In {path.name}, the spectrum '{name}' cannot be understood: {error}.") from None
    return Single(name, axis, np.where(is_good, values, np.nan), str(profile.get("xUnit") or "") or None, fields)


def _profile(value: Any) -> dict[str, Any] | None:
    with suppress(ValueError, RecursionError):
        value = json.loads(value) if isinstance(value, str | bytes) and value[:20].strip()[:1] in ("{", b"{") else value
    return value if isinstance(value, dict) and isinstance(value.get("y"), list) and value["y"] else None


def _is_pickled(value: Any) -> bool:
    return isinstance(value, bytes) and value[:1] == b"\x80"


def _in_geojson(path: Path) -> list[dict[str, Any]]:
    try:
        document = json.loads(read_text(path))
        return [dict(each.get("properties") or {}) for each in document.get("features", [document])]
    except (ValueError, TypeError, AttributeError, RecursionError) as error:
        raise InputError(f"{path.name} is not valid GeoJSON: {error}") from None


def _in_geopackage(path: Path, most: int | None = None) -> list[dict[str, Any]]:
    import pyogrio

    check_database(path)
    rows = []
    try:
        for layer in (name for name, _ in pyogrio.list_layers(path) if name != "layer_styles"):
            facts, _, _, columns = pyogrio.raw.read(
                path, layer=layer, read_geometry=False, max_features=most, return_fids=True
            )
            rows += [dict(zip(facts["fields"], values, strict=True)) for values in zip(*columns, strict=True)]
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError, UnicodeError) as error:
        raise InputError(f"{path.name} cannot be read: {error}") from None
    return rows
