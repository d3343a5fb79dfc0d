import pytest

from tests.support.long_cases import long
from tests.support.pure_patches import CUBE
from tests.support.scenes import write_envi


@pytest.mark.parametrize(
    ("tool", "table"), [("ppi", None), ("count", "counts"), *long(("spa", "volume_ratio"), ("mnf", "eigenvalues"))]
)
@pytest.mark.long
def test_results_of_every_shape_are_reported(endmix, tmp_path, tool, table):
    endmix.run(tool, write_envi(tmp_path, CUBE), tmp_path / "out", "--report", "--figures", "png")
    assert (tmp_path / "out/report.pdf").read_bytes().startswith(b"%PDF")
    assert table is None or (tmp_path / f"out/{table}.csv").read_text().count("\n") > 5
