"""While Sphinx reads. In: directives. Out: placeholder nodes, and a plain record of each page."""
