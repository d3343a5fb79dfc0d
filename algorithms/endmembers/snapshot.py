"""What an iterative method shows of itself after each step."""

from dataclasses import dataclass

from algorithms.arrays import Floats, read_only


@dataclass(frozen=True)
class Snapshot:
    """One immutable state of a search for endmembers. The last one of a run is its answer."""

    iteration: int
    objective: float
    """The quantity being minimised, as a share of the pixels' total variance."""
    endmembers: Floats
    """(count, bands), in the pixels' units."""
    ids: tuple[int, ...]
    """One number for each endmember, which stays with it while others are pruned."""
    stage: str
    """What the method is doing, in plain words."""
    stop_reason: str | None = None
    """Set on the last snapshot only: `converged` or `iteration limit`."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "endmembers", read_only(self.endmembers))

    @property
    def count(self) -> int:
        return len(self.ids)
