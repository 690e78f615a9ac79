"""The settings that make an alignment a witness, with each operator as a scalar.

`constant` works in the field of rational functions. `schedules` works with skew polynomials, where the
unknowns are whole sequences and the equations hold for every k. It could do the work of the first, but far
more slowly.
"""
