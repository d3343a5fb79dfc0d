from tests.support.pure_patches import CUBE
from tests.support.scenes import write_envi


def test_counts_are_reported_side_by_side(endmix, tmp_path):
    cube = write_envi(tmp_path, CUBE)
    estimates = endmix.run("count", cube, tmp_path / "out", false_alarms="0.01")["estimates"]
    assert list(estimates) == ["Find materials", "HySime", "HFC at 0.01", "NWHFC at 0.01", "NSP at 0.01"]
    assert estimates["Find materials"] == estimates["HySime"] == 3
    assert "false_alarms" in endmix.refusal("run", "count", cube, "--out", tmp_path / "no", "--set=false_alarms=lots")
