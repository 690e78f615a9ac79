"""One algorithm as a linear system. In: a `Scheme`. Out: its calls, transfer functions,
realizations and fixed points, and its shifts, conjugates, repetitions and compositions as new schemes.
"""
