"""Simulated captures of a line-scan camera, with their reference frames."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.ndimage import gaussian_filter

from tests.support.scenes import envi_list, made_up_spectra, write_envi

NM = np.linspace(400, 1000, 41)
PANELS = {"Black": (slice(0, 2), 0.05), "Grey": (slice(2, 4), 0.4), "White": (slice(4, 6), 0.95)}


@dataclass
class Capture:
    header: Path
    reflectance: np.ndarray
    raw: np.ndarray
    white: np.ndarray
    dark: np.ndarray

    def frame(self, shade):
        return self.header.with_name(f"{shade.upper()}REF_{self.header.name}")

    def write(self, extra=""):
        extra += "wavelength units = nm\n" + envi_list("wavelength", NM)
        for prefix, values in (("", self.raw), ("WHITEREF_", self.white), ("DARKREF_", self.dark)):
            write_envi(self.header.parent, np.round(values), "bil", "<u2", extra, prefix + self.header.stem)
        return self


def capture(folder, name="leaf", seed=0, *, reflectance=None, noise=0.0, stripes=0.15):
    """Unless a reflectance is given, it is a mixture under three strips of grey. The gain varies by column and band."""
    random = np.random.default_rng(seed)
    if reflectance is None:
        reflectance = (random.dirichlet([0.4] * 3, (26, 22)) @ made_up_spectra(3, len(NM), random)).clip(0, 0.9)
        for rows, level in PANELS.values():
            reflectance[rows] = level
    line = reflectance.shape[1:]
    lamp = 4000 + 30_000 * np.exp(-(((NM - 700) / 190) ** 2))
    gain = lamp * random.uniform(0.7, 1.2) * (1 + stripes * random.uniform(-1, 1, line))
    dark = np.round(600 + 2000 * stripes * random.random(line))
    frames = (reflectance * gain + dark, np.tile(gain + dark, (7, 1, 1)), np.tile(dark, (3, 1, 1)))
    noisy = (each + random.normal(0, noise, each.shape) for each in frames)
    return Capture(folder / f"{name}.hdr", reflectance, *noisy).write()


def objects_on(tray, seed=0, blur=1.0, side=48):
    """The reflectance of a bright, a faint and a cut-off disc on a grey tray, and each pixel's share of them."""
    random, (rows, cols) = np.random.default_rng(seed), np.indices((side, side + 6))
    places = ((14, 14, 8), (33, 36, 7), (14, side + 3, 9))
    shares = np.dstack([gaussian_filter((np.hypot(rows - y, cols - x) < r) * 1.0, blur) for y, x, r in places])
    spectra = made_up_spectra(3, len(NM), random).clip(0, 0.9) * np.array([[1], [0.3], [0.8]])
    return shares @ spectra + (1 - shares.sum(axis=2, keepdims=True)) * tray, shares.sum(axis=2)
