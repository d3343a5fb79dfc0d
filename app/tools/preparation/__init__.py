"""Tools that prepare a scene."""

from app.tools.preparation.prepare_tool import written_out

__all__ = ["written_out"]
