"""How a lesson begins from a result, gets its map, and follows edits to that map."""

from dataclasses import replace

import numpy as np

from app.engine.catalog import find_tool
from app.engine.inputs.base import Inputs
from app.engine.inputs.rois import labels_of
from app.engine.runs.execution import execute
from app.engine.suggesting import colour_of_name
from app.engine.work import Work
from app.formats.naming_rules import rules_or_shipped
from app.model.classes import folded
from app.model.distinct_colours import distinct_colours
from app.model.endmembers import Endmember, EndmemberSet
from app.model.ids_and_names import new_id
from app.model.lesson import MOST_CLASSES, Answer, Lesson
from app.model.material import pixels_of
from app.model.project import Project
from app.model.result import FRACTIONS, Result
from app.model.scene import Scene
from app.model.unmixing_names import METHOD

TITLE = "Taught classes"
MOSTLY = 0.5


def lesson_from(result: Result | None, scene: Scene) -> Lesson:
    """Begin with a result's largest materials as the classes, or else with none.

    Examples that the analyst gave become answers. Any other material is proposed by its purest pixel.
    """
    lesson = Lesson(scene.id, (scene.rows, scene.cols))
    if result is None or result.endmembers is None or (fractions := result.part(FRACTIONS)) is None:
        return lesson
    members, shares = result.as_shown(result.endmembers).members, np.array(result.figures["shares"])
    for at in np.sort(np.argsort(-shares, kind="stable")[:MOST_CLASSES]).tolist():
        lesson = lesson.with_class(members[at].name, members[at].colour)
        class_id, examples = lesson.classes[-1].id, _positions(members[at], scene.cols) * (METHOD in result.figures)
        if examples:
            lesson = lesson.with_answer(Answer(np.sort(examples), class_id))
        for row, col in () if examples else result.figures["purest_pixels"][at][:1]:
            if fractions.data[at, row, col] > MOSTLY:
                lesson = lesson.with_answer(Answer(np.array([row * scene.cols + col]), class_id, is_proposed=True))
    return lesson


def with_first_name(lesson: Lesson, class_id: int, name: str) -> Lesson:
    """Name a class, and colour it as what it is named after. Classes that are only proposed give way to that."""
    lesson, wanted = lesson.relabelled(class_id, name=name), colour_of_name(name, rules_or_shipped()[0])
    settled = {answer.class_id for answer in lesson.given} - {class_id}
    free = [lesson.class_of(class_id), *(each for each in lesson.classes if each.id not in {class_id, *settled})]
    taken = [each.colour for each in lesson.classes if each not in free]
    colours = distinct_colours([wanted or None, *(each.colour for each in free[1:])], taken)
    for each, colour in zip(free, colours, strict=True):
        lesson = lesson.relabelled(each.id, colour=colour)
    return lesson


def map_of(lesson: Lesson, scene: Scene, title: str) -> Work[Result]:
    """Run `cover` on a lesson's answers, with its defaults."""
    tool, labels = find_tool("cover"), labels_of(lesson)
    result = yield from execute(replace(tool, keeps_colours=True), Inputs(scene, {"labels": labels}), tool.settle({}))
    return replace(result, id=lesson.result_id, title=title)


def with_edited(project: Project, edited: Result) -> tuple[Project, Result]:
    """Put in a result that the analyst has edited, and return it as it went in.

    A lesson follows the edits to its map. One that answers cannot express goes to a copy of the map instead.
    """
    lesson, before = project.lesson_behind(edited.id), project.result(edited.id)
    if lesson and before and before.endmembers and edited.endmembers:
        if followed := _following(lesson, before.endmembers, edited.endmembers):
            project = project.with_lesson(followed)
        else:
            edited = replace(
                edited, id=new_id(), title=project.unused_title(f"{edited.title}, edited", lesson.scene_id)
            )
    return project.with_result(edited), edited


def _following(lesson: Lesson, before: EndmemberSet, after: EndmemberSet) -> Lesson | None:
    """Rename, join, drop and add classes as was done to their materials, which are known by their examples' pixels."""
    if len(after) > MOST_CLASSES or not all(form.pixels for form in after.unfolded):
        return None
    owners = {position: member for member in after for position in _positions(member, lesson.grid[1])}
    classes, heirs = {each.name: each.id for each in lesson.classes}, dict[Endmember, int]()
    for member in before:
        own = _positions(member, lesson.grid[1])
        became = {owners[position] for position in own if position in owners}
        if len(became) > 1 or member.name not in classes:
            return None
        lesson = lesson.without_pixels(np.array([position for position in own if position not in owners], np.intp))
        if not became:
            lesson = lesson.without_class(classes[member.name])
        elif (heir := heirs.setdefault(became.pop(), classes[member.name])) != classes[member.name]:
            lesson = lesson.joined(classes[member.name], heir)
    for member in after:
        if member in heirs:
            lesson = lesson.relabelled(heirs[member], name=member.name, colour=member.colour)
        else:
            lesson = lesson.with_class(member.name, member.colour)
            lesson = lesson.with_answer(Answer(np.sort(_positions(member, lesson.grid[1])), lesson.classes[-1].id))
    return lesson if len({folded(each.name) for each in lesson.classes}) == len(lesson.classes) else None


def _positions(member: Endmember, cols: int) -> list[int]:
    return [row * cols + col for row, col in pixels_of(member.forms)]
