"""A notice's level is saved with a project, and comes back."""

from dataclasses import replace

from app.formats.projects.reader import open_project
from app.formats.projects.writer import save_project
from app.model.notice import doubt, note
from app.model.project import Project
from tests.support.batches import OFF_SCALE
from tests.support.projects import rewritten


def test_a_project_keeps_each_level_whatever_the_words(saved):
    project, _ = open_project(str(saved.with_name("methods.endmix")))
    notices = (note(f"{OFF_SCALE}."), doubt("Something new."), note("Plain."))
    made, result = (
        replace(project.scenes[1], notices=notices, as_read=None),
        replace(project.results[-1], notices=notices),
    )
    save_project(saved, Project((made,), (result,)), {})
    again, _ = open_project(str(saved))
    assert again.scenes[0].notices == again.results[0].notices == notices
    stored = []
    rewritten(saved, lambda document, _: stored.extend(document["results"]))
    assert (stored[0]["notices"], stored[0]["doubts"]) == ([each.text for each in notices], ["Something new."])


def test_a_project_that_marks_no_doubts_has_them_recognised(saved):
    texts = [
        "Left out for being dead or noisy: band 3.",
        f"{OFF_SCALE}: their values are near 49.3, and the scene's 0.4.",
    ]
    rewritten(saved, lambda document, _: document["results"][0].update(notices=texts))
    assert open_project(str(saved))[0].results[0].notices == (note(texts[0]), doubt(texts[1]))
