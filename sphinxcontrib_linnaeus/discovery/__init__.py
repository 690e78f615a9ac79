"""Finds algorithms that nobody has marked. In: displays and prose. Out: the rows of each algorithm.

A build hands over the passages of its doctrees, and `documents` reads them from files for a scan. The
`finder` joins passages with what the `prose` around them defines, and the `judge` says whether the result is
an algorithm.
"""
