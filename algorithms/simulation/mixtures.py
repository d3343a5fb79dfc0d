"""Linear mixtures of given spectra."""

import numpy as np

from algorithms.arrays import Floats


def smooth_field(shape: tuple[int, int], size: float, random: np.random.Generator) -> Floats:
    """A Gaussian random field of unit variance, whose features are about `size` pixels across."""
    down, across = np.fft.fftfreq(shape[0])[:, None], np.fft.rfftfreq(shape[1])
    blur = np.exp(-0.5 * (np.pi * size) ** 2 * (down**2 + across**2))
    field = np.fft.irfft2(np.fft.rfft2(random.standard_normal(shape)) * blur, shape)
    return (field - field.mean()) / field.std()


def dirichlet_fractions(
    pixels: int, count: int, random: np.random.Generator, *, concentration: float = 0.5, largest: float = 1.0
) -> Floats:
    """(pixels, count) fractions, each pixel drawn alone and redrawn while any fraction is above `largest`."""
    fractions = random.dirichlet(np.full(count, concentration), pixels)
    while (too_pure := fractions.max(axis=1) > largest).any():
        fractions[too_pure] = random.dirichlet(np.full(count, concentration), too_pure.sum())
    return fractions


def patchy_fractions(
    shape: tuple[int, int],
    count: int,
    random: np.random.Generator,
    *,
    size: float = 8.0,
    largest: float = 1.0,
) -> Floats:
    """(rows × cols, count) fractions in smooth patches. Any excess over `largest` is shared among the others."""
    strengths = np.exp(3 * np.stack([smooth_field(shape, size, random).ravel() for _ in range(count)], axis=1))
    fractions = strengths / strengths.sum(axis=1, keepdims=True)
    capped = np.minimum(fractions, largest)
    others = np.where(fractions > largest, 0, fractions)
    return capped + others * ((1 - capped.sum(axis=1)) / others.sum(axis=1))[:, None]


def with_noise(spectra: Floats, snr_db: float, random: np.random.Generator) -> Floats:
    """Adds white Gaussian noise, `snr_db` below the mean square of `spectra`."""
    deviation = float(np.sqrt(np.mean(spectra**2))) * 10 ** (-snr_db / 20)
    return spectra + deviation * random.standard_normal(spectra.shape, dtype=np.float32)


def sketched_spectrum(points: list[list[float]], wavelengths: Floats, smoothing_nm: float = 12.0) -> Floats:
    """A smooth curve near the given [wavelength, value] points."""
    fine = np.arange(wavelengths.min(), wavelengths.max() + 1, 5.0)
    weights = np.exp(-0.5 * ((wavelengths[:, None] - fine) / smoothing_nm) ** 2)
    return weights @ np.interp(fine, *np.transpose(points)) / weights.sum(axis=1)
