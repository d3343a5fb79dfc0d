"""The spectral plot."""

from app.gui.spectra.plot import SpectraController
from app.gui.spectra.plot_actions import SpectraCommands
from app.gui.spectra.plot_reading import PlotReading

__all__ = ["PlotReading", "SpectraCommands", "SpectraController"]
