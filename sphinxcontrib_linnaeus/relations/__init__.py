"""Whether one algorithm is another. In: prepared schemes. Out: proofs, and families.

A scheme becomes a `System`. The `Index` picks the targets that its fingerprint allows. For each, the
`Matcher` aligns the calls, solves for the settings and verifies them, and `conditions` completes the witness.
"""
