import numpy as np
import pytest

from algorithms.errors import InputError
from app.formats.cubes.opening import open_scene
from app.tools.shadows.shadow_ratio import RATIO_FILE
from tests.support.scenes import scene_of


@pytest.mark.parametrize(
    ("heading", "cells", "expected"),
    [("R", "0.25", 0.25), ("A;D", "8;6", 0.25), ("D;A;S;rho_a", "6;8;0,2;0,5", 0.325), ("D;A;S", "6;8;0.2", 0.31)],
)
def test_the_ratio_from_a_file(tmp_path, heading, cells, expected):
    (tmp_path / "r.csv").write_text(f"wavelength_nm;{heading}\n400;{cells}\n500;{cells}\n600;{cells}\n")
    scene = scene_of(np.full((2, 2, 2), 0.4), wavelengths_nm=np.array([450.0, 550]))
    np.testing.assert_allclose(RATIO_FILE.load(str(tmp_path / "r.csv"), scene).value, expected)


@pytest.mark.parametrize(("heading", "cells"), [("ratio", "25"), ("x;y", "0.1;0.2")])
def test_what_is_not_a_ratio_is_refused(tmp_path, heading, cells):
    (tmp_path / "r.csv").write_text(f"band;{heading}\n1;{cells}\n2;{cells}\n")
    with pytest.raises(InputError, match="shadow ratio"):
        RATIO_FILE.load(str(tmp_path / "r.csv"), scene_of(np.ones((2, 2, 2))))


def test_a_ratio_that_covers_few_bands_says_so(tmp_path):
    (tmp_path / "r.csv").write_text("wavelength (nm),R\n" + "".join(f"{nm},0.2\n" for nm in range(400, 900, 10)))
    assert (
        "the rest are left out" in RATIO_FILE.read(str(tmp_path / "r.csv"), open_scene("demo:shadow")).notices[-1].text
    )
