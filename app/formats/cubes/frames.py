"""The white and dark frames that cameras save beside a capture."""

import re
from pathlib import Path
from typing import Literal

import numpy as np

from app.formats.cubes.dark_lines import first_dark_line, with_dark_lines_masked
from app.formats.cubes.envi.data_file import DATA_SUFFIXES
from app.formats.paths import named_like
from app.model.notice import Remedy, doubt
from app.model.scene import Scene

Shade = Literal["white", "dark"]
SHADES: tuple[Shade, ...] = ("white", "dark")
_FRAME = re.compile(r"(white|dark|whitedark)[_ -]?ref(?:erence)?(?:[_ -](.+))?", re.IGNORECASE)
_ENDINGS = (".hdr", ".tif", ".tiff", ".npy")
BRIGHTEST_REFLECTANCE = 5


def is_frame(path: Path) -> bool:
    return _FRAME.fullmatch(_bare(path)) is not None


def own_frame(scene: Scene, shade: Shade) -> Path | None:
    """Find the frame that is named after the capture, or else the folder's only one that is not named after another.

    A capture that ends in dark lines is its own dark frame, unless one is named after it.
    """
    capture = Path(scene.source.location)
    if not capture.is_absolute() or not capture.parent.is_dir() or is_frame(capture):
        return None
    frames = _frames_in(named_like(capture.parent, shade), shade)
    names = {_bare(each).lower() for each in named_like(capture.parent, *frames)} if frames else set()
    unclaimed = [each for owner, each in frames.items() if owner not in names]
    within = capture if shade == "dark" and first_dark_line(scene) else None
    return frames.get(_bare(capture).lower()) or within or (unclaimed[0] if len(unclaimed) == 1 else None)


def is_named_for_another(frame: Path, scene: Scene) -> bool:
    named = _FRAME.fullmatch(_bare(frame))
    return bool(named and named[2] and named[2].lower() != _bare(Path(scene.source.location)).lower())


def is_same_frame(one: Path, other: Path) -> bool:
    """Either may be the header or the data."""
    return one.parent.resolve() == other.parent.resolve() and _bare(one) == _bare(other)


def frame_beside(white: Path, shade: Literal["dark", "whitedark"]) -> Path | None:
    """Return the dark frame that was saved with a white one: in its folder, and named after the same capture."""
    if not white.parent.is_dir() or not (named := _FRAME.fullmatch(_bare(white))):
        return None
    return _frames_in(named_like(white.parent, shade), shade).get((named[2] or "").lower())


def _frames_in(files: list[Path], shade: str) -> dict[str, Path]:
    """Return the frames of one shade, by the lower-case name of the capture that they are named after."""
    return {
        (match[2] or "").lower(): each
        for each in reversed(files)
        if each.suffix.lower() in _ENDINGS and (match := _FRAME.fullmatch(_bare(each))) and match[1].lower() == shade
    }


def with_frames_noticed(scene: Scene) -> Scene:
    """Mask a capture's own dark lines, and offer to calibrate it if frames lie beside it."""
    scene = with_dark_lines_masked(scene)
    found = [frame.name for shade in SHADES if (frame := own_frame(scene, shade)) and is_frame(frame)]
    if not found or scene.quantity or scene.scaling:
        return scene
    middle = scene.pixels(slice(scene.rows // 2, scene.rows // 2 + 1))
    if scene.cube.dtype.kind == "f" and np.mean(middle > BRIGHTEST_REFLECTANCE) < 0.1:
        return scene
    text = (
        f"This capture is not calibrated, though {' and '.join(found)} {'are' if len(found) > 1 else 'is'} beside it. "
        "Raw counts carry the lamp's colour and the detector's stripes. Calibrate it."
    )
    return scene.with_notice(
        doubt(text, Remedy("calibrate", "Calibrate with them"), hint="Add --white auto --dark auto.")
    )


def _bare(path: Path) -> str:
    """Without `.hdr`, and without the data file's ending."""
    path = path.with_suffix("") if path.suffix.lower() == ".hdr" else path
    return path.stem if path.suffix.lower() in (*DATA_SUFFIXES, *_ENDINGS) else path.name
