"""What a report holds, and by which names."""

from dataclasses import replace
from pathlib import Path

import pytest

from app.engine.runs.meanings import with_names
from app.formats.cubes.opening import open_scene
from app.model.district_tables import OF_MAP
from app.model.notice import note
from app.model.result import Origin, Result, Table
from app.model.scene import Source
from app.model.validations import identity_of
from app.report import pictures, summary
from app.report.contents import Report, arranged
from tests.support.scenes import mixed_cube, run_tool, write_envi


@pytest.fixture(scope="module")
def scene(tmp_path_factory):
    return open_scene(str(write_envi(tmp_path_factory.mktemp("scene"), mixed_cube()[0])))


@pytest.fixture(scope="module")
def mapped(scene):
    result = run_tool("vca", scene, count=3)
    guesses = [{"suggestion": name, "confidence": "high", "reason": ""} for name in ("Alunite", "Water", None)]
    return replace(result, figures={**result.figures, "suggestions": guesses})


def sample_of(result, answered):
    return Result(figures={"checked": identity_of(result), "design": "stratified", "shares": [], "answered": answered})


def comparison_of(result, file):
    origin = Origin("validate", inputs={"reference": Source(file, files=(Path(file),))})
    return Result(figures={"checked": identity_of(result)}, origin=origin)


def test_a_map_brings_only_its_own_checks_and_one_of_each_kind(scene, mapped):
    abandoned = run_tool("vca", scene, count=2)
    large, small, foreign = sample_of(mapped, 60), sample_of(mapped, 20), sample_of(abandoned, 90)
    first, again, other = (comparison_of(mapped, file) for file in ("a.csv", "a.csv", "b.csv"))
    districts = Result(figures={OF_MAP: identity_of(mapped)})
    beside = [abandoned, mapped, large, small, foreign, first, again, other, districts]
    for selected in (mapped, large, again, districts):
        assert arranged(selected, [], beside) == (mapped, [large, again, other], [districts])
    assert arranged(small, [], beside)[1] == [small, again, other]
    assert arranged(abandoned, [], beside) == (abandoned, [foreign], [])

    leader, checks, others = arranged(mapped, [abandoned], beside)
    (further,) = Report(leader, scene, checks=checks, others=others).further
    assert (further.result, further.checks, further.districts) == (abandoned, (foreign,), [])
    renamed = with_names(mapped, {mapped.endmembers.ids[0]: "Reed"})
    assert arranged(districts, [], [renamed, districts]) == (renamed, [], [districts])


def test_the_summary_names_a_further_result_and_gives_none_of_its_figures(scene, mapped):
    other = replace(run_tool("vca", scene, count=2), title="Another try")
    *same, last = summary.sentences(Report(mapped, scene, others=[other]))
    assert same == summary.sentences(Report(mapped, scene))
    assert "Another try" in last and "%" not in last


def test_a_suggested_name_is_the_windows_in_text_checks_and_figures(scene, mapped):
    table = Table("t", "", ("Class", "Material 2"), (("Material 1", 1), ("Material 12", 2)))
    check = replace(comparison_of(mapped, "a.csv"), tables=(table,), notices=(note("Material 1 is off."),))
    (named,) = Report(mapped, scene, checks=[check]).labelled_checks
    assert (named.tables[0].headings[1], named.tables[0].rows) == ("Water?", (("Alunite?", 1), ("Material 12", 2)))
    assert named.notices[0].text == "Alunite? is off."

    said = " ".join(summary.sentences(Report(mapped, scene)))
    assert ("Alunite?" in said, "Material 1" in said, said.count("question mark")) == (True, False, 1)
    figures, shown = pictures.result_pictures(mapped, scene), ["Alunite?", "Water?", "Material 3"]
    assert [figures[f"fractions-{at}"].title for at in (1, 2, 3)] == shown
    assert all([name for name, _ in pictures.legend_entries(figures[key])] == shown for key in ("dominant", "spectra"))
