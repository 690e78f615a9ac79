"""Sentences and blocks, free of any builder, and their rendering as HTML or for a terminal."""
