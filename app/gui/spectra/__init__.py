"""The spectral plot."""

from app.gui.spectra.plot import SpectraController
from app.gui.spectra.plot_actions import SpectraCommands

__all__ = ["SpectraCommands", "SpectraController"]
