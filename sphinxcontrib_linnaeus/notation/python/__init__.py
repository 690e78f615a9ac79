"""Python as a dialect of pseudocode. It is parsed by `ast`, and never run.

`variables` gives each variable one plain name, `steps` lays the statements out, and `spellings` writes an
expression in the tokens of the plain notation.
"""
