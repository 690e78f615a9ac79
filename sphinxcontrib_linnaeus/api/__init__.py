"""The Python interface. In: equations or names, as strings. Out: the public classes, with SymPy values."""
