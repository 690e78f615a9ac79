"""Small changes of an author's syntax tree, from which a near match is found.

`slips` mend one place, `additions` take something out, and `assumptions` add a row. Each yields its likeliest
changes first. None knows the library.
"""
