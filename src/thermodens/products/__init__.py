"""The NetCDF products: every variable's name, unit and meaning, defined once."""
