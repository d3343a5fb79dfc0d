from dataclasses import replace

from app.formats.projects.reader import open_project
from app.model.share_ranges import covers_of, range_text
from tests.support.projects import VERSION_1


def test_ranges_are_rounded_outwards():
    ranges = [[0.21, 0.26], [0.217, 0.2521], [0.0012, 0.0061], [0, 1], [0.07, 0.29]]
    texts = [range_text(*each) for each in ranges]
    assert texts == ["21–26%", "21–26%", "0.1–0.7%", "0–100%", "7–29%"]


def test_the_narrow_ranges_of_a_released_project_are_not_passed_on():
    projects = (open_project(str(path))[0] for path in VERSION_1.with_name("version-2").glob("*.endmix"))
    result = next(each for project in projects for each in project.results if each.endmembers)
    result = replace(result, figures={**result.figures, "share_ranges": [[it, it] for it in result.figures["shares"]]})
    assert all(each.range[0] + 0.02 < each.share < each.range[1] - 0.02 for each in covers_of(result))
