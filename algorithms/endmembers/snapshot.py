"""What an iterative method shows of itself after each step."""

from collections.abc import Mapping
from dataclasses import dataclass

from algorithms.arrays import Floats, Mask, read_only
from algorithms.unmixing.by_region import ConvexRegion


@dataclass(frozen=True)
class Snapshot:
    """One immutable state of a search for endmembers. The last one of a run is its answer."""

    iteration: int
    objective: float
    """The quantity being minimised, or the misfit, as a share of the pixels' variation."""
    endmembers: Floats
    """(count, bands), in the pixels' units."""
    ids: tuple[int, ...]
    """One number for each endmember, which stays with it while others are pruned."""
    stage: str
    """What the method is doing, in plain words."""
    stop_reason: str | None = None
    """Set on the last snapshot only: `converged` or `iteration limit`."""
    path: "PruningPath | None" = None
    """Set on the last snapshot of `find_endmembers` and `find_materials`."""
    spread: Floats | None = None
    """(count, bands): each endmember's standard deviation, from `ed`."""
    band_weights: Floats | None = None
    """From `select_bands`: 0 at the bands that it has dropped."""
    regions: tuple[ConvexRegion, ...] = ()
    """From `pce`. Their endmembers, laid end to end, are `endmembers`."""
    variants: tuple[Floats, ...] = ()
    """From `find_materials`: for each endmember, the (variants, bands) spectra to unmix with, itself the first."""
    region_ids: tuple[int, ...] = ()
    """From `pce`: a number for each region, which stays with it while others are merged."""
    modes: tuple[Floats, ...] = ()
    """From `ed`: for each endmember, the (modes, bands) shapes in which its bands vary together, one deviation long."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "endmembers", read_only(self.endmembers))

    @property
    def count(self) -> int:
        return len(self.ids)


@dataclass(frozen=True)
class Solution:
    """The best endmembers at one count."""

    endmembers: Floats
    ids: tuple[int, ...]
    residual: float
    """RMS over the pixels and bands that plain mixtures leave unexplained, in the pixels' units."""
    finish: str
    """`pure areas` or `enclosing simplex`, or empty if none was wanted."""
    added: tuple[int, ...] = ()
    """The ids of those that were added after pruning, and so are no corners of the pixels' cloud."""
    variants: tuple[Floats, ...] = ()
    """As in `Snapshot`."""


@dataclass(frozen=True)
class PruningPath:
    """A solution at every count, and what the data said about which to take."""

    solutions: Mapping[int, Solution]
    automatic_count: int
    reason: str
    """Why that count, in a sentence."""
    noise: float | None
    """RMS over the bands, in the pixels' units. None where there are too few bands to tell."""
    bands: Mask
    """False for dead or noisy bands, which had no say."""
    pixels_set_aside: int
    """Hot pixels, fill and other lone spectra."""
    in_question: tuple[int, ...] = ()
    """The ids of the materials on which fits to resampled pixels disagree."""
    unevenness: float = 0.0
    """The deviation of the light, as a share: of brightness among pixels of one shape. It is 0 for an exact mixture."""

    @property
    def is_unsure(self) -> bool:
        return bool(self.in_question)

    @property
    def ids_by_survival(self) -> list[int]:
        """Every endmember's id, those that last to the lowest count first. Materials are numbered in this order."""
        return list(dict.fromkeys(each for count in sorted(self.solutions) for each in self.solutions[count].ids))
