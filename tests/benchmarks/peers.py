"""Other people's implementations, called as their users would."""

import contextlib
import io
import warnings

import numpy as np
import quadprog


def quadprog_loop(gram, linear):
    """With the Gram matrix and the products already made, so that only the solver is timed."""
    count = len(gram)
    definite = gram + gram.diagonal().mean()
    constraints, bounds = np.column_stack([np.ones(count), np.eye(count)]), np.r_[1.0, np.zeros(count)]
    return np.array([quadprog.solve_qp(definite, row, constraints, bounds, 1)[0] for row in linear])


def pysptools_fcls(pixels, endmembers):
    from pysptools.abundance_maps.amaps import FCLS

    return FCLS(pixels, endmembers)


def spice_hsi(pixels, iterations, seed, **settings):
    """The authors' package. Returns its endmembers, one a row."""
    from SPICE import SPICE, SPICEParameters

    parameters = SPICEParameters()
    vars(parameters).update(produceDisplay=0, iterationCap=iterations, **settings)
    np.random.seed(seed)  # noqa: NPY002, since the package draws from the global generator
    with contextlib.redirect_stdout(io.StringIO()), warnings.catch_warnings(action="ignore"):
        return SPICE(np.array(pixels.T, dtype=float), parameters)[0].T
