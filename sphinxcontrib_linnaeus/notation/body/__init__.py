"""In: the tokens of a body. Out: its rows, one equation each, and how they count iterations."""
