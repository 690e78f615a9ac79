"""In: a syntax tree. Out: the role of each name, and the equations and calls of a `Scheme`."""
