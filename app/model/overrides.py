"""What the analyst has said of a scene, over what its file says."""

from dataclasses import dataclass, replace
from typing import Any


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

    @property
    def given(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if value is not None}

    def under(self, others: "Overrides") -> "Overrides":
        return replace(self, **others.given)
