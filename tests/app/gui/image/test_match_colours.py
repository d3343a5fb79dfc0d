"""A better match is brighter wherever a score is drawn."""

from dataclasses import replace

import numpy as np
import pytest
from matplotlib import colormaps

from app.gui.figures.image_as_shown import _plain
from app.gui.image.rendering import Layer, first_display, render
from app.gui.image.small_planes import _other_tiles
from app.model.endmembers import EndmemberSet
from app.report.pictures import plane_pictures
from tests.support.scenes import mixed_cube, run_tool, scene_of
from widgets.parts.image.colour_maps import colour_table, coloured


@pytest.mark.parametrize("tool", ["detect", "targets"])
def test_the_pixel_that_was_searched_for_is_among_the_brightest(tool):
    cube = mixed_cube()[0]
    scene, place = scene_of(cube), (5, 7)
    result = run_tool(tool, scene, {"endmembers": EndmemberSet.of(cube[place][None])})
    score = result.planes[0]
    assert score.data[0][place] == (score.data.min() if tool == "detect" else score.data.max())

    layer = Layer.of(scene, score, result)
    display = first_display(layer)
    pictures = [render(layer, replace(display, colours=name)).picture for name in ("viridis", "grey")]
    (tile,), _ = _other_tiles([(score, 0)], (slice(None), slice(None)))
    pictures.append(coloured(tile.levels, colour_table("viridis") if tile.table is None else tile.table))
    for figure in (*plane_pictures(score, result, scene), _plain(scene, layer, display, result)):
        levels = np.interp(figure.values, figure.knots, np.linspace(0, 1, len(figure.knots)))
        pictures.append(colormaps[figure.colour_map](levels))
    for picture in pictures:
        brightness = picture[:, :, :3] @ [0.3, 0.6, 0.1]
        assert brightness[place] == pytest.approx(brightness.max())
