"""The demo scenes, and the spectra and ROIs that go with them."""
