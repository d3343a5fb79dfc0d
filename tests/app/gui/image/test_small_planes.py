import numpy as np
import pytest
from PySide6.QtWidgets import QComboBox


@pytest.mark.long
def test_a_tile_opens_its_plane_and_unmix_takes_a_results_endmembers(analyst, small_cube):
    analyst.open(small_cube)
    analyst.pick("unmix")
    analyst.click(analyst.views.analysis.run)
    assert "Choose the endmembers first" in analyst.errors.pop()
    found = analyst.run("spice")
    grid = analyst.views.planes.grid
    analyst.reveal(grid)
    analyst.click(grid, grid.places()[1].center().toPoint())
    assert analyst.views.image.band_label.text() == found.shown_names[1]
    analyst.pick("unmix")
    assert analyst.views.analysis.forms["unmix"].findChild(QComboBox, "endmembers").currentData() == found.id
    mapped = analyst.run()
    assert mapped.endmembers.colours == found.endmembers.colours
    np.testing.assert_array_equal(mapped.planes[0].data, found.planes[0].data)
