import numpy as np
import pytest

from algorithms.unmixing.linear import ShadowUnmixer, Unmixer
from algorithms.unmixing.variants import VariantUnmixer
from tests.support.scenes import mixed_cube


@pytest.mark.parametrize("mode", ["fcls", "scaled", "nnls", "sum-to-one", "unconstrained", "shadow"])
def test_fractions_are_summed_and_the_fit_is_kept(mode):
    cube, spectra, _ = mixed_cube(count=4)
    cube[0, 0, 3] = np.nan
    inner = ShadowUnmixer(spectra, np.linspace(0.4, 0.1, 40)) if mode == "shadow" else Unmixer(spectra, mode)
    unmixer = VariantUnmixer(inner, [1, 0, 2, 1])
    apart, together = inner(cube), unmixer(cube)
    np.testing.assert_allclose(together.fractions[..., 1], apart.fractions[..., [0, 3]].sum(axis=-1))
    np.testing.assert_array_equal(together.fractions[..., [0, 2]], apart.fractions[..., [1, 2]])
    np.testing.assert_array_equal(together.residual, apart.residual)
    np.testing.assert_array_equal(unmixer.mixture(together), inner.mixture(apart))
    assert unmixer(cube[3, 4]).fractions.shape == (3,)
