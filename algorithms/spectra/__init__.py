"""Work on single spectra."""
