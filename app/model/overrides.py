"""What the analyst has said of a scene, over what its file says."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Overrides:
    """None leaves the file's own."""

    bad_bands: tuple[int, ...] | None = None
    wavelengths_nm: tuple[float, ...] | None = None
    """Empty for no wavelengths."""
    scale: float | None = None
    """The factor for stored values, in place of any scaling in the file."""
    no_data: tuple[float, ...] | None = None
    """One stored value, or empty for none."""
    crop: tuple[int, int, int, int] | None = None
    """First row, row after the last, first column, column after the last."""
