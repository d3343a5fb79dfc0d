"""Files of spectra: libraries, tables and references."""
