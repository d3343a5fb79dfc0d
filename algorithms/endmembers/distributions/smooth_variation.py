"""Learns each endmember's covariance in equation 3-27 of Zare (2008), by expectation and maximisation.

Real variation is smooth, so it lies along a few axes, and part of it looks just like mixing. That part is known by
two signs: it goes with variation that no mixture gives, and it carries pixels beyond the faces of the simplex.
"""

from dataclasses import dataclass

import numpy as np

from algorithms.arrays import Floats, Integers, evenly_chosen, squared_norms
from algorithms.clustering import centres_of, nearest
from algorithms.endmembers.distributions.white_variation import band_profiles
from algorithms.endmembers.face_density import CONCENTRATIONS, STEP, likeliest_concentrations, log_face_density
from algorithms.interruption import stop_point
from algorithms.noise import FEWEST_BANDS, noise_ceiling, noise_in
from algorithms.principal_axes import Covariance, affordable
from algorithms.unmixing.linear import Unmixer
from algorithms.unmixing.white_level import WhiteLevel

MOST_ENDMEMBERS, MOST_AXES, MOST_MODES = 16, 24, 16
MOST_PIXELS, PIXELS_PER_ENDMEMBER, MIXTURES = 6000, 30, 40
STEPS, STEPS_PER_ROUND = 80, 5
EVEN_STEPS = 35
"""At first fractions are taken to be even, or a simplex that starts too small would explain itself by pure pixels."""
BLURS = np.geomspace(0.15, 0.01, 70)
"""In fractions, over the first steps. With sharp faces from the start, each step would move next to nothing."""
MEANS_MOMENTUM, SLOPES_MOMENTUM = 0.8, 0.6
POOLED_PIXELS, POOLED_SHARE = 60.0, 0.9
"""Each covariance is drawn toward this share of the pooled shape, as if by so many pixels."""
MOST_UNSEEN = 0.05
"""Variation that only looks like mixing is held to this share of the strongest that does not."""
MOST_BIAS = 0.45
"""Simulated mixtures of Gaussians stay under this. Real scenes, with their shade and missed materials, pass it."""
MOST_UNCERTAIN = 0.25
"""Of fractions. Beyond this the faces no longer hold the simplex in place."""


@dataclass(frozen=True, eq=False)
class _Posterior:
    """Of each pixel's fractions. Pixels of about one mixture form a cell, and share a covariance."""

    fractions: Floats
    uncertainty: Floats
    """(N, count, count)"""
    cells: Integers
    squares: Floats
    """(cells, count): the mean squared fractions."""
    precisions: Floats
    """(cells, axes, axes)"""


class VariationFit:
    """It works on the leading axes of the pixels, in units of their noise. Along the rest, variation is white."""

    @classmethod
    def of(cls, spectra: Floats, means: Floats) -> "VariationFit | None":
        """None where there are too few bands or pixels to tell variation from mixing, or too many endmembers."""
        count, bands = means.shape
        spectra = spectra[evenly_chosen(np.arange(len(spectra)), affordable(MOST_PIXELS, bands))]
        if (
            count > MOST_ENDMEMBERS
            or bands < max(2 * count, FEWEST_BANDS)
            or len(spectra) < PIXELS_PER_ENDMEMBER * count
        ):
            return None
        fit = cls(spectra, means)
        return fit if np.linalg.matrix_rank(fit._edges, 1e-6 * np.abs(fit._edges).max()) == count - 1 else None

    def __init__(self, spectra: Floats, means: Floats) -> None:
        (count, bands), covariance = means.shape, Covariance(spectra)
        self._flat = count - 1
        self._unit = np.hypot(noise_in(covariance), 0.01 * np.sqrt(covariance.diagonal.mean()))
        found = covariance.axes(min(count + MOST_AXES, bands * 3 // 4), 1 / self._unit)
        above = int(np.sum(found.variances > 1.3 * noise_ceiling(bands, len(spectra))))
        self._axes = found.axes[: max(above, self._flat)]
        centred = (spectra - covariance.mean) / self._unit
        self._points = centred @ self._axes.T
        self._rest = (centred - self._points @ self._axes) ** 2
        self._centre, self._vertices = covariance.mean, (means - covariance.mean) / self._unit @ self._axes.T
        self._fractions = Unmixer(self._vertices)(self._points).fractions
        self._squares, self._mixtures = self._fractions**2, centres_of(self._fractions, MIXTURES)
        self._covariances = self._first_covariances()
        self._misfits = self._rest.sum(axis=1) / (bands - len(self._axes))
        self._level = WhiteLevel.of(self._squares, self._misfits)
        self._concentrations: Integers = np.full(count, len(CONCENTRATIONS) - 1)
        self._means_drift: Floats | float = 0.0
        self._slopes_drift: Floats | float = 0.0
        self._steps = 0

    @property
    def means(self) -> Floats:
        return self._centre + self._vertices @ self._axes * self._unit

    @property
    def spread(self) -> Floats:
        """Of a pure pixel, at every band."""
        beyond_axes = np.maximum(1 - squared_norms(self._axes.T), 0.1)
        levels = self._level.when_pure
        profiles = band_profiles(self._rest / beyond_axes, self._squares * levels)
        shared = np.einsum("kib,ib->kb", self._covariances @ self._axes, self._axes)
        return np.sqrt(shared + levels[:, None] * profiles) * self._unit

    @property
    def modes(self) -> tuple[Floats, ...]:
        variances, directions = np.linalg.eigh(self._covariances)
        shapes = (directions * np.sqrt(np.maximum(variances, 0))[:, None]).swapaxes(1, 2) @ self._axes * self._unit
        telling = variances > 0.1 * self._level.when_pure[:, None]
        return tuple(each[kept][::-1][:MOST_MODES] for each, kept in zip(shapes, telling, strict=True))

    @property
    def is_smooth(self) -> bool:
        """Whether the pixels have more axes than mixing gives."""
        return len(self._axes) > self._flat

    def settle(self) -> bool:
        """Takes every step, and says whether the pixels proved to be a mixture of Gaussians."""
        for step in range(STEPS):
            stop_point()
            if step % STEPS_PER_ROUND == 0:
                self._level = WhiteLevel.of(self._squares, self._misfits)
            self._steps, blur = step, self._edges.T @ self._edges * (BLURS[step] ** 2 if step < len(BLURS) else 0)
            posterior = self._expect(self._covariances + blur)
            if not np.mean(np.einsum("nii->ni", posterior.uncertainty)) < MOST_UNCERTAIN**2:
                return False
            self._maximise(posterior, blur)
        return self._bias(self._expect(self._covariances)) < MOST_BIAS

    def _bias(self, posterior: _Posterior) -> float:
        """The mean squared misfit that pixels of one mixture share, in variances, beyond what chance gives."""
        sizes = np.bincount(posterior.cells)
        misfits = _sums_by(posterior.cells, self._points - posterior.fractions @ self._vertices)
        shared = np.einsum("ci,cij,cj->c", misfits, posterior.precisions, misfits) / sizes
        return float(np.sum(shared - len(self._axes) + self._flat) / sizes.sum())

    @property
    def _edges(self) -> Floats:
        return self._vertices - self._vertices.mean(axis=0)

    @property
    def _frame(self) -> Floats:
        """Orthonormal rows, of which the first span the simplex's flat."""
        return np.linalg.svd(self._edges)[2]

    def _first_covariances(self) -> Floats:
        off = self._frame[self._flat :]
        misfits = (self._points - self._fractions @ self._vertices) @ off.T @ off
        moments = [(misfits.T * each**2) @ misfits / (2 * np.sum(each**3) + 1e-9) for each in self._squares.T]
        return np.array(moments) + 0.1 * np.eye(len(self._axes))

    def _expect(self, covariances: Floats) -> _Posterior:
        count, ones = len(self._vertices), np.eye(len(self._axes))
        cells = np.unique(nearest(self._fractions, self._mixtures), return_inverse=True)[1]
        squares = _sums_by(cells, self._squares) / np.bincount(cells)[:, None]
        white = self._level.at(squares)[:, None, None] * ones
        precisions = np.linalg.inv(np.tensordot(squares, covariances, 1) + white)
        weighted = self._edges @ precisions
        grams = weighted @ self._edges.T
        inverses = np.linalg.inv(
            grams + np.trace(grams, axis1=1, axis2=2)[:, None, None] / count + 1e-3 * np.eye(count)
        )
        sums = inverses.sum(axis=2, keepdims=True)
        inverses -= sums * sums.swapaxes(1, 2) / sums.sum(axis=1, keepdims=True)
        offsets = self._points - self._vertices.mean(axis=0)
        signed = np.einsum("nmq,nq->nm", (inverses @ weighted)[cells], offsets) + 1 / count
        self._fractions, uncertainty = self._within_faces(signed, inverses[cells])
        self._squares = self._fractions**2 + np.einsum("nii->ni", uncertainty)
        return _Posterior(self._fractions, uncertainty, cells, squares, precisions)

    def _within_faces(self, fractions: Floats, uncertainty: Floats) -> tuple[Floats, Floats]:
        """The moments of Gaussians once each face's Dirichlet density has acted on them, one face after another."""
        if self._steps >= EVEN_STEPS and self._steps % STEPS_PER_ROUND == 0:
            widths = np.sqrt(np.einsum("nii->in", uncertainty))
            evenly = np.full(len(fractions), 1 / len(fractions))
            self._concentrations = likeliest_concentrations(fractions.T / widths, np.log(widths) @ evenly, evenly)
        # Judging the faces one by one puts α too low by about half a place, so every other step takes the next.
        concentrations = np.minimum(self._concentrations + self._steps % 2, len(CONCENTRATIONS) - 1)
        for face in np.roll(np.arange(fractions.shape[1]), self._steps):
            widths = np.sqrt(np.maximum(uncertainty[:, face, face], 1e-18))
            depths, along = fractions[:, face] / widths, uncertainty[:, face] / widths[:, None]
            slope, further = log_face_density(np.array([depths, depths + STEP]), concentrations[[face]])[1]
            fractions += along * slope[:, None]
            uncertainty += along[:, :, None] * (along * np.maximum((further - slope) / STEP, -0.999)[:, None])[:, None]
        return fractions, uncertainty

    def _maximise(self, posterior: _Posterior, blur: Floats) -> None:
        (count, axes), cells, precisions = self._vertices.shape, posterior.cells, posterior.precisions
        joint = np.column_stack([posterior.fractions, self._points - posterior.fractions @ self._vertices])
        moments = np.array([(own := joint[cells == cell]).T @ own for cell in range(len(precisions))])
        unsure = _sums_by(cells, posterior.uncertainty)
        self._update_covariances(posterior, moments[:, count:, count:] + self._edges.T @ unsure @ self._edges, blur)
        pull = np.sum((moments[:, :count, count:] - unsure @ self._edges) @ precisions, axis=0)
        system = np.tensordot(moments[:, :count, :count] + unsure, precisions, (0, 0)).swapaxes(1, 2)
        move = np.linalg.solve(system.reshape(count * axes, -1), pull.ravel()).reshape(count, axes)
        self._means_drift = move + MEANS_MOMENTUM * self._means_drift * (np.sum(self._means_drift * move) > 0)
        self._vertices = self._vertices + self._means_drift

    def _update_covariances(self, posterior: _Posterior, scatters: Floats, blur: Floats) -> None:
        """By the multiplicative rule for variance components, which keeps each one positive."""
        precisions, old, flat, frame = posterior.precisions, self._covariances + blur, self._flat, self._frame
        white = self._level.when_pure[:, None, None] * np.eye(len(blur))
        sizes = np.trace(frame[flat:] @ old @ frame[flat:].T, axis1=1, axis2=2)[:, None, None] + 1e-9
        pooled, pure = sizes * self._covariances.sum(axis=0) / sizes.sum() + blur + white, np.linalg.inv(old + white)
        expected = (
            np.tensordot(posterior.squares.T * np.bincount(posterior.cells), precisions, 1) + POOLED_PIXELS * pure
        )
        seen = np.tensordot(posterior.squares.T, precisions @ scatters @ precisions, 1)
        seen += POOLED_SHARE * POOLED_PIXELS * pure @ pooled @ pure
        root, inverse_root = _power(expected, 0.5), _power(expected, -0.5)
        new = inverse_root @ _power(root @ old @ seen @ old @ root, 0.5) @ inverse_root + 1e-6 * np.eye(len(blur))

        # In three parts: off the flat, what that predicts within the flat, and what is left there.
        (off, slopes, unseen), old_slopes = _parts(frame @ new @ frame.T, flat), _parts(frame @ old @ frame.T, flat)[1]
        self._slopes_drift = (
            SLOPES_MOMENTUM * self._slopes_drift + frame[flat:].T @ (slopes - old_slopes) @ frame[:flat]
        )
        slopes += (
            SLOPES_MOMENTUM * frame[flat:] @ self._slopes_drift @ frame[:flat].T * (self._steps >= STEPS_PER_ROUND)
        )
        variances, directions = np.linalg.eigh(unseen - frame[:flat] @ blur @ frame[:flat].T)
        most = MOST_UNSEEN * np.linalg.eigvalsh(off).max(axis=1, initial=0, keepdims=True)
        unseen = (directions * (np.clip(variances, 0, most) + 1e-6)[:, None]) @ directions.swapaxes(1, 2)
        carried = slopes @ frame[:flat] + frame[flat:]
        self._covariances = carried.swapaxes(1, 2) @ off @ carried + frame[:flat].T @ unseen @ frame[:flat]


def _parts(covariances: Floats, flat: int) -> tuple[Floats, Floats, Floats]:
    off, across = covariances[:, flat:, flat:], covariances[:, flat:, :flat]
    slopes = np.linalg.solve(off, across)
    return off, slopes, covariances[:, :flat, :flat] - across.swapaxes(1, 2) @ slopes


def _power(matrices: Floats, exponent: float) -> Floats:
    values, vectors = np.linalg.eigh(matrices)
    return (vectors * np.maximum(values, 1e-12)[:, None] ** exponent) @ vectors.swapaxes(1, 2)


def _sums_by(cells: Integers, values: Floats) -> Floats:
    return np.tensordot(np.eye(cells.max() + 1)[cells], values, (0, 0))
