"""The reader. In: a `Source`, as the author typed it. Out: a `Scheme`, or a located `AlgorithmError`.

Its stages are `text`, `body`, `syntax` and `meaning`, in that order. `display` typesets a body.
"""
