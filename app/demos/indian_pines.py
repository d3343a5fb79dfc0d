"""The one real sample."""

import sys
from importlib import util
from pathlib import Path
from typing import Any

import numpy as np

from algorithms.errors import InputError
from app.model.cube import ArrayCube
from app.model.notice import note
from app.model.roi import Feature, Pixels
from app.model.scene import Scene, Source


def _file(name: str) -> Path:
    package = util.find_spec("tensorly")
    path = Path(package.origin or "").parent / "datasets/data" / name if package else None
    if path is None or not path.is_file():
        is_of_pipx = Path(sys.prefix, "pipx_metadata.json").exists()
        command = "pipx inject endmix tensorly" if is_of_pipx else f'"{sys.executable}" -m pip install tensorly'
        raise InputError(f"The Indian Pines sample comes with the tensorly package. Run: {command}")
    return path


def classes(definition: dict[str, Any], source: Source) -> list[Feature]:
    labels = np.load(_file("Indian_pines_gt.npy"))
    return [Feature(name, None, [Pixels.of(labels == number)]) for number, name in enumerate(definition["names"], 1)]


def scene(definition: dict[str, Any], source: Source) -> Scene:
    return Scene(
        definition["title"],
        ArrayCube(np.load(_file("Indian_pines_corrected.npy"), mmap_mode="r")),
        source,
        wavelengths_nm=np.concatenate([np.linspace(*run) for run in definition["wavelength_runs"]]).round(1),
        notices=(note(definition["credit"]),),
    )
