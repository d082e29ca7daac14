"""Reading one place's series from a NetCDF file. Only `detect` is loaded before such a file is met."""
