import numpy as np
import spectral

from algorithms.tiles import Tiles, moments_of, neighbour_noise
from algorithms.transforms.pca_and_mnf import mnf, pca
from tests.support.scenes import mixed_cube


def test_pca_and_mnf_agree_with_spectral_across_tiles():
    cube = mixed_cube((120, 100), count=4, bands=20)[0].astype(float)
    tiles, pixels = Tiles.of(cube), cube.reshape(-1, 20)
    theirs, ours = spectral.principal_components(cube), pca(tiles, 3)
    np.testing.assert_allclose(ours.eigenvalues, theirs.eigenvalues, rtol=1e-6)
    np.testing.assert_allclose(abs(ours.transform(pixels)), abs(theirs.reduce(num=3).transform(pixels)), atol=1e-7)

    theirs = spectral.mnf(spectral.calc_stats(cube), spectral.noise_from_diffs(cube))
    ours = mnf(moments_of(tiles), neighbour_noise(tiles), 5)
    np.testing.assert_allclose(ours.eigenvalues, theirs.napc.eigenvalues, rtol=1e-5)
    np.testing.assert_allclose(abs(ours.transform(pixels)), abs(theirs.reduce(pixels, num=5)), atol=1e-4)
    np.testing.assert_allclose(ours.restore(ours.transform(pixels)), theirs.denoise(pixels, num=5), atol=1e-6)
