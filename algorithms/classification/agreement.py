"""How mapped fractions agree with reference ones."""

from dataclasses import dataclass

import numpy as np

from algorithms.arrays import Floats


@dataclass(frozen=True)
class Agreement:
    mae: float
    rmse: float
    bias: float
    """Mapped minus reference."""
    r2: float | None
    """The squared correlation, which forgives any bias. None if either side is constant."""
    points: int

    @classmethod
    def of(cls, mapped: Floats, reference: Floats) -> "Agreement":
        errors = mapped - reference
        varies = min(np.ptp(mapped), np.ptp(reference)) > 1e-12
        r2 = float(np.corrcoef(mapped, reference)[0, 1] ** 2) if varies else None
        return cls(
            float(np.abs(errors).mean()), float(np.sqrt(np.mean(errors**2))), float(errors.mean()), r2, len(errors)
        )
