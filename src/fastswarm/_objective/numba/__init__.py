"""Functions that Numba compiles. Importing these modules needs the extra "jit"."""
