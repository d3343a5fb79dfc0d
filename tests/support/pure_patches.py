"""Three materials, each with a pure patch for the extractors to find."""

import numpy as np

from tests.support.scenes import made_up_spectra, patch_scene

SPECTRA = made_up_spectra(3, 40, np.random.default_rng(0))
CUBE = patch_scene(SPECTRA, 0, side=40)
