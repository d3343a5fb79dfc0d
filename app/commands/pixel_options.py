"""Pixels, as the command line names them."""

import re

from algorithms.errors import InputError
from app.model.scene import Scene


def pixel_named(text: str, scene: Scene, option: str) -> tuple[int, int]:
    """Read ROW,COL, counted from 0, which was given as `option`."""
    match = re.fullmatch(r"\s*(\d{1,12})\s*,\s*(\d{1,12})\s*", text)
    if not match or int(match[1]) >= scene.rows or int(match[2]) >= scene.cols:
        raise InputError(f"{option} must be ROW,COL from 0,0 to {scene.rows - 1},{scene.cols - 1}, not '{text}'.")
    return int(match[1]), int(match[2])
