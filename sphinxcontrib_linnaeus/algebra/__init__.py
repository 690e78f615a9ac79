"""Exact arithmetic. In: numbers and names. Out: scalars, which commute, coefficients, in which
operators do not, and `Scheme`, the linear equations that every later stage works on.
"""
