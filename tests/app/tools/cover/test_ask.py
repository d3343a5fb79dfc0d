import csv
import json

import numpy as np
import pytest
import rasterio

from algorithms.fitted.from_arrays import fit_model
from tests.support.cover_scores import COVER_SCENES
from tests.support.scenes import read_raster, rms, run_tool, scene_of, write_envi, write_geotiff
from tests.support.teaching import answers, as_given, errors_of, labels_of, mapped_cover, real_case, varied_scene

CUBE, TRUTH = varied_scene()
LABELS = labels_of(TRUTH, 0.85)


def rows_in(path):
    with path.open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def test_a_crew_fills_in_the_questions_and_cover_reads_them_back(endmix, tmp_path):
    place = rasterio.Affine(10, 0, 368000, 0, -10, 5806000)
    cube = write_geotiff(tmp_path / "cube.tif", CUBE, place, "EPSG:32633")
    endmix.run("ask", cube, tmp_path / "asked")
    rows = rows_in(tmp_path / "asked/questions.csv")
    assert len({(row["row"], row["col"]) for row in rows}) == 100
    for row in rows:
        assert (float(row["x"]), float(row["y"])) == place @ (int(row["col"]) + 0.5, int(row["row"]) + 0.5)
        assert (round(float(row["longitude"])), round(float(row["latitude"]))) == (13, 52)
    assert "has a class yet" in endmix.refusal(
        "run", "cover", cube, f"--set=labels={tmp_path}/asked/questions.csv", "--out", tmp_path / "no"
    )

    for row in rows[:40]:
        row["class"] = ("Mixed", "a", "b", "c", "d")[LABELS[int(row["row"]), int(row["col"])]]
    rows[40]["class"] = "can't tell"
    with (answered := tmp_path / "answers.csv").open("w", newline="") as file:
        (writer := csv.DictWriter(file, rows[0], delimiter=";")).writeheader()
        writer.writerows(rows)
    report = endmix.run("cover", cube, tmp_path / "cover", labels=answered)
    assert (sorted(report["names"]), report["method"]) == (["a", "b", "c", "d"], "taught")
    fractions = read_raster(tmp_path / "cover/fractions.img")
    assert rms(fractions[..., np.argsort(report["names"])] - TRUTH) < 0.06

    again = endmix.run("cover", cube, tmp_path / "again", labels=tmp_path / "cover/examples.csv")
    assert again["shares"] == report["shares"]
    endmix.run("ask", cube, tmp_path / "next", labels=answered)
    following = rows_in(tmp_path / "next/questions.csv")
    assert not {(row["row"], row["col"]) for row in following} & {(row["row"], row["col"]) for row in rows[:41]}
    assert {row["guess"] for row in following} == {"a", "b", "c", "d"}


def test_python_gives_the_commands_numbers():
    taught = answers(scene_of(CUBE), LABELS, 10)
    np.testing.assert_allclose(
        fit_model(CUBE, labels=taught).apply(CUBE).fractions, mapped_cover(scene_of(CUBE), taught, 4), atol=1e-5
    )


def test_ground_that_has_no_class_is_asked_about_first():
    cube, taught = CUBE.copy(), LABELS * (np.arange(LABELS.size).reshape(LABELS.shape) % 23 == 0)
    cube[:8, :8], taught[:8, :8] = np.geomspace(0.1, 0.001, 40), 0
    table = run_tool("ask", scene_of(cube), as_given(taught)).tables[0]
    assert max(table.places[0][:2]) < 8
    assert "none of your classes" in table.rows[0][-2]


def test_labels_that_cannot_teach_are_named_and_cost_the_rest_nothing(endmix, tmp_path):
    values = CUBE.copy()
    values[3, 4] = np.nan
    cube, labels = write_envi(tmp_path, values), tmp_path / "labels.csv"
    (a, b), one = (np.unravel_index(TRUTH[..., at].argmax(), LABELS.shape) for at in (0, 1)), "row,col,class\n"
    labels.write_text(one := f"{one}{a[0]},{a[1]},Roof\n3,4,Roof\n900,4,Roof\n")
    said = " ".join(endmix.run("ask", cube, tmp_path / "asked", labels=labels)["notices"])
    assert all(words in said for words in ("Only Roof", "no-data: the label at row 3, col 4", "outside cube.hdr")), said
    assert ("3", "4") not in {(row["row"], row["col"]) for row in rows_in(tmp_path / "asked/questions.csv")}
    assert "only Roof" in endmix.refusal("run", "cover", cube, f"--set=labels={labels}", "--out", tmp_path / "no")

    labels.write_text(f"{one}{b[0]},{b[1]},Lawn\n")
    report = endmix.run("cover", cube, tmp_path / "cover", labels=labels)
    assert (report["names"], report["variants"]) == (["Roof", "Lawn"], [1, 1])
    assert all(words in json.dumps(report["notices"]) for words in ("row 3, col 4", "outside cube.hdr"))


def test_a_contradicting_example_is_named():
    taught = LABELS * (np.arange(LABELS.size).reshape(LABELS.shape) % 23 == 0)
    row, col = np.unravel_index(TRUTH[..., 0].argmax(), LABELS.shape)
    taught[row, col] = 2
    notices = run_tool("cover", scene_of(CUBE), as_given(taught)).all_notices
    assert any(f"Class 2 at row {row}, col {col} contradicts" in each.text for each in notices)


@pytest.mark.parametrize("cube", [CUBE[:2, :3], np.ones((9, 9, 4), "f4"), CUBE[..., :1], CUBE - CUBE.mean((0, 1))])
def test_odd_scenes_are_asked_about_and_taught(cube):
    scene, taught = scene_of(cube), np.zeros(cube.shape[:2], int)
    taught[0, :2] = 1, 2
    assert len(set(run_tool("ask", scene, as_given(taught)).tables[0].places)) == min(taught.size - 2, 100)
    assert run_tool("cover", scene, as_given(taught)).figures["pixels"] == taught.size


@pytest.mark.long
@pytest.mark.parametrize(("coarse", "most"), [(False, 0.08), (True, 0.1)])
def test_thirty_answers_on_real_scenes(coarse, most):
    cases = [real_case(name, coarse=coarse) for name in COVER_SCENES]
    right, slipped = (
        np.mean(
            [
                errors_of(scene, truth, answers(scene, labels, slips=slips), side)
                for scene, truth, labels, side in cases
            ],
            axis=0,
        )
        for slips in (0, 3)
    )
    assert right[0] <= most
    assert right[1] <= 0.025
    assert slipped[0] <= right[0] + 0.03
