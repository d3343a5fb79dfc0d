import numpy as np
import pytest

from algorithms.errors import InputError
from app.model.notice import doubts_in
from tests.support.captures import NM, PANELS, capture
from tests.support.scenes import planes_in, roi_of, run_tool, scene_of, write_envi

TRUTH = np.random.default_rng(0).uniform(0.1, 0.8, (8, 10, 5))
TRUTH[0, :2], TRUTH[1, :2], TRUTH[2, :2] = 0, 0.3, 0.9
GAIN, HAZE = np.linspace(900, 2000, 5), np.linspace(300, 50, 5)
ROIS = tuple(roi_of((np.arange(8)[:, None] == at) & (np.arange(10) < 2), name) for at, name in enumerate("abc"))


@pytest.mark.parametrize("named", [True, False])
def test_counts_with_stripes_come_back_to_their_reflectance(endmix, tmp_path, named):
    made, classes = capture(tmp_path), np.zeros((26, 22, 1))
    for number, (rows, _) in enumerate(PANELS.values(), 1):
        classes[rows] = number
    extra = f"file type = ENVI Classification\nclasses = 4\nclass names = {{None, {', '.join(PANELS)}}}\n" * named
    names = ["White", "Black", "Grey"] if named else list(PANELS)
    table = np.c_[NM, np.tile([100 * PANELS[name][1] for name in names], (len(NM), 1))]
    np.savetxt(tmp_path / "known.csv", table, delimiter=",", header=",".join(["nm", *names]), comments="")
    panels = write_envi(tmp_path, classes, dtype="<u1", extra=extra, name="panels")
    out = tmp_path / "out"
    report = endmix.run("empirical-line", made.header, out, panels=panels, spectra=tmp_path / "known.csv")
    np.testing.assert_allclose(planes_in(out, "reflectance"), made.reflectance, atol=1e-3)
    assert (report["holds"], report["doubts"], report["by_column"]) == ("reflectance", [], True)
    assert (out / "fit.csv").read_text().startswith("Wavelength (nm),")


def test_its_special_cases():
    scene = scene_of(TRUTH * GAIN + HAZE)
    line = run_tool("empirical-line", scene, {"panels": ROIS}, reflectances="0, 30%, 90%")
    np.testing.assert_allclose(line.product.read(), TRUTH, atol=1e-5)
    flat = run_tool("empirical-line", scene_of(TRUTH * GAIN), {"panels": ROIS[2:]}, method="flat-field")
    np.testing.assert_allclose(flat.product.read(), TRUTH / 0.9, atol=1e-5)
    dark = run_tool("empirical-line", scene, method="dark-object")
    np.testing.assert_allclose(dark.product.read(), TRUTH * GAIN, atol=1e-3)


def test_wrong_reflectances_are_doubted_or_refused():
    scene = scene_of(TRUTH * GAIN + HAZE)
    result = run_tool("empirical-line", scene, {"panels": ROIS}, reflectances="0, 0.5, 0.9")
    assert "b is off" in doubts_in(result.notices)[0]
    for levels, cause in (("0.9, 0.3, 0", "paired wrongly"), ("0.1, 0.2", "for each panel"), ("", "needs the panels")):
        with pytest.raises(InputError, match=cause):
            run_tool("empirical-line", scene, {"panels": ROIS}, reflectances=levels)
