"""Teach: Endmix asks, the analyst answers or paints, and the map follows."""

from app.gui.teaching.answer_marking import AnswerMarking
from app.gui.teaching.asking import TeachController
from app.gui.teaching.lesson_mapping import LessonMapper

__all__ = ["AnswerMarking", "LessonMapper", "TeachController"]
