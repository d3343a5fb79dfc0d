"""A setting's explanation as the command line and the tool reference give it."""

from app.engine.settings import Setting


def help_for(setting: Setting) -> str:
    """Add to the window's explanation what to type for each of its labels, and the setting's hint."""
    typed = [f"`{value}` for “{label}”" for value, label in setting.choices.items() if value != label.lower()]
    return " ".join(filter(None, [setting.explanation, f"Type {', '.join(typed)}." * bool(typed), setting.hint]))
