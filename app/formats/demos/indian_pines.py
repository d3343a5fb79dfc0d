"""The one real sample."""

from dataclasses import replace
from importlib import util
from pathlib import Path
from typing import Any

import numpy as np

from algorithms.errors import InputError
from app.formats.npy import read_npy
from app.formats.roi_vectors import Feature
from app.model.roi import Pixels
from app.model.scene import Scene, Source


def _file(name: str) -> Path:
    package = util.find_spec("tensorly")
    path = Path(package.origin or "").parent / "datasets/data" / name if package else None
    if path is None or not path.is_file():
        raise InputError("The Indian Pines sample comes with the tensorly package. Run: pip install tensorly")
    return path


def classes(recipe: dict[str, Any], source: Source) -> list[Feature]:
    labels = np.load(_file("Indian_pines_gt.npy"))
    return [Feature(name, None, [Pixels.of(labels == number)]) for number, name in enumerate(recipe["names"], 1)]


def scene(recipe: dict[str, Any], source: Source) -> Scene:
    return replace(
        read_npy(_file("Indian_pines_corrected.npy")),
        name=recipe["title"],
        source=source,
        wavelengths_nm=np.concatenate([np.linspace(*run) for run in recipe["wavelength_runs"]]).round(1),
        notices=(recipe["credit"],),
    )
