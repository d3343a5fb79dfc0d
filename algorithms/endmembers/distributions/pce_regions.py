"""What PCE's two searches share: convex regions fitted to parts of the pixels, and a partition into several."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from algorithms.arrays import Floats, Integers, Mask
from algorithms.clustering import k_means
from algorithms.endmembers.distributions.ed import DistributionFit
from algorithms.endmembers.outermost_points import outermost
from algorithms.endmembers.reduced_pixels import Reduced
from algorithms.endmembers.snapshot import Snapshot
from algorithms.interruption import stop_point
from algorithms.noise import fit_variances
from algorithms.unmixing.by_region import ConvexRegion, Placing

MU = 1e-5
FIRST_STEPS, LATER_STEPS = 30, 12
QUIETEST = 1e-6
"""The least variance of a region, as a share of the scene's."""
BLURS = np.geomspace(QUIETEST, 1, 40)
PIXELS_PER_ENDMEMBER = 5
COST_PER_PIXEL = 0.1
"""What a region must add to the mean log likelihood. Without it, the uneven density in one simplex would split it."""


@dataclass(frozen=True, eq=False)
class Piece:
    """A region during a search, in reduced coordinates."""

    id: int
    region: ConvexRegion
    log_density: Floats
    """Of every pixel, its own or not."""

    def likelihood(self, inside: Mask) -> float:
        return float(np.sum(self.log_density[inside] + np.log(inside.mean())))


@dataclass(frozen=True, eq=False)
class Fitter:
    data: Reduced
    count: int
    """Endmembers in a region that has not been pruned."""
    freedom: float
    """Of such a region."""
    mu: float = MU

    @classmethod
    def of(cls, data: Reduced, count: int, mu: float = MU) -> "Fitter":
        return cls(data, count, max(data.bands - count + 1, 0), mu)

    @property
    def fewest_pixels(self) -> int:
        return PIXELS_PER_ENDMEMBER * self.count

    def fit(self, number: int, inside: Mask, start: Floats | None = None, count: int = 0) -> Piece:
        """By ED, from `start` or else from `count` of the outermost pixels."""
        own, steps = self.data.part(inside), FIRST_STEPS if start is None else LATER_STEPS
        if (count := count or (self.count if start is None else len(start))) == 1:
            return self.around(number, inside, own.points.mean(axis=0, keepdims=True))
        if start is None:
            centred = own.points - own.points.mean(axis=0)
            leading = centred @ np.linalg.eigh(centred.T @ centred)[1][:, 1 - count :]
            start = own.points[outermost(leading, count)]
        fit = DistributionFit(own, start)
        for _ in range(steps):
            fit.step(self.mu)
        return self.around(number, inside, fit.vertices)

    def around(self, number: int, inside: Mask, vertices: Floats) -> Piece:
        """With these vertices, and the scatter that its own pixels show."""
        stop_point()
        bands, placing = self.data.bands, Placing.of(self.data.points, vertices, self.data.leftover)
        own = Placing(placing.fractions[inside], placing.beyond[inside], placing.off[inside], placing.sides)
        shares = np.column_stack([own.fractions**2, np.ones(len(own.off))])
        *variances, noise = fit_variances(shares, own.off / max(bands - len(own.sides), 1))
        blur = max(BLURS, key=lambda each: own.log_density_in_flat(each).sum())
        noise = max(noise, QUIETEST / bands, 0.01 * max(variances))
        freedom = self.freedom + self.count - len(vertices)
        region = ConvexRegion(vertices, np.array(variances), noise, blur, freedom, float(inside.mean()))
        return Piece(number, region, region.log_density(placing, bands))

    def clustered(self, clusters: int, random: np.random.Generator) -> "Partition":
        labels = k_means(self.data.points, min(clusters, max(len(self.data) // self.fewest_pixels // 2, 1)), random)
        return Partition(self, tuple(self.fit(at, labels == at) for at in range(labels.max() + 1)), labels)


@dataclass(frozen=True, eq=False)
class Partition:
    fitter: Fitter
    pieces: Sequence[Piece]
    labels: Integers
    """For each pixel, the place of its piece."""

    @cached_property
    def sizes(self) -> Integers:
        return np.bincount(self.labels, minlength=len(self.pieces))

    @cached_property
    def likelihoods(self) -> list[float]:
        return [piece.likelihood(self.labels == at) for at, piece in enumerate(self.pieces)]

    @cached_property
    def score(self) -> float:
        """The log likelihood, less a charge for each region."""
        pixels, count = len(self.labels), self.fitter.count
        parameters = count * (self.fitter.freedom + count - 1) + 2
        return sum(self.likelihoods) - len(self.pieces) * (parameters / 2 * np.log(pixels) + COST_PER_PIXEL * pixels)

    def reassigned(self) -> "Partition":
        """Each pixel goes to its likeliest region, and those left too small to fit are dropped."""
        scores = np.array([piece.log_density for piece in self.pieces]) + np.log(self.sizes)[:, None]
        sizes = np.bincount(scores.argmax(axis=0), minlength=len(scores))
        kept = np.flatnonzero(sizes >= min(self.fitter.fewest_pixels, sizes.max()))
        return Partition(self.fitter, [self.pieces[at] for at in kept.tolist()], scores[kept].argmax(axis=0))

    def refitted(self) -> "Partition":
        pieces = enumerate(self.pieces)
        return replace(
            self, pieces=[self.fitter.fit(each.id, self.labels == at, each.region.endmembers) for at, each in pieces]
        )

    def with_measured_freedom(self) -> "Partition":
        """Counts independent bands as (Σλ)² / Σλ², over the eigenvalues of the typical region's misfit."""
        data, measured = self.fitter.data, []
        rest = data.axes.variances[data.points.shape[1] :] / data.unit**2
        for at, piece in enumerate(self.pieces):
            centred = data.points[self.labels == at] - piece.region.endmembers[0]
            edges = piece.region.endmembers[1:] - piece.region.endmembers[0]
            misfits = centred - centred @ np.linalg.pinv(edges) @ edges
            strengths = np.r_[np.linalg.eigvalsh(misfits.T @ misfits / len(misfits)), rest]
            measured.append(strengths.sum() ** 2 / (strengths @ strengths or 1))
        fitter = replace(self.fitter, freedom=min(max(float(np.median(measured)), 1), self.fitter.freedom))
        return replace(self, fitter=fitter).refitted()

    def snapshot(self, iteration: int, stage: str) -> Snapshot:
        data, count = self.fitter.data, self.fitter.count
        regions = tuple(
            replace(
                piece.region,
                endmembers=data.restore(piece.region.endmembers),
                variances=piece.region.variances * data.unit**2,
                noise=float(piece.region.noise * data.unit**2),
                blur=float(piece.region.blur * data.unit**2),
                share=float(size / len(data)),
            )
            for piece, size in zip(self.pieces, self.sizes, strict=True)
        )
        ids = tuple(
            piece.id * count + corner for piece in self.pieces for corner in range(len(piece.region.endmembers))
        )
        endmembers = np.vstack([region.endmembers for region in regions])
        return Snapshot(
            iteration,
            -self.score / len(data),
            endmembers,
            ids,
            stage,
            regions=regions,
            region_ids=tuple(piece.id for piece in self.pieces),
        )
