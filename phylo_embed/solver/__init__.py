"""Arrays in, arrays out. `problem` has the types and needs no Numba; `solve` is the way in."""
