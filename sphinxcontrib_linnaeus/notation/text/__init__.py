"""In: the characters of a body, in LaTeX or plain. Out: tokens, each with its place."""
