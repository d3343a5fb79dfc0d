"""Tools that prepare a scene, or give a layer to mask it by."""

from app.tools.preparation.prepare_tool import written_out

__all__ = ["written_out"]
