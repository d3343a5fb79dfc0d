import numpy as np
import pytest
import spectral
from scipy.optimize import lsq_linear

from algorithms import InputError, classify


@pytest.mark.parametrize("variation", [0.3, 1e-3, 1e-7, 0])
@pytest.mark.parametrize(("most", "least"), [(1, 0), (1.5, 0.5), (1, 0.999)])
def test_md_im_is_bounded_least_squares(variation, most, least):
    """A ratio that hardly varies makes the two forms nearly parallel."""
    random = np.random.default_rng(0)
    reference, ratio = random.uniform(0.05, 0.6, 30), 0.35 + variation * random.uniform(-1, 1, 30)
    forms = np.column_stack([reference * (1 - ratio), reference * ratio])
    on_the_box = [(sun, sky) for sun in (0, 0.4, most) for sky in (least, most)]
    lights = np.vstack([random.uniform(-1, 2.5, (150, 2)), on_the_box])
    pixels = lights @ forms.T + random.normal(0, 0.01, (len(lights), 30)) * (np.arange(len(lights)) % 2)[:, None]
    found = classify(pixels, [reference], metric="md-im", shadow_ratio=ratio, max_illumination=most, min_skylight=least)
    theirs = np.array([lsq_linear(forms, each, ([0, least], most), "bvls", tol=1e-15).x for each in pixels])
    ours = np.column_stack([found.sun, found.sky])
    np.testing.assert_allclose(found.score, np.linalg.norm(pixels - theirs @ forms.T, axis=1), atol=2e-7)
    np.testing.assert_allclose(ours @ forms.T, theirs @ forms.T, atol=1e-7)
    assert ((ours >= [0, least]) & (ours <= most)).all()
    if variation >= 1e-3:
        np.testing.assert_allclose(ours, theirs, atol=1e-7)


def test_the_other_metrics_follow_their_equations():
    random = np.random.default_rng(1)
    cube, references, ratio = (
        random.random((6, 7, 12)) * random.uniform(0.1, 2, (6, 7, 1)),
        random.random((4, 12)),
        random.random(12),
    )
    pixels, (direct, skylit) = cube[:, :, None], (references * (1 - ratio), references * ratio)

    def along(vectors, spectra):
        return (np.sum(vectors * spectra, axis=-1) / np.sum(spectra**2, axis=-1)).clip(0, 1)[..., None]

    lit = along(pixels - skylit, direct) * direct + skylit
    expected = {
        "sam": spectral.spectral_angles(cube, references),
        "md": np.linalg.norm(pixels - references, axis=-1),
        "pd": np.linalg.norm(pixels - along(pixels, references) * references, axis=-1),
        "sam-im": np.arccos(np.sum(pixels * lit, -1) / np.linalg.norm(pixels, axis=-1) / np.linalg.norm(lit, axis=-1)),
    }
    for metric, scores in expected.items():
        found = classify(cube, references, metric=metric, shadow_ratio=ratio)
        np.testing.assert_allclose(found.score, scores.min(axis=-1), atol=1e-9)
        np.testing.assert_array_equal(found.best, scores.argmin(axis=-1))


def test_pixels_without_data_or_an_angle_get_no_class():
    pixels, references = [[np.nan, 1], [np.inf, 1], [0, 0], [1, 2]], [[0, 0], [2, 4]]
    assert classify(pixels, references).best.tolist() == [-1, -1, -1, 1]
    assert classify(pixels, references, metric="pd").best.tolist() == [-1, -1, 0, 1]
    with pytest.raises(InputError, match="shadow ratio"):
        classify(pixels, references, metric="md-im")
