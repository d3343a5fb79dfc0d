"""Compare dates, on simulated pairs whose change is known, and on real scenes."""

import json

import numpy as np
import pytest

from algorithms.errors import InputError
from app.engine.runs.recipe_replaying import replay
from app.engine.work import complete
from app.formats.cubes.opening import open_scene
from app.formats.projects.reader import MissingCubeError, open_project
from app.formats.projects.writer import save_project
from app.model.cube import ArrayCube
from app.model.project import Project
from app.model.recipe import FromFile, Step
from tests.support.dates import (
    CLEARING,
    MATERIALS,
    cleared,
    f1_of,
    moved,
    potsdam_with_a_clearing,
    relit,
    rows_of,
    taizhou,
    terrain,
    with_weather,
    write_date,
    write_spectra,
    write_tiles,
)
from tests.support.real_data import JASPER, real
from tests.support.scenes import block_means, planes_in, run_tool, scene_of, write_envi


@pytest.fixture
def compared(endmix, tmp_path):
    """Runs the command from the terrain to a later file, with the true spectra unless it is given other inputs."""

    def run(later, *words, out="out", **settings):
        settings = settings or {"endmembers": write_spectra(tmp_path)}
        before = tmp_path / "a2020.hdr" if out != "out" else write_date(tmp_path, "a2020", terrain()[0])
        report = endmix.run("change", before, tmp_path / out, *words, after=later, **settings)
        return report, np.nan_to_num(planes_in(tmp_path / out, "changed")[..., 0])

    return run


def test_a_clearing_is_measured_and_described(compared, tmp_path):
    report, changed = compared(write_date(tmp_path, "b2023", relit(cleared())))
    truth = 0.09 * (np.eye(5)[2] - terrain()[3][CLEARING]).sum(axis=(0, 1))
    assert (changed[CLEARING] == 2).all() and report["changed_area"] == pytest.approx(9, rel=0.03)
    rows = rows_of(tmp_path / "out/change.csv")
    assert [row["Material"] for row in rows] == list(MATERIALS)
    assert np.allclose([float(row["Net (ha)"]) for row in rows], truth, atol=0.45)
    largest, flow = (rows_of(tmp_path / f"out/{name}.csv")[0] for name in ("largest_changes", "transitions"))
    assert (
        (largest["Mostly from"], largest["Mostly to"])
        == (flow["From"], flow["To"])
        == (MATERIALS[truth.argmin()], "Soil")
    )
    difference, score = planes_in(tmp_path / "out", "difference"), planes_in(tmp_path / "out", "score")[..., 0]
    assert np.abs(difference[changed == 1].mean(axis=0)).max() < 0.01
    assert np.array_equal(changed == 2, score > report["threshold"])
    assert report["dates"] == ["2020", "2023"]


def test_districts_share_out_the_change_by_their_part_of_each_pixel(compared, tmp_path):
    def district(name, left, right):
        ring = [
            [360_000 + 30 * col, 5_810_000 - 30 * row] for col, row in ((left, 0), (right, 0), (right, 72), (left, 72))
        ]
        geometry = {"type": "Polygon", "coordinates": [[*ring, ring[0]]]}
        return {"type": "Feature", "properties": {"name": name}, "geometry": geometry}

    features = [district("West", 0, 32.5), district("East", 32.5, 90), district("Whole scene", 95, 99)]
    crs = {"type": "name", "properties": {"name": "EPSG:32633"}}
    (file := tmp_path / "d.geojson").write_text(
        json.dumps({"type": "FeatureCollection", "crs": crs, "features": features})
    )
    compared(write_date(tmp_path, "b", cleared()), districts=file, endmembers=write_spectra(tmp_path))
    *inside, outside = rows_of(tmp_path / "out/changed_areas.csv")
    assert (outside["Where"], outside["Changed (ha)"]) == ("Whole scene (district)", "")
    areas = {row["Where"]: float(row["Changed (ha)"]) for row in inside}
    assert areas == pytest.approx({"Whole scene": 9, "West": 2.25, "East": 6.75})


def later_dates():
    cube, wavelengths, few = cleared(), terrain()[1], [1, 2, 4, 7, 18, 24]
    return {
        "a part": (relit(cube)[10:, 20:], {"top": 10, "left": 20}),
        "misplaced": (relit(cube), {"top": 1, "left": -2}),
        "finer": (relit(cube.repeat(2, 0).repeat(2, 1)), {"metres": 15}),
        "coarser": (relit(block_means(cube, 2)), {"metres": 60}),
        "other units": (10_000 * relit(cube), {}),
        "another sensor": (relit(cube[..., few]), {"wavelengths": wavelengths[few] + 8}),
    }


@pytest.mark.parametrize("kind", ["a part", "misplaced", "finer", "coarser", "other units", "another sensor"])
@pytest.mark.first_is_enough
def test_the_later_date_may_have_another_grid_or_sensor(compared, tmp_path, kind):
    cube, facts = later_dates()[kind]
    _, changed = compared(write_date(tmp_path, "b", cube, **facts))
    assert np.mean(changed[CLEARING] == 2) > 0.95
    assert np.sum(changed == 2) <= (150 if kind == "coarser" else 110)
    assert (changed[:10] == 0).all() if kind == "a part" else np.mean(changed == 0) < 0.05


@pytest.mark.long
def test_either_date_may_be_a_mosaic(endmix, tmp_path):
    for name, cube in (("a", terrain()[0]), ("b", relit(cleared()))):
        (tmp_path / name).mkdir()
        write_tiles(tmp_path / name, cube)
    settings = {"after": tmp_path / "b/*.hdr", "endmembers": write_spectra(tmp_path)}
    report = endmix.run("change", tmp_path / "a/*.hdr", tmp_path / "out", "--mosaic", **settings)
    endmix("run", tmp_path / "a/*.hdr", "--recipe", tmp_path / "out/recipe.json", "--out", tmp_path / "again")
    assert report["changed_area"] == pytest.approx(9, rel=0.03)
    assert np.array_equal(planes_in(tmp_path / "again", "difference"), planes_in(tmp_path / "out", "difference"))
    report = endmix.run("change", tmp_path / "a/*.hdr", tmp_path / "off", "--mosaic", "--levelling=off", **settings)
    assert report["changed_area"] == pytest.approx(9, rel=0.03)


@pytest.mark.parametrize("date", [0, 1])
def test_cloud_and_shadow_on_either_date_are_no_change(date):
    cubes = [terrain()[0], cleared()]
    cubes[date], touched = with_weather(cubes[date])
    before, after = (scene_of(relit(each, seed, 0.003), wavelengths_nm=terrain()[1]) for seed, each in enumerate(cubes))
    result = run_tool("change", before, {"after": after})
    changed = result.part("changed").data[0]
    assert not (changed[touched] == 2).any() and np.mean(changed[CLEARING] == 2) > 0.95
    assert set(np.unique(result.part("hidden").data)) == {0, 2 * date + 1, 2 * date + 2}
    assert np.isnan(result.part("difference").data[:, changed == 0]).all()


def test_a_flood_is_no_shadow(compared, tmp_path):
    _, changed = compared(write_date(tmp_path, "b", relit(cleared(window=np.s_[5:20, 5:25], material="Water"))))
    assert (changed[5:20, 5:25] == 2).all()


@pytest.mark.parametrize("rows", [12, 37, 40, 55])
def test_a_burn_is_change_unless_it_is_most_of_the_ground(rows):
    cube, wavelengths, *_ = terrain()
    burnt = cube.copy()
    burnt[:rows] = 0.4 * cube[:rows] + 0.6 * np.interp(wavelengths, [400, 2400], [0.025, 0.09])
    before, after = (scene_of(relit(each, seed), wavelengths_nm=wavelengths) for seed, each in enumerate((cube, burnt)))
    if rows > len(cube) / 2:
        with pytest.raises(InputError, match="Most of the ground differs"):
            run_tool("change", before, {"after": after})
    else:
        changed = run_tool("change", before, {"after": after}, count=3).part("changed").data[0] == 2
        assert changed[:rows].mean() > 0.9 and changed[rows:].mean() < 0.01


def test_a_second_file_is_the_later_date(endmix, tmp_path):
    files = write_date(tmp_path, "a", terrain()[0]), write_date(tmp_path, "b", cleared())
    report = endmix.run("change", files[0], tmp_path / "out", files[1], endmembers=write_spectra(tmp_path))
    assert report["changed_area"] == pytest.approx(9)
    others = write_date(tmp_path, "c", cleared()), write_date(tmp_path, "d", cleared(cleared(), np.s_[5:10, 5:15]))
    endmix("run", *others, "--recipe", tmp_path / "out/recipe.json", "--out", tmp_path / "again")
    assert json.loads((tmp_path / "again/report.json").read_text())["changed_area"] == pytest.approx(4.5)


def test_a_later_date_that_was_pointed_out_serves_the_next_run(tmp_path):
    before, after = (open_scene(str(write_date(tmp_path, *each))) for each in (("a", terrain()[0]), ("b", cleared())))
    step = Step("change", {"count": 3}, inputs={"after": FromFile(after.source.location)})
    save_project(
        file := tmp_path / "work.endmix", Project((before,)).with_result(complete(replay(step, before)).result), {}
    )
    (elsewhere := tmp_path / "elsewhere").mkdir()
    for each in list(tmp_path.glob("b.*")):
        each.rename(elsewhere / each.name)
    with pytest.raises(MissingCubeError) as lost:
        open_project(str(file))
    (result,) = open_project(str(file), {lost.value.key: str(elsewhere / "b.hdr")})[0].results
    assert result.origin.step.files == [str(elsewhere / "b.hdr")]


@pytest.mark.long
def test_the_analysts_own_model_maps_both_dates(compared, endmix, tmp_path):
    later, spectra = write_date(tmp_path, "b", relit(cleared())), write_spectra(tmp_path)
    compared(later)
    own = endmix.run("unmix", tmp_path / "a2020.hdr", tmp_path / "own", endmembers=spectra, unmixing="scaled")
    labels = (terrain()[3].argmax(axis=2) + 1) * (terrain()[3].max(axis=2) > 0.8)
    labelled = write_envi(tmp_path, labels[..., None], dtype="<u1", name="labels")
    for name, file in (("endmembers", tmp_path / "own/model.json"), ("library", spectra), ("labels", labelled)):
        report, _ = compared(later, out=name, **{name: file})
        assert report["largest_transition"]["to"] in ("Soil", "Class 3")
    assert json.loads((tmp_path / "endmembers/model.json").read_text())["sha256"] == own["model"]


def test_pairs_that_cannot_be_compared_are_told_why(endmix, tmp_path):
    cube = terrain()[0]
    before = write_date(tmp_path, "a", cube)
    for later, cause in (
        (write_date(tmp_path, "far", cube, 500), "do not overlap"),
        (write_date(tmp_path, "corner", cube, 68, 86), "overlap in only 16 pixels"),
        (write_date(tmp_path, "two", cube[..., :2], wavelengths=[450, 550]), "too few bands"),
        (write_envi(tmp_path, cube[1:]), "must be the same size"),
        (write_date(tmp_path, "other", cube[::-1, ::-1]), "Most of the ground differs"),
        (write_date(tmp_path, "burnt", relit(cleared(window=np.s_[:52]))), "Most of the ground differs"),
    ):
        assert cause in endmix.refusal("run", "change", before, f"--set=after={later}", "--out", tmp_path / "out")


def test_dates_the_wrong_way_round_are_doubted(compared, tmp_path):
    report, _ = compared(write_date(tmp_path, "b2017", cleared()))
    assert "wrong way round" in report["doubts"][0]


@pytest.mark.parametrize(("by", "least"), [(0, 0.96), pytest.param(1.5, 0.93, marks=pytest.mark.long)])
@pytest.mark.long
def test_taizhou(by, least):
    before, after, labels = taizhou()
    result = run_tool("change", before, {"after": moved(after, by, order=1) if by else after})
    assert f1_of(result.part("changed").data[0] == 2, labels) >= least
    assert np.abs(np.nanmean(result.part("difference").data[:, labels == 1], axis=1)).max() < 0.02


@pytest.mark.long
def test_jasper_ridge_under_other_light_has_not_changed():
    scene = open_scene(str(real(JASPER)))
    result = run_tool("change", scene, {"after": scene.showing("Later", ArrayCube(relit(scene.read(), noise=0.03)))})
    assert result.figures["changed_share"] < 0.005


@pytest.mark.long
def test_a_clearing_in_potsdam():
    before, after = potsdam_with_a_clearing()
    assert run_tool("change", before, {"after": after}).figures["changed_area"] == pytest.approx(9, rel=0.1)
