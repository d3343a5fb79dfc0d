from dataclasses import replace

import numpy as np

from app.model.notice import doubt, doubts_in, note
from tests.support.scenes import mixed_cube, run_tool, scene_of, sharpened


def test_a_layer_as_a_scene_inherits_doubts_but_not_notes():
    scene = scene_of(mixed_cube()[0], notices=(note("A unit."), doubt("Of the file.")))
    result = replace(run_tool("pca", scene), notices=(doubt("Of the run."), note("A count.")))
    assert result.layer_as_scene(result.planes[0], scene).notices == (
        doubt("PCA: Of the file."),
        doubt("PCA: Of the run."),
    )


def test_a_doubt_of_sharpening_is_told_once_and_reaches_the_next_step():
    result, _ = sharpened(mixed_cube((40, 40))[0], np.random.default_rng(0).random((160, 160, 3)))
    (text,) = doubts_in(result.notices_on(result.product))
    assert "does not seem to show" in text
    assert doubts_in(run_tool("pca", result.product).notices_on(result.product)) == [text]
