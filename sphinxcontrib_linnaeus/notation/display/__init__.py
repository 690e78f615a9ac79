"""In: a body as typed. Out: one formula that is safe for MathJax, KaTeX and LaTeX."""
