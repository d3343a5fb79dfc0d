import numpy as np

from tests.support.scenes import mixed_cube, read_raster, write_envi

CUBE, SPECTRA, _ = mixed_cube()


def test_an_undeclared_border_and_empty_bands_change_nothing(endmix, tmp_path):
    spoilt = np.pad(
        np.insert(CUBE, [10, 10, 30], [0, 0, np.nan], axis=2), ((3, 2), (4, 1), (0, 0)), constant_values=-9999
    )
    spoilt[:, :, 32] = np.nan
    reports = [
        endmix.run("spice", write_envi(tmp_path, cube, name=name), tmp_path / name, start_count=6)
        for name, cube in (("clean", CUBE), ("spoilt", spoilt))
    ]
    clean, found = (
        np.genfromtxt(tmp_path / name / "endmembers.csv", delimiter=",", skip_header=1)[:, 1:]
        for name in ("clean", "spoilt")
    )
    assert reports[0]["count"] == reports[1]["count"] == 3
    assert "-9999" in reports[1]["notices"][0]
    np.testing.assert_allclose(np.delete(found, [10, 11, 32], axis=0), clean, atol=1e-6)
    expected = np.pad(read_raster(tmp_path / "clean/fractions.img"), ((3, 2), (4, 1), (0, 0)), constant_values=np.nan)
    np.testing.assert_allclose(read_raster(tmp_path / "spoilt/fractions.img"), expected, atol=1e-5)


def test_limits_are_enforced_before_reading(endmix, tmp_path):
    header = write_envi(tmp_path, np.ones((1, 1, 20_001)))
    assert "the limit is 20,000" in endmix.refusal("info", header)
    with header.open("ab") as file:
        file.truncate(17 * 2**20)
    assert "the limit" in endmix.refusal("info", header)
