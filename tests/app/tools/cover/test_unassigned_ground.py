import csv

import numpy as np
import openpyxl
import pytest
from rasterio.transform import from_origin

from tests.support.analyst import wait_until
from tests.support.libraries import NM, library_and_scene, write_library
from tests.support.pdf_text import pages_of
from tests.support.real_data import JASPER, SAMSON, real, reference
from tests.support.scenes import read_raster, write_geotiff

EXAMPLES, LAND, TRUTH = library_and_scene(shape=(30, 25))
LAKE = 0.05 * np.exp(-(NM - 400) / 400)


@pytest.fixture
def lakeside(tmp_path):
    """Pixels of a hectare: six rows of lake, 20 of land, and four without data."""
    cube = LAND.copy()
    cube[:6], cube[26:] = LAKE + np.random.default_rng(0).normal(0, 0.001, (6, 25, 40)), np.nan
    return write_geotiff(tmp_path / "lakeside.tif", cube, from_origin(500_000, 5_000_000, 100, 100), "EPSG:32633")


def test_every_table_gives_the_lake_and_the_hectares_that_were_mapped(endmix, tmp_path, lakeside):
    district, out = np.zeros((30, 25, 1), np.uint8), tmp_path / "out"
    district[:, :10] = 1
    np.save(tmp_path / "district.npy", district)
    words = ("--measure", tmp_path / "district.npy", "--report")
    report = endmix.run("cover", lakeside, out, *words, library=write_library(tmp_path, EXAMPLES), method="fcls")

    assert report["unassigned"] == pytest.approx(6 / 26, abs=0.003)
    assert sum(report["shares"]) + report["unassigned"] == pytest.approx(1)
    np.testing.assert_allclose(report["shares"], TRUTH[6:26].mean(axis=(0, 1)) * 20 / 26, atol=0.02)
    assert (report["mapped_hectares"], sum(report["hectares"])) == pytest.approx((650, 500), rel=0.005)
    unassigned, fractions = read_raster(out / "unassigned.img")[..., 0], read_raster(out / "fractions.img")
    assert (unassigned[:6].min(), fractions[:6].max(), np.isnan(unassigned[26:]).all()) == (1, 0, True)
    assert (read_raster(out / "dominant.img")[:6] == 4).all()
    assert "189, 189, 189" in " ".join((out / "dominant.hdr").read_text().split())

    assert "./unassigned.img" in (out / "materials.qlr").read_text()

    hectares = np.nansum(np.dstack([fractions, unassigned])[:, :10], axis=(0, 1))
    headings = [f"{name} (ha)" for name in (*report["names"], "Unassigned")]
    with (out / "rois.csv").open(encoding="utf-8-sig") as file:
        (row,) = csv.DictReader(file)
    assert (row["pixels"], row["pixels_left_out"]) == ("260", "40")
    assert float(row["area_m2"]) == pytest.approx(260e4, rel=2e-3)
    np.testing.assert_allclose([float(row[each]) for each in headings], hectares, rtol=2e-3)
    book = openpyxl.load_workbook(out / "tables.xlsx")
    row = dict(zip(*book["ROIs"].values, strict=True))
    np.testing.assert_allclose([row[each] for each in ("Area (ha)", *headings)], [260, *hectares], rtol=2e-3)
    assert list(book["Cover"].values)[4][:2] == ("Unassigned", pytest.approx(100 * report["unassigned"]))
    text = " ".join(" ".join(pages_of(out / "report.pdf")).split())
    assert all(words in text for words in ("is left unassigned", "Mapped area (ha)", " 260 ", f" {hectares[0]:.1f} "))


def test_a_batch_sums_up_in_hectares_too(endmix, tmp_path, lakeside):
    library = write_library(tmp_path, EXAMPLES)
    endmix(
        "run", "cover", lakeside, "--batch", "--out", tmp_path / "all", f"--set=library={library}", "--set=method=fcls"
    )
    with (tmp_path / "all/summary.csv").open(encoding="utf-8-sig") as file:
        (row,) = csv.DictReader(file)
    assert float(row["Unassigned (ha)"]) == pytest.approx(150, rel=0.01)
    assert float(row["Plant (ha)"]) == pytest.approx(TRUTH[6:26, :, 1].sum(), rel=0.05)


def test_it_can_be_switched_off(endmix, tmp_path, lakeside):
    library = write_library(tmp_path, EXAMPLES)
    report = endmix.run("cover", lakeside, tmp_path / "out", library=library, method="fcls", leave_unassigned="false")
    assert (report["unassigned"], sum(report["shares"])) == (0, pytest.approx(1))


def test_the_window_shows_it_and_makes_it_a_class_with_one_click(analyst, tmp_path, lakeside):
    analyst.open(lakeside)
    analyst.open(write_library(tmp_path, EXAMPLES))
    before, panel = analyst.run("cover", method="fcls"), analyst.views.endmembers
    assert panel.unassigned.text() == f"Unassigned: {before.unassigned:.1%}, 150 ha"
    analyst.click(panel.assign)
    wait_until(lambda: analyst.session.result is not before)
    analyst.settle()
    after = analyst.session.result
    assert after.endmembers.variant_counts == [12] * 4
    assert (after.unassigned, after.part("fractions").data[3, :6].mean()) == pytest.approx((0, 1), abs=0.01)
    assert not panel.assign.isVisible()
    analyst.command("undo")
    assert panel.assign.isVisible()


@pytest.mark.parametrize(("scene", "left_out"), [(JASPER, 1), (JASPER, 0), (SAMSON, 2)])
@pytest.mark.first_is_enough
@pytest.mark.long
def test_real_scenes_without_a_class_keep_the_shares_of_the_rest(endmix, tmp_path, scene, left_out):
    truth, random = reference(scene)[1], np.random.default_rng(5)
    labels, taught = np.zeros(len(truth), np.uint8), np.delete(np.arange(truth.shape[1]), left_out)
    for each in taught:
        labels[random.choice(np.flatnonzero(truth[:, each] > 0.8), 30, replace=False)] = each + 1
    np.save(tmp_path / "labels.npy", labels.reshape(round(len(truth) ** 0.5), -1, 1))
    report = endmix.run("cover", real(scene), tmp_path / "out", labels=tmp_path / "labels.npy")
    np.testing.assert_allclose(report["shares"], np.bincount(truth.argmax(axis=1))[taught] / len(truth), atol=0.07)
