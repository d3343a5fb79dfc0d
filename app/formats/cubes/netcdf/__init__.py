"""Cubes in netCDF and plain HDF5 files, by the CF conventions and the habits of the products that follow them."""
