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
    """A portal may offer the same shapes in several formats, and then the first is taken."""
    layers: dict[str, str] = {}
    for ending in LAYERS:
        taken = {PurePosixPath(name).stem.lower() for name in layers}
        layers |= {
            name: ending
            for name in evidence.members
            if name.lower().endswith(ending) and PurePosixPath(name).stem.lower() not in taken
        }
    return list(layers)


def read_archive(path: Path, scene: Scene) -> list[Feature]:
    evidence, features = Evidence(path), []
    layers = layers_in(evidence)
    with opened_zip(path) as archive:
        for layer in layers:
            inside = PurePosixPath(layer.replace("\\", "/"))
            is_shared = sum(PurePosixPath(each).stem == inside.stem for each in layers) > 1
            title = str(inside.with_suffix("")) if is_shared else inside.stem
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
                    read(unpacked, scene, shown=Path(f"{inside.name} in {path.name}")), title * (len(layers) > 1)
                )
    return features
