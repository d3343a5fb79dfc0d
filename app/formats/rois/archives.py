"""Vector files inside a zip archive, which a KMZ is too."""

import shutil
import tempfile
from pathlib import Path, PurePosixPath

from app.formats.evidence import Evidence, opened_zip
from app.formats.rois.vectors import in_layer, read_geojson, read_layers
from app.model.roi import Feature
from app.model.scene import Scene

LAYERS, COMPANIONS = (".shp", ".gpkg", ".kml", ".geojson"), (".shx", ".dbf", ".prj", ".cpg")


def layers_in(evidence: Evidence) -> list[str]:
    """Of the first kind that it has, since a portal may offer the same shapes in several."""
    by_kind = ([name for name in evidence.members if name.lower().endswith(ending)] for ending in LAYERS)
    return next(filter(None, by_kind), [])


def read_archive(path: Path, scene: Scene) -> list[Feature]:
    evidence, features = Evidence(path), []
    layers = layers_in(evidence)
    with opened_zip(path) as archive:
        for layer in layers:
            inside = PurePosixPath(layer.replace("\\", "/"))
            wanted = [f"{layer[: -len(inside.suffix)]}{each}".lower() for each in (inside.suffix, *COMPANIONS)]
            with tempfile.TemporaryDirectory() as folder:
                # Under a name of our own, so that no member can choose where it is written.
                unpacked = Path(folder, f"layer{inside.suffix.lower()}")
                for name in (each for each in evidence.members if each.lower() in wanted):
                    with (
                        archive.open(name) as member,
                        unpacked.with_suffix(PurePosixPath(name).suffix.lower()).open("wb") as copy,
                    ):
                        shutil.copyfileobj(member, copy)
                read = read_geojson if unpacked.suffix == ".geojson" else read_layers
                features += in_layer(
                    read(unpacked, scene, shown=Path(f"{inside.name} in {path.name}")), inside.stem * (len(layers) > 1)
                )
    return features
