"""Recipes and models: on this scene, on another, or on many files."""

from app.gui.batch.many_files import BatchController
from app.gui.batch.other_scene import OtherSceneController
from app.gui.batch.recipes import RecipeController

__all__ = ["BatchController", "OtherSceneController", "RecipeController"]
