"""In: a graph with labels. Out: panels that are laid out as a `Drawing`, and written as SVG or TikZ."""
