"""A second spectrum for each very dark material, such as water.

What a scene's materials are seen to vary by is nearly all from the bright ones. With one spectrum, a dark material
is therefore too narrow for its own ground, and takes a little of all the shade.
"""

import numpy as np

from algorithms.arrays import Floats, squared_norms
from algorithms.endmembers.search.cells import amounts_of, purity
from algorithms.endmembers.search.cloud import Cloud
from algorithms.endmembers.search.tuning import Tuning


def with_dark_variants(spectra: Floats, cloud: Cloud) -> tuple[Floats, ...]:
    """Each one's (variants, bands) spectra: itself and, if it is dark, the mean of the darker part of its ground."""
    vertices, cells, variants = cloud.place(spectra), cloud.cells, list(spectra[:, None])
    own, lights = (np.sqrt(squared_norms(each[:, :-1])) for each in (vertices, cells.points))
    if len(dark := np.flatnonzero(own**2 < Tuning.dark**2 * (cells.weights @ lights**2))):
        grounds = purity(amounts_of(cells.points, vertices) * own, Tuning.heart) * cells.weights
        for at in dark:
            if (darker := grounds[at] * (lights * grounds[at].sum() < 0.99 * grounds[at] @ lights)).any():
                variants[at] = np.vstack([spectra[at], np.average(cloud.cell_spectra, axis=0, weights=darker)])
    return tuple(variants)
