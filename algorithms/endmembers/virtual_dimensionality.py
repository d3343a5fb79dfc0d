"""Estimates of how many materials there are: virtual dimensionality (Zare 2008, §2.1.7) and HySime."""

from statistics import NormalDist

import numpy as np

from algorithms.noise import QUIETEST, band_noise
from algorithms.tiles import Moments


def hfc(moments: Moments, false_alarms: float) -> int:
    """How many eigenvalues about the origin exceed their counterparts about the mean by more than chance."""
    about_mean, about_origin = (np.linalg.eigvalsh(matrix) for matrix in (moments.covariance, moments.correlation))
    deviation = np.sqrt(2 * (about_mean**2 + about_origin**2) / moments.count)
    rounding = 1e-12 * about_origin[-1]
    return int(np.sum(about_origin - about_mean > _margin(false_alarms) * deviation + rounding))


def nwhfc(moments: Moments, false_alarms: float) -> int:
    return hfc(_whitened(moments), false_alarms)


def nsp(moments: Moments, false_alarms: float) -> int:
    """How many noise-whitened eigenvalues exceed 1 by more than chance.

    As published it ignores how noise alone spreads eigenvalues, so it overcounts unless pixels far outnumber bands.
    """
    eigenvalues = np.linalg.eigvalsh(_whitened(moments).covariance)
    return int(np.sum(eigenvalues > 1 + _margin(false_alarms) * np.sqrt(2 / moments.count) * eigenvalues))


def hysime(moments: Moments) -> int:
    """How many directions of the signal carry more of it than the noise that they would let in."""
    correlation = moments.correlation
    precision = np.linalg.inv(correlation + QUIETEST**2 * np.trace(correlation) * np.eye(len(correlation)))
    # What regression on the other bands leaves of each band is noise.
    to_noise = precision / precision.diagonal()[:, None]
    to_signal = np.eye(len(correlation)) - to_noise
    signal = to_signal @ correlation @ to_signal.T
    noise = (to_noise @ correlation @ to_noise.T).diagonal() + 1e-10 * np.trace(signal) / len(signal)
    axes = np.linalg.eigh(signal)[1]
    return int(np.sum(np.einsum("ij,ij->j", axes, correlation @ axes) > 2 * noise @ axes**2))


def _whitened(moments: Moments) -> Moments:
    noise = band_noise(moments.covariance, moments.count)
    return Moments(moments.count, moments.mean / noise, moments.covariance / np.outer(noise, noise))


def _margin(false_alarms: float) -> float:
    return NormalDist().inv_cdf(1 - false_alarms)
