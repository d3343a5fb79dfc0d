import numpy as np
import pytest

from algorithms.endmembers.materials import survey as surveying
from algorithms.endmembers.materials.misfit import Misfit
from algorithms.tiles import Tiles
from tests.support.scenes import mixed_cube


@pytest.mark.parametrize("misleads", [False, True])
def test_the_guessed_share_with_data_changes_nothing(misleads, monkeypatch):
    monkeypatch.setattr(surveying, "ORDINARY_BLOCKS", 200)
    cube = mixed_cube((151, 40))[0]
    if misleads:
        cube[np.arange(151) % 10 > 1] = np.nan
    arguments = Tiles.of(cube), Misfit(cube[0, :3], 0.1), 0.01, 0
    guessed = surveying.survey(*arguments)
    monkeypatch.setattr(surveying, "CAUTION", 0)
    assert len(guessed.ordinary) == 200
    np.testing.assert_array_equal(guessed.ordinary.positions, surveying.survey(*arguments).ordinary.positions)
