"""What a scene's calibration and masks come to, once they have been worked out."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from algorithms.arrays import Floats, Integers, Mask
from algorithms.errors import InputError
from app.model.cube import Cube
from app.model.notice import Notice, doubt, note

MOST_CACHED, MUCH_MASKED = 8, 0.9
MASKS_SWITCH = "Scene ▸ Use the product's own masks"
MASKS_OFF_HINT = "That is --product-masks off."


@dataclass(frozen=True, eq=False)
class Account:
    """Of one step of preparation."""

    history: tuple[str, ...] = ()
    """What was done, in a few words each."""
    notices: tuple[Notice, ...] = ()
    files: tuple[Path, ...] = ()

    def __add__(self, other: "Account") -> "Account":
        return Account(self.history + other.history, self.notices + other.notices, self.files + other.files)


@dataclass(frozen=True, eq=False)
class Calibration:
    """value = (raw − dark) × gain."""

    dark: Floats
    gain: Floats
    """Both (columns, bands) float32. The gain is NaN where an element is dead."""
    ceilings: tuple[float, ...]
    """The stored values that mean saturation."""
    gives_reflectance: bool
    account: Account
    _on_bands: dict[bytes, tuple[Floats, Floats]] = field(default_factory=dict, init=False)

    @property
    def dead_bands(self) -> frozenset[int]:
        return frozenset(np.flatnonzero(np.isnan(self.gain).all(axis=0)).tolist())

    def cropped(self, left: int, right: int) -> "Calibration":
        return replace(self, dark=self.dark[left:right], gain=self.gain[left:right])

    def applied(self, values: NDArray[Any], stored: NDArray[Any], cols: slice, bands: Integers) -> Floats:
        """A new array."""
        if (frames := self._on_bands.get(bands.tobytes())) is None:
            if len(self._on_bands) >= MOST_CACHED:
                self._on_bands.clear()
            frames = self._on_bands[bands.tobytes()] = (self.dark.take(bands, axis=1), self.gain.take(bands, axis=1))
        calibrated = np.array(values, np.float32, order="C")
        calibrated -= frames[0][cols]
        calibrated *= frames[1][cols]
        if self.ceilings and stored.size and not stored.max() < min(self.ceilings):
            high = np.nonzero(stored >= min(self.ceilings))
            cut_off = np.isin(stored[high], self.ceilings)
            calibrated[tuple(places[cut_off] for places in high)] = np.nan
        return calibrated


@dataclass(frozen=True, eq=False)
class Masking:
    kept: Mask
    """(rows, cols), after any crop."""
    account: Account


@dataclass(frozen=True, eq=False)
class Preparation:
    calibration: Calibration | None = None
    masking: Masking | None = None


@dataclass(frozen=True, eq=False)
class ProductMasks:
    """What a product's own quality layers flag."""

    layers: dict[str, Mask]
    """By what they flag, such as cloud."""
    defects: Cube | None = None
    """Not zero where a single value is defective."""
    defective_bands: frozenset[int] = frozenset()
    imaged_share: float = 1.0
    """The share of the grid that is not fill. A layer's share is stated of these pixels."""
    problem: str = ""
    """Why the product's layers cannot be read, if they cannot. There are then none here."""

    @cached_property
    def kept(self) -> Mask | None:
        return ~np.any(list(self.layers.values()), axis=0) if self.layers else None

    def notice(self, *, applied: bool) -> Notice:
        found = [f"{name} ({share_text(self._share(layer))})" for name, layer in self.layers.items() if layer.any()]
        found += ["defective values"] * (self.defects is not None)
        what = ", ".join(found)
        if self.problem and applied:
            return doubt(self._unreadable, hint=MASKS_OFF_HINT)
        if self.problem:
            return note("The product's own masks cannot be read and are off, so any cloud counts as ground.")
        if not found:
            return note(f"The product's own masks ({', '.join(self.layers)}) flag no pixel.")
        if not applied:
            text = f"The product's own masks are not applied, so these count as ground: {what}. See {MASKS_SWITCH}."
            return note(text, hint="To apply them, use --product-masks on.")
        level = doubt if self.kept is not None and self._share(~self.kept) > MUCH_MASKED else note
        text = f"The product's own masks leave out {what}. To keep them, switch off {MASKS_SWITCH}."
        return level(text, hint=MASKS_OFF_HINT)

    def require_readable(self) -> None:
        """Refuse masks that cannot be read, since the cloud that they flag would count as ground."""
        if self.problem:
            raise InputError(self._unreadable, hint=MASKS_OFF_HINT)

    @property
    def _unreadable(self) -> str:
        return (
            f"The product's own masks cannot be read. {self.problem} Download them again or, to let any cloud count "
            f"as ground, switch off {MASKS_SWITCH}."
        )

    def _share(self, flagged: Mask) -> float:
        share = float(flagged.mean())
        return share and round(share / max(self.imaged_share, share), 12)


def share_text(share: float) -> str:
    return "under 0.1%" if 0 < share < 0.001 else f"{share:.1%}" if share < 0.1 or 0.99 < share < 1 else f"{share:.0%}"
