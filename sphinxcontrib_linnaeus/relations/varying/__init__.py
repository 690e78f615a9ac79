"""In: two forms, one with a coefficient that varies. Out: the schedules that make their calls equal.

The steps are those of the constant case. Transfer functions are quotients of `algebra.skew` polynomials,
their equality gives equations that hold for every k, and the unknowns in these are whole sequences.
"""
