"""What the analyst has said of a scene over what its file says, and how it is to be prepared."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Literal

from algorithms.fitted.model import FittedModel
from algorithms.unmixing.linear import UnmixingMode
from app.model.recipe_contents import KeptModel, KeptRois, KeptSpectra

Quantity = Literal["reflectance", "radiance", "counts", "unknown"]
GainUnits = Literal["db", "factor"]
OWN, NONE = "auto", "none"
"""In place of a frame's location: the one saved beside whichever capture is opened, or no frame."""
WAVELENGTHS_HINT = "Give them with --wavelengths."
LABELS = {
    "bad_bands": "bad bands",
    "wavelengths_nm": "wavelengths",
    "scale": "scale",
    "no_data": "no-data",
    "crop": "crop",
    "offset": "offset",
    "band_range": "band range",
    "smoothing": "smoothing",
    "holds": "kind of values",
    "product_masks": "choice of the product's masks",
    "white": "white reference",
    "dark": "dark reference",
    "white_reflectance": "reflectance of the white",
    "masks": "masks",
    "gain_units": "unit of the gain",
    "background": "choice of background",
    "levelling": "levelling of the mosaic",
}


@dataclass(frozen=True)
class FileMask:
    location: str
    keeps: bool = True
    """Whether what it covers is kept, or else masked."""
    kind: Literal["file"] = "file"


@dataclass(frozen=True)
class DrawnMask:
    rois: KeptRois
    """On the grid of the scene before any crop."""
    keeps: bool = True
    kind: Literal["drawn"] = "drawn"


@dataclass(frozen=True)
class ConditionMask:
    expression: str
    keeps: bool = True
    kind: Literal["condition"] = "condition"


@dataclass(frozen=True)
class MaterialMask:
    """Masks the pixels in which some of these materials has the largest fraction."""

    spectra: KeptSpectra
    materials: tuple[int, ...]
    unmixing: UnmixingMode
    model: KeptModel | None = None
    """Without one, it is fitted to each scene."""
    kind: Literal["material"] = "material"

    def __post_init__(self) -> None:
        if not self.materials or not set(self.materials) <= set(range(len(self.spectra.members))):
            raise ValueError("the materials to mask must be among the spectra")


@dataclass(frozen=True)
class BackgroundMask:
    kind: Literal["background"] = "background"


MaskRule = FileMask | DrawnMask | ConditionMask | MaterialMask | BackgroundMask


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
    offset: float | None = None
    """Added after the factor, in place of any offset in the file."""
    band_range: tuple[tuple[float, float], ...] | None = None
    """In nanometres, or in band numbers from 1 where there are no wavelengths. Empty for all."""
    smoothing: int | None = None
    """The window, in bands. 0 for none."""
    holds: Quantity | None = None
    product_masks: bool | None = None
    white: str | KeptRois | None = None
    """A frame, or a file of ROIs on a panel, or those ROIs on the grid of the scene before any crop."""
    dark: str | None = None
    white_reflectance: float | str | None = None
    """Or a file with its spectrum."""
    masks: tuple[MaskRule, ...] | None = None
    """Each is worked out on what those before it leave."""
    gain_units: GainUnits | None = None
    """Of a camera's gain, where its headers give none."""
    background: Literal["darker", "brighter"] | tuple[float, ...] | None = None
    """Which of two surfaces a `BackgroundMask` removes. Once found, it is kept as that surface's spectrum."""
    levelling: bool | None = None
    """Whether a mosaic's files are brought to one brightness."""

    @property
    def given(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if value is not None}

    @property
    def of_each_file(self) -> "Overrides":
        """Those that a mosaic applies to each of its files, before they are joined."""
        return Overrides(
            scale=self.scale,
            offset=self.offset,
            no_data=self.no_data,
            product_masks=self.product_masks,
            levelling=self.levelling,
        )

    @property
    def models(self) -> list[FittedModel]:
        return [rule.model for rule in self.masks or () if isinstance(rule, MaterialMask) and rule.model]

    @property
    def calibrates(self) -> bool:
        return any(each not in (None, NONE) for each in (self.white, self.dark))

    def under(self, others: "Overrides") -> "Overrides":
        return replace(self, **others.given)

    def with_files(self, locate: Callable[[str], str]) -> "Overrides":
        def moved(value: Any) -> Any:
            if isinstance(value, FileMask):
                return replace(value, location=locate(value.location))
            return locate(value) if isinstance(value, str) and value not in (OWN, NONE) else value

        files = {name: moved(getattr(self, name)) for name in ("white", "dark", "white_reflectance")}
        return replace(self, **files, masks=self.masks and tuple(map(moved, self.masks)))
