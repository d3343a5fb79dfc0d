"""The Help menu."""

from app.gui.help.help_menu import HelpController

__all__ = ["HelpController"]
