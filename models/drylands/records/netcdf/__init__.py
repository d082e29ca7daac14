"""Reading one place's series from a NetCDF file.

`detect` tells such a file, and is all that is loaded until one is met. `opening` reads parts of it within
limits, `choosing` picks a series with the help of `places`, `times` dates it and `rain` makes it millimetres.
`reading` joins these into records.
"""
