"""In: exact values and schemes. Out: formulas, in LaTeX and in the ASCII of linnaeus.json."""
