"""The spectral plot."""

from app.gui.spectra.commands import SpectraCommands
from app.gui.spectra.plot import SpectraController

__all__ = ["SpectraCommands", "SpectraController"]
