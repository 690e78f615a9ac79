"""The grammar. In: rows of tokens. Out: a syntax tree, in which names have no roles yet."""
