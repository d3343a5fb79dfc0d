"""The spectral plot."""
