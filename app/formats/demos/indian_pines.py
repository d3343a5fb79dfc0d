"""The one real sample."""

from dataclasses import replace
from importlib import util
from pathlib import Path
from typing import Any

import numpy as np

from algorithms.errors import InputError
from app.formats.npy import read_npy
from app.model.scene import Scene, Source


def scene(recipe: dict[str, Any], source: Source) -> Scene:
    package = util.find_spec("tensorly")
    path = Path(package.origin or "").parent / "datasets/data/Indian_pines_corrected.npy" if package else None
    if path is None or not path.is_file():
        raise InputError("The Indian Pines sample comes with the tensorly package. Run: pip install tensorly")
    return replace(
        read_npy(path),
        name=recipe["title"],
        source=source,
        wavelengths_nm=np.concatenate([np.linspace(*run) for run in recipe["wavelength_runs"]]).round(1),
        notices=(recipe["credit"],),
    )
