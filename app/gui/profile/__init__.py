"""The profile along a line drawn on the map."""

from app.gui.profile.line_profile import ProfileController

__all__ = ["ProfileController"]
