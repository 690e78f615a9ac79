"""The reader. In: a `Source`, as the author typed it. Out: a `Scheme`, or a located `AlgorithmError`.

Its stages are `text`, `body` or `pseudocode`, `syntax` and `meaning`, in that order. The `rules` rewrite a
body before and after it is parsed, and `conventions` has each guess from a letter. `display` typesets.
"""
