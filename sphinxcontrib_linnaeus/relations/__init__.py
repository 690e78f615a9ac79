"""Whether one algorithm is another. In: schemes, as name-free forms. Out: witnesses and families.

A pair is filtered and aligned in `matching`, solved in `solving`, and confirmed in `verify`.
"""
