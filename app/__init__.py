"""The Endmix application. Internal: programs may rely only on the command line and on `algorithms`."""

__version__ = "0.1.0"
