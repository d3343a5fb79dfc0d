"""Recipes, on this scene or on many files."""

from app.gui.batch.many_files import BatchController
from app.gui.batch.recipes import RecipeController

__all__ = ["BatchController", "RecipeController"]
